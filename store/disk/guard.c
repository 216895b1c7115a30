#include "store/disk/guard.h"

#include "proto/base/hash.h"
#include "store/disk/fault.h"
#include "store/upkeep.h"

#include <errno.h>
#include <sys/stat.h>

enum { SMALL_FILE_READS = 32, PAGES_PER_OVERFLOW = 8 };

static Pages pages_of(const Guard *guard) {
  return (Pages){.file = guard->directory->data_file, .directory = guard->directory->path};
}

static bool read_stamp(const Guard *guard, uint64_t *stamp, Error *error) {
  struct stat status;
  if (fstat(guard->directory->data_file, &status) != 0) return CANNOT(error, guard->directory->path, "read", errno);
  const int64_t facts[] = {status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec};
  *stamp = hash64((Slice){(const uint8_t *)facts, sizeof facts});
  return status.st_size > 0 || DAMAGED(error, guard->directory->path, STORE_DATA_FILE " is empty");
}

bool guard_init(Guard *guard, const Directory *directory, Error *error) {
  *guard = (Guard){.directory = directory};
  Patrol patrol;
  if (!patrol_start(&patrol, guard, error)) return false;
  guard->first_commit = patrol.pages.meta.commit;
  return pages_check_commits(&patrol.pages, error);
}

bool guard_check_unwritten(const Guard *guard, Error *error) {
  if (guard->directory->lockable) return true;
  Pages pages = pages_of(guard);
  if (!pages_begin(&pages, NULL, error)) return false;
  return pages.meta.commit == guard->first_commit ||
         FAIL(error, STATUS_UNAVAILABLE,
              "the store in %s is being written, and reading it then needs write access to its lock.mdb",
              guard->directory->path);
}

bool patrol_start(Patrol *patrol, Guard *guard, Error *error) {
  *patrol = (Patrol){.guard = guard, .pages = pages_of(guard)};
  if (!read_stamp(guard, &patrol->stamp, error)) return false;
  patrol->sound = patrol->stamp == guard->sound_stamp;
  return patrol->sound || pages_begin(&patrol->pages, NULL, error);
}

// Checks the whole file if that is wanted or due. It is also the only way to tell whether a short file lacks anything.
static bool review(Patrol *patrol, bool wanted, Error *error) {
  Guard *guard = patrol->guard;
  Pages *pages = &patrol->pages;
  const TreeRoot *tree = &pages->meta.main_tree;
  uint64_t cost = tree->branch_pages + tree->leaf_pages + tree->overflow_pages / PAGES_PER_OVERFLOW;
  guard->reads += pages->reads;
  pages->reads = 0;
  if (!wanted && cost > guard->reads + SMALL_FILE_READS && pages->meta.last_page < pages->file_pages) return true;
  patrol->sound = pages_check_all(pages, error);
  guard->reads = pages->reads = 0;
  guard->sound_stamp = patrol->sound ? patrol->stamp : 0;
  return patrol->sound;
}

bool patrol_enter(Patrol *patrol, uint64_t commit, bool whole, Error *error) {
  return guard_check_unwritten(patrol->guard, error) &&
         (patrol->sound || (pages_begin(&patrol->pages, &commit, error) && review(patrol, whole, error)));
}

bool patrol_key(Patrol *patrol, Slice key, bool neighbours, Error *error) {
  return patrol->sound || (pages_check_path(&patrol->pages, key, neighbours, error) && review(patrol, false, error));
}

void patrol_committed(const Patrol *patrol) {
  uint64_t stamp;
  Error ignored;
  if (patrol->sound && read_stamp(patrol->guard, &stamp, &ignored)) patrol->guard->sound_stamp = stamp;
}
