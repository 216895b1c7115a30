#include "client/files/foreign.h"

#include "proto/base/bytes.h"

#include <strings.h>

#define NETWORKX(reading) "convert it with NetworkX: nx.write_graphml(" reading ", \"g.graphml\")"
#define IGRAPH(reader) "convert it with Python's igraph: igraph.Graph." reader "(FILE).write_graphml(\"g.graphml\")"

static const struct {
  const char *extensions, *what, *advice;
} FOREIGN[] = {
    {".dot.gv", "Graphviz's DOT", "convert it with `gv2gml FILE > g.gml`"},
    {".gps.gpr.gty", "a grammar of GROOVE or a part of one",
     "plant a .gst file, or translate it all with `pergola import`"},
    {".net.paj.pajek", "a Pajek network", NETWORKX("nx.read_pajek(FILE)")},
    {".mtx.mm", "a Matrix Market matrix", NETWORKX("nx.from_scipy_sparse_array(scipy.io.mmread(FILE))")},
    {".adjlist.adj", "an adjacency list", NETWORKX("nx.read_adjlist(FILE)")},
    {".leda.gw.lgr", "a LEDA graph", NETWORKX("nx.read_leda(FILE)")},
    {".gpickle.pickle.pkl", "a Python pickle", "if you trust it, " NETWORKX("pickle.load(open(FILE, \"rb\"))")},
    {".npy.npz.mat", "a saved matrix", "load it in Python, and " NETWORKX("nx.from_numpy_array(matrix)")},
    {".lgl", "an LGL graph", IGRAPH("Read_Lgl")},
    {".dl", "UCINET's DL", IGRAPH("Read_DL")},
    {".dimacs.col.clq.gr", "a DIMACS graph", "take its edges with `sed -n 's/^[ea] //p' FILE > g.edges`"},
    {".tgf", "the Trivial Graph Format",
     "take its edges with `sed '1,/^#/d' FILE > g.edges`, or save it from yEd as GraphML"},
    {".gdf.gephi.vna.tlp", "a graph that Gephi opens", "export it from there as GraphML or GEXF"},
    {".sif.xgmml.cys.cx.cx2", "a network that Cytoscape opens", "export it from there as GraphML or Cytoscape.js JSON"},
    {".gt", "graph-tool's binary format", "convert it with graph-tool: load_graph(FILE).save(\"g.graphml\")"},
    {".rds.rda.rdata", "data of R", "write the graph with R's igraph: write_graph(g, \"g.graphml\", \"graphml\")"},
    {".ttl.rdf.nt.n3.owl.jsonld", "RDF",
     "list its triples as CSV under the headings source, label and target, with `SELECT ?source ?label ?target WHERE "
     "{?source ?label ?target}` in any SPARQL tool"},
    {".osm.pbf", "a map of OpenStreetMap",
     "convert its XML with OSMnx: ox.save_graphml(ox.graph_from_xml(FILE), \"g.graphml\")"},
    {".xlsx.xlsm.xls.ods.numbers", "a spreadsheet",
     "save the sheet of edges as edges.csv, and that of nodes as nodes.csv"},
    {".parquet", "a Parquet table", "convert it with pandas: pd.read_parquet(FILE).to_csv(\"edges.csv\", index=False)"},
    {".gz.tgz.graphmlz", "compressed with gzip",
     "unpack it with `gzip -dc < FILE`, into a file with the extension of its format"},
    {".bz2", "compressed with bzip2", "unpack it with `bunzip2 -k FILE`"},
    {".xz", "compressed with xz", "unpack it with `unxz -k FILE`"},
    {".zst", "compressed with zstd", "unpack it with `unzstd FILE`"},
    {".zip.tar.7z", "an archive", "unpack it, and plant the file inside"},
};

static bool has_extension(const char *extensions, const char *extension) {
  size_t size = strlen(extension);
  for (const char *at = extensions; at; at = strchr(at + 1, '.'))
    if (strncasecmp(at, extension, size) == 0 && (at[size] == '.' || !at[size])) return true;
  return false;
}

bool foreign_refuse(const char *path, const char *known_extensions, Error *error) {
  const char *extension = strrchr(path, '.');
  for (size_t i = 0; extension && i < COUNT_OF(FOREIGN); i++)
    if (has_extension(FOREIGN[i].extensions, extension))
      return FAIL(error, STATUS_INVALID, "cannot read a graph from %s, which is %s; %s", path, FOREIGN[i].what,
                  FOREIGN[i].advice);
  return FAIL(error, STATUS_INVALID, "cannot read a graph from %s: the name must end in %s", path, known_extensions);
}
