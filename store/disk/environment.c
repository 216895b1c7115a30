#include "store/disk/environment.h"

#include "store/disk/directory.h"
#include "store/disk/errand.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { MAP_STEP = 16 << 20 };

struct Environment {
  MDB_env *handle; // NULL after a failed resize, if opening it again failed too
  char *path;
  unsigned flags;
  pthread_rwlock_t map_lock; // shared by transactions, and exclusive for a resize
};

static int attach(Environment *environment) {
  int code = mdb_env_create(&environment->handle);
  if (code) return code;
  code = mdb_env_set_mapsize(environment->handle, MAP_STEP); // LMDB raises this to what the file needs
  if (!code) code = mdb_env_open(environment->handle, environment->path, environment->flags | MDB_NOTLS, 0666);
  int file = -1;
  if (!code) code = mdb_env_get_fd(environment->handle, &file);
  // LMDB leaves this one descriptor to the programs that a process starts.
  if (!code && fcntl(file, F_SETFD, FD_CLOEXEC) != 0) code = errno;
  if (code) {
    mdb_env_close(environment->handle);
    environment->handle = NULL;
  }
  return code;
}

int environment_open(const char *path, unsigned flags, Environment **opened) {
  Environment *environment = memory_new(1, sizeof *environment);
  environment->path = memory_string(path);
  environment->flags = flags;
  pthread_rwlock_init(&environment->map_lock, NULL);
  sigset_t mask = size_signal_block();
  int code = attach(environment);
  size_signal_restore(&mask);
  *opened = code ? NULL : environment;
  if (code) environment_close(environment);
  return code;
}

int environment_open_private(const char *directory, const char *name, Environment **opened, int *file) {
  *opened = NULL;
  Buffer path = {0};
  buffer_printf(&path, "%s/%s", directory, name ? name : SCRATCH_PREFIX "XXXXXX");
  buffer_string(&path);
  char *text = (char *)path.data;
  int made = name ? open(text, O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC, 0666) : mkostemp(text, O_CLOEXEC);
  int code = made < 0 ? errno : environment_open(text, MDB_NOSUBDIR | MDB_NOLOCK | MDB_NOSYNC, opened);
  if (made >= 0 && (code || !name)) unlink(text);
  if (*opened) (*opened)->path[0] = '\0'; // opening it again would make a new, empty file
  *file = code ? -1 : made;
  if (made >= 0 && code) close(made);
  buffer_free(&path);
  return code;
}

void environment_close(Environment *environment) {
  if (!environment) return;
  if (environment->handle) mdb_env_close(environment->handle);
  pthread_rwlock_destroy(&environment->map_lock);
  free(environment->path);
  free(environment);
}

typedef struct {
  size_t mapped, used;
} Extent;

static Extent extent_of(MDB_env *handle) {
  MDB_envinfo info;
  MDB_stat statistics;
  mdb_env_info(handle, &info);
  mdb_env_stat(handle, &statistics);
  return (Extent){info.me_mapsize, (info.me_last_pgno + 1) * statistics.ms_psize};
}

static bool address_space_has(size_t bytes) {
  void *trial = mmap(NULL, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return trial != MAP_FAILED && munmap(trial, bytes) == 0;
}

static int resize(Environment *environment, size_t room) {
  Extent extent = extent_of(environment->handle);
  size_t size = (extent.used + room + MAP_STEP - 1) / MAP_STEP * MAP_STEP;
  if (size <= extent.mapped) return 0;
  // Doubling keeps resizes rare, but under `ulimit -v` the rest of the process needs its share.
  if (address_space_has(8 * size))
    size *= 2;
  else if (!address_space_has(size - extent.mapped))
    return ENOMEM;
  int code = mdb_env_set_mapsize(environment->handle, size);
  if (code) { // the old map is gone, and the handle with it
    mdb_env_close(environment->handle);
    attach(environment);
  }
  return code;
}

// Makes the map reach `room` bytes past the last page in use.
static int grow(Environment *environment, size_t room) {
  pthread_rwlock_wrlock(&environment->map_lock);
  int code = environment->handle ? 0 : attach(environment);
  if (!code) code = resize(environment, room);
  pthread_rwlock_unlock(&environment->map_lock);
  return code;
}

static int try_begin(Environment *environment, unsigned flags, size_t room, Transaction *transaction) {
  if (!environment->handle) return MDB_MAP_RESIZED;
  if (room) {
    Extent extent = extent_of(environment->handle);
    if (extent.used + room > extent.mapped) return MDB_MAP_RESIZED;
  }
  // A killed reader would keep its slot, and stop pages from being reused, for as long as the store stays open.
  if (!(flags & MDB_RDONLY)) mdb_reader_check(environment->handle, NULL);
  int code = mdb_txn_begin(environment->handle, NULL, flags, &transaction->handle);
  if (code == MDB_READERS_FULL && mdb_reader_check(environment->handle, NULL) == 0)
    code = mdb_txn_begin(environment->handle, NULL, flags, &transaction->handle);
  if (code) return code;
  code = mdb_dbi_open(transaction->handle, NULL, 0, &transaction->tree);
  if (code) mdb_txn_abort(transaction->handle);
  return code;
}

// On success the map is locked.
static int begin(Environment *environment, unsigned flags, size_t room, Transaction *transaction) {
  for (;;) {
    pthread_rwlock_rdlock(&environment->map_lock);
    int code = try_begin(environment, flags, room, transaction);
    if (!code) return 0;
    pthread_rwlock_unlock(&environment->map_lock);
    if (code == MDB_MAP_RESIZED) code = grow(environment, room);
    if (code) return code;
  }
}

int environment_begin_read(Environment *environment, Transaction *transaction) {
  return begin(environment, MDB_RDONLY, 0, transaction);
}

void environment_end_read(Environment *environment, Transaction *transaction) {
  mdb_txn_abort(transaction->handle);
  transaction->handle = NULL;
  pthread_rwlock_unlock(&environment->map_lock);
}

int environment_write(Environment *environment, size_t bytes, WriteWork work, void *context) {
  sigset_t mask = size_signal_block();
  int code = MDB_MAP_FULL;
  for (size_t room = bytes + bytes / 4 + (1 << 20); code == MDB_MAP_FULL; room = 2 * room + MAP_STEP) {
    Transaction transaction;
    code = begin(environment, 0, room, &transaction);
    if (code) break;
    code = work(context, transaction);
    if (code)
      mdb_txn_abort(transaction.handle);
    else
      code = mdb_txn_commit(transaction.handle);
    pthread_rwlock_unlock(&environment->map_lock);
  }
  size_signal_restore(&mask);
  return code;
}

uint64_t transaction_bytes(Transaction transaction) {
  MDB_stat statistics;
  if (mdb_stat(transaction.handle, transaction.tree, &statistics) != 0) return 0;
  return (statistics.ms_branch_pages + statistics.ms_leaf_pages + statistics.ms_overflow_pages) * statistics.ms_psize;
}
