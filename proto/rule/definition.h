// Compiled rules, constraints and queries. Everything is immutable, and lives in the arena of whoever built it.
#pragma once

#include "proto/rule/expression.h"

// `text`, or the text of argument `parameter`, or neither: any label in a pattern, none in `create`, as it was in
// `set`.
typedef struct {
  const char *text;
  bool from_parameter;
  uint32_t parameter;
} Label;

typedef struct {
  const char *key;
  Formula value;
} Field;

// A node or an edge. Its place in Definition.items is its handle.
typedef struct {
  const char *name; // NULL if it has none
  bool is_edge, optional;
  Label label;
  uint32_t source, target; // an edge's ends, as handles
  uint32_t field_count;
  const Field *fields;
} Item;

// Binds the items [first_item, first_item + item_count), which are in written order. Its edges, fields and conditions
// may also name the items of the patterns around it.
typedef struct Pattern {
  uint32_t first_item, item_count;
  uint32_t condition_count, nac_count;
  const Formula *conditions;
  const struct Pattern *nacs;
} Pattern;

typedef struct {
  uint32_t handle;
  Label label;
  uint32_t field_count;
  const Field *fields;
} Assignment;

typedef enum { DEFINITION_RULE, DEFINITION_CONSTRAINT, DEFINITION_CONDITIONAL, DEFINITION_QUERY } DefinitionKind;

// Defaults are already applied: GLUE is MATCH_IDENTIFICATION | MATCH_DANGLING, and constraints are injective.
enum { MATCH_INJECTIVE = 1, MATCH_IDENTIFICATION = 2, MATCH_DANGLING = 4 };

typedef struct {
  DefinitionKind kind;
  const char *name;
  Position position;
  uint32_t flags;
  uint32_t parameter_count;
  const char *const *parameters;

  // The pattern's own items come first and the created ones last, with those of NACs and of `then` between.
  uint32_t item_count;
  const Item *items;
  Pattern pattern; // `read`, or IF
  Pattern then;    // of a DEFINITION_CONDITIONAL; it lies inside `pattern` as a NAC would

  // Of a rule. Values name only the pattern's own items; created edges may also end at created nodes.
  uint32_t created_count;
  uint32_t deleted_count, assignment_count;
  const uint32_t *deleted;
  const Assignment *assignments;
} Definition;

// A definition with one argument for each parameter.
typedef struct {
  const Definition *definition;
  const Value *arguments;
} Call;

typedef enum {
  TEST_CONSTRAINT,   // `call`
  TEST_CLAUSE,       // at least one of `parts`
  TEST_NODE_LABELS,  // `labels`
  TEST_EDGE_LABELS,  // `labels`
  TEST_SOURCE_ROLES, // `subject` is the edge label; `labels`
  TEST_TARGET_ROLES, // the same
  TEST_TO_ONE,       // `subject` is the edge label
  TEST_FROM_ONE,     // the same
  TEST_UNIQUE,       // `subject` is the node label; `key`
} TestKind;

typedef struct Test {
  TestKind kind;
  bool negated;
  const char *name; // as declared, without the sign; NULL if it has none
  Call call;
  uint32_t part_count, label_count;
  const struct Test *parts;
  const char *const *labels;
  const char *subject, *key;
} Test;

// All must hold. They are tried in order.
typedef struct {
  uint32_t count;
  const Test *tests;
} TestList;

// As a user would write them, such as `(take "left" 3)` or `eats!-`. Safe on a terminal.
void call_text(Buffer *out, Call call);
void test_text(Buffer *out, const Test *test);
