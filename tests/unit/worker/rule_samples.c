#include "tests/unit/worker/rule_samples.h"

#include "tests/unit/unit.h"

static const char *const operator_words[EXPR_OPERATOR_COUNT] = {[EXPR_TEMPLATE] = "template",
                                                                "or",
                                                                "xor",
                                                                "and",
                                                                "not",
                                                                "=",
                                                                "<>",
                                                                "<",
                                                                "<=",
                                                                ">",
                                                                ">=",
                                                                "isnull",
                                                                "in",
                                                                "starts",
                                                                "ends",
                                                                "contains",
                                                                "+",
                                                                "-",
                                                                "*",
                                                                "/",
                                                                "%",
                                                                "^",
                                                                "negate",
                                                                "case",
                                                                "abs",
                                                                "sign",
                                                                "floor",
                                                                "ceil",
                                                                "round",
                                                                "sqrt",
                                                                "exp",
                                                                "log",
                                                                "size",
                                                                "toString",
                                                                "toInteger",
                                                                "toFloat",
                                                                "toUpper",
                                                                "toLower",
                                                                "coalesce",
                                                                "label",
                                                                "id"};

static Value literal_of(char *word) {
  if (word[0] == '\'') {
    word[strlen(word) - 1] = '\0';
    for (char *at = word; (at = strchr(at, '_'));) *at = ' ';
    return value_string(word + 1);
  }
  if (strcmp(word, "null") == 0) return value_null();
  if (strcmp(word, "true") == 0 || strcmp(word, "false") == 0) return value_boolean(word[0] == 't');
  char *end;
  Value number = strchr(word, '.') ? value_float(strtod(word, &end)) : value_integer(strtoll(word, &end, 10));
  require(*end == '\0');
  return number;
}

static Expr expr_of_word(char *word) {
  char *rest;
  if (word[0] == '&') return (Expr){.op = EXPR_PARAMETER, .index = (uint32_t)strtoul(word + 1, NULL, 10)};
  if (word[0] == '$') {
    uint32_t handle = (uint32_t)strtoul(word + 1, &rest, 10);
    if (*rest != '.') return (Expr){.op = EXPR_HANDLE, .index = handle};
    return (Expr){.op = EXPR_ATTRIBUTE, .index = handle, .value = value_string(rest + 1)};
  }
  for (ExprOperator op = EXPR_TEMPLATE; op <= EXPR_ID; op++) {
    size_t length = strlen(operator_words[op]);
    if (strncmp(word, operator_words[op], length) != 0 || (word[length] && word[length] != '/')) continue;
    bool unary = op == EXPR_NOT || op == EXPR_IS_NULL || op >= EXPR_NEGATE;
    return (Expr){.op = op,
                  .operand_count = word[length] ? (uint32_t)strtoul(word + length + 1, NULL, 10)
                                   : unary      ? 1
                                                : 2};
  }
  return (Expr){.op = EXPR_LITERAL, .value = literal_of(word)};
}

Formula formula_of(Arena *arena, const char *format, ...) {
  Buffer text = {0};
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(&text, format, arguments);
  va_end(arguments);
  Formula formula = {.text = arena_string(arena, buffer_string(&text))};
  buffer_free(&text);
  Expr stack[16];
  size_t depth = 0;
  char *rest = arena_string(arena, formula.text);
  for (uint32_t column = 1; rest; column++) {
    Expr expr = expr_of_word(strsep(&rest, " "));
    require(expr.operand_count <= depth && depth < COUNT_OF(stack));
    depth -= expr.operand_count;
    expr.operands = arena_copy(arena, stack + depth, expr.operand_count, sizeof expr);
    expr.line = 7;
    expr.column = column;
    stack[depth++] = expr;
  }
  require(depth == 1);
  formula.expr = stack[0];
  return formula;
}

const Field *field_of(Arena *arena, const char *key, const char *postfix) {
  return arena_copy(arena, &(Field){key, formula_of(arena, "%s", postfix)}, 1, sizeof(Field));
}

Definition *definition_of(Arena *arena, DefinitionKind kind, const Item *items, uint32_t count, uint32_t matched) {
  Definition definition = {.kind = kind,
                           .name = "sample",
                           .position = {"sample.gta", 5, 1},
                           .item_count = count,
                           .items = arena_copy(arena, items, count, sizeof *items),
                           .pattern.item_count = matched,
                           .created_count = count - matched};
  return arena_copy(arena, &definition, 1, sizeof definition);
}

static bool one_in(uint64_t *seed, uint32_t chances) { return random_below(seed, chances) == 0; }

static const char *random_label(uint64_t *seed, bool is_edge) {
  static const char *const labels[2][5] = {{"A", "A", "B", NULL, NULL}, {"e", "e", "f", NULL, NULL}};
  return labels[is_edge][random_below(seed, 5)];
}

KindId random_kind(uint64_t *seed, Kinds *kinds, bool is_edge) {
  const Value values[] = {value_null(), value_integer(0), value_integer(1), value_float(1), value_string("s")};
  Attribute attribute = {kinds_symbol(kinds, "v"), values[random_below(seed, COUNT_OF(values))]};
  return kinds_intern(kinds, kinds_symbol(kinds, random_label(seed, is_edge)), &attribute, 1);
}

Graph random_graph(uint64_t *seed, Kinds *kinds, uint32_t most_nodes, uint32_t most_edges) {
  Graph graph = {0};
  for (uint32_t left = random_below(seed, most_nodes + 1); left; left--)
    graph_add_node(&graph, random_kind(seed, kinds, false));
  for (uint32_t left = graph.node_count ? random_below(seed, most_edges + 1) : 0; left; left--) {
    uint32_t source = random_below(seed, graph.node_count), target = random_below(seed, graph.node_count);
    graph_add_edge(&graph, source, target, random_kind(seed, kinds, true));
  }
  return graph;
}

enum { MOST_ITEMS = 64 };

typedef struct {
  uint64_t *seed;
  Arena *arena;
  Item *items;
  uint32_t count;
} Maker;

// The handles that may be named.
typedef struct {
  uint32_t count, handles[MOST_ITEMS];
} Visible;

static uint32_t any_of(Maker *maker, const Visible *visible) {
  return visible->handles[random_below(maker->seed, visible->count)];
}

static Formula random_value(Maker *maker, const Visible *visible) {
  static const char *const constants[] = {"0", "1", "1.0", "'s'", "null", "&0"};
  if (visible->count == 0 || one_in(maker->seed, 2))
    return formula_of(maker->arena, "%s", constants[random_below(maker->seed, COUNT_OF(constants))]);
  uint32_t a = any_of(maker, visible), b = any_of(maker, visible), c = any_of(maker, visible);
  switch (random_below(maker->seed, 4)) {
  case 0: return formula_of(maker->arena, "$%u label $%u.v coalesce/2", a, b);
  case 1: return formula_of(maker->arena, "$%u.v $%u.v $%u.v coalesce/3", a, b, c);
  default: return formula_of(maker->arena, "$%u.v", a);
  }
}

static Formula random_condition(Maker *maker, const Visible *visible) {
  uint32_t a = any_of(maker, visible), b = any_of(maker, visible);
  switch (random_below(maker->seed, 6)) {
  case 0: return formula_of(maker->arena, "$%u $%u <>", a, b);
  case 3: return formula_of(maker->arena, "$%u.v $%u.v =", a, b);
  case 4: return formula_of(maker->arena, "$%u $%u <> $%u.v $%u.v = and", a, b, b, a);
  case 1: return formula_of(maker->arena, "$%u.v $%u.v <= true coalesce/2", a, b);
  case 2: return formula_of(maker->arena, "$%u isnull $%u id 2 %% 0 = or", a, b);
  default: return formula_of(maker->arena, "$%u.v isnull not", a);
  }
}

static const Field *random_field(Maker *maker, const Visible *visible, const char *key) {
  return arena_copy(maker->arena, &(Field){key, random_value(maker, visible)}, 1, sizeof(Field));
}

// Adds nodes and edges in any order, which become visible.
static void add_items(Maker *maker, Visible *visible, uint32_t count, bool matched) {
  static const char *const names[] = {"a", "b", NULL, "d", "e", "f"};
  Visible values = *visible, nodes = {0};
  Item *items = maker->items + maker->count;
  for (uint32_t i = 0; i < count; i++) {
    items[i].is_edge = random_below(maker->seed, 5) < 2;
    visible->handles[visible->count++] = maker->count++;
  }
  for (uint32_t i = 0; i < visible->count; i++)
    if (!maker->items[visible->handles[i]].is_edge) nodes.handles[nodes.count++] = visible->handles[i];
  for (uint32_t i = 0; i < count; i++) {
    Item *item = &items[i];
    item->is_edge = item->is_edge && nodes.count;
    item->name = names[i];
    item->optional = matched && one_in(maker->seed, 5);
    item->label.text = random_label(maker->seed, item->is_edge);
    item->source = item->is_edge ? any_of(maker, &nodes) : 0;
    item->target = item->is_edge ? any_of(maker, &nodes) : 0;
    item->field_count = one_in(maker->seed, matched ? 7 : 2);
    item->fields = random_field(maker, matched ? visible : &values, "v");
  }
}

static Pattern random_pattern(Maker *maker, Visible visible, int depth) {
  Pattern pattern = {.first_item = maker->count, .item_count = random_below(maker->seed, depth ? 4 : 6)};
  add_items(maker, &visible, pattern.item_count, true);
  if (visible.count && one_in(maker->seed, 3)) {
    Formula condition = random_condition(maker, &visible);
    pattern.condition_count = 1;
    pattern.conditions = arena_copy(maker->arena, &condition, 1, sizeof condition);
  }
  pattern.nac_count = depth < 2 && one_in(maker->seed, 2 + (uint32_t)depth) ? 1 + one_in(maker->seed, 3) : 0;
  Pattern *nacs = arena_new(maker->arena, pattern.nac_count, sizeof *nacs);
  for (uint32_t i = 0; i < pattern.nac_count; i++) nacs[i] = random_pattern(maker, visible, depth + 1);
  pattern.nacs = nacs;
  return pattern;
}

static void add_changes(Maker *maker, Definition *rule, Visible own) {
  uint32_t *deleted = arena_new(maker->arena, own.count, sizeof *deleted);
  for (uint32_t handle = 0; handle < own.count; handle++)
    if (one_in(maker->seed, 3)) deleted[rule->deleted_count++] = handle;
  rule->deleted = deleted;
  rule->assignment_count = own.count ? random_below(maker->seed, 3) : 0;
  Assignment *sets = arena_new(maker->arena, rule->assignment_count, sizeof *sets);
  for (uint32_t i = 0; i < rule->assignment_count; i++) {
    sets[i].handle = any_of(maker, &own);
    sets[i].label.text = random_label(maker->seed, maker->items[sets[i].handle].is_edge);
    sets[i].field_count = !one_in(maker->seed, 4);
    sets[i].fields = random_field(maker, &own, one_in(maker->seed, 4) ? "w" : "v");
  }
  rule->assignments = sets;
  rule->created_count = random_below(maker->seed, 5);
  add_items(maker, &own, rule->created_count, false);
}

Call random_call(uint64_t *seed, Arena *arena, DefinitionKind kind) {
  static const char *const parameters[] = {"p"};
  static const Value arguments[] = {{.type = VALUE_INTEGER, .integer = 1}};
  Maker maker = {seed, arena, arena_new(arena, MOST_ITEMS, sizeof(Item)), 0};
  Definition *definition = definition_of(arena, kind, NULL, 0, 0);
  definition->parameter_count = 1;
  definition->parameters = parameters;
  definition->flags = kind == DEFINITION_RULE    ? random_below(seed, 8)
                      : kind == DEFINITION_QUERY ? random_below(seed, 2)
                                                 : MATCH_INJECTIVE;
  Visible own = {0};
  definition->pattern = random_pattern(&maker, own, 0);
  for (; own.count < definition->pattern.item_count; own.count++) own.handles[own.count] = own.count;
  if (kind == DEFINITION_CONDITIONAL) definition->then = random_pattern(&maker, own, 1);
  if (kind == DEFINITION_RULE) add_changes(&maker, definition, own);
  definition->item_count = maker.count;
  definition->items = maker.items;
  return (Call){definition, arguments};
}
