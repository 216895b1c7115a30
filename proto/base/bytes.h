// Byte strings: borrowed (Slice), growing (Buffer), and being decoded (Cursor).
//
// Numbers are LEB128 varints unless they are called fixed, which are little-endian.
#pragma once

#include "proto/base/memory.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

typedef struct {
  const uint8_t *data;
  size_t size;
} Slice;

static inline Slice slice_of_string(const char *text) { return (Slice){(const uint8_t *)text, strlen(text)}; }
static inline bool slice_equal(Slice a, Slice b) {
  return a.size == b.size && (a.size == 0 || memcmp(a.data, b.data, a.size) == 0);
}
Slice slice_copy(Arena *arena, Slice slice);

// Bit sets keep bit i in byte i / 8, lowest bit first.
static inline bool bit_get(const uint8_t *bits, size_t i) { return (bits[i / 8] >> (i % 8)) & 1; }
static inline void bit_set(uint8_t *bits, size_t i) { bits[i / 8] |= (uint8_t)(1U << (i % 8)); }

// All zeros is empty. Setting `size` to 0 empties it and keeps the memory.
typedef struct {
  uint8_t *data;
  size_t size, capacity;
} Buffer;

enum { VARINT_MAX_BYTES = 10 };

// Makes room for `more` bytes and returns where they go; the caller then advances `size`.
static inline uint8_t *buffer_room(Buffer *buffer, size_t more) {
  if (!buffer->data || buffer->capacity - buffer->size < more)
    buffer->data = memory_grow(buffer->data, &buffer->capacity, buffer->size + more, 1);
  return buffer->data + buffer->size;
}
static inline uint8_t *varint_write(uint8_t *out, uint64_t number) {
  for (; number >= 0x80; number >>= 7) *out++ = (uint8_t)(number | 0x80);
  *out++ = (uint8_t)number;
  return out;
}
static inline void buffer_varint(Buffer *buffer, uint64_t number) {
  uint8_t *end = varint_write(buffer_room(buffer, VARINT_MAX_BYTES), number);
  buffer->size = (size_t)(end - buffer->data);
}
static inline void buffer_byte(Buffer *buffer, uint8_t byte) {
  *buffer_room(buffer, 1) = byte;
  buffer->size++;
}
static inline Slice buffer_slice(const Buffer *buffer) { return (Slice){buffer->data, buffer->size}; }
static inline uint64_t zigzag(int64_t number) { return ((uint64_t)number << 1) ^ (number < 0 ? UINT64_MAX : 0); }
static inline int64_t unzigzag(uint64_t bits) { return (int64_t)((bits >> 1) ^ (0 - (bits & 1))); }

void buffer_append(Buffer *buffer, const void *data, size_t size);
void buffer_zeros(Buffer *buffer, size_t size);
void buffer_fixed64(Buffer *buffer, uint64_t number);
// The size, then the bytes.
void buffer_sized(Buffer *buffer, Slice slice);
// As buffer_sized for a string that may be NULL.
void buffer_optional(Buffer *buffer, const char *text);
// Appends text without its NUL.
void buffer_print(Buffer *buffer, const char *text);
__attribute__((format(printf, 2, 3))) void buffer_printf(Buffer *buffer, const char *format, ...);
__attribute__((format(printf, 2, 0))) void buffer_vprintf(Buffer *buffer, const char *format, va_list arguments);
// The contents as a C string, valid until the buffer next changes.
const char *buffer_string(Buffer *buffer);
void buffer_free(Buffer *buffer);

// Reading past the end, or anything malformed, sets `failed` for good and gives zeros, so a decoder checks once.
typedef struct {
  const uint8_t *at, *end;
  bool failed;
} Cursor;

static inline Cursor cursor_over(Slice slice) {
  return (Cursor){slice.data, slice.size ? slice.data + slice.size : slice.data, false};
}
static inline size_t cursor_left(const Cursor *cursor) { return (size_t)(cursor->end - cursor->at); }
static inline bool cursor_finished(const Cursor *cursor) { return !cursor->failed && cursor->at == cursor->end; }
// Marks the cursor as failed, and returns false.
static inline bool cursor_fail(Cursor *cursor) {
  cursor->failed = true;
  cursor->at = cursor->end;
  return false;
}
uint64_t cursor_long_varint(Cursor *cursor);
static inline uint64_t cursor_varint(Cursor *cursor) {
  return cursor->at != cursor->end && *cursor->at < 0x80 ? *cursor->at++ : cursor_long_varint(cursor);
}
// A varint that must be less than `bound`, which is at most 2^32.
static inline uint32_t cursor_below(Cursor *cursor, uint64_t bound) {
  uint64_t number = cursor_varint(cursor);
  if (number < bound) return (uint32_t)number;
  cursor_fail(cursor);
  return 0;
}
// A count of things that each take at least one of the bytes left, so it is safe to allocate by.
uint32_t cursor_count(Cursor *cursor);
uint64_t cursor_fixed64(Cursor *cursor);
// These two point into the input.
Slice cursor_take(Cursor *cursor, size_t size);
Slice cursor_sized(Cursor *cursor);
// What buffer_sized and buffer_optional wrote, copied into the arena. They fail on a NUL or on bad UTF-8.
const char *cursor_string(Cursor *cursor, Arena *arena);
const char *cursor_optional(Cursor *cursor, Arena *arena);
