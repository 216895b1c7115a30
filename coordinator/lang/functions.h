// The built-in functions, and what their arguments must be. The checker holds a program to this as far as its types
// and values are known, and the evaluator for the rest.
#pragma once

#include "proto/base/error.h"
#include "proto/graph/value.h"

// A set of these.
typedef uint32_t Types;
enum {
  TYPE_NIL = 1,
  TYPE_BOOLEAN = 2,
  TYPE_NUMBER = 4,
  TYPE_STRING = 8,
  TYPE_GRAPE = 16,
  TYPE_HISTORY = 32,
  TYPE_TRACES = 64,
  TYPE_LIST = 128,
  TYPE_ROW = 256,
  TYPE_GRAPH_ID = 512,
  TYPE_DECLARATION = 1024, // no value at all

  TYPE_SCALAR = TYPE_NIL | TYPE_BOOLEAN | TYPE_NUMBER | TYPE_STRING,
  TYPE_PROVENANCE = TYPE_HISTORY | TYPE_TRACES,
  TYPE_GRAPES = TYPE_GRAPE | TYPE_PROVENANCE,
  TYPE_ANY = TYPE_DECLARATION - 1,
};

Types type_of_value(Value value);

typedef enum {
  FUNCTION_NEWGRAPE,
  FUNCTION_COUNT,
  FUNCTION_FIRST,
  FUNCTION_FLATTEN,
  FUNCTION_LIST,
  FUNCTION_DO,
  FUNCTION_PRINTLN,
  FUNCTION_TIME,
  FUNCTION_ADD,
  FUNCTION_SUBTRACT,
  FUNCTION_MULTIPLY,
  FUNCTION_COMMIT, // a third argument stands for `:replace`
  FUNCTION_GRAPE,
  FUNCTION_UNCOMMIT,
  FUNCTION_ROLLBACK,
  FUNCTION_DELETEALL,
  FUNCTION_HISTORY,
  FUNCTION_TRACES,
  FUNCTION_STEPS,
  FUNCTION_TRANSITIONS,
  FUNCTION_VIEW,
  FUNCTION_VIEWSTEPS,
  FUNCTION_VIEWQUERY,
  FUNCTION_SCHEMA_LIST,
  FUNCTION_ANY,
  FUNCTION_PLANT,   // from the store; a file becomes a TERM_PLANTED
  FUNCTION_HARVEST, // into the store; with a third argument, into the file that this JSON object describes
  FUNCTION_TOTAL
} Function;

enum { ANY_NUMBER = UINT16_MAX };

typedef struct {
  const char *name, *usage;
  uint16_t least, most; // arguments
  Types first, others, result;
} Signature;

const Signature *function_signature(Function function);

// These fail with STATUS_FAILED and no position. `user` is the name of what takes the value.

bool require_type(Types found, Types wanted, const char *user, Error *error);
// A number of rounds, matches or members.
bool require_count(Value value, const char *user, Error *error);
// The name of a tag, or of a graph in the store.
bool require_store_name(const char *name, Error *error);
// One step of `+`, `-` or `*` on two numbers.
bool function_arithmetic(Function function, Value left, Value right, Value *result, Error *error);
// What such a function starts from, given how many arguments it has; null if that is its first argument.
Value function_start(Function function, uint32_t argument_count);
