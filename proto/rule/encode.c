// Writes compiled rules. decode.c reads them in the same order.
#include "proto/rule/codec.h"

#include <stdlib.h>

typedef struct {
  Buffer *out;
  bool meaning_only; // leave out names, positions and source text, for identities
  bool extended;     // of the definition in hand
} Encoder;

static void put_number(Encoder e, uint64_t number) { buffer_varint(e.out, number); }

static void put_remark(Encoder e, const char *text) {
  if (!e.meaning_only) buffer_optional(e.out, text);
}

static void put_place(Encoder e, uint32_t line, uint32_t column) {
  if (e.meaning_only) return;
  put_number(e, line);
  put_number(e, column);
}

static void put_position(Encoder e, Position position) {
  put_remark(e, position.file);
  put_place(e, position.line, position.column);
}

static void put_expr(Encoder e, const Expr *expr) {
  put_number(e, expr->op);
  put_place(e, expr->line, expr->column);
  if (expr_has_index(expr->op)) put_number(e, expr->index);
  if (expr->op == EXPR_LITERAL || expr->op == EXPR_ATTRIBUTE) value_encode(e.out, expr->value);
  put_number(e, expr->operand_count);
  for (uint32_t i = 0; i < expr->operand_count; i++) put_expr(e, &expr->operands[i]);
}

static void put_formula(Encoder e, const Formula *formula) {
  put_remark(e, formula->text);
  put_expr(e, &formula->expr);
}

static void put_label(Encoder e, Label label) {
  put_number(e, label.from_parameter);
  if (label.from_parameter)
    put_number(e, label.parameter);
  else
    buffer_optional(e.out, label.text);
}

static void put_fields(Encoder e, const Field *fields, uint32_t count) {
  put_number(e, count);
  for (uint32_t i = 0; i < count; i++) {
    buffer_sized(e.out, slice_of_string(fields[i].key));
    put_formula(e, &fields[i].value);
  }
}

static void put_item(Encoder e, const Item *item) {
  put_remark(e, item->name);
  put_number(e, item->is_edge);
  put_number(e, item->optional);
  put_label(e, item->label);
  if (item->is_edge) {
    put_number(e, item->source);
    put_number(e, item->target);
  }
  put_fields(e, item->fields, item->field_count);
  if (!e.extended) return;
  put_number(e, item->half);
  put_number(e, item->merges ? 2 : item->copies);
  if (item->copies) put_number(e, item->original);
}

static void put_range(Encoder e, uint32_t first, uint32_t count) {
  put_number(e, count ? first : 0);
  put_number(e, count);
}

static void put_pattern(Encoder e, const Pattern *pattern) {
  put_range(e, pattern->first_item, pattern->item_count);
  put_number(e, pattern->condition_count);
  for (uint32_t i = 0; i < pattern->condition_count; i++) put_formula(e, &pattern->conditions[i]);
  put_number(e, pattern->nac_count);
  for (uint32_t i = 0; i < pattern->nac_count; i++) put_pattern(e, &pattern->nacs[i]);
  if (!e.extended) return;
  put_range(e, pattern->first_path, pattern->path_count);
  put_range(e, pattern->first_group, pattern->group_count);
}

static void put_changes(Encoder e, const Level *level) {
  put_number(e, level->deleted_count);
  for (uint32_t i = 0; i < level->deleted_count; i++) put_number(e, level->deleted[i]);
  put_number(e, level->assignment_count);
  for (uint32_t i = 0; i < level->assignment_count; i++) {
    const Assignment *assignment = &level->assignments[i];
    put_number(e, assignment->handle);
    put_label(e, assignment->label);
    put_fields(e, assignment->fields, assignment->field_count);
  }
}

static void put_path_expr(Encoder e, const PathExpr *expr) {
  put_number(e, expr->op);
  if (expr->op == PATH_EDGE || expr->op == PATH_NODE) put_label(e, expr->label);
  put_number(e, expr->operand_count);
  for (uint32_t i = 0; i < expr->operand_count; i++) put_path_expr(e, &expr->operands[i]);
}

static void put_extension(Encoder e, const Definition *definition) {
  put_number(e, definition->path_count);
  for (uint32_t i = 0; i < definition->path_count; i++) {
    const Path *path = &definition->paths[i];
    put_remark(e, path->text);
    put_number(e, path->source);
    put_number(e, path->target);
    put_path_expr(e, &path->expr);
  }
  put_number(e, definition->group_count);
  for (uint32_t i = 0; i < definition->group_count; i++) {
    put_remark(e, definition->groups[i].name);
    put_pattern(e, &definition->groups[i].pattern);
  }
  put_number(e, definition->level_count);
  for (uint32_t i = 1; i < definition->level_count; i++) {
    const Level *level = &definition->levels[i];
    put_number(e, level->quantifier);
    if (!e.meaning_only) put_number(e, level->line);
    put_number(e, level->end);
    put_pattern(e, &level->pattern);
    put_number(e, level->first_created);
    put_number(e, level->created_count);
    put_changes(e, level);
  }
  put_fields(e, definition->columns, definition->column_count);
}

static void put_definition(Encoder e, const Definition *definition) {
  e.extended = definition_is_extended(definition);
  put_number(e, definition->kind);
  put_remark(e, definition->name);
  put_position(e, definition->position);
  put_number(e, definition->flags | (e.extended ? ENCODED_EXTENDED : 0));
  put_number(e, definition->parameter_count);
  for (uint32_t i = 0; i < definition->parameter_count; i++)
    put_remark(e, definition->parameters ? definition->parameters[i] : NULL);
  put_number(e, definition->item_count);
  for (uint32_t i = 0; i < definition->item_count; i++) put_item(e, &definition->items[i]);
  put_pattern(e, &definition->pattern);
  if (definition->kind == DEFINITION_CONDITIONAL) put_pattern(e, &definition->then);
  if (definition->kind == DEFINITION_RULE) {
    Level own = definition_own_level(definition);
    put_number(e, definition->created_count);
    put_changes(e, &own);
  }
  if (e.extended) put_extension(e, definition);
}

static void put_call(Encoder e, Call call) {
  put_definition(e, call.definition);
  for (uint32_t i = 0; i < call.definition->parameter_count; i++)
    value_encode(e.out, call.arguments ? call.arguments[i] : value_null());
}

static void put_tests(Encoder e, TestList list) {
  put_number(e, list.count);
  for (uint32_t i = 0; i < list.count; i++) {
    const Test *test = &list.tests[i];
    put_number(e, test->kind);
    put_number(e, test->negated);
    put_remark(e, test->name);
    if (test->kind == TEST_CONSTRAINT) {
      put_call(e, test->call);
    } else if (kind_has_parts(test->kind)) {
      put_tests(e, (TestList){test->part_count, test->parts});
    } else {
      buffer_optional(e.out, test->subject);
      buffer_optional(e.out, test->key);
      put_number(e, test->label_count);
      for (uint32_t j = 0; j < test->label_count; j++) buffer_sized(e.out, slice_of_string(test->labels[j]));
    }
  }
}

static void put_measures(Encoder e, const Measure *measures, uint32_t count) {
  put_number(e, count);
  for (const Measure *measure = measures; count; count--, measure++) {
    put_number(e, measure->kind);
    put_position(e, measure->position);
    switch (measure->kind) {
    case MEASURE_NUMBER: value_encode(e.out, measure->number); break;
    case MEASURE_NODES:
    case MEASURE_EDGES: break;
    case MEASURE_COUNT:
    case MEASURE_SUM:
    case MEASURE_MIN:
    case MEASURE_MAX:
      put_call(e, measure->query);
      if (measure->kind != MEASURE_COUNT) put_formula(e, &measure->formula);
      break;
    case MEASURE_ADD:
    case MEASURE_SUBTRACT:
    case MEASURE_MULTIPLY: put_measures(e, measure->operands, measure->operand_count); break;
    case MEASURE_DISTANCE: buffer_sized(e.out, measure->target); break;
    }
  }
}

static void put_derivation_stage(Encoder e, const Stage *stage) {
  put_number(e, stage->branch_count);
  for (uint32_t i = 0; i < stage->branch_count; i++) {
    const Branch *branch = &stage->branches[i];
    put_tests(e, branch->before);
    put_call(e, branch->rule);
    buffer_fixed64(e.out, branch->call);
    put_number(e, branch->parallel);
    put_number(e, branch->limit + 1); // no limit becomes 0
    put_tests(e, branch->after);
  }
  put_tests(e, stage->tests);
  put_tests(e, (TestList){stage->goal != NULL, stage->goal});
}

static void put_steps(Encoder e, const Step *steps, uint32_t count) {
  put_number(e, count);
  for (const Step *step = steps; count; count--, step++) {
    put_number(e, step->kind);
    put_number(e, step->count + 1);
    put_number(e, step->parallel);
    put_number(e, step->local_distinct);
    put_number(e, step->negated);
    if (step->kind == STEP_DERIVE) put_call(e, step->rule);
    put_tests(e, step->tests);
    put_measures(e, step->measures, step->measure_count);
    put_steps(e, step->steps, step->step_count);
    put_steps(e, step->goal, step->goal != NULL);
  }
}

void stage_encode(Buffer *out, const Stage *stage) {
  Encoder e = {.out = out};
  put_number(e, stage->kind);
  switch (stage->kind) {
  case STAGE_DERIVE: put_derivation_stage(e, stage); break;
  case STAGE_FILTER:
  case STAGE_FIND: put_tests(e, stage->tests); break;
  case STAGE_CERTIFY: break;
  case STAGE_MEASURE: put_measures(e, stage->measures, stage->measure_count); break;
  case STAGE_QUERY: put_call(e, stage->query); break;
  case STAGE_ROUTINE:
    put_steps(e, stage->steps, stage->step_count);
    put_number(e, stage->whole_grape);
    break;
  }
  if (!kind_derives(stage->kind)) return;
  put_tests(e, stage->schema);
  put_number(e, stage->distinct);
  put_number(e, stage->transitions);
}

void call_encode(Buffer *out, Call call) { put_call((Encoder){.out = out}, call); }

void tests_encode(Buffer *out, TestList tests) { put_tests((Encoder){.out = out}, tests); }

// Ids stay below 2^63, so that they are ordinary integers in every client's language.
static uint64_t id_of_hash(uint64_t hash) { return hash >> 1 ? hash >> 1 : 1; }

CallId call_id(Slice encoded) { return id_of_hash(hash64(encoded)); }

Hash test_identity(const Test *test) {
  Buffer meaning = {0};
  put_tests((Encoder){&meaning, .meaning_only = true}, (TestList){1, test});
  Hash identity = hash128(buffer_slice(&meaning));
  buffer_free(&meaning);
  return identity;
}

SchemaId schema_id(TestList tests) {
  uint64_t sum = 0;
  for (uint32_t i = 0; i < tests.count; i++) sum += test_identity(&tests.tests[i]).low;
  return tests.count ? id_of_hash(sum) : 0;
}
