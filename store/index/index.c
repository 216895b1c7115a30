// The index is cut into parts by the leading bits of a certificate (extendible hashing). A part is a table in memory
// and the sorted runs that it has spilled. A full table grows, or splits in two, or, if the budget allows neither,
// becomes a run. Each of those moves a few megabytes, so no call stalls however large the index is.
#include "store/index.h"

#include "store/index/spill.h"
#include "store/index/table.h"
#include "store/state.h"

#include <assert.h>
#include <stdlib.h>

enum {
  MOST_DEPTH = 20,
  FREE_TABLE_BYTES = 128 << 10, // a table may grow this far whatever the budget, or its runs would be tiny
  PREFETCH_DISTANCE = 16,
  SLICE_CERTIFICATES = 8192,
  SORT_BITS = 10,
  // No merge makes a larger run, and a slice starts no more merges once it has moved so many entries.
  MOST_RUN_ENTRIES = 16 << 20,
  MERGE_ENTRIES_PER_SLICE = 1 << 20,
};

typedef struct {
  EntryTable table;
  uint64_t first;           // the least `high` that belongs here
  VECTOR(SortedRun *) runs; // oldest first
} Part;

struct Index {
  Levels levels;
  IndexBudget *budget;
  uint64_t reserved; // of the budget, for the store's waiting writes

  Part **parts; // by the leading `depth` bits; a part with a shallower table takes several places
  unsigned depth;

  Spill *spill;
  uint64_t spills;
  Probe *probes; // twice SLICE_CERTIFICATES, once something has spilled
};

static size_t place_of(const Index *index, uint64_t high) { return high >> 32 >> (32 - index->depth); }
static Part *part_of(const Index *index, uint64_t high) { return index->parts[place_of(index, high)]; }
static uint64_t last_of(const Part *part) { return part->first | UINT64_MAX >> part->table.depth; }
static Part *part_after(const Index *index, const Part *part) {
  return last_of(part) == UINT64_MAX ? NULL : part_of(index, last_of(part) + 1);
}

static EntryTable take_table(Index *index, size_t bytes, unsigned depth) {
  index->budget->used += bytes;
  return table_new(bytes, depth);
}

static void return_table(Index *index, EntryTable *table) {
  index->budget->used -= table->bytes;
  table_free(table);
}

Index *index_new(Store *store, IndexBudget *budget) {
  Index *index = memory_new(1, sizeof *index);
  buffer_zeros(&index->levels.live, 1);
  index->budget = budget;
  index->reserved = store_share_memory(store, budget->limit);
  index->parts = memory_new(1, sizeof *index->parts);
  index->parts[0] = memory_new(1, sizeof(Part));
  index->parts[0]->table = take_table(index, TABLE_LEAST_BYTES, 0);
  index->spill = spill_new(store, &index->levels);
  return index;
}

void index_destroy(Index *index) {
  if (!index) return;
  for (Part *part = index->parts[0], *next; part; part = next) {
    next = part_after(index, part);
    for (size_t i = 0; i < part->runs.count; i++) spill_release(index->spill, part->runs.items[i]);
    return_table(index, &part->table);
    free(part->runs.items);
    free(part);
  }
  spill_destroy(index->spill);
  buffer_free(&index->levels.live);
  free(index->levels.stack.items);
  free(index->parts);
  free(index->probes);
  free(index);
}

void index_push(Index *index) { vector_push(&index->levels.stack, 0); }

void index_truncate(Index *index, size_t levels) {
  while (index->levels.stack.count > levels) {
    Tag tag = index->levels.stack.items[--index->levels.stack.count];
    index->levels.live.data[tag / 8] &= (uint8_t) ~(1U << tag % 8);
  }
}

static bool top_tag(Levels *levels, Tag *tag, Error *error) {
  assert(levels->stack.count > 0);
  Tag *top = &levels->stack.items[levels->stack.count - 1];
  if (!*top) {
    if (levels->last_tag == UINT32_MAX)
      return FAIL(error, STATUS_UNAVAILABLE, "the certificate index has no more levels");
    *top = ++levels->last_tag;
    if (*top % 8 == 0) buffer_byte(&levels->live, 0);
    bit_set(levels->live.data, *top);
  }
  *tag = *top;
  return true;
}

// Making room.

static void enlarge(Index *index, Part *part, size_t count) {
  EntryTable old = part->table;
  part->table = take_table(index, 2 * (size_t)old.bytes, old.depth);
  for (size_t i = 0; i < count; i++) table_insert(&part->table, old.slots[i]);
  return_table(index, &old);
}

static void split(Index *index, Part *part, size_t count) {
  EntryTable *lower = &part->table;
  if (lower->depth++ == index->depth) {
    size_t places = (size_t)2 << index->depth++;
    index->parts = memory_resize(index->parts, places, sizeof *index->parts);
    while (places--) index->parts[places] = index->parts[places / 2];
  }
  Part *upper = memory_new(1, sizeof *upper);
  upper->table = take_table(index, lower->bytes, lower->depth);
  upper->first = last_of(part) + 1;
  for (size_t i = place_of(index, upper->first); i <= place_of(index, last_of(upper)); i++) index->parts[i] = upper;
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

static bool spill_table(Index *index, Part *part, size_t count, Error *error) {
  table_sort(&part->table, count);
  SortedRun *run = spill_write(index->spill, part->table.slots, count, error);
  if (!run) return false;
  vector_push(&part->runs, run);
  table_spread(&part->table, 0);
  index->spills++;
  return true;
}

static bool make_room(Index *index, Part *part, Error *error) {
  size_t count = table_gather(&part->table, &index->levels), bytes = part->table.bytes;
  // The old table and twice its size exist together for a moment.
  bool affordable =
      bytes < FREE_TABLE_BYTES || index->reserved + index->budget->used + 2 * bytes <= index->budget->limit;
  if (count < part->table.capacity / 2)
    table_spread(&part->table, count);
  else if (affordable && bytes < TABLE_MOST_BYTES)
    enlarge(index, part, count);
  else if (affordable && part->table.depth < MOST_DEPTH)
    split(index, part, count);
  else
    return spill_table(index, part, count, error);
  return true;
}

// Keeps each run at more than twice the size of the next, so that a part has few. *moved counts the entries merged.
static bool tidy_runs(Index *index, Part *part, uint64_t *moved, Error *error) {
  SortedRun **runs = part->runs.items;
  size_t kept = 0;
  bool sound = true;
  for (size_t i = 0; i < part->runs.count; i++) {
    if (!tag_is_live(&index->levels, runs[i]->least_tag)) {
      spill_release(index->spill, runs[i]);
      continue;
    }
    runs[kept++] = runs[i];
    while (sound && kept > 1 && *moved < MERGE_ENTRIES_PER_SLICE) {
      SortedRun *older = runs[kept - 2], *newer = runs[kept - 1];
      if (older->count > 2 * newer->count || older->count + newer->count > MOST_RUN_ENTRIES) break;
      SortedRun *merged = spill_merge(index->spill, older, newer, part->first, last_of(part), error);
      sound = merged;
      if (!sound) break;
      *moved += older->count + newer->count;
      spill_release(index->spill, older);
      spill_release(index->spill, newer);
      runs[--kept - 1] = merged;
    }
  }
  part->runs.count = kept;
  return sound;
}

// Adding.

// One to one, so that equal entries are equal certificates.
static inline Entry entry_of(const uint8_t *certificates, size_t place, Tag tag) {
  Hash hash;
  memcpy(&hash, certificates + place * sizeof hash, sizeof hash);
  return (Entry){hash.low, (hash.high ^ hash.low * 0x9e3779b97f4a7c15U) * 0xbf58476d1ce4e5b9U, tag};
}

// Unless it is inlined early, GCC takes this for a function without effect and drops the calls.
__attribute__((always_inline)) static inline void prefetch(const Index *index, Entry entry) {
  const char *home = (const char *)table_home(&part_of(index, entry.high)->table, entry.high);
  __builtin_prefetch(home);
  __builtin_prefetch(home + 64); // nearly all probes end within the next cache line
}

// One call of index_add.
typedef struct {
  const uint8_t *certificates;
  uint8_t *fresh;
  Tag tag;
  size_t done;
} Job;

// Adds certificates to the tables up to `end`, passing over those whose bit in `wanted`, counted from job->done, is
// clear. It stops early after a spill, since `wanted` knows nothing of the new run.
static inline bool add_to_tables(Index *index, Job *job, size_t end, const uint8_t *wanted, Error *error) {
  const Job start = *job;
  for (size_t i = start.done; i < end && i < start.done + PREFETCH_DISTANCE; i++)
    prefetch(index, entry_of(start.certificates, i, 0));
  for (size_t i = start.done; i < end; i++) {
    if (i + PREFETCH_DISTANCE < end) prefetch(index, entry_of(start.certificates, i + PREFETCH_DISTANCE, 0));
    if (wanted && !bit_get(wanted, i - start.done)) continue;
    Entry entry = entry_of(start.certificates, i, start.tag);
    Part *part = part_of(index, entry.high);
    Entry *slot = table_slot(&part->table, entry);
    if (tag_is_live(&index->levels, slot->tag)) continue;
    part->table.room -= !slot->tag;
    *slot = entry;
    if (start.fresh) bit_set(start.fresh, i);
    for (uint64_t spills = index->spills; !part->table.room; part = part_of(index, entry.high)) {
      if (!make_room(index, part, error)) return false;
      if (index->spills != spills) end = i + 1;
    }
  }
  job->done = end;
  return true;
}

// The certificates up to `end` that no table holds, by their part and then by their next few bits.
static size_t sort_misses(const Index *index, const Job *job, size_t end, Probe *sorted) {
  Probe *probes = sorted + SLICE_CERTIFICATES;
  size_t count = 0;
  for (size_t i = job->done; i < end; i++) {
    if (i + PREFETCH_DISTANCE < end) prefetch(index, entry_of(job->certificates, i + PREFETCH_DISTANCE, 0));
    Entry entry = entry_of(job->certificates, i, 0);
    if (!tag_is_live(&index->levels, table_slot(&part_of(index, entry.high)->table, entry)->tag))
      probes[count++] = (Probe){entry.low, entry.high, (uint32_t)(i - job->done)};
  }
  // Two passes of a radix sort, on the leading MOST_DEPTH bits.
  for (unsigned shift = 64 - 2 * SORT_BITS; shift < 64; shift += SORT_BITS) {
    uint32_t starts[(1 << SORT_BITS) + 1] = {0};
    for (size_t i = 0; i < count; i++) starts[(probes[i].high >> shift) % (1 << SORT_BITS) + 1]++;
    for (size_t i = 0; i < 1 << SORT_BITS; i++) starts[i + 1] += starts[i];
    for (size_t i = 0; i < count; i++) sorted[starts[(probes[i].high >> shift) % (1 << SORT_BITS)]++] = probes[i];
    if (shift + SORT_BITS < 64) memcpy(probes, sorted, count * sizeof *probes);
  }
  return count;
}

// Sets the bit in `absent`, counted from job->done, of each certificate up to `end` that is nowhere in the index.
static bool find_absent(Index *index, const Job *job, size_t end, uint8_t *absent, Error *error) {
  if (!index->probes) index->probes = memory_new(2 * SLICE_CERTIFICATES, sizeof(Probe));
  Probe *probes = index->probes, *probes_end = probes + sort_misses(index, job, end, probes);
  uint64_t moved = 0;
  while (probes < probes_end) {
    Part *part = part_of(index, probes->high);
    size_t count = 0;
    while (probes + count < probes_end && probes[count].high <= last_of(part)) count++;
    size_t left = count;
    if (!tidy_runs(index, part, &moved, error)) return false;
    for (size_t i = part->runs.count; i-- > 0 && left;)
      if (!spill_probe(index->spill, part->runs.items[i], probes, &left, error)) return false;
    for (size_t i = 0; i < left; i++) bit_set(absent, probes[i].place);
    probes += count;
  }
  return true;
}

bool index_add(Index *index, Slice certificates, uint8_t *fresh, Error *error) {
  size_t count = certificates.size / sizeof(Hash);
  Job job = {.certificates = certificates.data, .fresh = fresh};
  if (count && !top_tag(&index->levels, &job.tag, error)) return false;
  if (!index->spills && !add_to_tables(index, &job, count, NULL, error)) return false;
  while (job.done < count) {
    size_t end = count - job.done < SLICE_CERTIFICATES ? count : job.done + SLICE_CERTIFICATES;
    uint8_t absent[SLICE_CERTIFICATES / 8] = {0};
    if (!find_absent(index, &job, end, absent, error) || !add_to_tables(index, &job, end, absent, error)) return false;
  }
  return true;
}
