#include "client/commands/commands.h"
#include "client/commands/target.h"
#include "client/system/directory.h"
#include "client/system/streams.h"
#include "proto/base/system.h"
#include "proto/base/text.h"
#include "store/upkeep.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

// The copy gets its real name only when it is whole and durable, and a directory without that name is no store.
#define PARTIAL_FILE STORE_DATA_FILE ".partial"

typedef struct {
  const char *path;
  int directory, file;
  uint64_t snapshot, size, copied;
} Backup;

static bool cannot_write(const Backup *backup, Error *error) {
  return FAIL(error, STATUS_UNAVAILABLE, "cannot write the backup in %s: %s", backup->path, strerror(errno));
}

// What a killed backup left behind does not count.
static bool is_vacant(const char *path) {
  DIR *directory = opendir(path);
  if (!directory) return true; // writing there will fail, and say why
  bool vacant = true;
  for (const struct dirent *entry; vacant && (entry = readdir(directory));)
    vacant = strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0 ||
             strcmp(entry->d_name, "lost+found") == 0 || strcmp(entry->d_name, PARTIAL_FILE) == 0;
  closedir(directory);
  return vacant;
}

static Message *ask_for_piece(Link *link, const Backup *backup, uint64_t offset, Error *error) {
  Draft *request = link_request(link, "backup");
  if (backup->snapshot) draft_number(request, "snapshot", backup->snapshot);
  draft_number(request, "offset", offset);
  return link_ask(link, error);
}

static bool write_all(const Backup *backup, Slice data, Error *error) {
  while (data.size) {
    ssize_t written = write(backup->file, data.data, data.size);
    if (written < 0) return cannot_write(backup, error);
    data = (Slice){data.data + written, data.size - (size_t)written};
  }
  return true;
}

static bool copy_piece(Link *link, Backup *backup, Error *error) {
  Message *reply = ask_for_piece(link, backup, backup->copied, error);
  if (!reply) return false;
  bool first = !backup->snapshot;
  uint64_t snapshot = message_number(reply, "snapshot"), size = message_number(reply, "size");
  Slice data = message_bytes(reply, "data");
  if (first) {
    backup->snapshot = snapshot;
    backup->size = size;
  }
  bool fits = snapshot && snapshot == backup->snapshot && size && size == backup->size && (first || data.size) &&
              data.size <= size - backup->copied;
  bool ok = link_sound(reply, error) &&
            (fits || FAIL(error, STATUS_UNAVAILABLE, "the coordinator sent a piece that is not of this backup")) &&
            write_all(backup, data, error);
  backup->copied += data.size;
  message_destroy(reply);
  return ok;
}

static void drop_snapshot(Link *link, const Backup *backup) {
  signals_clear(link_signals(link));
  link_set_hurry(link, true);
  Error ignored;
  message_destroy(ask_for_piece(link, backup, backup->size, &ignored));
}

static bool copy_store(Link *link, Backup *backup, Error *error) {
  backup->directory = open(backup->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (backup->directory < 0) return cannot_write(backup, error);
  unlinkat(backup->directory, PARTIAL_FILE, 0);
  backup->file = openat(backup->directory, PARTIAL_FILE, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  bool ok = backup->file >= 0 || cannot_write(backup, error);
  while (ok && (!backup->snapshot || backup->copied < backup->size)) ok = copy_piece(link, backup, error);
  if (backup->snapshot) drop_snapshot(link, backup);
  if (ok && (fsync(backup->file) || renameat(backup->directory, PARTIAL_FILE, backup->directory, STORE_DATA_FILE) ||
             fsync(backup->directory)))
    ok = cannot_write(backup, error);
  if (!ok) unlinkat(backup->directory, PARTIAL_FILE, 0);
  if (backup->file >= 0) close(backup->file);
  close(backup->directory);
  return ok;
}

static void print_backup(const Backup *backup, bool json) {
  char *path = memory_string(backup->path);
  text_mend(path);
  if (json) {
    json_t *line = json_pack("{s:s, s:I}", "directory", path, "bytes", (json_int_t)backup->size);
    output_json(line);
    json_decref(line);
  } else {
    printf("copied %s to ", size_text(backup->size).text);
    stream_lines(stdout, path);
  }
  free(path);
}

bool command_backup(const Arguments *arguments, Signals *signals, Error *error) {
  Backup backup = {.path = arguments->operand};
  if (!is_vacant(backup.path))
    return FAIL(error, STATUS_INVALID, "%s is not empty; a backup goes into a new directory", backup.path);
  Link *link = target_open(arguments, (Needs){.use = STORE_READ}, signals, error);
  if (!link) return false;
  bool existed = directory_exists(backup.path);
  bool ok = directory_make(backup.path, error) && copy_store(link, &backup, error);
  if (!ok && !existed) rmdir(backup.path);
  if (ok) print_backup(&backup, arguments->json);
  return link_close(link, ok, error);
}
