// A coordinator on a thread of this process, with the worker threads that serve it.
#pragma once

#include "coordinator/coordinator.h"

typedef struct Host Host;

// Fills in the certificate scheme, the order version, and `threads` if it is 0. `workers` may be 0. What the options
// point to must outlive the host.
Host *host_start(const CoordinatorOptions *options, unsigned workers, Error *error);
const char *host_endpoint(const Host *host);
void host_reload(Host *host);
// Fails once the coordinator or the workers have given up.
bool host_check(Host *host, Error *error);
// Makes all that is finished durable, and frees the host.
bool host_stop(Host *host, Error *error);

// A ZeroMQ context, for zmq_ctx_term. Fails with STATUS_UNAVAILABLE.
void *messaging_new(Error *error);
