#include "client/system/cores.h"

#include "client/system/address_space.h"
#include "proto/base/cgroup.h"

#include <sched.h>
#include <unistd.h>

static unsigned count_cores(void) {
  cpu_set_t allowed;
  long cores = sched_getaffinity(0, sizeof allowed, &allowed) ? sysconf(_SC_NPROCESSORS_ONLN) : CPU_COUNT(&allowed);
  if (cores < 1) return 1;
  if (cores > address_space_threads()) cores = address_space_threads();
  uint64_t quota = cgroup_limits("").cores;
  return (unsigned)(quota < (uint64_t)cores ? quota : (uint64_t)cores);
}

// Threads are counted out once, at the start of a command.
unsigned cores_available(void) {
  static unsigned cores;
  return cores ? cores : (cores = count_cores());
}
