#include "client/system/cores.h"

#include "client/system/address_space.h"
#include "proto/base/system.h"

#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

// cpu.max holds a quota and its period, or "max" and the period. 0 if there is no quota.
static uint64_t quota_cores(void) {
  Buffer text = {0};
  Error ignored;
  uint64_t cores = 0;
  if (file_read("/sys/fs/cgroup/cpu.max", 100, &text, &ignored)) {
    char *rest;
    uint64_t quota = strtoull(buffer_string(&text), &rest, 10), period = strtoull(rest, NULL, 10);
    if (period) cores = (quota + period - 1) / period;
  }
  buffer_free(&text);
  return cores;
}

unsigned cores_available(void) {
  cpu_set_t allowed;
  long cores = sched_getaffinity(0, sizeof allowed, &allowed) ? sysconf(_SC_NPROCESSORS_ONLN) : CPU_COUNT(&allowed);
  if (cores < 1) return 1;
  if (cores > address_space_threads()) cores = address_space_threads();
  uint64_t quota = quota_cores();
  return (unsigned)(quota && quota < (uint64_t)cores ? quota : (uint64_t)cores);
}
