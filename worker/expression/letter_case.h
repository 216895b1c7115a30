// Upper and lower case by Unicode 14's default mappings, one code point at a time. The tables are part of the program
// because the C library's differ between locales and between machines.
#pragma once

#include "proto/base/bytes.h"

// Appends the converted text, without its NUL.
void letter_case_convert(Buffer *out, const char *text, bool upper);
