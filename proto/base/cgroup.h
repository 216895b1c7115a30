// The limits that control groups, of version 1 or 2, set on this process: the least of its own group's and those above.
#pragma once

#include <stdint.h>

// UINT64_MAX where there is none.
typedef struct {
  uint64_t memory; // bytes
  uint64_t cores;  // the quota of processor time, rounded up
} GroupLimits;

// `root` is put before every path: "" for this machine's.
GroupLimits cgroup_limits(const char *root);
