#include "client/files/gml.h"

#include "tests/unit/client/reading.h"
#include "tests/unit/unit.h"

static void reads_graphs(void **state) {
  (void)state;
  const Reading readings[] = {
      {"Creator \"x\" graph [ edge [ source 1 target 0 w 1.0E2 ] node [ id 0 ] node [ id 1 ] directed 1 ]",
       "() () 1>0(w=100.0)", NULL},
      {"graph[node[id 0]node[id 1]edge[source 0 target 1]]", "() () 0>1() 1>0()", "became two edges"},
      {"# a comment\r\ngraph [ node [ id \"a\" label \"&quot;&#233;&#x41; & [\" ] ]", "(\"\u00e9A & [)", NULL},
      {"graph [ node [ id 0 graphics [ x 1.5 y -2 ] v \"1\" ] ]", "(graphics.x=1.5 graphics.y=-2 v='1')", NULL},
      {"graph [ node [ id 0 v 1 v 2 ] ]", "(v='[1, 2]')", "kept as JSON text"},
      {"graph [ node [ id 0 v NAN ] ]", "()", "NaN"},
      {"graph [ directed 1 multigraph 1 node [ id 0 ] edge [ source 0 target 0 key 0 ] ]", "() 0>0()", NULL},
      {"graph\u00a0[ node [ id\u00a00 v\u00a01\u00a0] ]", "(v=1)", NULL},
      {"graph [ name \"g\" ]", "", "of the graph as a whole"},
  };
  check_readings(gml_read, readings, COUNT_OF(readings));
}

static void refuses_the_rest(void **state) {
  (void)state;
  const Reading readings[] = {
      {"", NULL, "no 'graph"},
      {"<?xml version=\"1.0\"?>", NULL, "1: this is XML"},
      {"graph [\nnode [ id 0 ]", NULL, "2: the file ends"},
      {"graph [ node [ id 0\nlabel \"x ] ]", NULL, "2: a quote is opened"},
      {"graph [ node [ id 0\nlabel ] ]", NULL, "2: 'node.label' has no value"},
      {"graph [\nnode [ label \"x\" ] ]", NULL, "2: this node needs one 'id'"},
      {"graph [ node [ id 0 v +INF ] ]", NULL, "infinite"},
      {"graph [ directed 2 ]", NULL, "must be 0 or 1"},
      {"graph [ ]\ngraph [ ]", NULL, "2: this is a second graph"},
      {"graph [ node [ id 0 ]\nedge [ source 0 target 1 ] ]", NULL, "2: an edge names the node '1'"},
  };
  check_readings(gml_read, readings, COUNT_OF(readings));
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(reads_graphs), cmocka_unit_test(refuses_the_rest)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
