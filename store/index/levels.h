// The stack of an index's levels. A level that gains a certificate is given a tag that no level had before, and its
// entries carry that tag. So truncating only marks tags as dead, and their entries are swept out when it suits.
#pragma once

#include "proto/base/hash.h"

typedef uint32_t Tag; // 0 is none

// A certificate, scrambled so that `high` is evenly spread whatever the certificates are. Sorted by `high` alone.
typedef struct __attribute__((packed, aligned(4))) {
  uint64_t low, high;
  Tag tag; // 0 in an empty slot
} Entry;

typedef struct {
  VECTOR(Tag) stack;
  Buffer live; // a bit for each tag
  Tag last_tag;
  bool numbering; // each entry's tag is the ordinal of its offer instead, and none dies
} Levels;

static inline bool tag_is_live(const Levels *levels, Tag tag) {
  return levels->numbering ? tag != 0 : bit_get(levels->live.data, tag);
}
