// What the kernel answers even while a cell runs: heartbeats, interrupts and shutdown, on a thread of their own.
// They reach the rest of the kernel as signals.
#pragma once

#include "client/notebook/jupyter/wire.h"
#include "client/system/signals.h"

#include <pthread.h>

// Set `wire` and `signals`.
typedef struct {
  Wire *wire;
  Signals *signals;
  pthread_t thread;
} Control;

bool control_start(Control *control, Error *error);
// Shuts the wire, and joins the thread.
void control_stop(Control *control);

// Answers a request that needs no notebook, on either channel.
void control_answer(const Control *control, const Request *request);
// Says that the kernel is "busy" with the request, or "idle" after it.
void control_status(const Control *control, const Request *request, const char *state);
