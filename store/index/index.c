// The levels of an index, and the dealing of a batch to its shelves.
#include "store/index.h"

#include "store/disk/fault.h"
#include "store/index/ranks.h"
#include "store/index/shelf.h"
#include "store/state.h"

#include <assert.h>
#include <stdlib.h>

// A shelf and what it made of the batch in hand. Each has bits of its own, so that threads share no cache line.
typedef struct {
  Shelf *shelf; // NULL until it is needed
  Buffer fresh; // for all the lots, each from a new byte
  int code;     // an errno value, if it could not spill
} Section;

struct Index {
  Store *store;
  Levels levels;
  Allowance allowance;
  uint64_t spilled_bytes; // that the store has been told of
  unsigned section_count;
  Section *sections;
  Ranks *ranks; // of a numbering index

  const Lot *lots;
  size_t lot_count;
};

Index *index_new(Store *store, IndexBudget *budget, unsigned shelves) {
  Index *index = memory_new(1, sizeof *index);
  index->store = store;
  buffer_zeros(&index->levels.live, 1);
  index->allowance = (Allowance){budget, store_share_memory(store, budget->limit), store->directory.path};
  index->section_count = shelves;
  index->sections = memory_new(shelves, sizeof *index->sections);
  return index;
}

Index *index_new_numbering(Store *store, IndexBudget *budget, unsigned shelves) {
  Index *index = index_new(store, budget, shelves);
  index->levels.numbering = true;
  index->ranks = ranks_new(budget);
  index_push(index);
  return index;
}

uint32_t index_number(const Index *index, Ordinal first) { return ranks_before(index->ranks, first); }

void index_destroy(Index *index) {
  if (!index) return;
  ranks_destroy(index->ranks);
  for (unsigned i = 0; i < index->section_count; i++) {
    shelf_destroy(index->sections[i].shelf);
    buffer_free(&index->sections[i].fresh);
  }
  index->store->spilled_bytes -= index->spilled_bytes;
  buffer_free(&index->levels.live);
  free(index->levels.stack.items);
  free(index->sections);
  free(index);
}

unsigned index_shelves(const Index *index) { return index->section_count; }

void index_push(Index *index) { vector_push(&index->levels.stack, 0); }

void index_truncate(Index *index, size_t levels) {
  while (index->levels.stack.count > levels) {
    Tag tag = index->levels.stack.items[--index->levels.stack.count];
    index->levels.live.data[tag / 8] &= (uint8_t) ~(1U << tag % 8);
  }
}

static Tag *top_tag(const Levels *levels) {
  assert(levels->stack.count > 0);
  return &levels->stack.items[levels->stack.count - 1];
}

static size_t size_of(const Lot *lot) { return lot->certificates.size / sizeof(Hash); }

static bool has_ordinals(const Index *index, Error *error) {
  uint64_t end = ranks_end(index->ranks);
  for (size_t i = 0; i < index->lot_count; i++) end += ranks_room(size_of(&index->lots[i]));
  return end < UINT32_MAX ||
         FAIL(error, STATUS_FAILED, "this space is larger than the limit of about 4 billion transitions");
}

bool index_begin(Index *index, const Lot *lots, size_t count, Error *error) {
  Levels *levels = &index->levels;
  index->lots = lots;
  index->lot_count = count;
  if (index->ranks) return has_ordinals(index, error);
  Tag *top = top_tag(levels);
  if (*top) return true;
  if (levels->last_tag == UINT32_MAX)
    return FAIL(error, STATUS_UNAVAILABLE, "the certificate index has no more levels");
  *top = ++levels->last_tag;
  if (*top % 8 == 0) buffer_byte(&levels->live, 0);
  bit_set(levels->live.data, *top);
  return true;
}

#define SCRAMBLER 0x9e3779b97f4a7c15U

// The places, from `first` to `end`, of the shelf's certificates. Whether one is cannot be predicted, so nothing
// branches on it.
static size_t choose(const Lot *lot, size_t first, size_t end, uint64_t shelf, uint64_t shelves, uint32_t *places) {
  size_t count = 0;
  for (size_t i = first; i < end; i++) {
    uint64_t low;
    memcpy(&low, lot->certificates.data + i * sizeof(Hash), sizeof low);
    places[count] = (uint32_t)i;
    count += ((low * SCRAMBLER >> 32) * shelves >> 32) == shelf;
  }
  return count;
}

// One to one, so that equal entries are equal certificates.
static Entry entry_of(const Lot *lot, size_t place, Tag tag) {
  Hash hash;
  memcpy(&hash, lot->certificates.data + place * sizeof hash, sizeof hash);
  return (Entry){hash.low, (hash.high ^ hash.low * SCRAMBLER) * 0xbf58476d1ce4e5b9U, tag};
}

static void add_probes(Index *index, Section *section, Probe *probes, size_t count, Replies replies) {
  if (!count || section->code) return;
  if (!section->shelf) section->shelf = shelf_new(&index->allowance, &index->levels);
  section->code = shelf_add(section->shelf, probes, count, replies);
}

void index_add_shelf(Index *index, unsigned shelf) {
  enum { STRETCH = 512, PROBES = 4 * STRETCH };
  Section *section = &index->sections[shelf];
  const Lot *lots_end = index->lots + index->lot_count;
  section->fresh.size = 0;
  for (const Lot *lot = index->lots; lot < lots_end; lot++) buffer_zeros(&section->fresh, (size_of(lot) + 7) / 8);

  Tag tag = index->ranks ? ranks_end(index->ranks) : *top_tag(&index->levels), rise = index->ranks != NULL;
  Replies replies = {section->fresh.data, NULL};
  Probe probes[PROBES];
  uint32_t places[STRETCH];
  for (const Lot *lot = index->lots; lot < lots_end; lot++) {
    size_t size = size_of(lot), count = 0;
    replies.tags = lot->firsts;
    for (size_t first = 0; first < size; first += STRETCH) {
      size_t end = first + STRETCH < size ? first + STRETCH : size;
      size_t chosen = choose(lot, first, end, shelf, index->section_count, places);
      for (size_t i = 0; i < chosen; i++)
        probes[count++] = (Probe){entry_of(lot, places[i], tag + rise * places[i]), places[i]};
      if (count + STRETCH <= PROBES && end < size) continue;
      add_probes(index, section, probes, count, replies);
      count = 0;
    }
    if (size) replies.fresh += (size + 7) / 8;
    tag += rise * (Tag)ranks_room(size);
  }
}

static void gather_bits(const Index *index, const uint8_t *restrict bits) {
  for (const Lot *lot = index->lots; lot < index->lots + index->lot_count; lot++) {
    uint8_t *restrict fresh = lot->fresh;
    size_t bytes = (size_of(lot) + 7) / 8;
    for (size_t i = 0; i < bytes; i++) fresh[i] |= bits[i];
    bits += bytes;
  }
}

bool index_end(Index *index, Error *error) {
  uint64_t spilled = 0;
  int code = 0;
  for (const Section *section = index->sections; section < index->sections + index->section_count; section++) {
    if (!section->shelf) continue;
    gather_bits(index, section->fresh.data);
    spilled += shelf_spilled_bytes(section->shelf);
    if (section->code) code = section->code;
  }
  for (size_t i = 0; index->ranks && i < index->lot_count; i++)
    ranks_append(index->ranks, index->lots[i].fresh, size_of(&index->lots[i]));
  bool grew = spilled > index->spilled_bytes;
  index->store->spilled_bytes += spilled - index->spilled_bytes;
  index->spilled_bytes = spilled;
  if (code) return CANNOT(error, index->store->directory.path, "spill the certificate index into", code);
  return !grew || store_check_room(index->store, 0, error);
}
