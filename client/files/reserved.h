// Formats keep some names for themselves, such as "id" and "label". An attribute with such a name is written with
// "attr:" before it, which reading takes off again. Lists of names end with NULL.
#pragma once

#include "proto/base/bytes.h"

// Overwrites `scratch` if it needs to; the result holds until the next change to that.
const char *reserved_escape(const char *key, const char *const *reserved, Buffer *scratch);
// Points into `name`.
const char *reserved_unescape(const char *name, const char *const *reserved);
bool name_listed(const char *name, const char *const *names);
