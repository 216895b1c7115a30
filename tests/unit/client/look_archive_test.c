// The archive, against a coordinator that this file plays: it replaces the link's two functions.
#include "tests/unit/unit.h"

#include "client/look/fetch/replay.h"
#include "client/look/text/json_stream.h"

enum { GRAPH_COUNT = 3000, FIRST_ID = 5 };

typedef struct {
  GraphId first;
  uint32_t count;
  Buffer bytes;
} StoredBlock;

struct Link {
  Draft request;
  size_t asked;
  VECTOR(StoredBlock) blocks;
  // What the blocks hold. Graph i has the id FIRST_ID + i.
  Kinds *kinds;
  Graph graphs[GRAPH_COUNT];
  GraphId parents[GRAPH_COUNT];
};

Draft *link_request(Link *link, const char *type) {
  draft_start(&link->request, type);
  return &link->request;
}

Message *link_ask(Link *link, Error *error) {
  link->asked++;
  Message *request = message_parse(buffer_slice(&link->request.bytes));
  require(request && message_is(request, "blocks"));
  GraphId id = message_number(request, "graph");
  uint64_t wanted = message_number(request, "bytes");
  bool scan = message_flag(request, "scan");
  message_destroy(request);

  const StoredBlock *blocks = link->blocks.items;
  size_t first = 0;
  while (first < link->blocks.count && blocks[first].first + (scan ? 1 : blocks[first].count) <= id) first++;
  if (!scan && (first == link->blocks.count || blocks[first].first > id)) {
    error_set(error, STATUS_INVALID, (Position){0}, "no such graph");
    return NULL;
  }
  size_t end = first;
  for (size_t bytes = 0; end < link->blocks.count && (end == first || bytes < wanted); end++)
    bytes += blocks[end].bytes.size;
  Draft *reply = link_request(link, "reply");
  draft_array(reply, "firsts", end - first);
  for (size_t i = first; i < end; i++) draft_number(reply, NULL, blocks[i].first);
  draft_array(reply, "blocks", end - first);
  for (size_t i = first; i < end; i++) draft_bytes(reply, NULL, buffer_slice(&blocks[i].bytes));
  return message_parse(buffer_slice(&reply->bytes));
}

static KindId random_kind(Kinds *kinds, uint64_t *seed) {
  static const char *const labels[] = {NULL, "A", "say \"hi\"\\\n"};
  const Value values[] = {value_null(), value_integer(random_below(seed, 50)), value_float(1), value_string("\x1b'")};
  Attribute attribute = {kinds_symbol(kinds, "key"), values[random_below(seed, COUNT_OF(values))]};
  return kinds_intern(kinds, kinds_symbol(kinds, labels[random_below(seed, COUNT_OF(labels))]), &attribute, 1);
}

static void random_graph(Graph *graph, Kinds *kinds, uint64_t *seed) {
  uint32_t nodes = random_below(seed, 13);
  for (uint32_t n = 0; n < nodes; n++) graph_add_node(graph, random_kind(kinds, seed));
  for (uint32_t e = nodes ? random_below(seed, 5) : 0; e > 0; e--) {
    uint32_t source = random_below(seed, nodes), target = random_below(seed, nodes);
    graph_add_edge(graph, source, target, random_kind(kinds, seed));
  }
}

// Each graph is derived from the one before it. Half of the blocks are patches on some earlier graph.
static Link *link_with_blocks(uint32_t most_per_block) {
  uint64_t seed = most_per_block;
  Link *link = memory_new(1, sizeof *link);
  link->kinds = kinds_new();
  BlockWriter *writer = block_writer_new();
  Patch patch = {0};
  const Graph empty = {0};
  for (uint32_t i = 0; i < GRAPH_COUNT;) {
    StoredBlock block = {.first = FIRST_ID + i};
    GraphId base = i && random_below(&seed, 2) ? block.first - 1 - random_below(&seed, i < 3 ? i : 3) : 0;
    const Graph *before = base ? &link->graphs[base - FIRST_ID] : &empty;
    block_writer_start(writer, link->kinds, base, 0);
    for (uint32_t size = 1 + random_below(&seed, most_per_block); block.count < size && i < GRAPH_COUNT; i++) {
      random_graph(&link->graphs[i], link->kinds, &seed);
      patch_between(&patch, before, &link->graphs[i]);
      link->parents[i] = i ? FIRST_ID + i - 1 : 0;
      block_writer_add(writer, &patch, &(Derivation){link->parents[i], i ? 7 : 0, i ? 1 : 0, &i});
      before = &link->graphs[i];
      block.count++;
    }
    block_writer_finish(writer, &block.bytes);
    vector_push(&link->blocks, block);
  }
  patch_free(&patch);
  block_writer_destroy(writer);
  return link;
}

static void link_free(Link *link) {
  for (size_t i = 0; i < link->blocks.count; i++) buffer_free(&link->blocks.items[i].bytes);
  for (size_t i = 0; i < GRAPH_COUNT; i++) graph_free(&link->graphs[i]);
  free(link->blocks.items);
  buffer_free(&link->request.bytes);
  kinds_destroy(link->kinds);
  free(link);
}

static void check_graph(Link *link, Archive *archive, uint32_t index) {
  Error error;
  const Graph *graph = archive_graph(archive, FIRST_ID + index, &error);
  require(graph);
  json_t *got = graph_json(graph, archive_kinds(archive)), *wanted = graph_json(&link->graphs[index], link->kinds);
  assert_true(json_equal(got, wanted));
  json_decref(got);
  json_decref(wanted);
}

static void any_order_gives_the_stored_graphs(void **state) {
  (void)state;
  for (uint32_t most_per_block = 1; most_per_block <= 100; most_per_block *= 10) {
    Link *link = link_with_blocks(most_per_block);
    Archive *archive = archive_new(link);
    uint64_t seed = 1;
    uint32_t index = 0;
    for (int round = 0; round < 1000; round++) {
      bool jump = random_below(&seed, 4) == 0;
      index = (index + GRAPH_COUNT - 3 + random_below(&seed, jump ? GRAPH_COUNT : 8)) % GRAPH_COUNT;
      check_graph(link, archive, index);
      Derivation derivation;
      Error error;
      require(archive_derivation(archive, FIRST_ID + index, &derivation, &error));
      assert_int_equal(derivation.parent, link->parents[index]);
      if (index) assert_int_equal(derivation.bindings[0], index);
    }
    archive_destroy(archive);
    link_free(link);
  }
}

static void walks_fetch_in_batches(void **state) {
  (void)state;
  Link *link = link_with_blocks(1);
  Archive *archive = archive_new(link);
  GraphIds lineage = {0};
  Error error;
  require(lineage_of(archive, FIRST_ID + GRAPH_COUNT - 1, &lineage, &error));
  assert_int_equal(lineage.count, GRAPH_COUNT);
  for (size_t i = 0; i < lineage.count; i++) assert_int_equal(lineage.items[i], FIRST_ID + i);
  assert_in_range(link->asked, 1, 20);
  free(lineage.items);
  archive_destroy(archive);

  link->asked = 0;
  archive = archive_new(link);
  for (uint32_t i = 0; i < GRAPH_COUNT; i++) require(archive_graph(archive, FIRST_ID + i, &error));
  assert_in_range(link->asked, 1, 20);
  archive_destroy(archive);
  link_free(link);
}

static void streamed_json_is_the_trees_text(void **state) {
  (void)state;
  Link *link = link_with_blocks(40);
  Archive *archive = archive_new(link);
  Element *element = element_new();
  element_add(element, FIRST_ID + 1000, 900, 0);
  element_add(element, FIRST_ID, 30, 0);
  json_t *tree = json_array();
  for (uint64_t i = 0; i < element->size; i++)
    json_array_append_new(tree, graph_json(&link->graphs[element_graph(element, i) - FIRST_ID], link->kinds));
  Buffer wanted = {0};
  json_text(&wanted, tree);

  char *text = NULL;
  size_t size = 0;
  Error error;
  JsonStream stream = {.file = open_memstream(&text, &size)};
  bool listed = json_stream_members(&stream, archive, element, 0, UINT64_MAX, false, &error);
  assert_true(json_stream_finish(&stream, listed, &error));
  fclose(stream.file);
  assert_true(slice_equal((Slice){(uint8_t *)text, size}, buffer_slice(&wanted)));

  free(text);
  buffer_free(&wanted);
  json_decref(tree);
  element_release(element);
  archive_destroy(archive);
  link_free(link);
}

static void a_failure_leaves_the_archive_usable(void **state) {
  (void)state;
  Link *link = link_with_blocks(10);
  StoredBlock *last = &link->blocks.items[link->blocks.count - 1];
  last->bytes.size /= 2;
  Archive *archive = archive_new(link);
  Error error;
  check_graph(link, archive, 1);
  assert_null(archive_graph(archive, FIRST_ID - 1, &error));
  assert_int_equal(error.status, STATUS_INVALID);
  check_graph(link, archive, 1);
  assert_null(archive_graph(archive, last->first + last->count - 1, &error));
  assert_int_equal(error.status, STATUS_UNAVAILABLE);
  assert_non_null(strstr(error.message, "damaged"));
  check_graph(link, archive, 2);
  archive_destroy(archive);
  link_free(link);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(any_order_gives_the_stored_graphs),
      cmocka_unit_test(walks_fetch_in_batches),
      cmocka_unit_test(streamed_json_is_the_trees_text),
      cmocka_unit_test(a_failure_leaves_the_archive_usable),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
