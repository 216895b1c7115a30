// Finds the files of a grammar on disk.
#include "client/groove/groove.h"
#include "proto/base/system.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>

enum { MOST_ENTRIES = 100000, MOST_DEPTH = 30, MOST_GRAMMAR_FILE_BYTES = 256 << 20 };

typedef struct {
  const char *folder;
  Arena arena;
  VECTOR(const char *) paths;
  size_t entries;
} Folder;

static size_t without_slashes(const char *path) {
  size_t size = strlen(path);
  while (size > 1 && path[size - 1] == '/') size--;
  return size;
}

bool groove_is_grammar(const char *path) {
  size_t size = without_slashes(path);
  return size >= 4 && strncasecmp(path + size - 4, ".gps", 4) == 0;
}

static const char *joined(Folder *folder, const char *first, const char *second) {
  char *path = arena_new(&folder->arena, strlen(first) + strlen(second) + 2, 1);
  stpcpy(stpcpy(stpcpy(path, first), *first && *second ? "/" : ""), second);
  return path;
}

// Hidden files are left out, such as those that version control and macOS put beside the others.
static bool list(Folder *folder, const char *inside, int depth, Error *error) {
  const char *place = joined(folder, folder->folder, inside);
  DIR *directory = opendir(place);
  if (!directory)
    return FAIL(error, STATUS_INVALID, "cannot read %s: %s", place,
                errno == ENOTDIR ? "a grammar is a folder, so unpack it if it is an archive" : strerror(errno));
  bool ok = true;
  for (const struct dirent *entry; ok && (entry = readdir(directory));) {
    if (*entry->d_name == '.') continue;
    const char *path = joined(folder, inside, entry->d_name);
    struct stat status;
    if (++folder->entries > MOST_ENTRIES || depth > MOST_DEPTH)
      ok = FAIL(error, STATUS_INVALID, "%s has more than the limit of %d files, or of %d levels of folders",
                folder->folder, MOST_ENTRIES, MOST_DEPTH);
    else if (stat(joined(folder, folder->folder, path), &status) == 0 && S_ISDIR(status.st_mode))
      ok = list(folder, path, depth + 1, error);
    else
      vector_push(&folder->paths, path);
  }
  closedir(directory);
  return ok;
}

static bool read_file(void *context, size_t place, Buffer *bytes, Error *error) {
  Folder *folder = context;
  const char *path = joined(folder, folder->folder, folder->paths.items[place]);
  struct stat status;
  if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
    return FAIL(error, STATUS_INVALID, "cannot read %s: it is no ordinary file", path);
  return file_read(path, MOST_GRAMMAR_FILE_BYTES, bytes, error);
}

static int compare_paths(const void *a, const void *b) {
  return strcmp(*(const char *const *)a, *(const char *const *)b);
}

bool groove_import(const char *path, const char *start, Buffer *program, Buffer *notes, Error *error) {
  Folder folder = {0};
  folder.folder = arena_text(&folder.arena, path, without_slashes(path));
  bool ok = list(&folder, "", 0, error);
  if (folder.paths.count) qsort(folder.paths.items, folder.paths.count, sizeof(char *), compare_paths);
  ok = ok && groove_translate((GrammarFiles){folder.folder, folder.paths.count, folder.paths.items, read_file, &folder},
                              start, program, notes, error);
  free(folder.paths.items);
  arena_free(&folder.arena);
  return ok;
}
