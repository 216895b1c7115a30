#include "client/files/reserved.h"

static const char PREFIX[] = "attr:";
enum { PREFIX_SIZE = sizeof PREFIX - 1 };

bool name_listed(const char *name, const char *const *names) {
  for (; *names; names++)
    if (strcmp(name, *names) == 0) return true;
  return false;
}

// "attr:id" needs the prefix just as "id" does, or the two could not be told apart.
static bool needs_prefix(const char *key, const char *const *reserved) {
  while (strncmp(key, PREFIX, PREFIX_SIZE) == 0) key += PREFIX_SIZE;
  return name_listed(key, reserved);
}

const char *reserved_escape(const char *key, const char *const *reserved, Buffer *scratch) {
  if (!needs_prefix(key, reserved)) return key;
  scratch->size = 0;
  buffer_print(scratch, PREFIX);
  buffer_print(scratch, key);
  return buffer_string(scratch);
}

const char *reserved_unescape(const char *name, const char *const *reserved) {
  return strncmp(name, PREFIX, PREFIX_SIZE) == 0 && needs_prefix(name, reserved) ? name + PREFIX_SIZE : name;
}
