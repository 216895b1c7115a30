// Reading lines from a terminal, with editing, history and completion. Only editor.c includes libedit.
#pragma once

#include "client/run/manifest.h"

typedef struct Editor Editor;

// NULL unless standard input and output are a terminal. Call it before other threads work, since it sets the locale.
// Both arguments stay borrowed.
Editor *editor_new(const Manifest *manifest, const Signals *signals);
void editor_destroy(Editor *editor);

// Appends a line with its line end. False at the end of input, and when a signal is pending.
bool editor_read(Editor *editor, const char *prompt, Buffer *text);
// Adds a form to the history, which is kept from one session to the next.
void editor_remember(Editor *editor, Slice form);
