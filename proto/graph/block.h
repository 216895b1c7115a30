// Blocks: how graphs travel and are stored. docs/store.md gives the bytes.
//
// A block is an immutable row of graphs with their derivations and its own dictionary of kinds. Each graph is a patch
// on the one before it; the first is a patch on the block's base, or on the empty graph if it has none. The store
// gives a block's graphs consecutive ids, and a parent's or a base's id is always below its child's.
#pragma once

#include "proto/base/error.h"
#include "proto/graph/graph.h"

typedef uint64_t GraphId; // 0 is no graph
typedef uint64_t CallId;  // names a rule with its arguments; see call_id()

enum { BLOCK_MAX_GRAPHS = 1024 };

typedef struct {
  uint32_t count; // from 1 to BLOCK_MAX_GRAPHS
  GraphId base;
  uint64_t base_cost; // bytes of patches between the last full copy and the base, which a reader must go through
} BlockHeader;

// A block as the store numbered it. The bytes are borrowed.
typedef struct {
  GraphId first;
  Slice bytes;
} Block;

// A start graph has parent 0, and nothing else.
typedef struct {
  GraphId parent;
  CallId call;
  // For each match applied (one, unless the rule ran in parallel), the parent's node or edge that each handle of the
  // rule's `read` bound, NACs aside, or NO_ITEM.
  uint32_t binding_count;
  const uint32_t *bindings;
} Derivation;

// Fills the error for a block that cannot be read, and returns false.
bool block_damaged(GraphId id, Error *error);

void block_write_header(Buffer *out, BlockHeader header);
// Both are false if the header is malformed.
bool block_read_header(Cursor *in, BlockHeader *header);
bool block_header(Slice block, BlockHeader *header);
// Fills parents[0 .. count), and calls[] too unless it is NULL, without decoding a graph. False if malformed.
bool block_parents(Slice block, GraphId parents[BLOCK_MAX_GRAPHS], CallId calls[BLOCK_MAX_GRAPHS]);

typedef struct BlockWriter BlockWriter;

BlockWriter *block_writer_new(void);
void block_writer_destroy(BlockWriter *writer);
// Begins a block. The table must live until it is finished.
void block_writer_start(BlockWriter *writer, const Kinds *kinds, GraphId base, uint64_t base_cost);
void block_writer_add(BlockWriter *writer, const Patch *patch, const Derivation *derivation);
size_t block_writer_size(const BlockWriter *writer);
// Appends the block, which holds at least one graph, to `out`.
void block_writer_finish(BlockWriter *writer, Buffer *out);

// Appends a block that holds one start graph.
void block_of_graph(Buffer *out, const Graph *graph, const Kinds *kinds);

// Safe on any bytes: each function returns false on a malformed block.
typedef struct BlockReader BlockReader;

BlockReader *block_reader_new(void);
void block_reader_destroy(BlockReader *reader);
// Interns the dictionary in `kinds`. The bytes must live while they are read.
bool block_reader_open(BlockReader *reader, Slice block, Kinds *kinds, BlockHeader *header);
// Overwrites *patch with the next one. Check it with patch_fits before applying it.
bool block_reader_patch(BlockReader *reader, Patch *patch);
// Turns `graph` from the previous graph (at first the base, or empty) into the next one.
bool block_reader_advance(BlockReader *reader, Graph *graph);
// The next derivation; this goes through the block independently of the patches. Bindings hold until the next call.
bool block_reader_derivation(BlockReader *reader, Derivation *derivation);

// Finds the block that holds a graph. The bytes need only hold until the next call.
typedef struct {
  bool (*find)(void *context, GraphId id, Block *block, Error *error);
  void *context;
} BlockSource;

// Overwrites `graph` with graph `id`, following bases. A malformed block fails with STATUS_UNAVAILABLE.
bool block_load_graph(BlockSource source, GraphId id, Kinds *kinds, Graph *graph, Error *error);
