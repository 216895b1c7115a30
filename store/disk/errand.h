// Work that writes files, kept clear of signals. A write past the limit on a file's size raises SIGXFSZ, which would
// kill the process; with the signal blocked, the write just fails.
#pragma once

#include "proto/base/error.h"

#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>

// For the calling thread. The first returns the mask that the second restores.
sigset_t size_signal_block(void);
void size_signal_restore(const sigset_t *mask);

// A function that runs on a thread of its own, with every signal blocked. The thread stays for the next one, because a
// new thread may get another of malloc's heaps, and faulting that in costs a commit more than its writing does.
typedef bool (*ErrandWork)(void *context, Error *error);

typedef struct {
  int descriptor; // readable from the end of the work until errand_finish
  bool started;   // and not yet finished

  pthread_t thread;
  sem_t called;
  bool threaded, succeeded;
  atomic_bool ended;
  ErrandWork work; // NULL ends the thread
  void *context;
  Error error;
} Errand;

bool errand_init(Errand *errand, Error *error);
// Waits for work that has started, and ends the thread.
void errand_destroy(Errand *errand);
// If no thread can be had, the work is done before this returns.
void errand_start(Errand *errand, ErrandWork work, void *context);
// Whether the work has ended, after waiting for at most so long; -1 is no limit.
bool errand_ended(Errand *errand, int milliseconds);
// Waits for the work, and gives its result. The errand can then be started again.
bool errand_finish(Errand *errand, Error *error);
