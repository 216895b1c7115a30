// Evaluation: handles, three-valued logic and comparisons. A failed operand reads as null, and only the first
// failure is kept, so nothing here has to check for one.
#include "worker/expression/functions.h"

const char *value_description(Value value) {
  if (!value_is_item(value)) return value_type_name(value.type);
  return value.type == VALUE_NODE ? "a node" : value.type == VALUE_EDGE ? "an edge" : "a link";
}

Value fail_on_type(Runtime *runtime, Position position, const char *name, const char *wanted, Value value) {
  runtime_fail(runtime, STATUS_FAILED, position, "%s needs %s, not %s", name, wanted, value_description(value));
  return value_null();
}

static inline bool order(Value a, Value b, int *sign) {
  if (a.type == VALUE_INTEGER && b.type == VALUE_INTEGER)
    *sign = (a.integer > b.integer) - (a.integer < b.integer);
  else if (value_is_number(a) && value_is_number(b))
    *sign = value_compare_numbers(a, b);
  else if (a.type != b.type || value_is_item(a))
    return false;
  else if (a.type == VALUE_STRING)
    *sign = a.string == b.string ? 0 : strcmp(a.string, b.string);
  else
    *sign = a.boolean - b.boolean;
  return true;
}

bool value_order(Value a, Value b, int *sign) { return order(a, b, sign); }

// A link equals each of its two edges.
static bool same_item(Value a, Value b) {
  if (a.type == b.type) return a.integer == b.integer;
  Value link = a.type == VALUE_LINK ? a : b, edge = a.type == VALUE_LINK ? b : a;
  return link.type == VALUE_LINK && edge.type == VALUE_EDGE &&
         (edge.integer == (uint32_t)link.integer || edge.integer == link.integer >> 32);
}

bool value_equal(Value a, Value b) {
  if (a.type == VALUE_NULL || b.type == VALUE_NULL) return false;
  if (value_is_item(a)) return same_item(a, b);
  int sign = 0;
  return order(a, b, &sign) && sign == 0;
}

static Value compare(ExprOperator op, Value a, Value b) {
  int sign;
  if (!order(a, b, &sign)) return value_null();
  switch (op) {
  case EXPR_LESS: return value_boolean(sign < 0);
  case EXPR_LESS_EQUAL: return value_boolean(sign <= 0);
  case EXPR_GREATER: return value_boolean(sign > 0);
  default: return value_boolean(sign >= 0);
  }
}

static inline const Kind *kind_of(const Valuation *valuation, bool is_edge, uint32_t item) {
  const Graph *graph = valuation->graph;
  return kinds_get(valuation->runtime->kinds, is_edge ? graph->edges[item].kind : graph->nodes[item]);
}

static inline Value attribute(const Term *term, const Valuation *valuation) {
  uint32_t item = valuation->bindings[term->handle];
  return item == NO_ITEM ? value_null() : kind_attribute(kind_of(valuation, term->is_edge, item), term->key);
}

// Most operands are leaves, which need no call.
static inline Value operand(const Term *term, uint32_t place, const Valuation *valuation) {
  const Term *part = &term->operands[place];
  if (part->op == EXPR_LITERAL) return part->value;
  return part->op == EXPR_ATTRIBUTE ? attribute(part, valuation) : term_evaluate(part, valuation);
}

static inline bool is_true(Value value) { return value.type == VALUE_BOOLEAN && value.boolean; }

// A boolean or null.
static Value truth(const Term *term, uint32_t place, const char *name, const Valuation *valuation) {
  Value value = operand(term, place, valuation);
  if (value.type == VALUE_BOOLEAN || value.type == VALUE_NULL) return value;
  return fail_on_type(valuation->runtime, term->position, name, "true or false", value);
}

// `or` is settled by true, and `and` by false.
static Value connective(const Term *term, bool settling, const char *name, const Valuation *valuation) {
  Value a = truth(term, 0, name, valuation);
  if (a.type == VALUE_BOOLEAN && a.boolean == settling) return a;
  Value b = truth(term, 1, name, valuation);
  return a.type == VALUE_BOOLEAN || (b.type == VALUE_BOOLEAN && b.boolean == settling) ? b : value_null();
}

static Value exclusive_or(const Term *term, const Valuation *valuation) {
  Value a = truth(term, 0, "xor", valuation), b = truth(term, 1, "xor", valuation);
  return a.type == VALUE_NULL || b.type == VALUE_NULL ? value_null() : value_boolean(a.boolean != b.boolean);
}

static Value negation(const Term *term, const Valuation *valuation) {
  Value value = truth(term, 0, "not", valuation);
  return value.type == VALUE_NULL ? value : value_boolean(!value.boolean);
}

static Value membership(const Term *term, const Valuation *valuation) {
  Value value = operand(term, 0, valuation), result = value_boolean(false);
  for (uint32_t i = 1; i < term->operand_count; i++) {
    Value entry = operand(term, i, valuation);
    if (value_equal(value, entry)) return value_boolean(true);
    if (value.type == VALUE_NULL || entry.type == VALUE_NULL) result = value_null();
  }
  return result;
}

static Value choice(const Term *term, const Valuation *valuation) {
  uint32_t i = 0;
  for (; i + 1 < term->operand_count; i += 2)
    if (is_true(operand(term, i, valuation))) return operand(term, i + 1, valuation);
  return operand(term, i, valuation);
}

static Value coalesce(const Term *term, const Valuation *valuation) {
  Value value = value_null();
  for (uint32_t i = 0; i < term->operand_count && value.type == VALUE_NULL; i++) value = operand(term, i, valuation);
  return value;
}

static Value item_function(const Term *term, Value item, const Valuation *valuation) {
  Runtime *runtime = valuation->runtime;
  if (!value_is_item(item))
    return fail_on_type(runtime, term->position, term->op == EXPR_ID ? "id" : "label", "a node or an edge", item);
  bool is_edge = item.type != VALUE_NODE;
  uint32_t number = (uint32_t)item.integer;
  if (term->op == EXPR_ID) return value_integer((int64_t)number + (is_edge ? valuation->graph->node_count : 0));
  Symbol label = kind_of(valuation, is_edge, number)->label;
  return label == NO_LABEL ? value_null() : value_string(kinds_text(runtime->kinds, label));
}

// Null spreads through all of these.
static Value strict(const Term *term, const Valuation *valuation) {
  Runtime *runtime = valuation->runtime;
  Value a = operand(term, 0, valuation), b = term->operand_count > 1 ? operand(term, 1, valuation) : a;
  if (a.type == VALUE_NULL || b.type == VALUE_NULL) return value_null();
  switch (term->op) {
  case EXPR_EQUAL: return value_boolean(value_equal(a, b));
  case EXPR_UNEQUAL: return value_boolean(!value_equal(a, b));
  case EXPR_LESS:
  case EXPR_LESS_EQUAL:
  case EXPR_GREATER:
  case EXPR_GREATER_EQUAL: return compare(term->op, a, b);
  case EXPR_STARTS_WITH:
  case EXPR_ENDS_WITH:
  case EXPR_CONTAINS: return text_search(term->op, a, b);
  case EXPR_ADD:
    if (a.type == VALUE_STRING || b.type == VALUE_STRING) return text_join(runtime, term->position, (Value[]){a, b}, 2);
    return value_arithmetic(runtime, term->position, term->op, a, b);
  case EXPR_SUBTRACT:
  case EXPR_MULTIPLY:
  case EXPR_DIVIDE:
  case EXPR_REMAINDER:
  case EXPR_POWER: return value_arithmetic(runtime, term->position, term->op, a, b);
  case EXPR_SIZE:
  case EXPR_TO_STRING:
  case EXPR_TO_INTEGER:
  case EXPR_TO_FLOAT:
  case EXPR_TO_UPPER:
  case EXPR_TO_LOWER: return text_function(runtime, term, a);
  case EXPR_INDEX_OF: return text_index(runtime, term, a, b);
  case EXPR_ERROR: return text_complaint(runtime, term, a);
  case EXPR_LABEL:
  case EXPR_ID: return item_function(term, a, valuation);
  default: return number_function(runtime, term, a);
  }
}

static Value substring(const Term *term, const Valuation *valuation) {
  Value text = operand(term, 0, valuation), start = operand(term, 1, valuation);
  Value length = term->operand_count > 2 ? operand(term, 2, valuation) : value_integer(INT64_MAX);
  if (text.type == VALUE_NULL || start.type == VALUE_NULL || length.type == VALUE_NULL) return value_null();
  return text_part(valuation->runtime, term, text, start, length);
}

static Value template(const Term *term, const Valuation *valuation) {
  Value *parts = arena_new(&valuation->runtime->strings, term->operand_count, sizeof *parts);
  for (uint32_t i = 0; i < term->operand_count; i++) parts[i] = operand(term, i, valuation);
  return text_join(valuation->runtime, term->position, parts, term->operand_count);
}

static Value bound_item(const Term *term, const Valuation *valuation) {
  int64_t item = valuation->bindings[term->handle];
  if (item == NO_ITEM) return value_null();
  if (!term->is_link) return (Value){.type = term->is_edge ? VALUE_EDGE : VALUE_NODE, .integer = item};
  int64_t back = valuation->bindings[term->handle + 1] & INT32_MAX;
  return (Value){.type = VALUE_LINK, .integer = item < back ? back << 32 | item : item << 32 | back};
}

Value term_evaluate(const Term *term, const Valuation *valuation) {
  switch (term->op) {
  case EXPR_LITERAL: return term->value;
  case EXPR_ATTRIBUTE: return attribute(term, valuation);
  case EXPR_HANDLE: return bound_item(term, valuation);
  case EXPR_TEMPLATE: return template(term, valuation);
  case EXPR_OR: return connective(term, true, "or", valuation);
  case EXPR_AND: return connective(term, false, "and", valuation);
  case EXPR_XOR: return exclusive_or(term, valuation);
  case EXPR_NOT: return negation(term, valuation);
  case EXPR_IS_NULL: return value_boolean(operand(term, 0, valuation).type == VALUE_NULL);
  case EXPR_IN: return membership(term, valuation);
  case EXPR_CASE: return choice(term, valuation);
  case EXPR_SUBSTRING: return substring(term, valuation);
  case EXPR_COALESCE: return coalesce(term, valuation);
  case EXPR_COUNT:
  case EXPR_SUM:
  case EXPR_MIN:
  case EXPR_MAX:
  case EXPR_PRODUCT: return valuation->aggregator->evaluate(valuation->aggregator->context, term, valuation);
  default: return strict(term, valuation);
  }
}
