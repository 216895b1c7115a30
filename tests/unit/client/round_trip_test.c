// Whatever is written reads back as the same graph.
#include "client/files/graphml/graphml.h"
#include "client/files/json/node_link.h"

#include "tests/unit/unit.h"

#include <float.h>

static const char *const TEXTS[] = {
    "",        "id",      "label",   "labels",       "labelV", "Edge Label", "Edge Id",   "source",     "target",
    "key",     "attr:id", "attr:x",  "attr:attr:id", ":A:B",   " a\tb\r\n ", "<&>\"'\\]", "]]>",        "1",
    "caption", "NaN",     "\u00fc~", "attr:label",   "true",   "\x7f",       "\xc2\x85",  "\U0001f600",
};

static const char *random_text(uint64_t *seed) { return TEXTS[random_below(seed, COUNT_OF(TEXTS))]; }

static KindId random_kind(Kinds *kinds, uint64_t *seed) {
  Attribute attributes[4];
  for (size_t i = 0; i < COUNT_OF(attributes); i++) {
    const Value values[] = {
        value_null(),         value_integer(1),          value_float(1),           value_boolean(true),
        value_boolean(false), value_integer(INT64_MIN),  value_integer(INT64_MAX), value_float(DBL_MAX),
        value_float(0.1),     value_float(DBL_TRUE_MIN), value_float(-1e22),       value_string(random_text(seed)),
    };
    attributes[i].key = kinds_symbol(kinds, random_text(seed));
    attributes[i].value =
        random_below(seed, 3) ? values[random_below(seed, COUNT_OF(values))] : values[COUNT_OF(values) - 1];
  }
  Symbol label = random_below(seed, 3) ? kinds_symbol(kinds, random_text(seed)) : NO_LABEL;
  return kinds_intern(kinds, label, attributes, random_below(seed, COUNT_OF(attributes) + 1));
}

static void random_graph(Graph *graph, Kinds *kinds, uint64_t *seed) {
  uint32_t nodes = random_below(seed, 5), edges = nodes ? random_below(seed, 6) : 0;
  for (uint32_t i = 0; i < nodes; i++) graph_add_node(graph, random_kind(kinds, seed));
  for (uint32_t i = 0; i < edges; i++) {
    uint32_t source = random_below(seed, nodes), target = random_below(seed, nodes);
    graph_add_edge(graph, source, target, random_kind(kinds, seed));
  }
}

static void check_format(bool (*write)(const Outgoing *, Buffer *, Error *), bool (*read)(Builder *, Slice)) {
  for (uint64_t round = 0; round < 500; round++) {
    uint64_t seed = round;
    Kinds *kinds = kinds_new();
    Graph graph = {0}, again = {0};
    Buffer text = {0}, notes = {0};
    Error error = {0};
    random_graph(&graph, kinds, &seed);
    require(write(&(Outgoing){.graph = &graph, .kinds = kinds}, &text, &error));
    Builder builder = builder_start("file", kinds, &again, &error);
    if (!builder_finish(&builder, read(&builder, buffer_slice(&text)), &notes) || !graph_equal(&graph, &again))
      fail_msg("%s\n%s", buffer_string(&text), error.message);
    assert_string_equal(buffer_string(&notes), "");

    // A file that is cut short must not pass for a smaller graph.
    builder = builder_start("file", kinds, &again, &error);
    Slice cut = {text.data, random_below(&seed, (uint32_t)text.size - 1)};
    assert_false(builder_finish(&builder, read(&builder, cut), &notes));

    buffer_free(&text);
    buffer_free(&notes);
    graph_free(&graph);
    graph_free(&again);
    kinds_destroy(kinds);
  }
}

static void graphml_reads_back(void **state) {
  (void)state;
  check_format(graphml_write, graphml_read);
}

static void json_reads_back(void **state) {
  (void)state;
  check_format(node_link_write, node_link_read);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(graphml_reads_back), cmocka_unit_test(json_reads_back)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
