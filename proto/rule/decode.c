// Reads what encode.c writes. Any fault fails the cursor, and the caller checks it once.
#include "proto/rule/codec.h"

#include "proto/base/limits.h"
#include "proto/rule/soundness.h"

// Chains of operators nest deeper than the brackets that a user writes.
enum { MAX_DEPTH = 8 * LIMIT_NESTING };

typedef struct {
  Cursor in;
  Arena *arena;
  unsigned depth;
  size_t entries_left; // of all arrays together, since nested ones could each claim all the bytes that are left
  bool extended;       // of the definition in hand
} Decoder;

static Decoder decoder_over(Slice bytes, Arena *arena) {
  return (Decoder){cursor_over(bytes), arena, 0, bytes.size, false};
}

static uint32_t get_number(Decoder *d) { return cursor_below(&d->in, (uint64_t)UINT32_MAX + 1); }
static bool get_flag(Decoder *d) { return cursor_below(&d->in, 2); }
static const char *get_optional(Decoder *d) { return cursor_optional(&d->in, d->arena); }

static const char *get_remark(Decoder *d) {
  const char *text = get_optional(d);
  return text ? text : "";
}

static void *get_array(Decoder *d, uint32_t *count, size_t size) {
  *count = cursor_count(&d->in);
  if (*count > d->entries_left || d->depth > MAX_DEPTH) *count = cursor_fail(&d->in);
  d->entries_left -= *count;
  return *count ? arena_new(d->arena, *count, size) : NULL;
}

static void require(Decoder *d, bool condition) {
  if (!condition) cursor_fail(&d->in);
}

static Position get_position(Decoder *d) {
  Position position = {.file = get_optional(d)};
  position.line = get_number(d);
  position.column = get_number(d);
  return position;
}

static void get_expr(Decoder *d, Expr *expr) {
  expr->op = (ExprOperator)cursor_below(&d->in, EXPR_OPERATOR_COUNT);
  expr->line = get_number(d);
  expr->column = get_number(d);
  if (expr_has_index(expr->op)) expr->index = get_number(d);
  if (expr->op == EXPR_LITERAL || expr->op == EXPR_ATTRIBUTE) expr->value = value_decode(&d->in, d->arena);
  Expr *operands = get_array(d, &expr->operand_count, sizeof *operands);
  expr->operands = operands;
  d->depth++;
  for (uint32_t i = 0; i < expr->operand_count; i++) get_expr(d, &operands[i]);
  d->depth--;
}

static void get_formula(Decoder *d, Formula *formula) {
  formula->text = get_remark(d);
  get_expr(d, &formula->expr);
}

static Label get_label(Decoder *d) {
  if (get_flag(d)) return (Label){.from_parameter = true, .parameter = get_number(d)};
  return (Label){.text = get_optional(d)};
}

static const Field *get_fields(Decoder *d, uint32_t *count) {
  Field *fields = get_array(d, count, sizeof *fields);
  for (uint32_t i = 0; i < *count; i++) {
    fields[i].key = cursor_string(&d->in, d->arena);
    get_formula(d, &fields[i].value);
  }
  return fields;
}

static void get_item(Decoder *d, Item *item) {
  item->name = get_optional(d);
  item->is_edge = get_flag(d);
  item->optional = get_flag(d);
  item->label = get_label(d);
  if (item->is_edge) {
    item->source = get_number(d);
    item->target = get_number(d);
  }
  item->fields = get_fields(d, &item->field_count);
  if (!d->extended) return;
  item->half = (LinkHalf)cursor_below(&d->in, HALF_BACK + 1);
  uint32_t origin = cursor_below(&d->in, 3);
  item->copies = origin == 1;
  item->merges = origin == 2;
  if (item->copies) item->original = get_number(d);
}

static void get_pattern(Decoder *d, Pattern *pattern) {
  pattern->first_item = get_number(d);
  pattern->item_count = get_number(d);
  Formula *conditions = get_array(d, &pattern->condition_count, sizeof *conditions);
  pattern->conditions = conditions;
  for (uint32_t i = 0; i < pattern->condition_count; i++) get_formula(d, &conditions[i]);
  Pattern *nacs = get_array(d, &pattern->nac_count, sizeof *nacs);
  pattern->nacs = nacs;
  d->depth++;
  for (uint32_t i = 0; i < pattern->nac_count; i++) get_pattern(d, &nacs[i]);
  d->depth--;
  if (!d->extended) return;
  pattern->first_path = get_number(d);
  pattern->path_count = get_number(d);
  pattern->first_group = get_number(d);
  pattern->group_count = get_number(d);
}

static void get_changes(Decoder *d, Level *level) {
  uint32_t *deleted = get_array(d, &level->deleted_count, sizeof *deleted);
  level->deleted = deleted;
  for (uint32_t i = 0; i < level->deleted_count; i++) deleted[i] = get_number(d);
  Assignment *assignments = get_array(d, &level->assignment_count, sizeof *assignments);
  level->assignments = assignments;
  for (uint32_t i = 0; i < level->assignment_count; i++) {
    assignments[i].handle = get_number(d);
    assignments[i].label = get_label(d);
    assignments[i].fields = get_fields(d, &assignments[i].field_count);
  }
}

static void get_own_changes(Decoder *d, Definition *rule) {
  rule->created_count = get_number(d);
  Level own = {0};
  get_changes(d, &own);
  rule->deleted_count = own.deleted_count;
  rule->deleted = own.deleted;
  rule->assignment_count = own.assignment_count;
  rule->assignments = own.assignments;
}

static void get_path_expr(Decoder *d, PathExpr *expr) {
  expr->op = (PathOperator)cursor_below(&d->in, PATH_NODE + 1);
  if (expr->op == PATH_EDGE || expr->op == PATH_NODE) expr->label = get_label(d);
  PathExpr *operands = get_array(d, &expr->operand_count, sizeof *operands);
  expr->operands = operands;
  d->depth++;
  for (uint32_t i = 0; i < expr->operand_count; i++) get_path_expr(d, &operands[i]);
  d->depth--;
}

static void get_levels(Decoder *d, Definition *rule) {
  Level *levels = get_array(d, &rule->level_count, sizeof *levels);
  rule->levels = levels;
  for (uint32_t i = 1; i < rule->level_count; i++) {
    levels[i].quantifier = (Quantifier)cursor_below(&d->in, LEVEL_EITHER + 1);
    levels[i].line = get_number(d);
    levels[i].end = get_number(d);
    get_pattern(d, &levels[i].pattern);
    levels[i].first_created = get_number(d);
    levels[i].created_count = get_number(d);
    get_changes(d, &levels[i]);
  }
  if (rule->level_count) levels[0] = definition_own_level(rule);
}

static void get_extension(Decoder *d, Definition *definition) {
  Path *paths = get_array(d, &definition->path_count, sizeof *paths);
  definition->paths = paths;
  for (uint32_t i = 0; i < definition->path_count; i++) {
    paths[i].text = get_remark(d);
    paths[i].source = get_number(d);
    paths[i].target = get_number(d);
    get_path_expr(d, &paths[i].expr);
  }
  Group *groups = get_array(d, &definition->group_count, sizeof *groups);
  definition->groups = groups;
  for (uint32_t i = 0; i < definition->group_count; i++) {
    groups[i].name = get_remark(d);
    get_pattern(d, &groups[i].pattern);
  }
  get_levels(d, definition);
  definition->columns = get_fields(d, &definition->column_count);
}

static const Definition *get_definition(Decoder *d) {
  Definition *definition = arena_new(d->arena, 1, sizeof *definition);
  definition->kind = (DefinitionKind)cursor_below(&d->in, DEFINITION_QUERY + 1);
  definition->name = get_remark(d);
  definition->position = get_position(d);
  uint32_t flags = cursor_below(&d->in, 2 * RULE_SIMPLE);
  definition->flags = flags & ~(uint32_t)ENCODED_EXTENDED;
  d->extended = flags & ENCODED_EXTENDED;
  const char **parameters = get_array(d, &definition->parameter_count, sizeof *parameters);
  definition->parameters = parameters;
  for (uint32_t i = 0; i < definition->parameter_count; i++) parameters[i] = get_remark(d);
  Item *items = get_array(d, &definition->item_count, sizeof *items);
  definition->items = items;
  for (uint32_t i = 0; i < definition->item_count; i++) get_item(d, &items[i]);
  get_pattern(d, &definition->pattern);
  if (definition->kind == DEFINITION_CONDITIONAL) get_pattern(d, &definition->then);
  if (definition->kind == DEFINITION_RULE) get_own_changes(d, definition);
  if (d->extended) get_extension(d, definition);
  require(d, !d->in.failed && definition_sound(definition));
  return definition;
}

static Call get_call(Decoder *d) {
  const Definition *definition = get_definition(d);
  Value *arguments = arena_new(d->arena, definition->parameter_count, sizeof *arguments);
  for (uint32_t i = 0; i < definition->parameter_count; i++) arguments[i] = value_decode(&d->in, d->arena);
  return (Call){definition, arguments};
}

static Call get_call_of(Decoder *d, DefinitionKind kind) {
  Call call = get_call(d);
  require(d, call.definition->kind == kind);
  return call;
}

static void get_ready_made_test(Decoder *d, Test *test) {
  test->subject = get_optional(d);
  test->key = get_optional(d);
  const char **labels = get_array(d, &test->label_count, sizeof *labels);
  test->labels = labels;
  for (uint32_t i = 0; i < test->label_count; i++) labels[i] = cursor_string(&d->in, d->arena);
  require(d, (test->subject || test->kind < TEST_SOURCE_ROLES || test->kind == TEST_APPLIES) &&
                 (test->key || test->kind != TEST_UNIQUE));
}

static TestList get_tests(Decoder *d) {
  uint32_t count;
  Test *tests = get_array(d, &count, sizeof *tests);
  d->depth++;
  for (uint32_t i = 0; i < count && !d->in.failed; i++) {
    Test *test = &tests[i];
    test->kind = (TestKind)cursor_below(&d->in, TEST_APPLIES + 1);
    test->negated = get_flag(d);
    test->name = get_optional(d);
    if (test->kind == TEST_CONSTRAINT) {
      test->call = get_call(d);
      DefinitionKind kind = test->call.definition->kind;
      require(d, kind == DEFINITION_CONSTRAINT || kind == DEFINITION_CONDITIONAL);
    } else if (kind_has_parts(test->kind)) {
      TestList parts = get_tests(d);
      test->part_count = parts.count;
      test->parts = parts.tests;
    } else {
      get_ready_made_test(d, test);
    }
  }
  d->depth--;
  return (TestList){count, tests};
}

static const Measure *get_measures(Decoder *d, uint32_t *count) {
  Measure *measures = get_array(d, count, sizeof *measures);
  d->depth++;
  for (uint32_t i = 0; i < *count && !d->in.failed; i++) {
    Measure *measure = &measures[i];
    measure->kind = (MeasureKind)cursor_below(&d->in, MEASURE_DISTANCE + 1);
    measure->position = get_position(d);
    switch (measure->kind) {
    case MEASURE_NUMBER:
      measure->number = value_decode(&d->in, d->arena);
      require(d, value_is_number(measure->number));
      break;
    case MEASURE_NODES:
    case MEASURE_EDGES: break;
    case MEASURE_COUNT: measure->query = get_call_of(d, DEFINITION_QUERY); break;
    case MEASURE_SUM:
    case MEASURE_MIN:
    case MEASURE_MAX:
      measure->query = get_call_of(d, DEFINITION_QUERY);
      get_formula(d, &measure->formula);
      require(d, !d->in.failed && expression_sound(measure->query.definition, &measure->formula.expr));
      break;
    case MEASURE_ADD:
    case MEASURE_SUBTRACT:
    case MEASURE_MULTIPLY:
      measure->operands = get_measures(d, &measure->operand_count);
      require(d, measure->operand_count || measure->kind != MEASURE_SUBTRACT);
      break;
    case MEASURE_DISTANCE: measure->target = slice_copy(d->arena, cursor_sized(&d->in)); break;
    }
  }
  d->depth--;
  return measures;
}

static void get_derivation_stage(Decoder *d, Stage *stage) {
  Branch *branches = get_array(d, &stage->branch_count, sizeof *branches);
  stage->branches = branches;
  for (uint32_t i = 0; i < stage->branch_count && !d->in.failed; i++) {
    branches[i].before = get_tests(d);
    branches[i].rule = get_call_of(d, DEFINITION_RULE);
    branches[i].call = cursor_fixed64(&d->in);
    branches[i].parallel = get_flag(d);
    branches[i].limit = cursor_varint(&d->in) - 1;
    branches[i].after = get_tests(d);
  }
  stage->tests = get_tests(d);
  TestList goal = get_tests(d);
  require(d, goal.count <= 1);
  stage->goal = goal.tests;
}

static const Step *get_steps(Decoder *d, uint32_t *count) {
  Step *steps = get_array(d, count, sizeof *steps);
  d->depth++;
  for (uint32_t i = 0; i < *count && !d->in.failed; i++) {
    Step *step = &steps[i];
    step->kind = (StepKind)cursor_below(&d->in, STEP_APPLIES + 1);
    step->count = cursor_varint(&d->in) - 1;
    step->parallel = get_flag(d);
    step->local_distinct = get_flag(d);
    step->negated = get_flag(d);
    if (step->kind == STEP_DERIVE) {
      const uint8_t *start = d->in.at;
      step->rule = get_call_of(d, DEFINITION_RULE);
      step->call_id = call_id((Slice){start, (size_t)(d->in.at - start)});
    }
    step->tests = get_tests(d);
    step->measures = get_measures(d, &step->measure_count);
    step->steps = get_steps(d, &step->step_count);
    uint32_t goals;
    step->goal = get_steps(d, &goals);
    require(d, goals <= 1);
  }
  d->depth--;
  return steps;
}

bool stage_decode(Slice bytes, Arena *arena, Stage *stage) {
  Decoder d = decoder_over(bytes, arena);
  *stage = (Stage){.kind = (StageKind)cursor_below(&d.in, STAGE_ROUTINE + 1)};
  switch (stage->kind) {
  case STAGE_DERIVE: get_derivation_stage(&d, stage); break;
  case STAGE_FILTER:
  case STAGE_FIND: stage->tests = get_tests(&d); break;
  case STAGE_CERTIFY: break;
  case STAGE_MEASURE: stage->measures = get_measures(&d, &stage->measure_count); break;
  case STAGE_QUERY: stage->query = get_call_of(&d, DEFINITION_QUERY); break;
  case STAGE_ROUTINE:
    stage->steps = get_steps(&d, &stage->step_count);
    stage->whole_grape = get_flag(&d);
    break;
  }
  if (kind_derives(stage->kind)) {
    stage->schema = get_tests(&d);
    stage->distinct = get_flag(&d);
    stage->transitions = get_flag(&d);
    require(&d, stage->distinct || !stage->transitions);
  }
  return cursor_finished(&d.in);
}

bool call_decode(Slice bytes, Arena *arena, Call *call) {
  Decoder d = decoder_over(bytes, arena);
  *call = get_call(&d);
  return cursor_finished(&d.in);
}

bool tests_decode(Slice bytes, Arena *arena, TestList *tests) {
  Decoder d = decoder_over(bytes, arena);
  *tests = get_tests(&d);
  return cursor_finished(&d.in);
}
