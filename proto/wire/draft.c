#include "proto/wire/message.h"

#include "proto/base/text.h"

#include <msgpack.h>
#include <stdlib.h>

static int append(void *buffer, const char *bytes, size_t size) {
  buffer_append(buffer, bytes, size);
  return 0;
}

static void pack_string(msgpack_packer *packer, const char *text) {
  msgpack_pack_str_with_body(packer, text, strlen(text));
}

// The map's header is the three-byte form, so that its count can be raised in place.
static msgpack_packer begin_entry(Draft *draft, const char *key) {
  msgpack_packer packer = {&draft->bytes, append};
  if (key) {
    draft->key_count++;
    draft->bytes.data[1] = (uint8_t)(draft->key_count >> 8);
    draft->bytes.data[2] = (uint8_t)draft->key_count;
    pack_string(&packer, key);
  }
  return packer;
}

void draft_start(Draft *draft, const char *type) {
  draft->bytes.size = draft->key_count = 0;
  buffer_append(&draft->bytes, "\xde\0\0", 3);
  draft_string(draft, "type", type);
  draft_number(draft, "protocol", PROTOCOL_VERSION);
}

void draft_number(Draft *draft, const char *key, uint64_t number) {
  msgpack_packer packer = begin_entry(draft, key);
  msgpack_pack_uint64(&packer, number);
}

void draft_real(Draft *draft, const char *key, double real) {
  msgpack_packer packer = begin_entry(draft, key);
  msgpack_pack_double(&packer, real);
}

void draft_flag(Draft *draft, const char *key, bool flag) {
  msgpack_packer packer = begin_entry(draft, key);
  (flag ? msgpack_pack_true : msgpack_pack_false)(&packer);
}

void draft_string(Draft *draft, const char *key, const char *text) {
  msgpack_packer packer = begin_entry(draft, key);
  if (!text) {
    msgpack_pack_nil(&packer);
    return;
  }
  // File names need not be UTF-8, but msgpack's strings must be.
  char *mended = text_valid(slice_of_string(text)) ? NULL : memory_string(text);
  if (mended) text_mend(mended);
  pack_string(&packer, mended ? mended : text);
  free(mended);
}

void draft_bytes(Draft *draft, const char *key, Slice bytes) {
  msgpack_packer packer = begin_entry(draft, key);
  msgpack_pack_bin_with_body(&packer, bytes.data, bytes.size);
}

void draft_array(Draft *draft, const char *key, size_t count) {
  msgpack_packer packer = begin_entry(draft, key);
  msgpack_pack_array(&packer, count);
}

static void pack_json(msgpack_packer *packer, json_t *json) {
  switch (json ? json_typeof(json) : JSON_NULL) {
  case JSON_NULL: msgpack_pack_nil(packer); break;
  case JSON_TRUE: msgpack_pack_true(packer); break;
  case JSON_FALSE: msgpack_pack_false(packer); break;
  case JSON_INTEGER: msgpack_pack_int64(packer, json_integer_value(json)); break;
  case JSON_REAL: msgpack_pack_double(packer, json_real_value(json)); break;
  case JSON_STRING: pack_string(packer, json_string_value(json)); break;
  case JSON_ARRAY:
    msgpack_pack_array(packer, json_array_size(json));
    for (size_t i = 0; i < json_array_size(json); i++) pack_json(packer, json_array_get(json, i));
    break;
  case JSON_OBJECT:
    msgpack_pack_map(packer, json_object_size(json));
    for (void *at = json_object_iter(json); at; at = json_object_iter_next(json, at)) {
      pack_string(packer, json_object_iter_key(at));
      pack_json(packer, json_object_iter_value(at));
    }
    break;
  }
}

void draft_json(Draft *draft, const char *key, const json_t *json) {
  msgpack_packer packer = begin_entry(draft, key);
  pack_json(&packer, (json_t *)json);
}

void draft_error(Draft *draft, const Error *error) {
  draft_number(draft, "status", error->status);
  draft_string(draft, "error", error->message);
  if (error->missing) draft_flag(draft, "missing", true);
  if (error->file[0]) draft_string(draft, "file", error->file);
  if (error->line == 0) return;
  draft_number(draft, "line", error->line);
  draft_number(draft, "column", error->column);
}
