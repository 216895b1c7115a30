// Decides which pages must be checked before LMDB touches them. Any threads may share a guard.
//
// Checking the pages of one operation costs a few reads, and checking the whole file spares all later checks. So the
// whole is checked once the parts have cost as much, and is then trusted until someone else changes the file.
#pragma once

#include "store/disk/directory.h"
#include "store/disk/pages.h"

#include <stdatomic.h>

typedef struct {
  const Directory *directory;
  uint64_t first_commit;
  _Atomic uint64_t reads;       // spent on parts
  _Atomic uint64_t sound_stamp; // of the file as it was when it was known to be sound
} Guard;

// One transaction's dealings with the guard.
typedef struct {
  Guard *guard;
  Pages pages;
  uint64_t stamp;
  bool sound; // all of the file, so nothing more needs checking
} Patrol;

// Before LMDB opens the file.
bool guard_init(Guard *guard, const Directory *directory, Error *error);
// A reader that could not register with LMDB is safe only while nothing is committed. This fails once something was.
bool guard_check_unwritten(const Guard *guard, Error *error);

// Before the transaction begins, since that reads the meta pages through the map.
bool patrol_start(Patrol *patrol, Guard *guard, Error *error);
// Once it has begun on a commit. With `whole`, all of the file is checked.
bool patrol_enter(Patrol *patrol, uint64_t commit, bool whole, Error *error);
// Before a key is sought, which needs its `neighbours` too, or is put.
bool patrol_key(Patrol *patrol, Slice key, bool neighbours, Error *error);
// After a commit, which has changed the file without harming it.
void patrol_committed(const Patrol *patrol);
