// A segment: blocks with rising ids, packed into one value so that small blocks waste neither keys nor pages.
#pragma once

#include "proto/graph/packed.h"
#include "store/store.h"

// All zeros is empty.
typedef struct {
  Buffer bytes;
  GraphId first, end; // of its first graph, and one past its last
  size_t block_count;
} Segment;

typedef struct {
  Block block; // packed
  uint32_t count;
  RunId owner;
} SegmentEntry;

// The block's ids must be at or above segment->end.
void segment_add(Segment *segment, SegmentEntry entry);
bool segment_is_full(const Segment *segment);

// Steps through a segment's bytes, from an entry of all zeros. False at the end, and with the cursor failed if the
// bytes are malformed.
bool segment_next(Cursor *in, SegmentEntry *entry);
// The first block that ends above `id`. False if there is none.
bool segment_seek(Slice bytes, GraphId id, SegmentEntry *entry);
// Fills in the rest of a segment whose bytes were read. False if they are malformed.
bool segment_survey(Segment *segment);
