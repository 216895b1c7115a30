// Messages: msgpack maps with string keys. docs/protocol.md lists them. Only a frame to a worker holds more than one.
#pragma once

#include "proto/base/bytes.h"
#include "proto/base/error.h"

#include <jansson.h>

// Every message has "type" and "protocol". Readers ignore keys that they do not know.
enum { PROTOCOL_VERSION = 1 };

// A message being written. All zeros is ready for draft_start; the owner frees `bytes`.
typedef struct {
  Buffer bytes;
  uint16_t key_count;
} Draft;

// Empties the draft and writes "type" and "protocol". The bytes are a whole message after every call.
void draft_start(Draft *draft, const char *type);
void draft_number(Draft *draft, const char *key, uint64_t number);
void draft_real(Draft *draft, const char *key, double real);
void draft_flag(Draft *draft, const char *key, bool flag);
void draft_string(Draft *draft, const char *key, const char *text);
void draft_bytes(Draft *draft, const char *key, Slice bytes);
// As the msgpack of the same shape. The JSON is borrowed.
void draft_json(Draft *draft, const char *key, const json_t *json);
// Begins an array. Exactly `count` draft_ calls with a NULL key must follow.
void draft_array(Draft *draft, const char *key, size_t count);
// "status", "error", and the position if there is one.
void draft_error(Draft *draft, const Error *error);

// A message that was read. What its accessors return lives as long as it does.
typedef struct Message Message;

// The size of the first of several messages that lie one after another, or 0 if it is malformed.
size_t message_extent(Slice bytes);
// Safe on any bytes: NULL unless they are one well-formed map with a "type". The first copies the bytes; the second
// borrows them, and calls `release` when the message is destroyed or could not be read.
Message *message_parse(Slice bytes);
Message *message_adopt(Slice bytes, void (*release)(void *owner), void *owner);
void message_destroy(Message *message); // NULL is fine

const char *message_type(const Message *message);
bool message_is(const Message *message, const char *type);
bool message_has(const Message *message, const char *key);
Slice message_encoded(const Message *message);

// An absent or nil key gives 0, false, NULL or nothing. So does a value of the wrong type, and message_sound is false
// from then on: read all that is needed, then check once.
uint64_t message_number(Message *message, const char *key);
double message_real(Message *message, const char *key);
bool message_flag(Message *message, const char *key);
const char *message_string(Message *message, const char *key);
Slice message_bytes(Message *message, const char *key);  // binary, or a string
json_t *message_json(Message *message, const char *key); // a new reference
// Arrays, and their entries by index.
size_t message_length(Message *message, const char *key);
uint64_t message_number_at(Message *message, const char *key, size_t index);
const char *message_string_at(Message *message, const char *key, size_t index);
Slice message_bytes_at(Message *message, const char *key, size_t index);
// If the message holds what draft_error wrote, fills the error and returns true.
bool message_error(Message *message, Error *error);

// Fails with STATUS_INVALID, naming the first key that was wrong.
bool message_sound(const Message *message, Error *error);
// For arrays that are built while the message is read, and die with it.
Arena *message_arena(Message *message);
