#include "client/files/graphml/graphml.h"

#include "tests/unit/client/reading.h"
#include "tests/unit/unit.h"

#define DOCUMENT(keys, items) "<graphml>" keys "\n<graph edgedefault='directed'>\n" items "</graph></graphml>"
#define TYPED(type, text)                                                                                              \
  DOCUMENT("<key id='k' attr.name='v' attr.type='" type "'/>", "<node id='a'><data key='k'>" text "</data></node>")

static void reads_values(void **state) {
  (void)state;
  const Reading readings[] = {
      {TYPED("long", "\n -7 "), "(v=-7)", NULL},
      {TYPED("double", "2"), "(v=2.0)", NULL},
      {TYPED("float", "1.5E-3"), "(v=0.0015)", NULL},
      {TYPED("boolean", "True"), "(v=true)", NULL},
      {TYPED("boolean", "0"), "(v=false)", NULL},
      {TYPED("string", " 1 &amp;<![CDATA[<b>]]>"), "(v=' 1 &<b>')", NULL},
      {TYPED("string", ""), "(v='')", NULL},
      {TYPED("int", ""), "()", NULL},
      {TYPED("double", "nan"), "()", "file:3: note: NaN in 'v' was read as no value"},
      {TYPED("date", "7"), "(v='7')", "no known attr.type"},
      {TYPED("string", "<b>x</b>"), "()", "holds XML"},
      {TYPED("int", "1.5"), NULL, "3: '1.5' is not an integer"},
      {TYPED("long", "9223372036854775808"), NULL, "3: '9223372036854775808' is not an integer"},
      {TYPED("double", "1,234"), NULL, "3: '1,234' is not a finite float"},
      {TYPED("double", "inf"), NULL, "3: 'inf' is not a finite float"},
      {TYPED("int", "1</data><data key='k'>2"), NULL, "3: 'v' has two different values"},
      {DOCUMENT("<key id='k' for='node' attr.name='v' attr.type='int'><default>4</default></key>",
                "<edge source='a' target='b'/><node id='a'/><node id='b'><data key='k'>5</data></node>"),
       "(v=4) (v=5) 0>1()", NULL},
  };
  check_readings(graphml_read, readings, COUNT_OF(readings));
}

static void reads_what_tools_write(void **state) {
  (void)state;
  const Reading readings[] = {
      // Gephi
      {"<graphml><key attr.name='label' attr.type='string' for='node' id='label'/>"
       "<key attr.name='Edge Label' attr.type='string' for='edge' id='edgelabel'/>"
       "<key attr.name='Edge Id' attr.type='string' for='edge' id='edgeid'/>"
       "<key attr.name='r' attr.type='integer' for='node' id='r'/><graph edgedefault='undirected'>"
       "<node id='1'><data key='label'>A</data><data key='r'>9</data></node><node id='2'/>"
       "<edge source='1' target='2'><data key='edgeid'>0</data><data key='edgelabel'>e</data></edge>"
       "<edge source='1' target='2' directed='true'/></graph></graphml>",
       "(A r=9) () 0>1(e) 1>0(e) 0>1()", "an undirected edge became two edges"},
      // Neo4j, whose keys for nodes and for edges can share an id, and which may not declare "labels"
      {DOCUMENT("<key id='n' for='node' attr.name='n' attr.type='long'/>"
                "<key id='n' for='edge' attr.name='n' attr.type='int' attr.list='int'/>",
                "<node id='n0' labels=':Movie'><data key='labels'>:Movie</data><data key='n'>1</data>"
                "<data key='label'>Warner</data></node>"
                "<node id='n1' labels=':Person:Actor'><data key='labels'>:Person:Actor</data></node>"
                "<edge id='e0' source='n1' target='n0' label='IN'><data key='label'>IN</data>"
                "<data key='n'>[1,2]</data></edge>"),
       "(Movie label='Warner' n=1) (Person labels=':Person:Actor') 1>0(IN n='[1,2]')", "several labels"},
      // TinkerPop
      {DOCUMENT("<key id='labelV' for='node' attr.name='labelV' attr.type='string'/>",
                "<node id='1'><data key='labelV'>person</data></node>"),
       "(person)", NULL},
      // yEd, with a group
      {DOCUMENT(
           "<key for='node' id='d0' attr.name='description' attr.type='string'><default/></key>"
           "<key for='node' id='d1' yfiles.type='nodegraphics'/><key for='edge' id='d2' yfiles.type='edgegraphics'/>",
           "<node id='g' yfiles.foldertype='group'><data key='d1'><y:Realizers>"
           "<y:GroupNode><y:NodeLabel>Group</y:NodeLabel></y:GroupNode>"
           "<y:GroupNode><y:NodeLabel>Folder 1</y:NodeLabel></y:GroupNode></y:Realizers></data>"
           "<graph edgedefault='directed'><node id='g::a'><data key='d0'/><data key='d1'><y:ShapeNode>"
           "<y:NodeLabel hasText='false'/><y:NodeLabel>Town<y:LabelModel><y:Smart/></y:LabelModel>\n</y:NodeLabel>"
           "</y:ShapeNode></data></node></graph></node>"
           "<edge source='g::a' target='g'><data key='d2'><y:PolyLineEdge><y:EdgeLabel>in</y:EdgeLabel>"
           "</y:PolyLineEdge></data></edge>"),
       "(Town) (Group) 0>1(in)", "nested graph"},
      // yEd, on a file that had labels before
      {DOCUMENT("<key id='l' attr.name='label'/><key id='d' yfiles.type='nodegraphics'/>",
                "<node id='a'><data key='l'>Town</data><data key='d'><y:NodeLabel>Bern</y:NodeLabel></data></node>"),
       "(Town caption='Bern')", "shape"},
      // yEd Live
      {DOCUMENT("<key id='d' for='node' attr.name='NodeLabels' y:attr.uri='labels'/>",
                "<node id='a'><data key='d'><x:List><y:Label><y:Label.Text>A</y:Label.Text></y:Label></x:List></data>"
                "<port name='p0'/></node><node id='b'><data key='d'><y:Label Text='B'/></data></node>"),
       "(A) (B)", "<port> was left out"},
      {DOCUMENT("", "<data key='name'>Roads</data>"), "", "an attribute of the graph as a whole"},
  };
  check_readings(graphml_read, readings, COUNT_OF(readings));
}

static void follows_the_bytes_before_the_declaration(void **state) {
  (void)state;
  const Reading readings[] = {
      {"<?xml version='1.0' encoding='ISO-8859-2'?>" TYPED("string", "\xb3"), "(v='\u0142')", NULL},
      {"<?xml version='1.0' encoding='ISO-8859-1'?>" TYPED("string", "\u00fc"), "(v='\u00fc')", NULL},
      {"\n<?xml version='1.0' encoding='UTF-16'?>" TYPED("string", "\u00fc"), "(v='\u00fc')", NULL},
      {"<?xml version='1.0' encoding='UTF-8'?>" TYPED("string", "\xfc"), "(v='\u00fc')", "Windows-1252"},
      {"<?xml version='1.0' encoding='Martian'?>" TYPED("string", "\xfc"), NULL, "1: the encoding Martian"},
  };
  check_readings(graphml_read, readings, COUNT_OF(readings));
}

static void refuses_what_it_cannot_hold(void **state) {
  (void)state;
  Buffer deep = {0};
  buffer_print(&deep, "<graphml>");
  for (int i = 0; i < 300; i++) buffer_print(&deep, "<a>");
  const Reading readings[] = {
      {"", NULL, "empty"},
      {"<svg/>", NULL, "1: this is not GraphML"},
      {"<gexf/>", NULL, "must end in .gexf"},
      {"<graphml/>", NULL, "no <graph>"},
      {"<graphml><graph>\n<node id='a'/>", NULL, "2: cannot read this as XML: the file ends too soon"},
      {"<!DOCTYPE graphml [<!ENTITY e SYSTEM 'LICENSE'>]>" TYPED("string", "&e;"), NULL, "1: a DOCTYPE is refused"},
      {TYPED("string", "&e;"), NULL, "3: cannot read this as XML: undefined entity"},
      {DOCUMENT("", "</graph><graph>"), NULL, "3: this is a second graph"},
      {DOCUMENT("", "<hyperedge/>"), NULL, "3: a graph with a <hyperedge>"},
      {DOCUMENT("", "<node/>"), NULL, "3: this node has no id"},
      {DOCUMENT("", "<node id='a'/><node id='a'/>"), NULL, "listed twice"},
      {DOCUMENT("", "<node id='a'/>\n<edge source='a' target='b'/>"), NULL, "4: an edge names the node 'b'"},
      {DOCUMENT("<key id='k' attr.name='v'/><key id='k' attr.name='w'/>", ""), NULL, "1: two different keys"},
      {"<graphml><graph edgedefault='both'/></graphml>", NULL, "1: edgedefault is 'both'"},
      {buffer_string(&deep), NULL, "nest deeper"},
  };
  check_readings(graphml_read, readings, COUNT_OF(readings));
  buffer_free(&deep);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(reads_values),
      cmocka_unit_test(reads_what_tools_write),
      cmocka_unit_test(follows_the_bytes_before_the_declaration),
      cmocka_unit_test(refuses_what_it_cannot_hold),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
