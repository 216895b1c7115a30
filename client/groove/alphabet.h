// The labels that a grammar uses, and the form that each takes in Pergola's graphs.
//
// A type is a node's label, and a flag or a field is an attribute, wherever that is exact. All else is an edge: a plain
// label as it is, a flag or a type as a loop `flag:f` or `type:T`, and each value of a field as a loop such as `int:f`
// with the attribute `value`.
#pragma once

#include "client/groove/read/caption.h"

#define VALUE_KEY "value"

typedef enum { LETTER_PLAIN, LETTER_FLAG, LETTER_TYPE, LETTER_FIELD } LetterKind;

typedef VECTOR(struct Letter *) Letters;

typedef struct Letter {
  LetterKind kind;
  ValueType sort; // of a field
  const char *name;
  const char *prefixed; // different for each letter; its label as an edge
  uint32_t number;      // its place in the alphabet
  bool is_edge;
  bool may_hold_error; // a rule may store the result of a division by zero in it

  // Of a type in a type graph.
  bool abstract;
  Letters supertypes; // all, after itself; any other letter has just itself
  Letters fields;     // its own
} Letter;

typedef struct {
  Letters letters;
  Letters by_symbol; // of `prefixed`; with NULLs
  bool typed;        // there is a type graph, and it has all the types
  // Types are like flags, not labels. With a type graph a node then has all of its supertypes too, so that merging
  // gives the most specific one.
  bool types_are_flags;
  // Of all values that the grammar has or can compute.
  bool has_negative_reals;
  uint32_t top_character;
} Alphabet;

// Adds the letter if it is new. `sort` is VALUE_NULL unless it is a field.
Letter *alphabet_letter(Import *import, Alphabet *alphabet, LetterKind kind, ValueType sort, const char *name);
// The same for a type, which a type graph must have.
Letter *alphabet_type(Import *import, Alphabet *alphabet, const Caption *caption, const char *name);
void alphabet_note_value(Alphabet *alphabet, Value value);
// Makes edges of the flags and fields that would share a key.
void alphabet_part_namesakes(Import *import, Alphabet *alphabet);

// Without a type graph, types that are flags do not exclude one another.
static inline bool types_exclusive(const Alphabet *alphabet) { return alphabet->typed || !alphabet->types_are_flags; }
static inline bool letter_is_label(const Alphabet *alphabet, const Letter *letter) {
  return letter->kind == LETTER_TYPE && !alphabet->types_are_flags;
}
// Its key as an attribute.
static inline const char *letter_key(const Letter *letter) {
  return letter->kind == LETTER_TYPE || strchr(letter->name, ':') || !*letter->name ? letter->prefixed : letter->name;
}
bool letters_have(Letters letters, const Letter *letter);
bool letters_meet(Letters a, Letters b);
// The kind that the text's prefix gives, and the name after it.
LetterKind letter_kind_of(const char *text, const char **name);
