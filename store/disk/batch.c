#include "store/disk/batch.h"

#include "proto/base/hash.h"

// At each level, the link that leads to the first write at or above the key.
static void find_links(Batch *batch, Slice key, Write **links[BATCH_LEVELS]) {
  Write **row = batch->first;
  for (int level = BATCH_LEVELS - 1; level >= 0; level--) {
    while (row[level] && key_order(row[level]->key, key) < 0) row = row[level]->next;
    links[level] = &row[level];
  }
}

static Write *insert(Batch *batch, Slice key, Write **links[BATCH_LEVELS]) {
  size_t levels = 1;
  for (uint64_t coins = hash64(key); coins % 4 == 0 && levels < BATCH_LEVELS; coins /= 4) levels++;
  size_t size = sizeof(Write) + levels * sizeof(Write *);
  Write *write = arena_new(&batch->arena, 1, size);
  write->key = slice_copy(&batch->arena, key);
  for (size_t level = 0; level < levels; level++) {
    write->next[level] = *links[level];
    *links[level] = write;
  }
  batch->bytes += size + key.size;
  return write;
}

Buffer batch_take(Batch *batch, Write *write) {
  Buffer value = write->value;
  write->value = (Buffer){0};
  batch->bytes -= value.size;
  return value;
}

void batch_set(Batch *batch, const Key *key, Buffer *value) {
  Write **links[BATCH_LEVELS];
  find_links(batch, key_slice(key), links);
  Write *write = *links[0];
  if (!write || !slice_equal(write->key, key_slice(key))) write = insert(batch, key_slice(key), links);
  Buffer old = batch_take(batch, write);
  buffer_free(&old);
  write->value = value ? *value : (Buffer){0};
  write->deletes = !value;
  batch->bytes += write->value.size;
  batch->deletes |= write->deletes;
  if (value) *value = (Buffer){0};
}

Write *batch_seek(Batch *batch, const Key *key) {
  Write **links[BATCH_LEVELS];
  find_links(batch, key_slice(key), links);
  return *links[0];
}

void batch_clear(Batch *batch) {
  for (Write *write = batch->first[0]; write; write = write->next[0]) buffer_free(&write->value);
  arena_free(&batch->arena);
  *batch = (Batch){0};
}
