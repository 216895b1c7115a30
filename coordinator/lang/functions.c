#include "coordinator/lang/functions.h"

#include "store/store.h"

#include <math.h>

static const Signature SIGNATURES[FUNCTION_TOTAL] = {
    [FUNCTION_NEWGRAPE] = {"newgrape", "(newgrape)", 0, 0, 0, 0, TYPE_GRAPE},
    [FUNCTION_COUNT] = {"count", "(count x)", 1, 1, TYPE_GRAPES | TYPE_LIST | TYPE_NIL, 0, TYPE_NUMBER},
    [FUNCTION_FIRST] = {"first", "(first x)", 1, 1, TYPE_GRAPES | TYPE_LIST | TYPE_NIL, 0, TYPE_ANY},
    [FUNCTION_FLATTEN] = {"flatten", "(flatten x)", 1, 1, TYPE_GRAPES | TYPE_LIST | TYPE_NIL, 0, TYPE_ANY},
    [FUNCTION_LIST] = {"list", "(list x ...)", 0, ANY_NUMBER, TYPE_ANY, TYPE_ANY, TYPE_LIST},
    [FUNCTION_DO] = {"do", "(do x ...)", 0, ANY_NUMBER, TYPE_ANY, TYPE_ANY, TYPE_NIL},
    [FUNCTION_PRINTLN] = {"println", "(println x ...)", 0, ANY_NUMBER, TYPE_ANY, TYPE_ANY, TYPE_NIL},
    [FUNCTION_TIME] = {"time", "(time x)", 1, 1, TYPE_ANY, 0, TYPE_ANY},
    [FUNCTION_ADD] = {"+", "(+ n ...)", 0, ANY_NUMBER, TYPE_NUMBER, TYPE_NUMBER, TYPE_NUMBER},
    [FUNCTION_SUBTRACT] = {"-", "(- n ...)", 1, ANY_NUMBER, TYPE_NUMBER, TYPE_NUMBER, TYPE_NUMBER},
    [FUNCTION_MULTIPLY] = {"*", "(* n ...)", 0, ANY_NUMBER, TYPE_NUMBER, TYPE_NUMBER, TYPE_NUMBER},
    [FUNCTION_COMMIT] = {"commit", "(commit g \"tag\")", 2, 2, TYPE_GRAPES, TYPE_STRING, TYPE_GRAPES},
    [FUNCTION_GRAPE] = {"grape", "(grape \"tag\")", 1, 1, TYPE_STRING, 0, TYPE_GRAPE},
    [FUNCTION_UNCOMMIT] = {"uncommit", "(uncommit \"tag\")", 1, 1, TYPE_STRING, 0, TYPE_BOOLEAN},
    [FUNCTION_ROLLBACK] = {"rollback", "(rollback)", 0, 0, 0, 0, TYPE_BOOLEAN},
    [FUNCTION_DELETEALL] = {"deleteall", "(deleteall)", 0, 0, 0, 0, TYPE_BOOLEAN},
    [FUNCTION_HISTORY] = {"history", "(history g)", 1, 1, TYPE_GRAPES, 0, TYPE_HISTORY},
    [FUNCTION_TRACES] = {"traces", "(traces g)", 1, 1, TYPE_GRAPES, 0, TYPE_TRACES},
    [FUNCTION_STEPS] = {"steps", "(steps (traces g))", 1, 1, TYPE_PROVENANCE, 0, TYPE_LIST},
    [FUNCTION_TRANSITIONS] = {"transitions", "(transitions space)", 1, 1, TYPE_GRAPE, 0, TYPE_GRAPE},
    [FUNCTION_VIEW] = {"view", "(view g)", 1, 1, TYPE_GRAPES, 0, TYPE_GRAPES},
    [FUNCTION_VIEWSTEPS] = {"viewsteps", "(viewsteps (steps h))", 1, 1, TYPE_LIST, 0, TYPE_NIL},
    [FUNCTION_VIEWQUERY] = {"viewquery", "(viewquery (q? g))", 1, 1, TYPE_LIST | TYPE_ROW, 0, TYPE_LIST | TYPE_ROW},
    [FUNCTION_SCHEMA_LIST] = {"schema-list", "(schema-list g)", 1, 1, TYPE_GRAPES, 0, TYPE_LIST},
    [FUNCTION_ANY] = {"_any?", "(_any? g)", 1, 1, TYPE_GRAPES, 0, TYPE_LIST},
    [FUNCTION_PLANT] = {"plant", "(plant \"file\")", 1, 1, TYPE_STRING, 0, TYPE_GRAPE},
    [FUNCTION_HARVEST] = {"harvest", "(harvest g \"file\")", 2, 2, TYPE_GRAPES | TYPE_LIST | TYPE_ROW, TYPE_STRING,
                          TYPE_GRAPES | TYPE_LIST | TYPE_ROW},
};

const Signature *function_signature(Function function) { return &SIGNATURES[function]; }

Types type_of_value(Value value) {
  switch (value.type) {
  case VALUE_NULL: return TYPE_NIL;
  case VALUE_BOOLEAN: return TYPE_BOOLEAN;
  case VALUE_STRING: return TYPE_STRING;
  default: return TYPE_NUMBER;
  }
}

static void describe_types(Buffer *out, Types types) {
  static const struct {
    Types type;
    const char *name;
  } names[] = {{TYPE_GRAPE, "a grape"},       {TYPE_HISTORY, "a history"},        {TYPE_TRACES, "traces"},
               {TYPE_LIST, "a list"},         {TYPE_ROW, "a query's row"},        {TYPE_NUMBER, "a number"},
               {TYPE_STRING, "a string"},     {TYPE_BOOLEAN, "a boolean"},        {TYPE_NIL, "nil"},
               {TYPE_GRAPH_ID, "a graph id"}, {TYPE_DECLARATION, "a declaration"}};
  if (types & TYPE_GRAPE) types &= ~(Types)TYPE_PROVENANCE;
  if (types & TYPE_LIST) types &= ~(Types)TYPE_NIL;
  for (size_t i = 0; i < COUNT_OF(names); i++) {
    if (!(types & names[i].type)) continue;
    types &= ~names[i].type;
    buffer_printf(out, "%s%s", names[i].name, !types ? "" : types & (types - 1) ? ", " : " or ");
  }
}

bool require_type(Types found, Types wanted, const char *user, Error *error) {
  if (found & wanted) return true;
  Buffer text = {0};
  describe_types(&text, wanted);
  buffer_print(&text, " here, but gets ");
  describe_types(&text, found);
  error_set(error, STATUS_FAILED, (Position){0}, "`%s` needs %s", user, buffer_string(&text));
  buffer_free(&text);
  return false;
}

bool require_count(Value value, const char *user, Error *error) {
  if (value.type == VALUE_INTEGER && value.integer >= 0) return true;
  Buffer text = {0};
  value_literal(&text, value);
  error_set(error, STATUS_FAILED, (Position){0}, "`%s` needs a whole number from 0 up, but gets %s", user,
            buffer_string(&text));
  buffer_free(&text);
  return false;
}

bool require_store_name(const char *name, Error *error) {
  return (*name && strlen(name) <= STORE_MAX_NAME_BYTES) ||
         FAIL(error, STATUS_FAILED, "a name in the store must have from 1 to %d bytes", STORE_MAX_NAME_BYTES);
}

bool function_arithmetic(Function function, Value left, Value right, Value *result, Error *error) {
  bool overflow;
  if (left.type == VALUE_INTEGER && right.type == VALUE_INTEGER) {
    int64_t integer;
    overflow = function == FUNCTION_ADD        ? __builtin_add_overflow(left.integer, right.integer, &integer)
               : function == FUNCTION_SUBTRACT ? __builtin_sub_overflow(left.integer, right.integer, &integer)
                                               : __builtin_mul_overflow(left.integer, right.integer, &integer);
    *result = value_integer(integer);
  } else {
    double a = value_real(left), b = value_real(right);
    *result = value_float(function == FUNCTION_ADD ? a + b : function == FUNCTION_SUBTRACT ? a - b : a * b);
    overflow = !isfinite(result->real);
  }
  return !overflow ||
         FAIL(error, STATUS_FAILED, "overflow: the result of `%s` does not fit in 64 bits", SIGNATURES[function].name);
}

Value function_start(Function function, uint32_t argument_count) {
  if (function == FUNCTION_SUBTRACT && argument_count > 1) return value_null();
  return value_integer(function == FUNCTION_MULTIPLY);
}
