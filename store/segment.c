#include "store/segment.h"

// Large enough that the unused end of the last page is a few percent, and small enough to read whole for one block.
enum { SEGMENT_BYTES = 64 << 10, SEGMENT_BLOCKS = 256 };

void segment_add(Segment *segment, SegmentEntry entry) {
  if (!segment->bytes.size) buffer_room(&segment->bytes, SEGMENT_BYTES + SEGMENT_BYTES / 4); // spares copying
  buffer_varint(&segment->bytes, entry.block.first - segment->end);
  buffer_varint(&segment->bytes, entry.count);
  buffer_varint(&segment->bytes, entry.owner);
  buffer_sized(&segment->bytes, entry.block.bytes);
  if (segment->block_count++ == 0) segment->first = entry.block.first;
  segment->end = entry.block.first + entry.count;
}

bool segment_is_full(const Segment *segment) {
  return segment->bytes.size >= SEGMENT_BYTES || segment->block_count >= SEGMENT_BLOCKS;
}

bool segment_next(Cursor *in, SegmentEntry *entry) {
  if (!cursor_left(in)) return false;
  GraphId end = entry->block.first + entry->count;
  uint64_t gap = cursor_varint(in);
  entry->block.first = end + gap;
  entry->count = cursor_below(in, BLOCK_MAX_GRAPHS + 1);
  entry->owner = cursor_varint(in);
  entry->block.bytes = cursor_sized(in);
  if (gap > INT64_MAX || entry->block.first > INT64_MAX || !entry->block.first || !entry->count) cursor_fail(in);
  return !in->failed;
}

bool segment_seek(Slice bytes, GraphId id, SegmentEntry *entry) {
  Cursor in = cursor_over(bytes);
  *entry = (SegmentEntry){0};
  while (segment_next(&in, entry))
    if (entry->block.first + entry->count > id) return true;
  return false;
}

bool segment_survey(Segment *segment) {
  Cursor in = cursor_over(buffer_slice(&segment->bytes));
  SegmentEntry entry = {0};
  segment->block_count = 0;
  while (segment_next(&in, &entry)) {
    if (packed_count(entry.block.bytes) != entry.count) return false;
    if (segment->block_count++ == 0) segment->first = entry.block.first;
    segment->end = entry.block.first + entry.count;
  }
  return !in.failed && segment->block_count > 0;
}
