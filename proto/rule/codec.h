// Encodings of compiled rules, for the wire and the store.
//
// Decoders are safe on any bytes and build in the given arena. They check every index, operand count and depth, and
// that each handle is in scope where it is used, so a worker can trust the result. They return false if it is not so.
#pragma once

#include "proto/base/hash.h"
#include "proto/graph/grape.h"
#include "proto/rule/step.h"

// Among the encoded flags of a definition, if definition_is_extended. Without it, the fields that only such a one needs
// are left out, so all other definitions have the bytes and ids that stores already hold.
enum { ENCODED_EXTENDED = 2 * MATCH_DANGLING };

void call_encode(Buffer *out, Call call);
bool call_decode(Slice bytes, Arena *arena, Call *call);
// The id of an encoded call, under which the store keeps it. Never 0.
CallId call_id(Slice encoded);

void tests_encode(Buffer *out, TestList tests);
bool tests_decode(Slice bytes, Arena *arena, TestList *tests);

// Equal for tests that are equal in definition, arguments and sign, whatever their names and places in a file.
Hash test_identity(const Test *test);
// Equal for lists of different tests with the same identities, in any order. 0 for the empty list alone.
SchemaId schema_id(TestList tests);

void stage_encode(Buffer *out, const Stage *stage);
bool stage_decode(Slice bytes, Arena *arena, Stage *stage);
