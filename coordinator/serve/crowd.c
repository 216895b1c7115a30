#include "coordinator/serve/crowd.h"

#include "proto/base/system.h"

#include <limits.h>
#include <sys/resource.h>
#include <sys/socket.h>

enum { MOST_SPARE = 128, SPARE_PART = 4, QUIET_SECONDS = 60 };

Crowd crowd_start(void) {
  struct rlimit files;
  int limit = getrlimit(RLIMIT_NOFILE, &files) == 0 && files.rlim_cur < INT_MAX ? (int)files.rlim_cur : INT_MAX;
  return (Crowd){limit - (limit / SPARE_PART < MOST_SPARE ? limit / SPARE_PART : MOST_SPARE), limit, 0};
}

// ZeroMQ sees the end of the stream, and closes the descriptor itself. What is no socket is left alone.
void crowd_watch(Crowd *crowd, double now) {
  bool crowded = false;
  for (int descriptor = crowd->first_spare; descriptor < crowd->limit; descriptor++)
    crowded |= shutdown(descriptor, SHUT_RDWR) == 0;
  if (!crowded || now < crowd->quiet_until) return;
  crowd->quiet_until = now + QUIET_SECONDS;
  log_event("turning connections away: this process is at its limit of %d open files; raise it with `ulimit -Hn`, or "
            "LimitNOFILE under systemd",
            crowd->limit);
}
