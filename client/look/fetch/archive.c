#include "client/look/fetch/archive.h"

#include "client/look/fetch/block_cache.h"
#include "proto/rule/codec.h"

#include <inttypes.h>
#include <stdlib.h>

// A block that is being read. It has its own copy of the bytes, since the cache may drop them.
typedef struct {
  BlockReader *reader;
  Buffer bytes;
  GraphId next, end; // the graphs that are still to be read
} OpenBlock;

struct Archive {
  Link *link;
  BlockCache *blocks;
  Kinds *kinds;

  OpenBlock patches, derivations;
  Graph graph;
  GraphId graph_id; // of `graph`, or 0

  // Of the graphs [origins_first, origins_end).
  GraphId origins_first, origins_end;
  GraphId parents[BLOCK_MAX_GRAPHS];
  CallId rules[BLOCK_MAX_GRAPHS];

  Arena definitions;
  IdMap call_places; // in `calls`
  VECTOR(Call) calls;
};

Archive *archive_new(Link *link) {
  Archive *archive = memory_new(1, sizeof *archive);
  archive->link = link;
  archive->blocks = block_cache_new(link);
  archive->kinds = kinds_new();
  archive->patches.reader = block_reader_new();
  archive->derivations.reader = block_reader_new();
  return archive;
}

static void close_block(OpenBlock *open) {
  block_reader_destroy(open->reader);
  buffer_free(&open->bytes);
}

void archive_destroy(Archive *archive) {
  close_block(&archive->patches);
  close_block(&archive->derivations);
  graph_free(&archive->graph);
  arena_free(&archive->definitions);
  id_map_free(&archive->call_places);
  free(archive->calls.items);
  kinds_destroy(archive->kinds);
  block_cache_destroy(archive->blocks);
  free(archive);
}

Link *archive_link(const Archive *archive) { return archive->link; }
Kinds *archive_kinds(const Archive *archive) { return archive->kinds; }

static bool damaged(GraphId id, Error *error) {
  return FAIL(error, STATUS_UNAVAILABLE, "the block that holds graph #%" PRIu64 " is damaged", id);
}

static bool lies_ahead(const OpenBlock *open, GraphId id) { return open->next <= id && id < open->end; }

static bool open_block(Archive *archive, OpenBlock *open, GraphId id, BlockHeader *header, Error *error) {
  Block block;
  open->end = 0;
  if (!block_cache_find(archive->blocks, id, &block, error)) return false;
  open->bytes.size = 0;
  buffer_append(&open->bytes, block.bytes.data, block.bytes.size);
  if (!block_reader_open(open->reader, buffer_slice(&open->bytes), archive->kinds, header)) return damaged(id, error);
  open->next = block.first;
  open->end = block.first + header->count;
  return true;
}

static bool reach_graph(Archive *archive, GraphId id, Error *error) {
  OpenBlock *open = &archive->patches;
  if (!lies_ahead(open, id)) {
    BlockHeader header;
    if (!open_block(archive, open, id, &header, error)) return false;
    if (header.base == 0)
      archive->graph.node_count = archive->graph.edge_count = 0;
    else if (header.base != archive->graph_id && !block_load_graph(block_cache_source(archive->blocks), header.base,
                                                                   archive->kinds, &archive->graph, error))
      return false;
  }
  for (; open->next <= id; open->next++)
    if (!block_reader_advance(open->reader, &archive->graph)) return damaged(id, error);
  return true;
}

const Graph *archive_graph(Archive *archive, GraphId id, Error *error) {
  if ((id == 0 || id != archive->graph_id) && !reach_graph(archive, id, error)) {
    archive->graph_id = archive->patches.end = 0;
    return NULL;
  }
  archive->graph_id = id;
  return &archive->graph;
}

bool archive_origin(Archive *archive, GraphId id, GraphId *parent, CallId *call, Error *error) {
  if (id < archive->origins_first || id >= archive->origins_end) {
    Block block;
    BlockHeader header;
    archive->origins_end = 0;
    if (!block_cache_find(archive->blocks, id, &block, error)) return false;
    if (!block_header(block.bytes, &header) || !block_parents(block.bytes, archive->parents, archive->rules))
      return damaged(id, error);
    archive->origins_first = block.first;
    archive->origins_end = block.first + header.count;
  }
  *parent = archive->parents[id - archive->origins_first];
  *call = archive->rules[id - archive->origins_first];
  // A walk through the parents ends because they fall.
  return *parent < id || damaged(id, error);
}

bool archive_derivation(Archive *archive, GraphId id, Derivation *derivation, Error *error) {
  OpenBlock *open = &archive->derivations;
  BlockHeader header;
  if (!lies_ahead(open, id) && !open_block(archive, open, id, &header, error)) return false;
  for (; open->next <= id; open->next++) {
    if (block_reader_derivation(open->reader, derivation)) continue;
    open->end = 0;
    return damaged(id, error);
  }
  return true;
}

// The encoded call or schema, in the archive's arena.
static bool fetch_definition(Archive *archive, const char *key, uint64_t id, Slice *bytes, Error *error) {
  draft_number(link_request(archive->link, "definition"), key, id);
  Message *reply = link_ask(archive->link, error);
  if (!reply) return false;
  *bytes = slice_copy(&archive->definitions, message_bytes(reply, "definition"));
  message_destroy(reply);
  return true;
}

bool archive_call(Archive *archive, CallId id, Call *call, Error *error) {
  const uint64_t *place = id ? id_map_find(&archive->call_places, id) : NULL;
  if (place) {
    *call = archive->calls.items[*place];
    return true;
  }
  Slice bytes;
  if (!fetch_definition(archive, "call", id, &bytes, error)) return false;
  if (id == 0 || !call_decode(bytes, &archive->definitions, call))
    return FAIL(error, STATUS_UNAVAILABLE, "the stored definition %016" PRIx64 " is damaged", id);
  *id_map_insert(&archive->call_places, id) = archive->calls.count;
  vector_push(&archive->calls, *call);
  return true;
}

bool archive_schema(Archive *archive, SchemaId id, TestList *tests, Error *error) {
  Slice bytes;
  return fetch_definition(archive, "schema", id, &bytes, error) &&
         (tests_decode(bytes, &archive->definitions, tests) ||
          FAIL(error, STATUS_UNAVAILABLE, "the stored schema %016" PRIx64 " is damaged", id));
}

static bool find_call(void *archive, CallId id, Call *call, Error *error) {
  return archive_call(archive, id, call, error);
}

CallSource archive_calls(Archive *archive) { return (CallSource){find_call, archive}; }

static bool find_bundle(void *link, GraphId anchor, uint64_t number, Buffer *out, Error *error) {
  Draft *request = link_request(link, "bundle");
  draft_number(request, "anchor", anchor);
  draft_number(request, "number", number);
  Message *reply = link_ask(link, error);
  if (!reply) return false;
  Slice bundle = message_bytes(reply, "bundle");
  out->size = 0;
  buffer_append(out, bundle.data, bundle.size);
  message_destroy(reply);
  return true;
}

BundleSource archive_bundles(Archive *archive) { return (BundleSource){find_bundle, archive->link}; }

static Grape *ask_for_grape(Archive *archive, Error *error) {
  Message *reply = link_ask(archive->link, error);
  if (!reply) return NULL;
  Grape *grape = grape_decode(message_bytes(reply, "grape"));
  message_destroy(reply);
  if (!grape) error_set(error, STATUS_UNAVAILABLE, (Position){0}, "the stored grape is damaged");
  return grape;
}

Grape *archive_result(Archive *archive, uint64_t run, uint64_t number, Error *error) {
  Draft *request = link_request(archive->link, "grape");
  draft_number(request, "run", run);
  draft_number(request, "grape", number);
  return ask_for_grape(archive, error);
}

Grape *archive_tag(Archive *archive, const char *tag, Error *error) {
  draft_string(link_request(archive->link, "grape"), "tag", tag);
  return ask_for_grape(archive, error);
}

Members members_from(const Element *element, uint64_t position) {
  size_t span = 0;
  for (; span < element->spans.count && position >= element->spans.items[span].count; span++)
    position -= element->spans.items[span].count;
  return (Members){element, span, position};
}

GraphId members_next(Members *members) {
  if (members->span == members->element->spans.count) return 0;
  const Span *span = &members->element->spans.items[members->span];
  GraphId id = span->first + members->offset;
  if (++members->offset == span->count) {
    members->span++;
    members->offset = 0;
  }
  return id;
}
