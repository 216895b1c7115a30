// Measures ready to be read off a graph.
#pragma once

#include "proto/rule/stage.h"
#include "worker/certify/distance.h"
#include "worker/match/matcher.h"

// They live in the arena and borrow from the measures, but must be released too.
typedef struct {
  uint32_t count;
  struct Gauge *gauges;
} Gauges;

Gauges gauges_compile(Runtime *runtime, Arena *arena, const Measure *measures, uint32_t count);
void gauges_release(Gauges gauges);

// Appends the value of each on an indexed host, by value_encode. False if the runtime failed.
// The certifier is the same in every call.
bool gauges_read(Gauges gauges, Runtime *runtime, Certifier *certifier, const Host *host, Buffer *out);
