// Keeps connections from taking the last of the process's descriptors. The store needs some, and ZeroMQ, once it cannot
// accept a connection, tries again without pause.
//
// A new descriptor is the lowest that is free, so the highest ones are in use only when the process is nearly out. A
// connection that gets one of those is not listened to, and is soon closed; its peer tries again by itself.
#pragma once

#include <stdbool.h>

typedef struct {
  int first_spare, limit;
  double quiet_until;
} Crowd;

// For the limit on files as it is now.
Crowd crowd_start(void);
static inline bool crowd_excludes(const Crowd *crowd, int descriptor) { return descriptor >= crowd->first_spare; }
// Several times a second: closes the excluded connections, and logs that now and then.
void crowd_watch(Crowd *crowd, double now);
