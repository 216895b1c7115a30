// Strict readers of the numbers on a command line. Each takes the whole text or nothing, and none takes zero.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// Digits alone, up to `most`.
bool quantity_number(const char *text, uint64_t most, uint64_t *number);
// Bytes, or a decimal number with K, M, G or T (powers of 1024) in either case, which B or iB may follow.
bool quantity_size(const char *text, uint64_t *bytes);
// A decimal number, up to a thousand million.
bool quantity_seconds(const char *text, double *seconds);
