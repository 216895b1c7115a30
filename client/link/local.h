// A coordinator on a thread of this process, with the worker threads that serve it.
#pragma once

#include "coordinator/coordinator.h"

typedef struct Local Local;

// Fills in the certificate scheme, the order version, and `threads` if it is 0. `workers` may be 0. What the options
// point to must outlive it.
Local *local_start(const CoordinatorOptions *options, unsigned workers, Error *error);
const char *local_endpoint(const Local *local);
void local_reload(Local *local);
// Fails once the coordinator or the workers have given up.
bool local_check(Local *local, Error *error);
// Makes all that is finished durable, and frees it.
bool local_stop(Local *local, Error *error);

// A ZeroMQ context, for zmq_ctx_term. Fails with STATUS_UNAVAILABLE.
void *messaging_new(Error *error);
