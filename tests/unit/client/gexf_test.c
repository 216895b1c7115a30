#include "client/files/gexf.h"

#include "tests/unit/client/reading.h"
#include "tests/unit/unit.h"

#define GEXF(body) "<gexf xmlns:viz='http://gexf.net/1.3/viz'><graph>" body "</graph></gexf>"
#define RANK                                                                                                           \
  "<attributes class='node'><attribute id='0' title='rank' type='long'><default>7</default></attribute></attributes>"

static void reads_graphs(void **state) {
  (void)state;
  const Reading readings[] = {
      {GEXF(RANK "<node id='a' label='A'/><node id='b'><attvalue for='0' value='1'/></node>"), "(A rank=7) (rank=1)",
       NULL},
      {GEXF(RANK "<node id='a'><attvalue for='0' value='1'/><attvalue for='0' value='2'/></node>"), "(rank=2)",
       "the last was kept"},
      {GEXF("<node id='a'/><node id='b'/><edge source='a' target='b'/>"), "() () 0>1() 1>0()", "became two edges"},
      {GEXF("<node id='a'/><edge source='a' target='a' type='directed' weight='2'/>"), "() 0>0(weight=2.0)", NULL},
      {GEXF("<node id='a'><viz:position x='1' y='2'/><viz:size value='3'/></node>"), "(size=3.0 x=1.0 y=2.0)", NULL},
      {GEXF("<node id='a' label='A'><nodes><node id='b' label='B'/></nodes></node>"), "(B) (A)", "nested"},
      {GEXF("<node id='a'><spells><spell start='1'/></spells></node>"), "()", "<spells> was left out"},
  };
  check_readings(gexf_read, readings, COUNT_OF(readings));
}

static void refuses_the_rest(void **state) {
  (void)state;
  const Reading readings[] = {
      {"<graphml/>", NULL, "1: this is not GEXF"},
      {"<gexf/>", NULL, "no <graph>"},
      {GEXF("\n<node/>"), NULL, "2: this node has no id"},
      {GEXF(RANK "<node id='a'>\n<attvalue for='0' value='x'/></node>"), NULL, "2: "},
      {GEXF("<node id='a'/>\n<edge source='a' target='a' type='both'/>"), NULL, "2: type is 'both'"},
      {GEXF("<node id='a'/>\n<edge source='a' target='b'/>"), NULL, "2: an edge names the node 'b'"},
  };
  check_readings(gexf_read, readings, COUNT_OF(readings));
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(reads_graphs), cmocka_unit_test(refuses_the_rest)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
