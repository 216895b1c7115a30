// A worker: threads that answer a coordinator's shards, through any fault on the way.
#pragma once

#include "proto/wire/connection.h"

typedef struct Worker Worker;

// The most files that a worker of so many threads opens to reach a coordinator in another process.
size_t worker_files(unsigned threads);
// Its threads take no signals. What the address points to must outlive the worker.
Worker *worker_start(const Address *address, unsigned threads, bool logs, Error *error);
// Whether it has given up because the coordinator refuses it, and why.
bool worker_refused(Worker *worker, Error *error);
// Abandons the work in hand, says goodbye, joins the threads and frees the worker.
void worker_stop(Worker *worker);

// What results depend on. A coordinator, its store and its workers must agree on both.
uint64_t worker_certificate_scheme(void);
uint64_t worker_order_version(void);
