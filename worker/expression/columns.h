// What a query's rows hold: its `columns`, or else each named item of its pattern.
#pragma once

#include "worker/expression/term.h"

// Lives in the compilation's arena.
typedef struct {
  uint32_t count;
  const char **names;
  const Term *terms;
} Columns;

Columns columns_compile(const Compilation *compilation);
