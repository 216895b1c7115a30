// Finds how a list is laid out: its separator, its row of headings if it has one, and the columns of its ids.
#pragma once

#include "client/files/csv/header.h"

// Sets the header's `ends` and `headless`. Leaves `rows` holding the headings, or else before the first row.
bool layout_find(Header *header, const char *text, Rows *rows, Builder *builder);
