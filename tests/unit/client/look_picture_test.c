#include "tests/unit/unit.h"

#include "client/look/picture/excerpt.h"
#include "client/look/picture/render.h"
#include "proto/base/system.h"

#include <errno.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static Graph random_graph(uint64_t *seed) {
  Graph graph = {0};
  uint32_t nodes = 1 + random_below(seed, 30);
  for (uint32_t n = 0; n < nodes; n++) graph_add_node(&graph, 0);
  for (uint32_t e = random_below(seed, 60); e > 0; e--) {
    uint32_t source = random_below(seed, nodes);
    graph_add_edge(&graph, source, random_below(seed, nodes), 0);
  }
  return graph;
}

static void check_counts(const Excerpt *excerpt, const Graph *graph) {
  uint32_t nodes = 0, edges = 0;
  for (uint32_t e = 0; e < graph->edge_count; e++) {
    if (!bit_get(excerpt->edges, e)) continue;
    edges++;
    assert_true(excerpt->places[graph->edges[e].source] && excerpt->places[graph->edges[e].target]);
  }
  for (uint32_t n = 0; n < graph->node_count; n++) {
    uint32_t hidden = 0;
    for (uint32_t e = 0; e < graph->edge_count; e++)
      hidden += !bit_get(excerpt->edges, e) && (graph->edges[e].source == n || graph->edges[e].target == n);
    assert_int_equal(excerpt_hidden_edges(excerpt, n), hidden);
    nodes += excerpt->places[n] != 0;
  }
  assert_int_equal(nodes, excerpt->node_count);
  assert_int_equal(edges, excerpt->edge_count);
}

static void an_excerpt_keeps_its_limits_and_what_is_wanted(void **state) {
  (void)state;
  uint64_t seed = 1;
  for (int round = 0; round < 2000; round++) {
    Graph graph = random_graph(&seed);
    uint32_t most_nodes = 2 + random_below(&seed, 40), most_edges = 1 + random_below(&seed, 80);
    uint32_t wanted = random_below(&seed, graph.edge_count);
    Excerpt excerpt = excerpt_start(&graph, most_nodes, most_edges);
    if (graph.edge_count) excerpt_want(&excerpt, true, wanted);
    excerpt_grow(&excerpt);
    check_counts(&excerpt, &graph);
    assert_true(excerpt.node_count <= most_nodes && excerpt.edge_count <= most_edges);
    if (graph.edge_count) assert_true(bit_get(excerpt.edges, wanted));
    if (graph.node_count <= most_nodes && graph.edge_count <= most_edges)
      assert_true(excerpt.node_count == graph.node_count && excerpt.edge_count == graph.edge_count);
    excerpt_free(&excerpt);
    graph_free(&graph);
  }
}

// Runs a script in the place of `dot`. Whatever happens, no child may be left.
static bool render_with(const char *script, double seconds, Buffer *out, Error *error) {
  char directory[] = "/tmp/pergola-dot-XXXXXX", path[64];
  require(mkdtemp(directory));
  snprintf(path, sizeof path, "%s/dot", directory);
  if (script) require(file_write(path, slice_of_string(script), error) && chmod(path, 0700) == 0);
  setenv("PATH", directory, 1);
  assert_int_equal(graphviz_installed(), script != NULL);
  bool drawn = graphviz_render(slice_of_string("digraph {}"), "svg", seconds, out, error);
  assert_true(waitpid(-1, NULL, WNOHANG) < 0 && errno == ECHILD);
  unlink(path);
  rmdir(directory);
  return drawn;
}

static void dot_gets_the_picture_and_the_format(void **state) {
  (void)state;
  Buffer out = {0};
  Error error;
  assert_true(render_with("#!/bin/sh\necho \"$@\"; exec /bin/cat\n", 60, &out, &error));
  assert_string_equal(buffer_string(&out), "-Tsvg\ndigraph {}");
  buffer_free(&out);
}

static void a_failure_says_why_and_gives_no_half_picture(void **state) {
  (void)state;
  static const struct {
    const char *script;
    double seconds;
    const char *message;
  } cases[] = {
      {NULL, 60, "install the package graphviz"},
      {"#!/bin/sh\necho half; printf 'no \\033font\\nmore' >&2; exit 1\n", 60, "picture: no \\u001bfont"},
      {"#!/bin/sh\necho half; kill -KILL $$\n", 60, "Killed"},
      {"#!/bin/sh\n", 60, "no reason"},
      {"#!/bin/sh\necho half; exec /bin/sleep 600\n", 0.05, "within 0.05 s"},
      {"#!/bin/sh\nexec /bin/sleep 600 >&-\n", 0.05, "within 0.05 s"},
  };
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    Buffer out = {0};
    Error error;
    assert_false(render_with(cases[i].script, cases[i].seconds, &out, &error));
    if (!strstr(error.message, cases[i].message)) fail_msg("%s", error.message);
    assert_int_equal(out.size, 0);
    buffer_free(&out);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(an_excerpt_keeps_its_limits_and_what_is_wanted),
      cmocka_unit_test(dot_gets_the_picture_and_the_format),
      cmocka_unit_test(a_failure_says_why_and_gives_no_half_picture),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
