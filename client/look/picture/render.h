// Running Graphviz.
#pragma once

#include "client/look/present.h"

// Whether there is a `dot` on the PATH.
bool graphviz_installed(void);
// As picture_render, with a deadline of the caller's choice.
bool graphviz_render(Slice dot, const char *format, double seconds, Buffer *out, Error *error);

// Whether the extension is .svg, .png, .pdf, .dot or .gv.
bool picture_writable(const char *path, Error *error);
// Writes the format that the extension names. If Graphviz is missing or fails, the DOT is written
// instead, with .dot added to the name, and the error says so.
bool picture_write(const Picture *picture, const char *path, Error *error);
