// A shelf is cut into parts by the leading bits of an entry (extendible hashing). A part is a table in memory and the
// sorted runs that it has spilled. A full table grows, or splits in two, or, if the budget allows neither, becomes a
// run. Each of those moves a few megabytes, and merging runs seldom more, however large the index is.
#include "store/index/shelf.h"

#include "store/index/spill.h"
#include "store/index/table.h"

#include <stdlib.h>

enum {
  MOST_DEPTH = 20,
  FREE_TABLE_BYTES = 128 << 10, // a table may grow this far whatever the budget, or its runs would be tiny
  PREFETCH_DISTANCE = 16,
  MOST_RUN_ENTRIES = 16 << 20, // no merge makes a larger run
};

typedef struct {
  EntryTable table;
  uint64_t first;           // the least `high` that belongs here
  VECTOR(SortedRun *) runs; // oldest first
} Part;

struct Shelf {
  const Allowance *allowance;
  const Levels *levels;
  Part **parts; // by the leading `depth` bits; a part with a shallower table takes several places
  unsigned depth;

  Spill *spill;
  uint64_t spills;
  VECTOR(uint32_t) missing; // scratch
};

static size_t place_of(const Shelf *shelf, uint64_t high) { return high >> 32 >> (32 - shelf->depth); }
static Part *part_of(const Shelf *shelf, uint64_t high) { return shelf->parts[place_of(shelf, high)]; }
static uint64_t last_of(const Part *part) { return part->first | UINT64_MAX >> part->table.depth; }
static Part *part_after(const Shelf *shelf, const Part *part) {
  return last_of(part) == UINT64_MAX ? NULL : part_of(shelf, last_of(part) + 1);
}

static EntryTable take_table(Shelf *shelf, size_t bytes, unsigned depth) {
  shelf->allowance->budget->used += bytes;
  return table_new(bytes, depth);
}

static void return_table(Shelf *shelf, EntryTable *table) {
  shelf->allowance->budget->used -= table->bytes;
  table_free(table);
}

Shelf *shelf_new(const Allowance *allowance, const Levels *levels) {
  Shelf *shelf = memory_new(1, sizeof *shelf);
  *shelf = (Shelf){allowance, levels, .parts = memory_new(1, sizeof *shelf->parts),
                   .spill = spill_new(allowance->directory, levels)};
  shelf->parts[0] = memory_new(1, sizeof(Part));
  shelf->parts[0]->table = take_table(shelf, TABLE_LEAST_BYTES, 0);
  return shelf;
}

void shelf_destroy(Shelf *shelf) {
  if (!shelf) return;
  for (Part *part = shelf->parts[0], *next; part; part = next) {
    next = part_after(shelf, part);
    for (size_t i = 0; i < part->runs.count; i++) spill_release(shelf->spill, part->runs.items[i]);
    return_table(shelf, &part->table);
    free(part->runs.items);
    free(part);
  }
  spill_destroy(shelf->spill);
  free(shelf->parts);
  free(shelf->missing.items);
  free(shelf);
}

uint64_t shelf_spilled_bytes(const Shelf *shelf) { return spill_bytes(shelf->spill); }

// Making room.

static void enlarge(Shelf *shelf, Part *part, size_t count) {
  EntryTable old = part->table;
  part->table = take_table(shelf, 2 * (size_t)old.bytes, old.depth);
  for (size_t i = 0; i < count; i++) table_insert(&part->table, old.slots[i]);
  return_table(shelf, &old);
}

static void split(Shelf *shelf, Part *part, size_t count) {
  EntryTable *lower = &part->table;
  if (lower->depth++ == shelf->depth) {
    size_t places = (size_t)2 << shelf->depth++;
    shelf->parts = memory_resize(shelf->parts, places, sizeof *shelf->parts);
    while (places--) shelf->parts[places] = shelf->parts[places / 2];
  }
  Part *upper = memory_new(1, sizeof *upper);
  upper->table = take_table(shelf, lower->bytes, lower->depth);
  upper->first = last_of(part) + 1;
  for (size_t i = place_of(shelf, upper->first); i <= place_of(shelf, last_of(upper)); i++) shelf->parts[i] = upper;
  size_t staying = 0;
  for (size_t i = 0; i < count; i++) {
    if (lower->slots[i].high < upper->first)
      lower->slots[staying++] = lower->slots[i];
    else
      table_insert(&upper->table, lower->slots[i]);
  }
  table_spread(lower, staying);
  for (size_t i = 0; i < part->runs.count; i++) {
    part->runs.items[i]->references++;
    vector_push(&upper->runs, part->runs.items[i]);
  }
}

static void drop_dead_runs(Shelf *shelf, Part *part) {
  while (part->runs.count && !tag_is_live(shelf->levels, part->runs.items[part->runs.count - 1]->least_tag))
    spill_release(shelf->spill, part->runs.items[--part->runs.count]);
}

// Keeps each run at more than twice the size of the next, so that a part has few.
static int merge_runs(Shelf *shelf, Part *part) {
  for (; part->runs.count > 1; part->runs.count--) {
    SortedRun **pair = &part->runs.items[part->runs.count - 2], *merged;
    if (pair[0]->count > 2 * pair[1]->count || pair[0]->count + pair[1]->count > MOST_RUN_ENTRIES) break;
    int code = spill_merge(shelf->spill, pair[0], pair[1], part->first, part->table.depth, &merged);
    if (code) return code;
    spill_release(shelf->spill, pair[0]);
    spill_release(shelf->spill, pair[1]);
    pair[0] = merged;
  }
  return 0;
}

static int spill_table(Shelf *shelf, Part *part, size_t count) {
  SortedRun *run;
  drop_dead_runs(shelf, part);
  table_sort(&part->table, count);
  int code = spill_write(shelf->spill, part->table.slots, count, part->table.depth, &run);
  if (code) return code;
  vector_push(&part->runs, run);
  table_spread(&part->table, 0);
  shelf->spills++;
  return merge_runs(shelf, part);
}

static int make_room(Shelf *shelf, Part *part) {
  const Allowance *allowance = shelf->allowance;
  size_t count = table_gather(&part->table, shelf->levels), bytes = part->table.bytes;
  // The old table and twice its size exist together for a moment.
  bool affordable =
      bytes < FREE_TABLE_BYTES || allowance->reserved + allowance->budget->used + 2 * bytes <= allowance->budget->limit;
  if (count < part->table.capacity / 2)
    table_spread(&part->table, count);
  else if (affordable && bytes < TABLE_MOST_BYTES)
    enlarge(shelf, part, count);
  else if (affordable && part->table.depth < MOST_DEPTH)
    split(shelf, part, count);
  else
    return spill_table(shelf, part, count);
  return 0;
}

// Adding.

// Unless it is inlined early, GCC takes this for a function without effect and drops the calls.
__attribute__((always_inline)) static inline void prefetch(const Entry *home) {
  __builtin_prefetch(home);
  __builtin_prefetch((const char *)home + 64); // nearly all probes end within the next cache line
}

static inline const Entry *home_of(const Shelf *shelf, const Probe *probe) {
  return table_home(&part_of(shelf, probe->entry.high)->table, probe->entry.high);
}

// Adds probes that are in no run to the tables. It stops after a spill, since the rest may be in the new run.
static int add_to_tables(Shelf *shelf, const Probe *probes, size_t count, Replies replies, size_t *done) {
  const Levels *levels = shelf->levels;
  for (size_t i = 0; i < count && i < PREFETCH_DISTANCE; i++) prefetch(home_of(shelf, &probes[i]));
  for (size_t i = 0; i < count; i++) {
    if (i + PREFETCH_DISTANCE < count) prefetch(home_of(shelf, &probes[i + PREFETCH_DISTANCE]));
    Entry entry = probes[i].entry;
    Part *part = part_of(shelf, entry.high);
    Entry *slot = table_slot(&part->table, entry);
    bool known = tag_is_live(levels, slot->tag);
    if (replies.tags) replies.tags[probes[i].place] = known ? slot->tag : entry.tag;
    if (known) continue;
    part->table.room -= !slot->tag;
    *slot = entry;
    bit_set(replies.fresh, probes[i].place);
    for (uint64_t spills = shelf->spills; !part->table.room; part = part_of(shelf, entry.high)) {
      int code = make_room(shelf, part);
      if (code) return code;
      if (shelf->spills != spills) count = i + 1;
    }
  }
  *done = count;
  return 0;
}

// The run that is so many before the newest of the probe's part, or NULL.
static const SortedRun *run_for(const Shelf *shelf, const Probe *probe, size_t age) {
  const Part *part = part_of(shelf, probe->entry.high);
  return age < part->runs.count ? part->runs.items[part->runs.count - 1 - age] : NULL;
}

static void settle(Probe *probe, Tag found, Tag *tags) {
  if (tags) tags[probe->place] = found;
  probe->entry.tag = 0;
}

// Looks for the missing probes in their runs of one age. One that is found loses its tag; one that is found, or has no
// such run, is no longer listed.
static void search_runs(Shelf *shelf, Probe *probes, size_t age, Tag *tags) {
  uint32_t *missing = shelf->missing.items;
  size_t count = shelf->missing.count, kept = 0;
  for (size_t i = 0; i < count; i++) {
    const Probe *ahead = &probes[missing[i + PREFETCH_DISTANCE < count ? i + PREFETCH_DISTANCE : i]];
    const SortedRun *run = run_for(shelf, ahead, age);
    if (run) prefetch(spill_home(shelf->spill, run, ahead->entry.high));
    Probe *probe = &probes[missing[i]];
    if (!(run = run_for(shelf, probe, age))) continue;
    Tag found = spill_find(shelf->spill, run, probe->entry);
    if (found)
      settle(probe, found, tags);
    else
      missing[kept++] = missing[i];
  }
  shelf->missing.count = kept;
}

// Keeps the probes that are nowhere on the shelf, in order, and returns their number.
static size_t keep_absent(Shelf *shelf, Probe *probes, size_t count, Tag *tags) {
  vector_reserve(&shelf->missing, count);
  shelf->missing.count = 0;
  for (size_t i = 0; i < count; i++) {
    if (i + PREFETCH_DISTANCE < count) prefetch(home_of(shelf, &probes[i + PREFETCH_DISTANCE]));
    Tag found = table_slot(&part_of(shelf, probes[i].entry.high)->table, probes[i].entry)->tag;
    if (tag_is_live(shelf->levels, found))
      settle(&probes[i], found, tags);
    else
      shelf->missing.items[shelf->missing.count++] = (uint32_t)i;
  }
  for (size_t age = 0; shelf->missing.count; age++) search_runs(shelf, probes, age, tags);
  size_t kept = 0;
  for (size_t i = 0; i < count; i++) {
    probes[kept] = probes[i];
    kept += probes[i].entry.tag != 0;
  }
  return kept;
}

int shelf_add(Shelf *shelf, Probe *probes, size_t count, Replies replies) {
  int code = 0;
  for (size_t done = 0; count && !code; probes += done, count -= done) {
    if (shelf->spills) count = keep_absent(shelf, probes, count, replies.tags);
    code = add_to_tables(shelf, probes, count, replies, &done);
  }
  return code;
}
