#include "proto/base/bytes.h"

#include "proto/base/text.h"

#include <stdio.h>
#include <stdlib.h>

Slice slice_copy(Arena *arena, Slice slice) {
  return (Slice){arena_copy(arena, slice.data, slice.size, 1), slice.size};
}

void buffer_append(Buffer *buffer, const void *data, size_t size) {
  if (size == 0) return;
  memcpy(buffer_room(buffer, size), data, size);
  buffer->size += size;
}

void buffer_zeros(Buffer *buffer, size_t size) {
  memset(buffer_room(buffer, size), 0, size);
  buffer->size += size;
}

void buffer_fixed64(Buffer *buffer, uint64_t number) { buffer_append(buffer, &number, sizeof number); }

void buffer_sized(Buffer *buffer, Slice slice) {
  buffer_varint(buffer, slice.size);
  buffer_append(buffer, slice.data, slice.size);
}

void buffer_optional(Buffer *buffer, const char *text) {
  buffer_varint(buffer, text ? strlen(text) + 1 : 0);
  if (text) buffer_print(buffer, text);
}

void buffer_print(Buffer *buffer, const char *text) { buffer_append(buffer, text, strlen(text)); }

void buffer_vprintf(Buffer *buffer, const char *format, va_list arguments) {
  enum { USUAL = 128 };
  va_list again;
  va_copy(again, arguments);
  int size = vsnprintf((char *)buffer_room(buffer, USUAL), USUAL, format, arguments);
  if (size >= USUAL) vsnprintf((char *)buffer_room(buffer, (size_t)size + 1), (size_t)size + 1, format, again);
  va_end(again);
  if (size > 0) buffer->size += (size_t)size;
}

void buffer_printf(Buffer *buffer, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(buffer, format, arguments);
  va_end(arguments);
}

const char *buffer_string(Buffer *buffer) {
  *buffer_room(buffer, 1) = 0;
  return (const char *)buffer->data;
}

void buffer_free(Buffer *buffer) {
  free(buffer->data);
  *buffer = (Buffer){0};
}

uint64_t cursor_long_varint(Cursor *cursor) {
  uint64_t number = 0;
  for (unsigned shift = 0; shift < 64 && cursor->at != cursor->end; shift += 7) {
    uint8_t byte = *cursor->at++;
    if (shift == 63 && byte > 1) break;
    number |= (uint64_t)(byte & 0x7f) << shift;
    if (byte < 0x80) return number;
  }
  cursor_fail(cursor);
  return 0;
}

uint32_t cursor_count(Cursor *cursor) {
  uint32_t count = cursor_below(cursor, UINT32_MAX);
  if (count <= cursor_left(cursor)) return count;
  cursor_fail(cursor);
  return 0;
}

Slice cursor_take(Cursor *cursor, size_t size) {
  if (size > cursor_left(cursor)) {
    cursor_fail(cursor);
    size = 0;
  }
  Slice slice = {cursor->at, size};
  if (size) cursor->at += size;
  return slice;
}

uint64_t cursor_fixed64(Cursor *cursor) {
  uint64_t number = 0;
  Slice bytes = cursor_take(cursor, sizeof number);
  if (bytes.size) memcpy(&number, bytes.data, sizeof number);
  return number;
}

Slice cursor_sized(Cursor *cursor) { return cursor_take(cursor, cursor_varint(cursor)); }

static const char *take_string(Cursor *cursor, size_t size, Arena *arena) {
  Slice bytes = cursor_take(cursor, size);
  if (text_valid(bytes)) return arena_text(arena, (const char *)bytes.data, bytes.size);
  cursor_fail(cursor);
  return "";
}

const char *cursor_string(Cursor *cursor, Arena *arena) { return take_string(cursor, cursor_varint(cursor), arena); }

const char *cursor_optional(Cursor *cursor, Arena *arena) {
  uint64_t size = cursor_varint(cursor);
  return size ? take_string(cursor, size - 1, arena) : NULL;
}
