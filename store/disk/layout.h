// How LMDB lays out its file, which lmdb.h does not say. It has been the same throughout version 0.9.
#pragma once

#include <lmdb.h>
#include <stdint.h>

_Static_assert(MDB_VERSION_MAJOR == 0 && MDB_VERSION_MINOR == 9 && sizeof(size_t) == 8,
               "the page checks know the format of LMDB 0.9 on 64-bit machines");

#define LMDB_MAGIC 0xBEEFC0DEU
#define NO_PAGE UINT64_MAX
enum { LMDB_FORMAT = 1, META_PAGES = 2, MIN_PAGE_BYTES = 4096, MAX_PAGE_BYTES = 32768, MAX_TREE_DEPTH = 32 };
enum { PAGE_BRANCH = 1, PAGE_LEAF = 2, PAGE_OVERFLOW = 4, PAGE_META = 8 };
enum { NODE_OVERFLOWS = 1 };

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

// The first two pages, which commits overwrite in turn.
typedef struct {
  PageHeader header;
  uint32_t magic, version;
  uint64_t address, map_size;
  TreeRoot free_tree, main_tree;
  uint64_t last_page, commit;
} MetaPage;

// The key follows, and in a leaf then the value, or the number of its first overflow page.
typedef struct {
  uint16_t low, high; // of a value's size, or of a child's page number
  uint16_t flags;     // in a branch, the top of the page number
  uint16_t key_size;
} Node;
