// Finds out how a file was saved, and converts it with iconv.
#include "proto/base/text.h"

#include <errno.h>
#include <iconv.h>

typedef struct {
  const char *name;
  size_t mark_size;
} Encoding;

static Encoding marked_encoding(Slice bytes) {
  static const struct {
    const char *mark;
    Encoding encoding;
  } marks[] = {{"\xff\xfe\0\0", {"UTF-32LE", 4}},
               {"\0\0\xfe\xff", {"UTF-32BE", 4}},
               {"\xef\xbb\xbf", {"UTF-8", 3}},
               {"\xff\xfe", {"UTF-16LE", 2}},
               {"\xfe\xff", {"UTF-16BE", 2}}};
  for (size_t i = 0; i < COUNT_OF(marks); i++)
    if (bytes.size >= marks[i].encoding.mark_size && !memcmp(bytes.data, marks[i].mark, marks[i].encoding.mark_size))
      return marks[i].encoding;
  return (Encoding){NULL, 0};
}

// Without a mark, wide text shows by the zero bytes in its ASCII characters.
static const char *wide_encoding(Slice bytes) {
  size_t zeros[4] = {0}, sample = bytes.size < 4096 ? bytes.size : 4096;
  for (size_t i = 0; i < sample; i++) zeros[i % 4] += bytes.data[i] == 0;
  size_t even = zeros[0] + zeros[2], odd = zeros[1] + zeros[3];
  if (sample >= 4 && zeros[3] == sample / 4 && zeros[2] > sample / 8 && zeros[0] < sample / 8) return "UTF-32LE";
  if (sample >= 4 && zeros[0] == sample / 4 && zeros[1] > sample / 8 && zeros[3] < sample / 8) return "UTF-32BE";
  if (odd > sample / 8 && even <= odd / 8) return "UTF-16LE";
  if (even > sample / 8 && odd <= even / 8) return "UTF-16BE";
  return NULL;
}

typedef struct {
  size_t sequences, faults; // well-formed characters beyond ASCII; bytes that are part of none
  size_t first_fault;
} Census;

static Census utf8_census(Slice bytes) {
  Census census = {0};
  for (size_t at = 0; at < bytes.size;) {
    uint32_t code;
    size_t length = bytes.data[at] < 0x80 ? 1 : utf8_read((Slice){bytes.data + at, bytes.size - at}, &code);
    census.sequences += length > 1;
    if (length == 0 && census.faults++ == 0) census.first_fault = at;
    at += length ? length : 1;
  }
  return census;
}

// The position just after `size` bytes of UTF-8.
static Position position_after(const char *file, const uint8_t *text, size_t size) {
  Position position = {file, 1, 1};
  for (size_t i = 0; i < size; i++) {
    if (text[i] == '\n' || (text[i] == '\r' && (i + 1 == size || text[i + 1] != '\n')))
      position = (Position){file, position.line + 1, 1};
    else
      position.column += (text[i] & 0xc0) != 0x80;
  }
  return position;
}

// Appends as much as can be converted, and says whether that was all.
static bool convert(Slice bytes, const char *encoding, Buffer *out) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if ((intptr_t)converter == -1) return false;
  char *in = (char *)bytes.data;
  size_t in_left = bytes.size;
  for (bool more = true; in_left && more;) {
    size_t room = in_left + 16, left = room;
    char *to = (char *)buffer_room(out, room);
    more = iconv(converter, &in, &in_left, &to, &left) != (size_t)-1 || errno == E2BIG;
    out->size += room - left;
  }
  iconv_close(converter);
  return in_left == 0;
}

bool text_decode(Slice bytes, const char *file, Buffer *out, const char **encoding, Error *error) {
  Encoding found = marked_encoding(bytes);
  if (found.name)
    bytes = (Slice){bytes.data + found.mark_size, bytes.size - found.mark_size};
  else
    found.name = wide_encoding(bytes);

  Census census = utf8_census(bytes);
  if (!found.name) {
    // Windows-1252 text holds what looks like UTF-8 only by rare accident, so a file with much of both is a mixture.
    bool legacy =
        census.faults > 20 * census.sequences || (census.faults && bytes.size && memchr(bytes.data, 0, bytes.size));
    found.name = legacy ? "Windows-1252" : "UTF-8";
  }
  if (encoding) *encoding = found.name;

  size_t start = out->size;
  bool whole = census.faults == 0;
  if (strcmp(found.name, "UTF-8") == 0)
    buffer_append(out, bytes.data, whole ? bytes.size : census.first_fault);
  else
    whole = convert(bytes, found.name, out);

  const uint8_t *text = (const uint8_t *)buffer_string(out) + start;
  size_t size = strlen((const char *)text);
  if (start + size < out->size)
    return FAIL_AT(error, STATUS_INVALID, position_after(file, text, size), "this is not text: it holds a NUL byte");
  if (!whole)
    return FAIL_AT(error, STATUS_INVALID, position_after(file, text, size),
                   "the file reads as %s up to here, but the next byte does not: it is damaged or mixes encodings; "
                   "save it as UTF-8",
                   found.name);
  return true;
}
