// What a store shares with other processes: the disk, and the results that they are reading.
#include "store/state.h"
#include "store/upkeep.h"

#include <sys/stat.h>
#include <sys/statvfs.h>

void store_mark_reading(Store *store, RunId run) { directory_mark_run(&store->directory, run); }

bool store_is_being_read(const Store *store, RunId run) { return directory_run_is_marked(&store->directory, run); }

DiskRoom store_disk_room(const Store *store) {
  struct statvfs disk;
  struct stat file;
  if (fstatvfs(store->directory.data_file, &disk) != 0 || fstat(store->directory.data_file, &file) != 0)
    return (DiskRoom){0};
  uint64_t allocated = (uint64_t)file.st_blocks * S_BLKSIZE, size = (uint64_t)file.st_size;
  // A file system that compresses allocates less than the file holds, which says nothing of what is left.
  uint64_t held = allocated > store->durable_bytes ? allocated : store->durable_bytes;
  uint64_t reach = disk.f_bavail * disk.f_frsize + (held < size ? held : size);
  uint64_t needed = store_bytes(store) - store->spilled_bytes;
  return (DiskRoom){disk.f_blocks * disk.f_frsize, reach > needed ? reach - needed : 0};
}
