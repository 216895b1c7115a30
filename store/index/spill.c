#include "store/index/spill.h"

#include "store/state.h"

#include <stdlib.h>

enum {
  // With LMDB's header a full value takes 64 pages. One size lets LMDB reuse the pages of the runs that are dropped.
  VALUE_ENTRIES = ((256 << 10) - 16) / sizeof(Entry),
  PROBES_AHEAD = 16,
};

struct Spill {
  Store *store;
  const Levels *levels;
  Environment *environment;
  uint64_t last_id;
  uint64_t bytes;
  VECTOR(Key) dropped; // values that the next write deletes
};

Spill *spill_new(Store *store, const Levels *levels) {
  Spill *spill = memory_new(1, sizeof *spill);
  spill->store = store;
  spill->levels = levels;
  return spill;
}

void spill_destroy(Spill *spill) {
  spill->store->spilled_bytes -= spill->bytes;
  environment_close(spill->environment);
  free(spill->dropped.items);
  free(spill);
}

static bool succeeded(const Spill *spill, int code, Error *error) {
  return !code || CANNOT(error, spill->store->directory.path, "spill the certificate index into", code);
}

static Key key_of_value(const SortedRun *run, size_t value) {
  Key key = key_of_number(SPACE_CERTIFICATES, run->id);
  key_add_number(&key, value);
  return key;
}

void spill_release(Spill *spill, SortedRun *run) {
  if (--run->references) return;
  for (size_t i = 0; i < run->fences.count; i++) vector_push(&spill->dropped, key_of_value(run, i));
  free(run->fences.items);
  free(run);
}

// Writing.

typedef struct {
  Spill *spill;
  Key key;
  Slice value;
  uint64_t bytes_after;
} Addition;

static int add_value(void *context, Transaction transaction) {
  Addition *addition = context;
  int code = 0;
  for (size_t i = 0; i < addition->spill->dropped.count && !code; i++) {
    MDB_val key = lmdb_value(key_slice(&addition->spill->dropped.items[i]));
    code = mdb_del(transaction.handle, transaction.tree, &key, NULL);
  }
  MDB_val key = lmdb_value(key_slice(&addition->key)), value = lmdb_value(addition->value);
  if (!code) code = mdb_put(transaction.handle, transaction.tree, &key, &value, MDB_APPEND);
  addition->bytes_after = transaction_bytes(transaction);
  return code;
}

// One value for each transaction, which bounds the memory that LMDB takes.
static bool append(Spill *spill, SortedRun *run, const Entry *entries, size_t count, Error *error) {
  Store *store = spill->store;
  Addition addition = {
      spill, key_of_value(run, run->fences.count), {(const uint8_t *)entries, count * sizeof *entries}, 0};
  if (!store_check_room(store, addition.value.size, error)) return false;
  int code = spill->environment ? 0 : environment_open_private(store->directory.path, NULL, &spill->environment, NULL);
  if (!code) code = environment_write(spill->environment, addition.value.size, add_value, &addition);
  if (!succeeded(spill, code, error)) return false;
  spill->dropped.count = 0;
  store->spilled_bytes += addition.bytes_after - spill->bytes;
  spill->bytes = addition.bytes_after;

  for (size_t i = 0; i < count; i++)
    if (!run->least_tag || entries[i].tag < run->least_tag) run->least_tag = entries[i].tag;
  vector_push(&run->fences, entries[count - 1].high);
  run->count += count;
  return true;
}

static SortedRun *run_new(Spill *spill) {
  SortedRun *run = memory_new(1, sizeof *run);
  run->references = 1;
  run->id = ++spill->last_id;
  return run;
}

SortedRun *spill_write(Spill *spill, const Entry *entries, size_t count, Error *error) {
  SortedRun *run = run_new(spill);
  for (size_t done = 0; done < count; done += VALUE_ENTRIES)
    if (!append(spill, run, entries + done, count - done < VALUE_ENTRIES ? count - done : VALUE_ENTRIES, error)) {
      spill_release(spill, run);
      return NULL;
    }
  return run;
}

// Reading.

static int fetch(Transaction transaction, const SortedRun *run, size_t value, Slice *entries) {
  Key key = key_of_value(run, value);
  MDB_val wanted = lmdb_value(key_slice(&key)), found = {0};
  int code = mdb_get(transaction.handle, transaction.tree, &wanted, &found);
  *entries = lmdb_slice(found);
  return code;
}

// LMDB does not align a small value.
static Entry entry_at(Slice entries, size_t place) {
  Entry entry;
  memcpy(&entry, entries.data + place * sizeof entry, sizeof entry);
  return entry;
}

// The first value that could hold a `high`, or the number of values.
static size_t value_for(const SortedRun *run, uint64_t high) {
  size_t low = 0, end = run->fences.count;
  while (low < end) {
    size_t middle = (low + end) / 2;
    if (run->fences.items[middle] < high)
      low = middle + 1;
    else
      end = middle;
  }
  return low;
}

// One side of a merge. It copies a value at a time, since writing may move the map.
typedef struct {
  const SortedRun *run;
  size_t next_value;
  Buffer entries;
  const Entry *at, *end;
} Reader;

static bool refill(Spill *spill, Reader *reader, Error *error) {
  if (reader->at != reader->end || reader->next_value == reader->run->fences.count) return true;
  Transaction transaction;
  if (!succeeded(spill, environment_begin_read(spill->environment, &transaction), error)) return false;
  Slice value;
  int code = fetch(transaction, reader->run, reader->next_value++, &value);
  reader->entries.size = 0;
  buffer_append(&reader->entries, value.data, value.size);
  environment_end_read(spill->environment, &transaction);
  reader->at = (const Entry *)reader->entries.data;
  reader->end = reader->at + value.size / sizeof(Entry);
  return succeeded(spill, code, error);
}

static bool merge(Spill *spill, Reader *a, Reader *b, uint64_t first, uint64_t last, SortedRun *run, Entry *out,
                  Error *error) {
  size_t count = 0;
  for (;;) {
    if (!refill(spill, a, error) || !refill(spill, b, error)) return false;
    Reader *least = a->at == a->end || (b->at != b->end && b->at->high < a->at->high) ? b : a;
    if (least->at == least->end || least->at->high > last) return !count || append(spill, run, out, count, error);
    out[count] = *least->at++;
    count += out[count].high >= first && tag_is_live(spill->levels, out[count].tag);
    if (count == VALUE_ENTRIES && !append(spill, run, out, count, error)) return false;
    if (count == VALUE_ENTRIES) count = 0;
  }
}

SortedRun *spill_merge(Spill *spill, const SortedRun *a, const SortedRun *b, uint64_t first, uint64_t last,
                       Error *error) {
  Reader readers[] = {{.run = a, .next_value = value_for(a, first)}, {.run = b, .next_value = value_for(b, first)}};
  SortedRun *run = run_new(spill);
  Entry *out = memory_resize(NULL, VALUE_ENTRIES, sizeof *out);
  bool merged = merge(spill, &readers[0], &readers[1], first, last, run, out, error);
  free(out);
  buffer_free(&readers[0].entries);
  buffer_free(&readers[1].entries);
  if (!merged) spill_release(spill, run);
  return merged ? run : NULL;
}

// A value being probed.
typedef struct {
  size_t number;
  Slice entries;
  size_t count;
  uint64_t first, last; // `high`
  double density;       // entries for each unit of `high`
} Fetched;

static int fetch_for_probing(Transaction transaction, const SortedRun *run, size_t number, Fetched *value) {
  if (value->entries.data && value->number == number) return 0;
  int code = fetch(transaction, run, number, &value->entries);
  if (code) return code;
  value->number = number;
  value->count = value->entries.size / sizeof(Entry);
  value->first = number ? run->fences.items[number - 1] : entry_at(value->entries, 0).high;
  value->last = run->fences.items[number];
  value->density = (double)value->count / ((double)(value->last - value->first) + 1);
  return 0;
}

// Entries are evenly spread, so one that is so far below `high` is about so many places before it.
static size_t guess(const Fetched *value, size_t place, uint64_t there, uint64_t high) {
  double distance = high >= there ? (double)(high - there) : -(double)(there - high);
  double guessed = (double)place + distance * value->density;
  return guessed <= 0 ? 0 : guessed >= (double)value->count ? value->count - 1 : (size_t)guessed;
}

static bool value_holds(const Fetched *value, const Levels *levels, Probe probe) {
  size_t place = guess(value, 0, value->first, probe.high);
  place = guess(value, place, entry_at(value->entries, place).high, probe.high);
  while (place > 0 && entry_at(value->entries, place - 1).high >= probe.high) place--;
  for (; place < value->count; place++) {
    Entry entry = entry_at(value->entries, place);
    if (entry.high > probe.high) break;
    if (entry.high == probe.high && entry.low == probe.low && tag_is_live(levels, entry.tag)) return true;
  }
  return false;
}

bool spill_probe(Spill *spill, const SortedRun *run, Probe *probes, size_t *count, Error *error) {
  Transaction transaction;
  if (!succeeded(spill, environment_begin_read(spill->environment, &transaction), error)) return false;
  Fetched value = {0};
  size_t kept = 0;
  int code = 0;
  for (size_t i = 0; i < *count && !code; i++) {
    bool found = false;
    // Entries with the same `high` may go on into the next value.
    for (size_t number = value_for(run, probes[i].high); number < run->fences.count && !found; number++) {
      code = fetch_for_probing(transaction, run, number, &value);
      if (code) break;
      uint64_t ahead = probes[i + PROBES_AHEAD < *count ? i + PROBES_AHEAD : i].high;
      __builtin_prefetch(value.entries.data + guess(&value, 0, value.first, ahead) * sizeof(Entry));
      found = value_holds(&value, spill->levels, probes[i]);
      if (value.last > probes[i].high) break;
    }
    if (!found) probes[kept++] = probes[i];
  }
  environment_end_read(spill->environment, &transaction);
  *count = kept;
  return succeeded(spill, code, error);
}
