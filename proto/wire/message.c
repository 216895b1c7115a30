#include "proto/wire/message.h"

#include "proto/base/text.h"

#include <math.h>
#include <msgpack.h>
#include <stdlib.h>

struct Message {
  Slice encoded;
  void (*release)(void *owner);
  void *owner;
  msgpack_zone zone;
  msgpack_object root;
  Arena arena;
  const char *type;
  const char *wrong_key; // the first whose value had the wrong type
};

static uint64_t read_big_endian(Cursor *in, size_t size) {
  Slice bytes = cursor_take(in, size);
  uint64_t number = 0;
  for (size_t i = 0; i < bytes.size; i++) number = number << 8 | bytes.data[i];
  return number;
}

// Skips one item's head and any bytes that it carries, and returns how many items it contains.
static uint64_t skip_item(Cursor *in) {
  unsigned head = (unsigned)read_big_endian(in, 1);
  if (head < 0x80 || head >= 0xe0 || head == 0xc0 || head == 0xc2 || head == 0xc3) return 0;
  if (head < 0x90) return 2 * (head - 0x80);
  if (head < 0xa0) return head - 0x90;
  if (head == 0xdc || head == 0xdd) return read_big_endian(in, 2U << (head - 0xdc));
  if (head == 0xde || head == 0xdf) return 2 * read_big_endian(in, 2U << (head - 0xde));
  if (head < 0xc0)
    cursor_take(in, head - 0xa0); // short string
  else if (head >= 0xc4 && head <= 0xc6)
    cursor_take(in, read_big_endian(in, 1U << (head - 0xc4))); // binary
  else if (head >= 0xd9)
    cursor_take(in, read_big_endian(in, 1U << (head - 0xd9))); // string
  else if (head == 0xca || head == 0xcb)
    cursor_take(in, 4U << (head - 0xca)); // float
  else if (head >= 0xcc && head <= 0xd3)
    cursor_take(in, 1U << (head & 3)); // integer
  else
    cursor_fail(in); // extensions have no use here
  return 0;
}

// msgpack-c allocates for the entries that a container claims before it reads any, so the claims are checked first.
size_t message_extent(Slice bytes) {
  enum { MAX_ITEMS = 1 << 26 };
  Cursor in = cursor_over(bytes);
  uint64_t owed = 1;
  for (uint64_t items = 0; owed && !in.failed; items++) {
    owed += skip_item(&in) - 1;
    if (owed > cursor_left(&in) || items + owed > MAX_ITEMS) return 0;
  }
  return in.failed ? 0 : bytes.size - cursor_left(&in);
}

Message *message_adopt(Slice bytes, void (*release)(void *owner), void *owner) {
  enum { ZONE_BYTES = 960 }; // small enough for the allocator's fast path
  Message *message = memory_new(1, sizeof *message);
  *message = (Message){.encoded = bytes, .release = release, .owner = owner};
  if (!msgpack_zone_init(&message->zone, ZONE_BYTES)) memory_exhausted();
  size_t offset = 0;
  if (bytes.size && message_extent(bytes) == bytes.size &&
      msgpack_unpack((const char *)bytes.data, bytes.size, &offset, &message->zone, &message->root) ==
          MSGPACK_UNPACK_SUCCESS &&
      message->root.type == MSGPACK_OBJECT_MAP)
    message->type = message_string(message, "type");
  if (message->type) return message;
  message_destroy(message);
  return NULL;
}

Message *message_parse(Slice bytes) {
  Buffer copy = {0};
  buffer_append(&copy, bytes.data, bytes.size);
  return message_adopt(buffer_slice(&copy), free, copy.data);
}

void message_destroy(Message *message) {
  if (!message) return;
  if (message->release) message->release(message->owner);
  msgpack_zone_destroy(&message->zone);
  arena_free(&message->arena);
  free(message);
}

const char *message_type(const Message *message) { return message->type; }
bool message_is(const Message *message, const char *type) { return strcmp(message->type, type) == 0; }
Slice message_encoded(const Message *message) { return message->encoded; }
Arena *message_arena(Message *message) { return &message->arena; }

static Slice string_bytes(const msgpack_object *string) {
  return (Slice){(const uint8_t *)string->via.str.ptr, string->via.str.size};
}

// NULL if it is absent or nil.
static const msgpack_object *find(const Message *message, const char *key) {
  Slice wanted = slice_of_string(key);
  for (uint32_t i = 0; i < message->root.via.map.size; i++) {
    const msgpack_object_kv *entry = &message->root.via.map.ptr[i];
    if (entry->key.type == MSGPACK_OBJECT_STR && slice_equal(string_bytes(&entry->key), wanted))
      return entry->val.type == MSGPACK_OBJECT_NIL ? NULL : &entry->val;
  }
  return NULL;
}

bool message_has(const Message *message, const char *key) { return find(message, key) != NULL; }

static void note_wrong(Message *message, const char *key) {
  if (!message->wrong_key) message->wrong_key = arena_string(&message->arena, key);
}

static const msgpack_object *typed(Message *message, const char *key, const msgpack_object *value,
                                   msgpack_object_type type) {
  if (!value || value->type == type) return value;
  note_wrong(message, key);
  return NULL;
}

static const msgpack_object *find_entry(Message *message, const char *key, size_t index) {
  const msgpack_object *array = typed(message, key, find(message, key), MSGPACK_OBJECT_ARRAY);
  if (array && index < array->via.array.size) return &array->via.array.ptr[index];
  note_wrong(message, key);
  return NULL;
}

static uint64_t as_number(Message *message, const char *key, const msgpack_object *value) {
  value = typed(message, key, value, MSGPACK_OBJECT_POSITIVE_INTEGER);
  return value ? value->via.u64 : 0;
}

static const char *as_string(Message *message, const char *key, const msgpack_object *value) {
  value = typed(message, key, value, MSGPACK_OBJECT_STR);
  if (!value) return NULL;
  if (text_valid(string_bytes(value))) return arena_text(&message->arena, value->via.str.ptr, value->via.str.size);
  note_wrong(message, key);
  return NULL;
}

static Slice as_bytes(Message *message, const char *key, const msgpack_object *value) {
  if (value && value->type == MSGPACK_OBJECT_STR) return string_bytes(value);
  value = typed(message, key, value, MSGPACK_OBJECT_BIN);
  return value ? (Slice){(const uint8_t *)value->via.bin.ptr, value->via.bin.size} : (Slice){0};
}

uint64_t message_number(Message *message, const char *key) { return as_number(message, key, find(message, key)); }
const char *message_string(Message *message, const char *key) { return as_string(message, key, find(message, key)); }
Slice message_bytes(Message *message, const char *key) { return as_bytes(message, key, find(message, key)); }

uint64_t message_number_at(Message *message, const char *key, size_t index) {
  return as_number(message, key, find_entry(message, key, index));
}

const char *message_string_at(Message *message, const char *key, size_t index) {
  return as_string(message, key, find_entry(message, key, index));
}

Slice message_bytes_at(Message *message, const char *key, size_t index) {
  return as_bytes(message, key, find_entry(message, key, index));
}

static bool is_finite_float(const msgpack_object *value) {
  return (value->type == MSGPACK_OBJECT_FLOAT64 || value->type == MSGPACK_OBJECT_FLOAT32) && isfinite(value->via.f64);
}

double message_real(Message *message, const char *key) {
  const msgpack_object *value = find(message, key);
  return value && is_finite_float(value) ? value->via.f64 : (double)as_number(message, key, value);
}

bool message_flag(Message *message, const char *key) {
  const msgpack_object *value = typed(message, key, find(message, key), MSGPACK_OBJECT_BOOLEAN);
  return value && value->via.boolean;
}

size_t message_length(Message *message, const char *key) {
  const msgpack_object *value = typed(message, key, find(message, key), MSGPACK_OBJECT_ARRAY);
  return value ? value->via.array.size : 0;
}

static json_t *to_json(const msgpack_object *value);

// Takes over the value. jansson before 2.14 has no keys with a length.
static bool set_member(json_t *object, Slice key, json_t *value) {
  Buffer text = {0};
  buffer_append(&text, key.data, key.size);
  bool ok = json_object_set_new(object, buffer_string(&text), value) == 0;
  buffer_free(&text);
  return ok;
}

static json_t *container_to_json(const msgpack_object *value) {
  bool is_map = value->type == MSGPACK_OBJECT_MAP;
  json_t *json = is_map ? json_object() : json_array();
  bool ok = true;
  for (uint32_t i = 0; !is_map && ok && i < value->via.array.size; i++)
    ok = json_array_append_new(json, to_json(&value->via.array.ptr[i])) == 0;
  for (uint32_t i = 0; is_map && ok && i < value->via.map.size; i++) {
    const msgpack_object_kv *entry = &value->via.map.ptr[i];
    ok = entry->key.type == MSGPACK_OBJECT_STR && text_valid(string_bytes(&entry->key)) &&
         set_member(json, string_bytes(&entry->key), to_json(&entry->val));
  }
  if (ok) return json;
  json_decref(json);
  return NULL;
}

// NULL for what JSON cannot hold.
static json_t *to_json(const msgpack_object *value) {
  switch (value->type) {
  case MSGPACK_OBJECT_NIL: return json_null();
  case MSGPACK_OBJECT_BOOLEAN: return json_boolean(value->via.boolean);
  case MSGPACK_OBJECT_NEGATIVE_INTEGER: return json_integer(value->via.i64);
  case MSGPACK_OBJECT_POSITIVE_INTEGER: return value->via.i64 >= 0 ? json_integer(value->via.i64) : NULL;
  case MSGPACK_OBJECT_STR:
    return text_valid(string_bytes(value)) ? json_stringn_nocheck(value->via.str.ptr, value->via.str.size) : NULL;
  case MSGPACK_OBJECT_ARRAY:
  case MSGPACK_OBJECT_MAP: return container_to_json(value);
  default: return is_finite_float(value) ? json_real(value->via.f64) : NULL;
  }
}

json_t *message_json(Message *message, const char *key) {
  const msgpack_object *value = find(message, key);
  json_t *json = value ? to_json(value) : NULL;
  if (value && !json) note_wrong(message, key);
  return json;
}

bool message_error(Message *message, Error *error) {
  const char *text = message_string(message, "error");
  if (!text) return false;
  uint64_t status = message_number(message, "status");
  Position position = {message_string(message, "file"), (uint32_t)message_number(message, "line"),
                       (uint32_t)message_number(message, "column")};
  error_set(error, status >= STATUS_FAILED && status <= STATUS_STOPPED ? (Status)status : STATUS_UNAVAILABLE, position,
            "%s", text);
  error->missing = message_flag(message, "missing");
  return true;
}

bool message_sound(const Message *message, Error *error) {
  return !message->wrong_key ||
         FAIL(error, STATUS_INVALID, "malformed \"%.40s\" message: \"%s\" has the wrong type or length", message->type,
              message->wrong_key);
}
