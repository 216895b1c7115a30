// Expressions. Each becomes a condition, a value or the spelling of a path in rules, which are then applied to a small
// graph.
#include "proto/rule/codec.h"
#include "tests/fuzz/checking.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/work.h"

static void write_between(Buffer *out, const char *before, Slice expression, const char *after) {
  buffer_print(out, before);
  for (size_t i = 0; i < expression.size; i++) {
    if (expression.data[i] == '"' || expression.data[i] == '\\') buffer_byte(out, '\\');
    buffer_byte(out, expression.data[i]);
  }
  buffer_print(out, after);
}

static void write_rules(Buffer *out, Slice expression) {
  static const char *const around[][2] = {
      {"(rule condition [p q] (read (node a) (node b) (node c:Absent :opt) (edge e a b) (condition \"", "\")))\n"},
      {"(rule value [p q] (read (node a) (node b) (node c:Absent :opt) (edge e a b)) (set a {:v \"", "\"}))\n"},
      {"(rule levels [p q] (read (node a) (group g (node m))) (forall (read (node c:Absent :opt)) "
       "(maybe (read (node b) (edge e a b) (link l a b)) (set a {:v \"",
       "\"}))))\n"},
  };
  for (size_t i = 0; i < COUNT_OF(around); i++) write_between(out, around[i][0], expression, around[i][1]);
  write_between(out, "(rule walk [p q] (read (node a) (node b) (path a b \"", expression, "\")))\n");
}

static void write_host(Buffer *block) {
  Kinds *kinds = kinds_new();
  Symbol i = kinds_symbol(kinds, "i"), f = kinds_symbol(kinds, "f"), s = kinds_symbol(kinds, "s");
  const Attribute usual[] = {{i, value_integer(-1)}, {f, value_float(0.5)}, {s, value_string("12")}};
  const Attribute extreme[] = {{i, value_integer(INT64_MIN)}, {f, value_float(1e308)}, {s, value_string("\xc3\x9f")}};
  Graph graph = {0};
  uint32_t a = graph_add_node(&graph, kinds_intern(kinds, kinds_symbol(kinds, "A"), usual, COUNT_OF(usual)));
  uint32_t b = graph_add_node(&graph, kinds_intern(kinds, NO_LABEL, extreme, COUNT_OF(extreme)));
  KindId edge = kinds_intern(kinds, NO_LABEL, &(Attribute){i, value_boolean(true)}, 1);
  graph_add_edge(&graph, a, b, edge);
  graph_add_edge(&graph, b, a, edge);
  block_of_graph(block, &graph, kinds);
  graph_free(&graph);
  kinds_destroy(kinds);
}

static void apply(const Definition *rule) {
  const Value arguments[] = {value_integer(INT64_MAX), value_string("it's")};
  Branch branch = {.rule = {rule, arguments}, .call = 1, .limit = UINT64_MAX};
  Buffer stage = {0}, host = {0};
  stage_encode(&stage, &(Stage){.kind = STAGE_DERIVE, .branch_count = 1, .branches = &branch, .distinct = true});
  write_host(&host);
  work_on((Shard){.stage = buffer_slice(&stage),
                  .range_count = 1,
                  .ranges = &(IdRange){1, 1},
                  .block_count = 1,
                  .blocks = &(Block){1, buffer_slice(&host)},
                  .max_microseconds = 1000000});
  buffer_free(&stage);
  buffer_free(&host);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  Buffer text = {0};
  write_rules(&text, (Slice){data, size});
  Program program = {0};
  check_text(&program, buffer_slice(&text), true);
  for (size_t i = 0; i < program.bindings.count; i++)
    if (program.bindings.items[i].kind == BINDING_DEFINITION) apply(&program.bindings.items[i].compiled->definition);
  program_free(&program);
  buffer_free(&text);
  return 0;
}
