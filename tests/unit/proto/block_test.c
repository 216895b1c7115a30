#include "proto/graph/grape.h"
#include "proto/wire/shard.h"
#include "tests/unit/unit.h"

#include <float.h>

enum { GRAPHS = 40 };

static KindId random_kind(uint64_t *seed, Kinds *kinds) {
  const Value values[] = {
      value_null(),        value_boolean(true),      value_boolean(false),     value_integer(1),
      value_float(1),      value_integer(INT64_MIN), value_integer(INT64_MAX), value_float(-DBL_MAX),
      value_float(5e-324), value_string("1"),        value_string(""),         value_string("葡\"\n萄")};
  static const char *const names[] = {"", "a", "b", NULL};
  Attribute attributes[3];
  for (size_t i = 0; i < COUNT_OF(attributes); i++)
    attributes[i] =
        (Attribute){kinds_symbol(kinds, names[random_below(seed, 3)]), values[random_below(seed, COUNT_OF(values))]};
  return kinds_intern(kinds, kinds_symbol(kinds, names[random_below(seed, 4)]), attributes, random_below(seed, 4));
}

static void random_graph(uint64_t *seed, Kinds *kinds, Graph *graph) {
  for (uint32_t left = random_below(seed, 200); left; left--) graph_add_node(graph, random_kind(seed, kinds));
  for (uint32_t left = random_below(seed, 2 * graph->node_count); left; left--) {
    uint32_t source = random_below(seed, graph->node_count), target = random_below(seed, graph->node_count);
    graph_add_edge(graph, source, target, random_kind(seed, kinds));
  }
}

// Graph i has parent 1000 - i and the bindings {i, NO_ITEM}, except that every fifth is a start graph.
static void write_block(Buffer *out, const Kinds *kinds, const Graph *graphs, uint32_t count) {
  BlockWriter *writer = block_writer_new();
  Patch patch = {0};
  block_writer_start(writer, kinds, 0, 0);
  for (uint32_t i = 0; i < count; i++) {
    patch_between(&patch, i ? &graphs[i - 1] : &(Graph){0}, &graphs[i]);
    block_writer_add(writer, &patch, &(Derivation){i % 5 ? 1000 - i : 0, 7 + i % 3, 2, (uint32_t[]){i, NO_ITEM}});
  }
  block_writer_finish(writer, out);
  block_writer_destroy(writer);
  patch_free(&patch);
}

static void assert_same(const Graph *a, const Kinds *a_kinds, const Graph *b, const Kinds *b_kinds) {
  json_t *one = graph_json(a, a_kinds), *other = graph_json(b, b_kinds);
  assert_true(json_equal(one, other));
  json_decref(one);
  json_decref(other);
}

static void every_value_survives_a_block_and_the_wire(void **state) {
  (void)state;
  uint64_t seed = 2;
  Kinds *written = kinds_new(), *read = kinds_new();
  Graph graphs[GRAPHS] = {0}, graph = {0};
  for (size_t i = 0; i < GRAPHS; i++) random_graph(&seed, written, &graphs[i]);
  Buffer block = {0};
  write_block(&block, written, graphs, GRAPHS);

  Draft draft = {0};
  answer_write(&draft, &(Answer){.block_count = 1, .blocks = (Slice[]){buffer_slice(&block)}});
  Message *message = message_parse(buffer_slice(&draft.bytes));
  Answer answer;
  Error error;
  require(message && answer_read(message, &answer, &error) && answer.block_count == 1);

  BlockReader *reader = block_reader_new();
  BlockHeader header;
  GraphId parents[BLOCK_MAX_GRAPHS];
  require(block_reader_open(reader, answer.blocks[0], read, &header) && block_parents(answer.blocks[0], parents, NULL));
  assert_int_equal(header.count, GRAPHS);
  for (uint32_t i = 0; i < GRAPHS; i++) {
    Derivation derivation;
    require(block_reader_advance(reader, &graph) && block_reader_derivation(reader, &derivation));
    assert_same(&graph, read, &graphs[i], written);
    assert_int_equal(parents[i], i % 5 ? 1000 - i : 0);
    assert_int_equal(derivation.parent, parents[i]);
    if (i % 5)
      assert_true(derivation.call == 7 + i % 3 && derivation.bindings[0] == i && derivation.bindings[1] == NO_ITEM);
    graph_free(&graphs[i]);
  }
  assert_false(block_reader_advance(reader, &graph));

  block_reader_destroy(reader);
  message_destroy(message);
  buffer_free(&draft.bytes);
  buffer_free(&block);
  graph_free(&graph);
  kinds_destroy(written);
  kinds_destroy(read);
}

static void a_damaged_block_gives_sound_graphs_or_none(void **state) {
  (void)state;
  uint64_t seed = 3;
  Kinds *kinds = kinds_new();
  Graph graphs[3] = {0}, graph = {0};
  for (size_t i = 0; i < COUNT_OF(graphs); i++) random_graph(&seed, kinds, &graphs[i]);
  Buffer block = {0};
  write_block(&block, kinds, graphs, COUNT_OF(graphs));
  BlockReader *reader = block_reader_new();
  size_t refused = 0;
  for (size_t at = 0; at < block.size; at += 3) {
    uint8_t flip = (uint8_t)(1 + random_below(&seed, 255));
    block.data[at] ^= flip;
    BlockHeader header;
    graph.node_count = graph.edge_count = 0;
    bool ok = block_reader_open(reader, buffer_slice(&block), kinds, &header);
    for (uint32_t i = 0; ok && i < header.count; i++) {
      ok = block_reader_advance(reader, &graph);
      for (uint32_t j = 0; ok && j < graph.edge_count; j++)
        assert_true(graph.edges[j].source < graph.node_count && graph.edges[j].target < graph.node_count);
    }
    refused += !ok;
    block.data[at] ^= flip;
  }
  assert_true(refused > block.size / 12);
  for (size_t i = 0; i < COUNT_OF(graphs); i++) graph_free(&graphs[i]);
  block_reader_destroy(reader);
  buffer_free(&block);
  graph_free(&graph);
  kinds_destroy(kinds);
}

// The parents from 970 on are provisional, and the block's first graph is called 1001.
static void a_packed_block_gets_its_real_ids(void **state) {
  (void)state;
  uint64_t seed = 5;
  Kinds *kinds = kinds_new();
  Graph graphs[GRAPHS] = {0}, graph = {0};
  for (size_t i = 0; i < GRAPHS; i++) random_graph(&seed, kinds, &graphs[i]);
  Buffer block = {0}, packed = {0}, room = {0};
  write_block(&block, kinds, graphs, GRAPHS);
  Packer packer = {0};
  BlockReader *reader = block_reader_new();
  for (unsigned ways = 0; ways < 4; ways++, packed.size = 0) {
    bool compress = ways % 2, provisional = ways / 2;
    block_pack(&packer, buffer_slice(&block), provisional ? (Provisional){970, 1001} : (Provisional){0}, compress,
               &packed);
    assert_int_equal(packed.size < block.size, compress);
    assert_int_equal(packed_count(buffer_slice(&packed)), GRAPHS);
    Slice plain;
    BlockHeader header;
    require(block_unpack(&packer, (Block){5001, buffer_slice(&packed)}, &room, &plain) &&
            block_reader_open(reader, plain, kinds, &header));
    for (uint32_t i = 0; i < GRAPHS; i++) {
      Derivation derivation;
      require(block_reader_advance(reader, &graph) && block_reader_derivation(reader, &derivation));
      assert_true(graph_equal(&graph, &graphs[i]));
      assert_int_equal(derivation.parent, i % 5 == 0 ? 0 : provisional && i <= 30 ? 5000 - i : 1000 - i);
    }
    assert_false(compress && block_unpack(&packer, (Block){5001, {packed.data, packed.size - 1}}, &room, &plain));
  }
  for (size_t i = 0; i < GRAPHS; i++) graph_free(&graphs[i]);
  graph_free(&graph);
  block_reader_destroy(reader);
  packer_free(&packer);
  buffer_free(&block);
  buffer_free(&packed);
  buffer_free(&room);
  kinds_destroy(kinds);
}

static void a_kind_is_its_content(void **state) {
  (void)state;
  Kinds *kinds = kinds_new();
  Symbol b = kinds_symbol(kinds, "b"), a = kinds_symbol(kinds, "a");
  KindId plain = kinds_intern(kinds, a, (Attribute[]){{a, value_integer(1)}}, 1);
  Attribute roundabout[] = {{b, value_integer(2)}, {a, value_integer(3)}, {b, value_null()}, {a, value_integer(1)}};
  assert_int_equal(kinds_intern(kinds, a, roundabout, COUNT_OF(roundabout)), plain);
  assert_int_not_equal(kinds_intern(kinds, a, (Attribute[]){{a, value_float(1)}}, 1), plain);
  assert_int_not_equal(kinds_intern(kinds, NO_LABEL, NULL, 0), kinds_intern(kinds, kinds_symbol(kinds, ""), NULL, 0));
  kinds_destroy(kinds);
}

static void a_grape_reads_back_and_a_cut_one_does_not(void **state) {
  (void)state;
  Element *first = element_new(), *second = element_new();
  element_add(second, 90, 2, 5);
  element_add(second, 92, 1, 5);
  element_add(second, 3, 4, 0);
  assert_int_equal(second->spans.count, 2);
  assert_int_equal(element_graph(second, 4), 4);
  Grape *start = grape_new(NULL, first), *grape = grape_new(start, second);
  Buffer bytes = {0};
  grape_encode(&bytes, grape);
  Grape *again = grape_decode(buffer_slice(&bytes));
  require(again);
  assert_true(grape_equal(again, grape) && !grape_equal(again, start));
  for (size_t size = 0; size < bytes.size; size++) assert_null(grape_decode((Slice){bytes.data, size}));
  buffer_free(&bytes);
  grape_release(again);
  grape_release(grape);
  grape_release(start);
  element_release(first);
  element_release(second);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_value_survives_a_block_and_the_wire),
      cmocka_unit_test(a_damaged_block_gives_sound_graphs_or_none),
      cmocka_unit_test(a_packed_block_gets_its_real_ids),
      cmocka_unit_test(a_kind_is_its_content),
      cmocka_unit_test(a_grape_reads_back_and_a_cut_one_does_not),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
