// The coordinator: owns a store, runs programs on the workers that connect, and answers clients.
#pragma once

#include "proto/wire/connection.h"
#include "store/store.h"

typedef struct {
  Address listen;
  StoreOptions store; // if it is not writable, only requests that read are served
  uint64_t order_version;
  const char *key_directory; // where `listen.keys` came from
  uint64_t memory;           // bytes for the certificate index, and for what the runs hold; 0 for the defaults
  unsigned threads;          // the most that run programs and probe the index; half as many again move bytes
  double worker_timeout;     // seconds of silence after which a worker counts as lost; 0 for the default
  // A service for others: it logs, resumes the runs that were in progress, and refuses `deleteall`.
  bool service;
} CoordinatorOptions;

typedef struct Coordinator Coordinator;

// Opens the store and binds the endpoint. What the options point to must outlive the coordinator.
Coordinator *coordinator_new(const CoordinatorOptions *options, Error *error);
// The endpoint as bound, with the port that `:0` picked.
const char *coordinator_endpoint(const Coordinator *coordinator);
// Serves until coordinator_stop, then makes all that is finished durable. It may run on another thread than the one
// that made the coordinator.
bool coordinator_serve(Coordinator *coordinator, Error *error);
// These two are safe from any thread and from a signal handler. The second has the allow-lists read again.
void coordinator_stop(Coordinator *coordinator);
void coordinator_reload(Coordinator *coordinator);
void coordinator_destroy(Coordinator *coordinator);
