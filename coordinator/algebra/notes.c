#include "coordinator/algebra/notes.h"

#include <stdlib.h>

void notes_add(Notes *notes, NoteKind kind, Position position, const char *text) {
  for (size_t i = 0; i < notes->count; i++) {
    const Note *note = &notes->items[i];
    if (note->kind == kind && note->position.file == position.file && note->position.line == position.line &&
        note->position.column == position.column)
      return;
  }
  vector_push(notes, (Note){kind, position, memory_string(text)});
}

void notes_truncate(Notes *notes, size_t count) {
  while (notes->count > count) free(notes->items[--notes->count].text);
}

void notes_withdraw(Notes *notes, size_t count, NoteKind kind) {
  for (size_t i = count; i < notes->count; i++)
    if (notes->items[i].kind == kind)
      free(notes->items[i].text);
    else
      notes->items[count++] = notes->items[i];
  notes->count = count;
}
