#include "client/files/json/node_link.h"

#include "tests/unit/client/reading.h"
#include "tests/unit/unit.h"

static void reads_graphs(void **state) {
  (void)state;
  const Reading readings[] = {
      {"{\"directed\": true, \"nodes\": [{\"id\": 1, \"label\": \"A\", \"v\": 1}, {\"id\": \"1\", \"v\": 1.0, \"w\": "
       "null}], \"links\": [{\"source\": \"1\", \"target\": 1, \"key\": 0, \"id\": \"x\"}]}",
       "(A v=1) (v=1.0) 1>0(id='x')", NULL},
      {"{\"edges\": [{\"source\": [0, 1], \"target\": [0,1], \"key\": \"]\"}], \"multigraph\": false, \"nodes\": "
       "[{\"id\": [0, 1]}], \"directed\": true}",
       "() 0>0(key=']')", NULL},
      {"{\"nodes\": [{}, {}], \"links\": [{\"source\": 0, \"target\": 1}], \"directed\": false}", "() () 0>1() 1>0()",
       "became two edges"},
      {"{\"nodes\": [], \"links\": []}", "", "read as directed"},
      {"{\"nodes\": [{\"id\": \"a\"}, {\"id\": \"b\"}], \"links\": [{\"source\": 1, \"target\": 0}]}", "() () 1>0()",
       ""},
      {"{\"nodes\": [{\"id\": 5}, {\"id\": 6}], \"edges\": [{\"from\": 6, \"to\": 5}]}", "() () 1>0()", ""},
      {"[{\"data\": {\"id\": \"e\", \"source\": 1, \"target\": \"1\"}}, {\"data\": {\"id\": \"1\"}, \"position\": "
       "{\"x\": 2}}]",
       "(x=2) 0>0()", "an edge's id"},
      {"{\"elements\": [\"C\"], \"nodes\": [{}], \"links\": []}", "()", "\"elements\" belongs to no node"},
      {"{\"nodes\": [{\"data\": {\"id\": 1}}, {}], \"links\": [{\"source\": 0, \"target\": 1}]}",
       "(data='{\"id\": 1}') () 0>1()", "kept as JSON text"},
      {"{\"nodes\": [{}, {\"id\": \"a\"}], \"links\": [{\"source\": 0, \"target\": 0}, {\"source\": 0, \"target\": "
       "\"a\"}]}",
       "() () 0>0() 0>1()", ""},
      {"{\"nodes\": [{}, {\"data\": {\"id\": 0}}], \"links\": []}", "() (data='{\"id\": 0}')", "kept as JSON text"},
      {"{\"nodes\": [{\"data\": {\"id\": 0, \"v\": 1}}], \"edges\": []}", "(v=1)", ""},
      {"{\"nodes\": [{\"pos\": [1, 2.0]}], \"links\": []}", "(pos='[1, 2.0]')", "kept as JSON text"},
      {"{\"nodes\": [{\"label\": 3}], \"links\": []}", "(3)", "became text"},
      {"{\"nodes\": [\n{\"v\": NaN, \"w\": \"NaN\"}], \"links\": []}", "(w='NaN')", "file:2: note: NaN"},
      {"{\"graph\": {\"name\": \"x\"}, \"nodes\": [], \"links\": []}", "", "\"graph\" belongs to no node"},
  };
  check_readings(node_link_read, readings, COUNT_OF(readings));
}

static void refuses_the_rest(void **state) {
  (void)state;
  const Reading readings[] = {
      {"", NULL, "empty"},
      {"[]", NULL, "1: expected an object"},
      {"{\"nodes\": []}", NULL, "no \"links\""},
      {"{\"nodes\": [], \"links\": [], \"edges\": []}", NULL, "second list"},
      {"{\"nodes\": [], \"links\": []}\n{}", NULL, "2: text follows"},
      {"{\"nodes\": [{},\n{}", NULL, "2: the file ends"},
      {"{\"nodes\": [{},\n], \"links\": []}", NULL, "2: cannot read this as JSON"},
      {"{\"nodes\": [1], \"links\": []}", NULL, "must be a JSON object"},
      {"{\"directed\": \"no\"}", NULL, "true or false"},
      {"{\"nodes\": [{\"v\": 1,\n\"v\": 2}], \"links\": []}", NULL, "2: cannot read this as JSON: duplicate"},
      {"{\"nodes\": [{\"v\": 9223372036854775808}], \"links\": []}", NULL, "too big integer"},
      {"{\"nodes\": [{\"v\": \"\\u0000\"}], \"links\": []}", NULL, "\\u0000"},
      {"{\"nodes\": [{}], \"links\": [\n{\"source\": 0}]}", NULL, "2: this edge has no \"target\""},
      {"{\"nodes\": [{}], \"links\": [\n{\"source\": 0, \"target\": 1}]}", NULL, "2: an edge names the node '1'"},
  };
  check_readings(node_link_read, readings, COUNT_OF(readings));
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(reads_graphs), cmocka_unit_test(refuses_the_rest)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
