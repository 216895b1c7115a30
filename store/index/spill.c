#include "store/index/spill.h"

#include "store/disk/directory.h"
#include "store/disk/errand.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

// All chunks have one size, so that those of a run that is dropped serve any other.
enum { CHUNK_ENTRIES = 2048, CHUNK_BYTES = CHUNK_ENTRIES * sizeof(Entry), LEAST_MAPPED_CHUNKS = 256 };

struct Spill {
  const char *directory;
  const Levels *levels;
  int file;
  Entry *map; // only for reading: a write to a map could not report a full disk
  size_t chunk_count, mapped_chunks;
  VECTOR(uint32_t) spare_chunks;
};

Spill *spill_new(const char *directory, const Levels *levels) {
  Spill *spill = memory_new(1, sizeof *spill);
  *spill = (Spill){directory, levels, .file = -1};
  return spill;
}

void spill_destroy(Spill *spill) {
  if (spill->map) munmap(spill->map, spill->mapped_chunks * CHUNK_BYTES);
  if (spill->file >= 0) close(spill->file);
  free(spill->spare_chunks.items);
  free(spill);
}

uint64_t spill_bytes(const Spill *spill) { return spill->chunk_count * CHUNK_BYTES; }

void spill_release(Spill *spill, SortedRun *run) {
  if (--run->references) return;
  for (size_t i = 0; i < run->chunks.count; i++) vector_push(&spill->spare_chunks, run->chunks.items[i]);
  free(run->chunks.items);
  free(run);
}

// Reading.

static uint64_t home_of(const SortedRun *run, uint64_t high) { return (high << run->depth >> 32) * run->homes >> 32; }

static const Entry *entry_at(const Spill *spill, const SortedRun *run, uint64_t place) {
  return spill->map + (size_t)run->chunks.items[place / CHUNK_ENTRIES] * CHUNK_ENTRIES + place % CHUNK_ENTRIES;
}

const Entry *spill_home(const Spill *spill, const SortedRun *run, uint64_t high) {
  return entry_at(spill, run, home_of(run, high));
}

Tag spill_find(const Spill *spill, const SortedRun *run, Entry wanted) {
  for (uint64_t place = home_of(run, wanted.high); place < run->length; place++) {
    const Entry *entry = entry_at(spill, run, place);
    if (!entry->tag || entry->high > wanted.high) break;
    if (entry->high == wanted.high && entry->low == wanted.low && tag_is_live(spill->levels, entry->tag))
      return entry->tag;
  }
  return 0;
}

// Writing.

static int open_file(Spill *spill) {
  Buffer path = {0};
  buffer_printf(&path, "%s/" SCRATCH_PREFIX "XXXXXX", spill->directory);
  buffer_string(&path);
  spill->file = mkostemp((char *)path.data, O_CLOEXEC);
  int code = spill->file < 0 ? errno : 0;
  if (!code) unlink((char *)path.data);
  buffer_free(&path);
  return code;
}

static int add_chunk(Spill *spill) {
  int code = spill->file < 0 ? open_file(spill) : 0;
  if (code) return code;
  if (spill->chunk_count == spill->mapped_chunks) {
    size_t chunks = spill->chunk_count + spill->chunk_count / 4 + LEAST_MAPPED_CHUNKS;
    void *map = spill->map
                    ? mremap(spill->map, spill->mapped_chunks * CHUNK_BYTES, chunks * CHUNK_BYTES, MREMAP_MAYMOVE)
                    : mmap(NULL, chunks * CHUNK_BYTES, PROT_READ, MAP_SHARED, spill->file, 0);
    if (map == MAP_FAILED) return errno;
    spill->map = map;
    spill->mapped_chunks = chunks;
  }
  vector_push(&spill->spare_chunks, (uint32_t)spill->chunk_count++);
  return 0;
}

// A run being written. After a failure it takes entries and does nothing.
typedef struct {
  Spill *spill;
  SortedRun *run;
  uint64_t next; // the first place after the latest entry
  int code;
  sigset_t signals;
  Entry chunk[CHUNK_ENTRIES];
} Writer;

static Writer *writer_new(Spill *spill, uint64_t count, unsigned depth) {
  Writer *writer = memory_new(1, sizeof *writer);
  writer->spill = spill;
  writer->run = memory_new(1, sizeof *writer->run);
  *writer->run = (SortedRun){.references = 1, .count = count, .depth = depth, .homes = count + count / 5 + 1};
  writer->signals = size_signal_block();
  return writer;
}

static void write_chunk(Writer *writer) {
  Spill *spill = writer->spill;
  writer->run->length += CHUNK_ENTRIES;
  if (!writer->code && !spill->spare_chunks.count) writer->code = add_chunk(spill);
  if (writer->code) return;
  size_t chunk = spill->spare_chunks.items[--spill->spare_chunks.count];
  vector_push(&writer->run->chunks, (uint32_t)chunk);
  for (size_t done = 0; done < CHUNK_BYTES && !writer->code;) {
    ssize_t size =
        pwrite(spill->file, (char *)writer->chunk + done, CHUNK_BYTES - done, (off_t)(chunk * CHUNK_BYTES + done));
    if (size > 0) done += (size_t)size;
    if (size < 0 && errno != EINTR) writer->code = errno;
  }
  memset(writer->chunk, 0, CHUNK_BYTES);
}

static void write_entry(Writer *writer, Entry entry) {
  SortedRun *run = writer->run;
  uint64_t home = home_of(run, entry.high), place = home > writer->next ? home : writer->next;
  while (place >= run->length + CHUNK_ENTRIES) write_chunk(writer);
  writer->chunk[place % CHUNK_ENTRIES] = entry;
  writer->next = place + 1;
  if (!run->least_tag || entry.tag < run->least_tag) run->least_tag = entry.tag;
}

static int writer_finish(Writer *writer, SortedRun **run) {
  *run = writer->run;
  while ((*run)->length < (*run)->homes || (*run)->length < writer->next) write_chunk(writer);
  size_signal_restore(&writer->signals);
  int code = writer->code;
  if (code) spill_release(writer->spill, *run);
  free(writer);
  return code;
}

int spill_write(Spill *spill, const Entry *entries, size_t count, unsigned depth, SortedRun **run) {
  Writer *writer = writer_new(spill, count, depth);
  for (size_t i = 0; i < count; i++) write_entry(writer, entries[i]);
  return writer_finish(writer, run);
}

// One side of a merge. It holds a place and not an address, since writing may move the map.
typedef struct {
  const SortedRun *run;
  uint64_t first, last; // `high`
  uint64_t place;
  Entry entry; // its tag is 0 after the last
} Reader;

static void advance(const Spill *spill, Reader *reader) {
  while (reader->place < reader->run->length) {
    reader->entry = *entry_at(spill, reader->run, reader->place++);
    if (reader->entry.high > reader->last) break;
    if (reader->entry.high >= reader->first && tag_is_live(spill->levels, reader->entry.tag)) return;
  }
  reader->entry.tag = 0;
}

static Reader reader_of(const Spill *spill, const SortedRun *run, uint64_t first, unsigned depth) {
  Reader reader = {run, first, first | UINT64_MAX >> depth, .place = home_of(run, first)};
  advance(spill, &reader);
  return reader;
}

static uint64_t count_rest(const Spill *spill, Reader reader) {
  uint64_t count = 0;
  for (; reader.entry.tag; advance(spill, &reader)) count++;
  return count;
}

int spill_merge(Spill *spill, const SortedRun *a, const SortedRun *b, uint64_t first, unsigned depth, SortedRun **run) {
  Reader left = reader_of(spill, a, first, depth), right = reader_of(spill, b, first, depth);
  Writer *writer = writer_new(spill, count_rest(spill, left) + count_rest(spill, right), depth);
  while (left.entry.tag || right.entry.tag) {
    Reader *least = !left.entry.tag || (right.entry.tag && right.entry.high < left.entry.high) ? &right : &left;
    write_entry(writer, least->entry);
    advance(spill, least);
  }
  return writer_finish(writer, run);
}
