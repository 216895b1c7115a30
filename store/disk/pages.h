// Checks LMDB's pages before LMDB reads them.
//
// LMDB trusts its file: on a damaged page it may crash, or skip or repeat keys without a word. So the pages that an
// operation will touch are first read with pread, which cannot fault, and held to the rules of LMDB's format: each
// knows its own number, its nodes fill it without gap or overlap, and its keys rise within the bounds that its parent
// sets. What a sound structure can still hide, a changed key or value, is left to the records' checksums.
#pragma once

#include "proto/base/bytes.h"
#include "proto/base/error.h"

// One of a file's trees, and one of its two meta pages, as LMDB 0.9 lays them out.
typedef struct {
  uint32_t page_size; // in the first tree only
  uint16_t flags, depth;
  uint64_t branch_pages, leaf_pages, overflow_pages, entries, root;
} TreeRoot;

typedef struct {
  uint64_t number;
  uint16_t unused, flags;
  union {
    struct {
      uint16_t lower, upper; // the free space between the offsets of the nodes and the nodes
    };
    uint32_t overflow_pages;
  };
} PageHeader;

typedef struct {
  PageHeader header;
  uint32_t magic, version;
  uint64_t address, map_size;
  TreeRoot free_tree, main_tree;
  uint64_t last_page, commit;
} MetaPage;

// One commit of a file. A transaction must keep its pages from being reused.
typedef struct {
  int file;
  const char *directory; // for messages
  MetaPage meta;
  uint64_t file_pages;
  uint64_t reads; // that the checks have made
} Pages;

// Checks both meta pages, and fills `meta` from the one that a transaction on `commit` uses, or the later one if
// `commit` is NULL.
bool pages_begin(Pages *pages, const uint64_t *commit, Error *error);

// The pages on the way to a key and, with `neighbours`, those on the way to the keys before and after it.
bool pages_check_path(Pages *pages, Slice key, bool neighbours, Error *error);
// The lists of free pages, which every write reads.
bool pages_check_free(Pages *pages, Error *error);
// Every page, the counts, and that no page has two uses.
bool pages_check_all(Pages *pages, Error *error);
