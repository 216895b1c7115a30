// What steps have to tell the user about a result that is right, but perhaps not what was meant.
#pragma once

#include "proto/base/bytes.h"
#include "proto/base/error.h"

typedef enum { NOTE_DROPPED, NOTE_CONFLICT } NoteKind;

typedef struct {
  NoteKind kind;
  Position position; // whose file is borrowed
  char *text;
} Note;

// All zeros is empty.
typedef VECTOR(Note) Notes;

// Copies the text, unless there is a note of this kind at this position already.
void notes_add(Notes *notes, NoteKind kind, Position position, const char *text);
// Drops those from number `count` on, or only those among them of one kind.
void notes_truncate(Notes *notes, size_t count);
void notes_withdraw(Notes *notes, size_t count, NoteKind kind);
