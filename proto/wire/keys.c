#include "proto/wire/keys.h"

#include "proto/base/system.h"
#include "proto/base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zmq.h>

enum { KEY_LENGTH = 40, KEY_FILE_LIMIT = 16 << 20 };

static const char *const secret_files[] = {"coordinator.key", "worker.key", "client.key"};
static const char *const public_files[] = {"coordinator.pub", "workers.allow", "clients.allow"};

typedef struct {
  char text[PATH_MAX];
} Path;

static Path path_in(const char *directory, const char *name) {
  Path path;
  snprintf(path.text, sizeof path.text, "%s/%s", directory, name);
  return path;
}

// `flags` is O_EXCL for a new file, or O_APPEND.
static bool write_key(Path path, const Key *key, const char *name, int flags, mode_t mode, Error *error) {
  int file = open(path.text, O_RDWR | O_CREAT | O_CLOEXEC | flags, mode);
  if (file < 0) return FAIL(error, STATUS_INVALID, "cannot write %s: %s", path.text, strerror(errno));
  char last = '\n';
  off_t size = lseek(file, 0, SEEK_END);
  bool ok =
      (size <= 0 || pread(file, &last, 1, size - 1) == 1) &&
      dprintf(file, "%s%s%s%s\n", last == '\n' ? "" : "\n", key->text, name ? " " : "", name ? name : "") > KEY_LENGTH;
  int code = errno;
  close(file);
  return ok || FAIL(error, STATUS_INVALID, "cannot write %s: %s", path.text, strerror(code));
}

// Up to a # or the end of the line, without the spaces around it.
static void read_name(const char *text, NamedKey *key) {
  text += strspn(text, " \t");
  size_t length = strcspn(text, "#\r\n");
  while (length && strchr(" \t", text[length - 1])) length--;
  char whole[4 * KEY_NAME_BYTES];
  snprintf(whole, sizeof whole, "%.*s", (int)length, text);
  text_copy(key->name, sizeof key->name, whole);
}

// A file holds one key a line, which a name may follow. A # that is no part of a key begins a comment.
static bool read_keys(Path path, KeyList *keys, Error *error) {
  Buffer text = {0};
  bool ok = file_read(path.text, KEY_FILE_LIMIT, &text, error);
  const char *line = buffer_string(&text);
  for (uint32_t number = 1; ok && *line; number++) {
    line += strspn(line, " \t");
    size_t length = strcspn(line, " \t\r\n");
    if (length == KEY_LENGTH) {
      NamedKey key = {0};
      uint8_t raw[32];
      memcpy(key.key.text, line, KEY_LENGTH);
      read_name(line + KEY_LENGTH, &key);
      ok = zmq_z85_decode(raw, key.key.text) != NULL;
      vector_push(keys, key);
    } else {
      ok = length == 0 || *line == '#';
    }
    if (!ok)
      error_set(error, STATUS_INVALID, (Position){path.text, number, 1},
                "this is not a key: `pergola keygen` writes them, as 40 characters");
    line += strcspn(line, "\n");
    line += *line == '\n';
  }
  buffer_free(&text);
  return ok;
}

static bool read_key(Path path, Key *key, Error *error) {
  KeyList keys = {0};
  bool ok =
      read_keys(path, &keys, error) &&
      (keys.count == 1 || FAIL(error, STATUS_INVALID, "%s must hold one key, but holds %zu", path.text, keys.count));
  if (ok) *key = keys.items[0].key;
  free(keys.items);
  return ok;
}

static bool make_directory(const char *directory, Error *error) {
  return mkdir(directory, 0700) == 0 || errno == EEXIST ||
         FAIL(error, STATUS_INVALID, "cannot make %s: %s", directory, strerror(errno));
}

static bool absent(Path path, Error *error) {
  return access(path.text, F_OK) != 0 ||
         FAIL(error, STATUS_INVALID, "%s exists already, and keys are never overwritten", path.text);
}

// Writes the secret key into `home`, and adds the public one to its file in `directory`.
static bool make_pair(const char *directory, Role role, const char *name, const char *home, Error *error) {
  Key public_key, secret_key;
  if (zmq_curve_keypair(public_key.text, secret_key.text) != 0)
    return FAIL(error, STATUS_UNAVAILABLE, "this ZeroMQ library cannot make CURVE keys");
  return write_key(path_in(home, secret_files[role]), &secret_key, NULL, O_EXCL, 0600, error) &&
         write_key(path_in(directory, public_files[role]), &public_key, name, O_APPEND, 0644, error);
}

bool keys_generate(const char *directory, Error *error) {
  bool ok = make_directory(directory, error);
  for (Role role = ROLE_COORDINATOR; ok && role <= ROLE_CLIENT; role++)
    ok = absent(path_in(directory, secret_files[role]), error) && absent(path_in(directory, public_files[role]), error);
  for (Role role = ROLE_COORDINATOR; ok && role <= ROLE_CLIENT; role++)
    ok = make_pair(directory, role, NULL, directory, error);
  return ok;
}

static bool is_name(const char *name) {
  for (const char *at = name; *at; at++)
    if ((unsigned char)*at < ' ' || *at == '#' || *at == 0x7f) return false;
  return strlen(name) < KEY_NAME_BYTES && text_valid(slice_of_string(name));
}

bool keys_add(const char *directory, Role role, const char *name, const char *out, Error *error) {
  if (name && !is_name(name))
    return FAIL(error, STATUS_INVALID, "a key's name is up to %d bytes of text, with no # and no control character",
                KEY_NAME_BYTES - 1);
  Key coordinator;
  Path copy = path_in(out, public_files[ROLE_COORDINATOR]);
  return read_key(path_in(directory, public_files[ROLE_COORDINATOR]), &coordinator, error) &&
         make_directory(out, error) && absent(path_in(out, secret_files[role]), error) && absent(copy, error) &&
         write_key(copy, &coordinator, NULL, O_EXCL, 0644, error) && make_pair(directory, role, name, out, error);
}

// A service manager may hand over a file of its own by making it readable for the service's group.
static void warn_if_exposed(Path path) {
  struct stat status;
  if (stat(path.text, &status) != 0) return;
  if (!(status.st_mode & S_IROTH) && !(status.st_mode & S_IRGRP && status.st_uid == geteuid())) return;
  Buffer name = {0};
  text_printable(&name, path.text, false);
  fprintf(stderr, "pergola: warning: others can read the private key %s; chmod 600 it\n", buffer_string(&name));
  buffer_free(&name);
}

// The text comes first in a NamedKey, so this also compares a text with one.
static int compare_keys(const void *a, const void *b) { return strcmp(a, b); }

static bool read_list(const char *directory, Role role, KeyList *list, Error *error) {
  if (!read_keys(path_in(directory, public_files[role]), list, error)) return false;
  if (list->count) qsort(list->items, list->count, sizeof *list->items, compare_keys);
  return true;
}

bool keys_reload(const char *directory, Keys *keys, Error *error) {
  KeyList workers = {0}, clients = {0};
  bool ok = read_list(directory, ROLE_WORKER, &workers, error) && read_list(directory, ROLE_CLIENT, &clients, error);
  free(ok ? keys->workers.items : workers.items);
  free(ok ? keys->clients.items : clients.items);
  if (!ok) return false;
  keys->workers = workers;
  keys->clients = clients;
  return true;
}

const char *keys_admit(const Keys *keys, Role role, const char *key) {
  const KeyList *list = role == ROLE_WORKER ? &keys->workers : &keys->clients;
  const NamedKey *found = list->count ? bsearch(key, list->items, list->count, sizeof *found, compare_keys) : NULL;
  return found ? found->name : NULL;
}

bool keys_load(const char *directory, Role role, Keys *keys, Error *error) {
  *keys = (Keys){0};
  if (!read_key(path_in(directory, secret_files[role]), &keys->secret_key, error)) return false;
  warn_if_exposed(path_in(directory, secret_files[role]));
  if (zmq_curve_public(keys->public_key.text, keys->secret_key.text) != 0)
    return FAIL(error, STATUS_UNAVAILABLE, "this ZeroMQ library cannot use CURVE keys");
  if (role != ROLE_COORDINATOR)
    return read_key(path_in(directory, public_files[ROLE_COORDINATOR]), &keys->coordinator_key, error);
  keys->coordinator_key = keys->public_key;
  return keys_reload(directory, keys, error);
}

void keys_free(Keys *keys) {
  free(keys->workers.items);
  free(keys->clients.items);
  explicit_bzero(keys, sizeof *keys);
}
