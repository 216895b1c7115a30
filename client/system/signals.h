// Ctrl-C, SIGTERM and SIGHUP. They are blocked in every thread and taken by a watcher thread, so no handler and no
// global is needed, and no system call elsewhere is cut short.
#pragma once

#include "proto/base/error.h"

#include <stdatomic.h>

typedef struct Signals Signals;

typedef enum {
  SIGNALS_FATAL,    // a signal ends the process at once, for as long as there is nothing to wind up
  SIGNALS_DEFERRED, // it is left pending, and ends the process only if it is repeated or stays untaken for seconds
  SIGNALS_PATIENT,  // the same, but SIGINT never ends the process
} SignalPolicy;

// Call this before any other thread starts. It also turns a closed pipe and a file size limit into failed writes.
Signals *signals_new(SignalPolicy policy, Error *error);
void signals_destroy(Signals *signals);

void signals_set_policy(Signals *signals, SignalPolicy policy);
// From now on SIGHUP ends nothing. The second says whether one has come since it was last called.
void signals_ignore_hangups(Signals *signals);
bool signals_take_hangup(Signals *signals);
// A directory to remove if a signal ends the process, or NULL. The path is copied.
void signals_set_litter(Signals *signals, const char *directory);

// These are safe from any thread.

// True while a signal is pending.
const atomic_bool *signals_pending(const Signals *signals);
// Readable while a signal is pending.
int signals_descriptor(const Signals *signals);
// Fails with STATUS_INTERRUPTED while a signal is pending.
bool signals_check(const Signals *signals, Error *error);
// Whether a signal is pending, or comes within the time.
bool signals_wait(const Signals *signals, int milliseconds);
// Takes the pending signal, if there is one.
void signals_clear(Signals *signals);
// As if the signal had come.
void signals_raise(Signals *signals, int number);
// The latest signal, taken or not; 0 if none has come. SIGINT never hides one that asked the process to end.
int signals_latest(const Signals *signals);
// Whether SIGTERM or SIGHUP has come.
bool signals_ending(const Signals *signals);
// The exit status of a command that the latest signal stopped.
Status signals_status(const Signals *signals);
