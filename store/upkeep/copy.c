// Compaction and snapshots. Both pack the records into a new file, and check each on the way.
#include "store/state.h"
#include "store/upkeep.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { TICK_MILLISECONDS = 1 };

static bool replace_with_copy(Store *store, bool *compacted, Error *error) {
  Directory *directory = &store->directory;
  // On a full disk, this is what makes room for the copy.
  if (!database_release_free_pages(store->database, error)) return false;
  Environment *copy;
  int file;
  int code = environment_open_private(directory->path, NEXT_DATA_FILE, &copy, &file);
  if (code) return CANNOT(error, directory->path, "compact", code);
  bool done = database_copy(store->database, copy, NULL, error);
  environment_close(copy);
  database_close(store->database);
  store->database = NULL;
  done = done && directory_replace_data(directory, file, compacted, error);
  unlinkat(directory->folder, NEXT_DATA_FILE, 0);
  close(file);
  return done;
}

bool store_compact(const char *directory, bool *compacted, Error *error) {
  *compacted = false;
  if (store_has_writer(directory)) return true;
  StoreOptions options = {.directory = directory, .writable = true, .must_exist = true, .role = "pergola gc"};
  Store *store = store_open(&options, error);
  if (!store) return store_has_writer(directory);
  bool done = directory_is_shared(&store->directory) || replace_with_copy(store, compacted, error);
  store_close(store);
  return done;
}

// The copy is made at once, into a file with no name, because a reader that waited for a client would stop the store
// from reusing pages.
struct Snapshot {
  Store *store;
  int file;
  uint64_t size;
  Environment *environment;
  atomic_bool stop;
};

static bool fill(void *context, Error *error) {
  Snapshot *snapshot = context;
  return database_copy(snapshot->store->database, snapshot->environment, &snapshot->stop, error);
}

static bool fill_while_ticking(Snapshot *snapshot, Pace pace, Error *error) {
  Errand errand;
  if (!errand_init(&errand, error)) return false;
  errand_start(&errand, fill, snapshot);
  while (!snapshot->stop && !errand_ended(&errand, TICK_MILLISECONDS)) snapshot->stop = !pace_tick(pace, error);
  bool filled = !snapshot->stop && errand_finish(&errand, error);
  errand_destroy(&errand);
  return filled;
}

static bool take(Snapshot *snapshot, Pace pace, Error *error) {
  const char *directory = snapshot->store->directory.path, *temporary = getenv("TMPDIR");
  int code = environment_open_private(directory, NULL, &snapshot->environment, &snapshot->file);
  if (code)
    code = environment_open_private(temporary ? temporary : "/tmp", NULL, &snapshot->environment, &snapshot->file);
  if (code) return CANNOT(error, directory, "copy", code);
  bool filled = fill_while_ticking(snapshot, pace, error);
  environment_close(snapshot->environment);
  if (!filled) return false;
  struct stat status;
  if (fstat(snapshot->file, &status) != 0) return CANNOT(error, directory, "copy", errno);
  snapshot->size = (uint64_t)status.st_size;
  return true;
}

Snapshot *snapshot_new(Store *store, Pace pace, Error *error) {
  if (!store_advance(store, true, error)) return NULL;
  Snapshot *snapshot = memory_new(1, sizeof *snapshot);
  snapshot->store = store;
  snapshot->file = -1;
  if (take(snapshot, pace, error)) return snapshot;
  snapshot_destroy(snapshot);
  return NULL;
}

uint64_t snapshot_size(const Snapshot *snapshot) { return snapshot->size; }

bool snapshot_read(Snapshot *snapshot, uint64_t offset, size_t size, Buffer *out, Error *error) {
  uint64_t left = offset < snapshot->size ? snapshot->size - offset : 0;
  if (size > left) size = left;
  for (out->size = 0; out->size < size;) {
    ssize_t got =
        pread(snapshot->file, buffer_room(out, size - out->size), size - out->size, (off_t)(offset + out->size));
    if (got <= 0) return CANNOT(error, snapshot->store->directory.path, "copy", got ? errno : EIO);
    out->size += (size_t)got;
  }
  return true;
}

void snapshot_destroy(Snapshot *snapshot) {
  if (!snapshot) return;
  if (snapshot->file >= 0) close(snapshot->file);
  free(snapshot);
}
