#include "store/disk/directory.h"

#include "store/disk/environment.h"
#include "store/disk/errand.h"
#include "store/disk/fault.h"
#include "store/upkeep.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define WRITER_FILE "writer"
#define LMDB_LOCK_FILE "lock.mdb"

enum { LMDB_LOCK_BYTES = 8192 };

// These locks belong to the open file, not to the process: they work between threads, can be tested without being
// taken, and are not dropped when LMDB closes a descriptor of its own. A length of 0 reaches to any offset.
static int lock_range(int file, int command, short type, off_t start, off_t length) {
  struct flock range = {.l_type = type, .l_whence = SEEK_SET, .l_start = start, .l_len = length};
  return fcntl(file, command, &range) == 0 ? 0 : errno;
}

static bool range_is_locked(int file, off_t start, off_t length) {
  struct flock range = {.l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = start, .l_len = length};
  return fcntl(file, F_OFD_GETLK, &range) == 0 && range.l_type != F_UNLCK;
}

// False if no live writer has signed.
static bool read_writer(int folder, char *name, size_t size) {
  int file = openat(folder, WRITER_FILE, O_RDONLY | O_CLOEXEC);
  if (file < 0) return false;
  bool live = range_is_locked(file, 0, 0);
  ssize_t length = live ? read(file, name, size - 1) : 0;
  name[length > 0 ? length : 0] = '\0';
  name[strcspn(name, "\n")] = '\0';
  close(file);
  return live;
}

bool store_has_writer(const char *directory) {
  int folder = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder < 0) return false;
  char name[2];
  bool live = read_writer(folder, name, sizeof name);
  close(folder);
  return live;
}

// The lock is on the directory itself, so that deleting a file that looks stale cannot let a second writer in.
static bool exclude_writers(Directory *directory, Error *error) {
  char name[400] = "";
  // The holder signs a moment after it takes the lock, and lets go a moment after it stops signing.
  for (int attempt = 0; attempt < 100; attempt++) {
    if (flock(directory->folder, LOCK_EX | LOCK_NB) == 0) return true;
    if (errno != EWOULDBLOCK) return CANNOT(error, directory->path, "lock", errno);
    if (read_writer(directory->folder, name, sizeof name)) break;
    nanosleep(&(struct timespec){.tv_nsec = 2000000}, NULL);
  }
  return FAIL(error, STATUS_UNAVAILABLE,
              "the store in %s is in use by %s; only one process can write a store at a time", directory->path,
              name[0] ? name : "another process");
}

static bool sign_as_writer(Directory *directory, const char *role, Error *error) {
  directory->writer_file = openat(directory->folder, WRITER_FILE, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (directory->writer_file < 0) return CANNOT(error, directory->path, "write", errno);
  char host[256] = "";
  gethostname(host, sizeof host - 1);
  // Written over the old name, so that it needs no new space. A full disk must not stop `gc`, so it may fail.
  int length = dprintf(directory->writer_file, "%s (process %d on %s)\n", role ? role : "pergola", (int)getpid(), host);
  int code = ftruncate(directory->writer_file, length > 0 ? length : 0) == 0 ? 0 : errno;
  if (!code) code = lock_range(directory->writer_file, F_OFD_SETLK, F_WRLCK, 0, 0);
  return !code || CANNOT(error, directory->path, "lock", code);
}

static bool is_scratch(const char *name) { return strncmp(name, SCRATCH_PREFIX, strlen(SCRATCH_PREFIX)) == 0; }

// What a store leaves behind, and what a new volume comes with.
static bool may_precede_store(const char *name) {
  return name[0] == '.' || strcmp(name, "lost+found") == 0 || strcmp(name, WRITER_FILE) == 0 ||
         strcmp(name, LMDB_LOCK_FILE) == 0 || strcmp(name, NEXT_DATA_FILE) == 0;
}

static bool check_vacant(const Directory *directory, Error *error) {
  DIR *listing = opendir(directory->path);
  if (!listing) return CANNOT(error, directory->path, "open", errno);
  const struct dirent *entry = readdir(listing);
  while (entry && may_precede_store(entry->d_name)) entry = readdir(listing);
  bool vacant = !entry || FAIL(error, STATUS_UNAVAILABLE,
                               "%s is not a Pergola store, and holds other files, such as %s; name a new or empty "
                               "directory to make a store in",
                               directory->path, entry->d_name);
  closedir(listing);
  return vacant;
}

static void remove_scratch(const Directory *directory) {
  DIR *listing = opendir(directory->path);
  if (!listing) return;
  for (const struct dirent *entry = readdir(listing); entry; entry = readdir(listing))
    if (is_scratch(entry->d_name) && strlen(entry->d_name) <= strlen(NEXT_DATA_FILE))
      unlinkat(directory->folder, entry->d_name, 0);
  closedir(listing);
}

static int install_data(Directory *directory, int file) {
  if (fsync(file) != 0) return errno;
  return renameat(directory->folder, NEXT_DATA_FILE, directory->folder, STORE_DATA_FILE) == 0 ? 0 : errno;
}

// The file appears whole or not at all, so an empty or short one is always damage.
static bool create_data(Directory *directory, Error *error) {
  Environment *environment;
  int file;
  int code = environment_open_private(directory->path, NEXT_DATA_FILE, &environment, &file);
  if (code) return CANNOT(error, directory->path, "create", code);
  environment_close(environment);
  code = install_data(directory, file);
  close(file);
  return !code || CANNOT(error, directory->path, "create", code);
}

static bool make_folders(Directory *directory, Error *error) {
  char *path = memory_string(directory->path);
  for (char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    mkdir(path, 0777); // the last one tells what went wrong
    *slash = '/';
  }
  free(path);
  return mkdir(directory->path, 0777) == 0 || errno == EEXIST || CANNOT(error, directory->path, "create", errno);
}

static bool missing(const Directory *directory, Error *error) {
  return FAIL(error, STATUS_UNAVAILABLE, "there is no store in %s", directory->path);
}

static bool become_writer(Directory *directory, const StoreOptions *options, Error *error) {
  if (!exclude_writers(directory, error)) return false;
  bool exists = faccessat(directory->folder, STORE_DATA_FILE, F_OK, 0) == 0 || errno != ENOENT;
  if (!exists && options->must_exist) return missing(directory, error);
  if (!exists && !check_vacant(directory, error)) return false;
  if (!sign_as_writer(directory, options->role, error)) return false;
  remove_scratch(directory);
  return exists || create_data(directory, error);
}

static bool share_data(Directory *directory, bool writable, Error *error) {
  for (;;) {
    int file = openat(directory->folder, STORE_DATA_FILE, (writable ? O_RDWR : O_RDONLY) | O_CLOEXEC | O_NONBLOCK);
    if (file < 0) return errno == ENOENT ? missing(directory, error) : CANNOT(error, directory->path, "open", errno);
    directory->data_file = file;
    // This waits only while a compaction swaps the file, and then the new one is the one to open.
    int code = lock_range(file, F_OFD_SETLKW, F_RDLCK, getpid(), 1);
    if (code && code != EINTR) return CANNOT(error, directory->path, "lock", code);
    struct stat held, named;
    if (fstat(file, &held) != 0 || fstatat(directory->folder, STORE_DATA_FILE, &named, 0) != 0)
      return CANNOT(error, directory->path, "open", errno);
    if (!code && held.st_ino == named.st_ino) break;
    close(file);
    directory->data_file = -1;
  }
  // LMDB knows a process by its id, and a second environment would drop the locks of the first.
  return !range_is_locked(directory->data_file, getpid(), 1) ||
         FAIL(error, STATUS_UNAVAILABLE,
              "the store in %s is already open in this process, or in one with the same id in another container",
              directory->path);
}

// LMDB writes this file through a map, so on a full disk it would die of SIGBUS unless the space is there already.
static bool reserve_lock_file(Directory *directory, bool writable, Error *error) {
  int file = openat(directory->folder, LMDB_LOCK_FILE, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  int code = file < 0 ? errno : posix_fallocate(file, 0, LMDB_LOCK_BYTES);
  if (file >= 0) close(file);
  directory->lockable = !code;
  return !code || !writable || CANNOT(error, directory->path, "write", code);
}

bool directory_open(Directory *directory, const StoreOptions *options, Error *error) {
  *directory = (Directory){.path = memory_string(options->directory), .folder = -1, .writer_file = -1, .data_file = -1};
  if (options->writable && !options->must_exist && !make_folders(directory, error)) return false;
  directory->folder = open(directory->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (directory->folder < 0)
    return errno == ENOENT ? missing(directory, error) : CANNOT(error, directory->path, "open", errno);
  sigset_t mask = size_signal_block();
  bool opened = (!options->writable || become_writer(directory, options, error)) &&
                share_data(directory, options->writable, error) &&
                reserve_lock_file(directory, options->writable, error);
  size_signal_restore(&mask);
  return opened;
}

void directory_close(Directory *directory) {
  const int files[] = {directory->data_file, directory->writer_file, directory->folder};
  for (size_t i = 0; i < COUNT_OF(files); i++)
    if (files[i] >= 0) close(files[i]);
  free(directory->path);
}

int directory_sync_names(Directory *directory) {
  if (directory->names_synced) return 0;
  if (fsync(directory->folder) != 0 && errno != EINVAL) return errno;
  int parent = openat(directory->folder, "..", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (parent >= 0) { // one that we may not read is one that we did not make the directory in
    fsync(parent);
    close(parent);
  }
  directory->names_synced = true;
  return 0;
}

bool directory_is_shared(const Directory *directory) { return range_is_locked(directory->data_file, 0, 0); }

// Above the bytes that stand for processes.
static off_t byte_of_run(RunId run) { return (off_t)(((RunId)1 << 32) + run); }

void directory_mark_run(Directory *directory, RunId run) {
  lock_range(directory->data_file, F_OFD_SETLK, F_RDLCK, byte_of_run(run), 1);
}

bool directory_run_is_marked(const Directory *directory, RunId run) {
  return range_is_locked(directory->data_file, byte_of_run(run), 1);
}

bool directory_replace_data(Directory *directory, int file, bool *replaced, Error *error) {
  // The long sync comes first, so that nobody waits for the lock while it lasts.
  int code = fsync(file) == 0 ? 0 : errno;
  *replaced = !code && lock_range(directory->data_file, F_OFD_SETLK, F_WRLCK, 0, 0) == 0;
  if (*replaced) code = install_data(directory, file);
  directory->names_synced = false;
  if (*replaced && !code) code = directory_sync_names(directory);
  return !code || CANNOT(error, directory->path, "compact", code);
}
