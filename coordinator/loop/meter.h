// Turns a growing total into a rate over the last second or so.
#pragma once

#include <stdint.h>

// All zeros is ready.
typedef struct {
  double since, rate;
  uint64_t total;
} Meter;

// Call it several times a second.
static inline void meter_update(Meter *meter, uint64_t total, double now) {
  double elapsed = now - meter->since;
  if (elapsed < (meter->rate > 0 ? 1.0 : 0.2)) return;
  *meter = (Meter){now, meter->since > 0 ? (double)(total - meter->total) / elapsed : 0, total};
}
