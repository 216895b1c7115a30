// Checks LMDB's pages before LMDB reads them.
//
// LMDB trusts its file: on a damaged page it may crash, or skip or repeat keys without a word. So the pages that an
// operation will touch are first read with pread, which cannot fault, and held to the rules of LMDB's format: each
// knows its own number, its nodes fill it without gap or overlap, and its keys rise within the bounds that its parent
// sets. What a sound structure can still hide, a changed key or value, is left to the records' checksums.
#pragma once

#include "proto/base/bytes.h"
#include "proto/base/error.h"
#include "store/disk/layout.h"

// One commit of a file. A transaction must keep its pages from being reused.
typedef struct {
  int file;
  const char *directory; // for messages
  MetaPage meta;
  uint64_t file_pages;
  uint64_t reads; // that the checks have made
} Pages;

// meta.c

// Checks both meta pages, and fills `meta` from the one that a transaction on `commit` uses, or the later one if
// `commit` is NULL.
bool pages_begin(Pages *pages, const uint64_t *commit, Error *error);
// Checks that neither meta page has a wrong commit number, which would make LMDB go back to the commit before.
bool pages_check_commits(Pages *pages, Error *error);
bool pages_read(Pages *pages, uint64_t offset, void *out, size_t size, Error *error);
// Fills the error and returns false.
bool pages_truncated(const Pages *pages, Error *error);

// pages.c

// The pages on the way to a key and, with `neighbours`, those on the way to the keys before and after it.
bool pages_check_path(Pages *pages, Slice key, bool neighbours, Error *error);
// The lists of free pages, which every write reads.
bool pages_check_free(Pages *pages, Error *error);
// Every page, the counts, and that no page has two uses.
bool pages_check_all(Pages *pages, Error *error);
// Checks all, and then turns the free pages into holes. Nobody may be reading an earlier commit.
bool pages_release_free(Pages *pages, Error *error);
// The latest commit that the lists of free pages know of, or 0.
bool pages_last_freeing_commit(Pages *pages, uint64_t *commit, Error *error);
