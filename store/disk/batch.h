// Writes that wait for a commit: an ordered map from keys to new values or deletions.
#pragma once

#include "store/disk/key.h"

enum { BATCH_LEVELS = 12 };

typedef struct Write {
  Slice key;
  Buffer value;
  bool deletes;
  struct Write *next[]; // a skip list; next[0] is the write with the next key
} Write;

// All zeros is empty.
typedef struct {
  Write *first[BATCH_LEVELS];
  Arena arena;
  size_t bytes; // of memory, which is also about what it will take on disk
  bool deletes;
} Batch;

// Takes over the value's memory, and leaves the buffer empty. A NULL value deletes.
void batch_set(Batch *batch, const Key *key, Buffer *value);
// The write with the least key at or above this one, or NULL.
Write *batch_seek(Batch *batch, const Key *key);
// Hands over a write's value, to be changed and set again.
Buffer batch_take(Batch *batch, Write *write);
void batch_clear(Batch *batch);
