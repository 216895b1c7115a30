// GROOVE's operators, each with the expression of Pergola that means the same.
#pragma once

#include "proto/graph/value.h"

enum {
  OPERATION_WHOLE = 1,      // its text needs no brackets as an operand
  OPERATION_FOLDS = 2,      // it folds its operand over a universal level
  OPERATION_NEEDS_ONE = 4,  // which must have a match
  OPERATION_DIVIDES = 8,    // its result is an error if the second operand is 0
  OPERATION_NEGATES = 16,   // it can make a negative real of what has none
  OPERATION_UNITS = 32,     // it counts or orders UTF-16 units
  OPERATION_DIGITS = 64,    // it reads digits, of any script
  OPERATION_BY_ORDER = 128, // its result may depend on the order of the matches
};

typedef struct Operation {
  const char *name;
  // Letters for sorts, of b, i, r and s: the owner, the operands, then `>` and the result.
  const char *signature;
  // $0 is the first operand, and @0 the same without brackets; # is the group that is folded.
  const char *text;
  unsigned traits;
  const char *negative_zero; // a condition in the same notation for the result to be -0.0, or NULL
} Operation;

// The next with this name after `previous`, or the first if that is NULL. NULL if there is none.
const Operation *operation_next(const char *name, const Operation *previous);
ValueType operation_owner(const Operation *operation);
ValueType operation_result(const Operation *operation);
uint32_t operation_arity(const Operation *operation);
ValueType operation_operand(const Operation *operation, uint32_t place);
