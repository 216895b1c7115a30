// The manual's page on the language, which is built in.
#pragma once

#include "proto/base/bytes.h"

extern const unsigned char LANGUAGE_PAGE[];

// Appends, as plain text, what the page says of a built-in name; nothing if it does not know it.
void manual_describe(const char *name, Buffer *out);
