#include "client/files/csv/csv.h"

#include "tests/unit/client/reading.h"
#include "tests/unit/unit.h"

static void check(Reading expected, const char *edges, const char *nodes) {
  Kinds *kinds = kinds_new();
  Graph graph = {0};
  Buffer notes = {0};
  Error error;
  Builder builder = builder_start("edges", kinds, &graph, &error);
  bool read = csv_read(&builder, &(CsvFile){"edges", slice_of_string(edges), false},
                       &(CsvFile){"nodes", slice_of_string(nodes ? nodes : ""), false}, nodes != NULL);
  read = builder_finish(&builder, read, &notes);
  check_reading(expected, read, kinds, &graph, &notes, &error);
}

static void check_edge_lists(const Reading *readings, size_t count) {
  for (size_t i = 0; i < count; i++) check(readings[i], readings[i].text, "id\na\nb\n");
}

static void check_node_lists(const Reading *readings, size_t count) {
  for (size_t i = 0; i < count; i++) check(readings[i], "source,target", readings[i].text);
}

static void finds_headings_and_separators(void **state) {
  (void)state;
  const char *const graph = "() () 0>1(e w=1)";
  const Reading readings[] = {
      {"source,target,label,w\na,b,e,1", graph, NULL},
      {"\xef\xbb\xbfSOURCE;Target;LABEL;w\r\na;b;e;1\r\n", graph, NULL},
      {"w\tto\tfrom\tlabel\r1\tb\ta\te\r", graph, NULL},
      {"src|dst|label|w\n\na|b|e|1\n|||\n", graph, NULL},
      {" source , target ,label,w,,\n a\u00a0, b ,\"e\" , 1,,", graph, NULL},
      {"\"source\",\"target\",\"label\",\"w\"\n\"a\",\"b\",\"e\",\"1\"", graph, NULL},
      {"sep=;\nsource;target;label;w\na;b;e;1", graph, NULL},
      {":START_ID(P),:END_ID(P),:TYPE,w:int\na,b,e,1", graph, NULL},
      {"\n,,\nRoads, \"2026\n\nsource,target,label,w\na,b,e,1", graph, "edges:3: note: what stands above"},
      {"source,target,label,w\n# a, b\na,b,e,1\n#end", graph, "edges:2: note: a comment was left out (2 times)"},
      {"source,target,label,w\na,b,e,1\nsource,target,label,w", graph, "a second row of headings"},
      {",source,target,label,w\n0,a,b,e,1", graph, "row number"},
      {"Source,Target,Type,Id,Label,w\na,b,Directed,7,e,1", graph, "edge ids"},
      {"# FromNodeId\tToNodeId\na\tb", "() () 0>1()", NULL},
      {"source,target,type\na,b,Undirected\nb,b,Undirected", "() () 0>1() 1>0() 1>1()", "became two edges"},
      {"source,target,type\na,b,Undirected\na,b,toll", "() () 0>1(type='Undirected') 0>1(type='toll')", NULL},
      {"source,target,from,to\na,b,1990,1999", "() () 0>1(from=1990 to=1999)", NULL},
      {"source,target,label,label:string,id:int\na,b,e,f,7", "() () 0>1(e id=7 label='f')", NULL},
      {"source,target,type\na,b,directed\na,b,bidirected", "() () 0>1(type='directed') 0>1(type='bidirected')", NULL},
      {"sep= \nsource target w x\na b  1", "() () 0>1(x=1)", NULL},
      {"source,target,w\na,b", "() () 0>1()", "fewer cells"},
      {"source,target", "() ()", NULL},
      {"source,target,t\n\"# x\",b\na,b,\"'=x\"", "() () 0>1(t='\\'=x')", "a comment"},
      {"source,target,\"'-t\",:GUARDED\na,b,\"'=x\",", "() () 0>1(-t='=x')", NULL},
  };
  check_edge_lists(readings, COUNT_OF(readings));
}

static void refuses_what_is_not_a_list(void **state) {
  (void)state;
  const Reading readings[] = {
      {" \n", NULL, "empty"},
      {"left,right\na,b", NULL, "1: cannot tell whether this row is headings or an edge"},
      {"a b\nb a c", NULL, "2: 'c' follows the two ends"},
      {"Road report\t\na\tb\nb\ta", NULL, "1: an edge needs two ends"},
      {"(1, 2)\n(1, 3)", NULL, "1: an edge needs two ends"},
      {"0 1\n1 {}", NULL, "2: an edge needs two ends"},
      {"a b\na", NULL, "2: an edge needs two ends"},
      {"a b {'w': [}", NULL, "1: cannot read this as a Python dict"},
      {"%%MatrixMarket matrix\n2 2 1\n1 2", NULL, "1: this is no edge list"},
      {"source,target,km\na,b,124,5", NULL, "2: this row has 4 cells"},
      {"source,target,km\na,b,1\nTotal,,1", NULL, "3: this row has nothing in the column 'target'"},
      {"source,target,,km\na,b,x,1", NULL, "2: 'x' is in column 3, which has no heading"},
      {"source,target,km,km:int\na,b,1,2", NULL, "1: two columns are called 'km'"},
      {"source,target,target\na,b,a", NULL, "1: two columns are called 'target'"},
      {"source,target,n\na,b,\"x\ny\"\na,b,\"open\na,b,c", NULL, "4: a quote is opened"},
      {"source,target,n\na,b,\"a \\\"b\\\"\"", NULL, "2: text follows the closing quote"},
      {"source,target\na,b\na,B", NULL, "3: an edge names the node 'B'"},
  };
  check_edge_lists(readings, COUNT_OF(readings));
}

static void reads_node_lists(void **state) {
  (void)state;
  const Reading readings[] = {
      {"Id,Label,name\n1,A,x\n01,,\n#2,B,y", "(A name='x') () (B name='y')", NULL},
      {"name,age\nAda,36", "(age=36 name='Ada')", NULL},
      {"code:ID,:LABEL,label\n7,A,x", "(A code='7' label='x')", NULL},
      {"id,note\na,\" x,\"\"y\"\"\r\nz \"\nb,5\" disk", "(note=' x,\"y\"\\nz ') (note='5\" disk')", NULL},
      {":ID,:LABEL,labels\na,A;B,x", "(A;B labels='x')", NULL},
      {"id,name\na,Z\xfcrich", "(name='Z\u00fcrich')", "Windows-1252"},
      {"id\na\nb\na", NULL, "4: the node 'a' is listed twice, first on line 2"},
      {"id,name\na,\xc1\xe5\xf0\xed", NULL, "2: this is neither Unicode nor Windows-1252"},
      {"id,name,people\na,x,1\nTotal,,1", NULL, "3: this looks like a row of totals"},
      {"```csv\nid\na\n```", "()", "Markdown fence"},
      {"town,people\nBern,1", NULL, "1: a node list needs"},
  };
  check_node_lists(readings, COUNT_OF(readings));
  check((Reading){"", "(v=1) () 0>1()", NULL}, "source,target\nx,sum", "id,v\nx,1\nsum,");
}

static void reads_lists_without_the_usual_headings(void **state) {
  (void)state;
  const char *const path = "() () () 0>1() 1>2()", *const weighted = "() () () 0>1(weight=0.5) 1>2(weight=2.0)";
  const Reading readings[] = {
      {"source,target\nx,y\ny,z", path, NULL},
      {"1 2\r\n  2 \t 3  # the last\r\n", path, NULL},
      {"% a comment\n1\t2\n2\t3", path, "a comment"},
      {"1,2\n2,3", path, NULL},
      {"a,b\nb,c", path, "this row was read as an edge"},
      {"New York\tBern\nBern\tSt. Gallen", path, "this row was read as an edge"},
      {"\"New York\" Bern\nBern Thun", path, "this row was read as an edge"},
      {"source target\na b\nb c", path, NULL},
      {"Sender;Recipient\na;b\nb;c", path, "'Sender' and 'Recipient' were taken"},
      {"gene_a,gene_b\nx,y\ny,z", path, "'gene_a' and 'gene_b' were taken"},
      {"left right\n1 2\n2 3", path, "'left' and 'right' were taken"},
      {"1 2 0.5\n2 3 2.0", weighted, NULL},
      {"1 2 0,5\n2 3 2,0", weighted, NULL},
      {"1 2 {'weight': 0.5}\n2 3 {'weight': np.float64(2.0)}", weighted, NULL},
      {"1 2 {'label': \"it's\", 'open': True, 'gone': None}", "() () 0>1(it's open=true)", NULL},
      {"1 2 {'open': np.True_, 'w': np.int64(2)}", "() () 0>1(open=true w=2)", NULL},
      {"(0, 0) (0, 1) {}\n(0, 1) ((1, 1), 2) {}", path, "this row was read as an edge"},
      {"1 2 3 1700000000", "() () 0>1(column4=1700000000 weight=3)", NULL},
      {"source,target\n-1,2.0\n2,-1.0", "() () 0>1() 1>0()", "are one node"},
      {"source,target\n1,2.0\n2,NaN", path, "are one node"},
      {"source,target\n1,1.0\n1.0,1.1", path, NULL},
      {"node1,node2,weight\nnode5,node7,0.5\nnode7,node1,2.0", weighted, NULL},
      {"node1,node2\nnode5,node7\nnode7,node1", path, "this row was taken for headings"},
      {"node1,node2,0.5\nnode2,node3,2.0", weighted, "this row was read as an edge"},
      {"RPL1 RPL2 0.5\nABC DEF 2.0", "() () () () 0>1(weight=0.5) 2>3(weight=2.0)", "this row was read as an edge"},
      {"a b {}\nu v {'w': 1}", "() () () () 0>1() 2>3(w=1)", "this row was read as an edge"},
      {"origin,destination,2019\na,b,7", "() () 0>1(2019=7)", "were taken"},
      {"% bip unweighted\n1 1\n2 1", "() () () 0>1() 2>1()", "bipartite"},
  };
  for (size_t i = 0; i < COUNT_OF(readings); i++) check(readings[i], readings[i].text, NULL);
  check((Reading){"", "() (age=3) 1>0()", "'who' was taken for the ids"}, "source,target\nx,y", "who,age\ny,\nx,3");
}

static void types_columns(void **state) {
  (void)state;
  const Reading readings[] = {
      {"id,v\na,-3\nb,\u22124\nc,+5\nd,", "(v=-3) (v=-4) (v=5) ()", NULL},
      {"id,v\na,9223372036854775807\nb,-9223372036854775808", "(v=9223372036854775807) (v=-9223372036854775808)", NULL},
      {"id,v\na,1.5E+03\nb,.5\nc,-0.0", "(v=1500.0) (v=0.5) (v=0.0)", NULL},
      {"id,v\na,TRUE\nb,false", "(v=true) (v=false)", NULL},
      {"id,v\na,NA\nb,-\nc,x", "(v='NA') (v='-') (v='x')", NULL},
      {"id,v\na,2026-01-02\nb,0x1F\nc,inf\nd,1e999", "(v='2026-01-02') (v='0x1F') (v='inf') (v='1e999')", NULL},
      {"id,v\na,85\nb,1.5", "(v=85.0) (v=1.5)", "whole numbers such as '85' became floats"},
      {"id,v\na,1\nb,n/a", "(v=1) ()", "nodes:3: note: 'n/a' in the column 'v' was read as no value"},
      {"id,v\na,1\nb,#DIV/0!", "(v=1) ()", "no value"},
      {"id,v\na,1\nb,2 km", "(v='1') (v='2 km')", "nodes:3: note: the column 'v' was read as text, because '2 km'"},
      {"id,AppVersion\na,1.1\nb,1.10", "(AppVersion='1.1') (AppVersion='1.10')", "would become one value"},
      {"id,conversion\na,0.1\nb,0.10", "(conversion=0.1) (conversion=0.1)", "became one value"},
      {"id,v\na,true\nb,maybe", "(v='true') (v='maybe')", "neither true nor false"},
      {"id,v\na,8001\nb,01067", "(v='8001') (v='01067')", "'01067' would change"},
      {"id,v\na,+41791234567", "(v='+41791234567')", "would change"},
      {"id,v\na,9223372036854775808", "(v='9223372036854775808')", "would change"},
      {"id,v\na,9007199254740993\nb,0.5", "(v='9007199254740993') (v='0.5')", "would change as a float"},
      {"id,v:string,w:float,x:int,y:z\na,1,2,007,3", "(v='1' w=2.0 x=7 y:z=3)", NULL},
      {"id,v:int\na,1\nb,1.5", NULL, "3: '1.5' in the column 'v' is not an integer"},
  };
  check_node_lists(readings, COUNT_OF(readings));
}

static void tells_decimal_marks_from_thousands(void **state) {
  (void)state;
  const Reading readings[] = {
      {"id;v\na;1,5\nb;1,234", "(v=1.5) (v=1.234)", NULL},
      {"id;v\na;1.5\nb;1.234", "(v=1.5) (v=1.234)", NULL},
      {"id,v\na,1.234", "(v=1.234)", NULL},
      {"id;v\na;0,125", "(v=0.125)", NULL},
      {"id\tv\na\t1.234", "(v=1.234)", "was read as a decimal mark"},
      {"id,v\na,\"1,5\"", "(v=1.5)", "decimal commas"},
      {"id;v\na;1.234,5", "(v=1234.5)", "thousands"},
      {"id,v\na,\"1,234,567\"\nb,\"1,234\"\nc,\"12,34,567\"", "(v=1234567) (v=1234) (v=1234567)", "thousands"},
      {"id;v\na;1'234\nb;1\u202f234\nc;1 234", "(v=1234) (v=1234) (v=1234)", "thousands"},
      {"id;v;w\na;421.878;0,5", "(v=421878 w=0.5)", "thousands"},
      {"id;v:int;w:float\na;421.878;421.878", "(v=421878 w=421.878)", NULL},
      {"id;v\na;7\nb;421.878", NULL, "3: '421.878' in the column 'v' is ambiguous"},
      {"id,v\na,\"1,234\"", NULL, "2: '1,234' in the column 'v' is ambiguous"},
      {"id;v\na;1.5\nb;2,5", NULL, "3: the column 'v' has '2,5' here and '1.5' on line 2"},
  };
  check_node_lists(readings, COUNT_OF(readings));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(finds_headings_and_separators),
      cmocka_unit_test(refuses_what_is_not_a_list),
      cmocka_unit_test(reads_node_lists),
      cmocka_unit_test(reads_lists_without_the_usual_headings),
      cmocka_unit_test(types_columns),
      cmocka_unit_test(tells_decimal_marks_from_thousands),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
