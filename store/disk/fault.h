// How trouble with a store is worded.
#pragma once

#include "proto/base/error.h"

__attribute__((format(printf, 3, 4))) void fault_damage(Error *error, const char *directory, const char *format, ...);
// `code` is an errno value or one of LMDB's, and `action` a verb, such as "read".
void fault_code(Error *error, const char *directory, const char *action, int code);

// Both are false, for `return DAMAGED(...)`.
#define DAMAGED(error, directory, ...) (fault_damage(error, directory, __VA_ARGS__), false)
#define CANNOT(error, directory, action, code) (fault_code(error, directory, action, code), false)
