#include "proto/wire/keys.h"

#include "proto/base/system.h"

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
static bool write_key(Path path, const Key *key, int flags, mode_t mode, Error *error) {
  int file = open(path.text, O_RDWR | O_CREAT | O_CLOEXEC | flags, mode);
  if (file < 0) return FAIL(error, STATUS_INVALID, "cannot write %s: %s", path.text, strerror(errno));
  char last = '\n';
  off_t size = lseek(file, 0, SEEK_END);
  bool ok = (size <= 0 || pread(file, &last, 1, size - 1) == 1) &&
            dprintf(file, "%s%s\n", last == '\n' ? "" : "\n", key->text) > KEY_LENGTH;
  int code = errno;
  close(file);
  return ok || FAIL(error, STATUS_INVALID, "cannot write %s: %s", path.text, strerror(code));
}

// A file holds one key a line. What follows a key after a space, and lines that start with "# ", are comments.
static bool read_keys(Path path, KeyList *keys, Error *error) {
  Buffer text = {0};
  bool ok = file_read(path.text, KEY_FILE_LIMIT, &text, error);
  const char *line = buffer_string(&text);
  for (uint32_t number = 1; ok && *line; number++) {
    line += strspn(line, " \t");
    size_t length = strcspn(line, " \t\r\n");
    if (length == KEY_LENGTH) {
      Key key = {0};
      uint8_t raw[32];
      memcpy(key.text, line, KEY_LENGTH);
      ok = zmq_z85_decode(raw, key.text) != NULL;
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
  if (ok) *key = keys.items[0];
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
static bool make_pair(const char *directory, Role role, const char *home, Error *error) {
  Key public_key, secret_key;
  if (zmq_curve_keypair(public_key.text, secret_key.text) != 0)
    return FAIL(error, STATUS_UNAVAILABLE, "this ZeroMQ library cannot make CURVE keys");
  return write_key(path_in(home, secret_files[role]), &secret_key, O_EXCL, 0600, error) &&
         write_key(path_in(directory, public_files[role]), &public_key, O_APPEND, 0644, error);
}

bool keys_generate(const char *directory, Error *error) {
  bool ok = make_directory(directory, error);
  for (Role role = ROLE_COORDINATOR; ok && role <= ROLE_CLIENT; role++)
    ok = absent(path_in(directory, secret_files[role]), error) && absent(path_in(directory, public_files[role]), error);
  for (Role role = ROLE_COORDINATOR; ok && role <= ROLE_CLIENT; role++)
    ok = make_pair(directory, role, directory, error);
  return ok;
}

bool keys_add(const char *directory, Role role, const char *out, Error *error) {
  Key coordinator;
  Path copy = path_in(out, public_files[ROLE_COORDINATOR]);
  return read_key(path_in(directory, public_files[ROLE_COORDINATOR]), &coordinator, error) &&
         make_directory(out, error) && absent(path_in(out, secret_files[role]), error) && absent(copy, error) &&
         write_key(copy, &coordinator, O_EXCL, 0644, error) && make_pair(directory, role, out, error);
}

bool keys_load(const char *directory, Role role, Keys *keys, Error *error) {
  *keys = (Keys){0};
  if (!read_key(path_in(directory, secret_files[role]), &keys->secret_key, error)) return false;
  if (zmq_curve_public(keys->public_key.text, keys->secret_key.text) != 0)
    return FAIL(error, STATUS_UNAVAILABLE, "this ZeroMQ library cannot use CURVE keys");
  if (role != ROLE_COORDINATOR)
    return read_key(path_in(directory, public_files[ROLE_COORDINATOR]), &keys->coordinator_key, error);
  keys->coordinator_key = keys->public_key;
  return read_keys(path_in(directory, public_files[ROLE_WORKER]), &keys->workers, error) &&
         read_keys(path_in(directory, public_files[ROLE_CLIENT]), &keys->clients, error);
}

void keys_free(Keys *keys) {
  free(keys->workers.items);
  free(keys->clients.items);
  explicit_bzero(keys, sizeof *keys);
}
