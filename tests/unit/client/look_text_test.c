#include "tests/unit/unit.h"

#include "client/look/present.h"
#include "client/look/text/graph_text.h"
#include "client/look/text/words.h"

static void expect_text(Buffer *text, const char *wanted) {
  assert_string_equal(buffer_string(text), wanted);
  buffer_free(text);
}

static KindId kind_of(Kinds *kinds, const char *label, const char *key, Value value) {
  Attribute attribute = {kinds_symbol(kinds, key), value};
  return kinds_intern(kinds, kinds_symbol(kinds, label), &attribute, key ? 1 : 0);
}

static void counts_are_grouped_and_agree_with_their_nouns(void **state) {
  (void)state;
  Buffer text = {0};
  words_count(&text, 1, "match");
  words_count(&text, 2, "match");
  words_count(&text, 1002003, "graph");
  expect_text(&text, "1 match2 matches1,002,003 graphs");
}

static void cutting_counts_code_points(void **state) {
  (void)state;
  Buffer text = {0};
  buffer_print(&text, "x: äöüß");
  words_cut(&text, 3, 4);
  assert_string_equal(buffer_string(&text), "x: äöüß");
  words_cut(&text, 3, 3);
  expect_text(&text, "x: äö…");
}

static void markup_holds_only_what_xml_allows(void **state) {
  (void)state;
  Buffer text = {0};
  words_markup(&text, "<a b=\"&\">\x1b\xef\xbf\xbf\n");
  expect_text(&text, "&lt;a b=&quot;&amp;&quot;&gt;\\u001b\\uffff\n");
}

static void a_change_shows_both_sides(void **state) {
  (void)state;
  Kinds *kinds = kinds_new();
  Attribute before[] = {{kinds_symbol(kinds, "gone"), value_boolean(true)},
                        {kinds_symbol(kinds, "kept"), value_string("a")},
                        {kinds_symbol(kinds, "size"), value_integer(1)}};
  Attribute after[] = {
      {kinds_symbol(kinds, "added key"), value_integer(2)}, before[1], {kinds_symbol(kinds, "size"), value_float(1)}};
  KindId old = kinds_intern(kinds, NO_LABEL, before, 3), new = kinds_intern(kinds, kinds_symbol(kinds, "B"), after, 3);
  Buffer text = {0};
  words_kinds(&text, kinds, old, new);
  expect_text(&text, "_ → B {gone: true → null, kept: 'a', size: 1 → 1.0, `added key`: null → 2}");
  kinds_destroy(kinds);
}

static void a_graph_lists_each_node_with_its_edges(void **state) {
  (void)state;
  Kinds *kinds = kinds_new();
  Graph graph = {0};
  graph_add_node(&graph, kind_of(kinds, "Bank", "name", value_string("it's\n")));
  graph_add_node(&graph, kind_of(kinds, NULL, NULL, value_null()));
  graph_add_edge(&graph, 1, 0, kind_of(kinds, "at", "km", value_float(2)));
  graph_add_edge(&graph, 1, 1, kind_of(kinds, NULL, NULL, value_null()));
  Buffer text = {0};
  graph_text(&text, &graph, kinds, 0, UINT64_MAX, false);
  expect_text(&text, "  n0 Bank {name: 'it\\'s\\n'}\n"
                     "  n1                         -at {km: 2.0}-> n0  --> n1\n");
  graph_text(&text, &graph, kinds, 3, 1, false);
  expect_text(&text, "  n1  --> n1\n");
  graph_free(&graph);
  kinds_destroy(kinds);
}

static size_t occurrences(Buffer *text, const char *wanted) {
  size_t count = 0;
  for (const char *at = buffer_string(text); (at = strstr(at, wanted)); at++) count++;
  return count;
}

static void pages_hold_every_edge_once(void **state) {
  (void)state;
  Kinds *kinds = kinds_new();
  uint64_t seed = 3;
  for (uint32_t size = 1; size < 40; size += 3) {
    Graph graph = {0};
    for (int64_t n = 0; n < 12; n++) graph_add_node(&graph, kind_of(kinds, NULL, "node", value_integer(n)));
    for (int64_t e = 0; e < 50; e++) {
      uint32_t source = random_below(&seed, 4) * 3;
      graph_add_edge(&graph, source, random_below(&seed, 12), kind_of(kinds, NULL, "edge", value_integer(e)));
    }
    Buffer text = {0};
    for (uint64_t first = 0; first < graph_items(&graph); first += size)
      graph_text(&text, &graph, kinds, first, size, false);
    char wanted[40];
    for (uint32_t e = 0; e < graph.edge_count; e++) {
      snprintf(wanted, sizeof wanted, "{edge: %u}-> n%u", e, graph.edges[e].target);
      assert_int_equal(occurrences(&text, wanted), 1);
    }
    for (uint32_t n = 0; n < graph.node_count; n++) {
      snprintf(wanted, sizeof wanted, "n%u {node: %u}", n, n);
      assert_int_not_equal(occurrences(&text, wanted), 0);
    }
    buffer_free(&text);
    graph_free(&graph);
  }
  kinds_destroy(kinds);
}

static void matches_make_a_table(void **state) {
  (void)state;
  json_t *matches = json_loads("[{\"member\": 0, \"handles\": {\"a\": {\"id\": 3, \"label\": \"<b>\", \"attrs\": "
                               "{\"x\": 1.0}}, \"e\": {\"src\": 3, \"tar\": 0, \"label\": \"to\", \"attrs\": {}}}},"
                               "{\"member\": 4, \"handles\": {\"a\": {\"id\": 0, \"label\": null, \"attrs\": {}}, "
                               "\"e\": null}}]",
                               0, NULL);
  Buffer text = {0};
  present_matches(matches, 10, false, &text);
  expect_text(&text, "  graph  a                  e\n"
                     "  1      n3 `<b>` {x: 1.0}  n3 -to-> n0\n"
                     "  5      n0                 unbound\n");
  present_matches(matches, 1, true, &text);
  expect_text(&text, "<table class=\"matches\">\n<tr><th>graph</th><th>a</th><th>e</th></tr>\n"
                     "<tr><td>1</td><td>n3 `&lt;b&gt;` {x: 1.0}</td><td>n3 -to-&gt; n0</td></tr>\n</table>\n");
  json_decref(matches);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(counts_are_grouped_and_agree_with_their_nouns),
      cmocka_unit_test(cutting_counts_code_points),
      cmocka_unit_test(markup_holds_only_what_xml_allows),
      cmocka_unit_test(a_change_shows_both_sides),
      cmocka_unit_test(a_graph_lists_each_node_with_its_edges),
      cmocka_unit_test(pages_hold_every_edge_once),
      cmocka_unit_test(matches_make_a_table),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
