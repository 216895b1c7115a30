// The text of a rule's edge: a label, a wildcard, or a regular expression of those.
#pragma once

#include "client/groove/alphabet.h"

typedef enum {
  REGEX_ATOM,
  REGEX_WILDCARD,
  REGEX_EMPTY,
  REGEX_SEQUENCE, // `first` and `second`
  REGEX_CHOICE,
  REGEX_BACKWARD, // `first`
  REGEX_STAR,
  REGEX_PLUS,
} RegexKind;

typedef struct Regex {
  RegexKind kind;
  LetterKind letters;   // of an atom or a wildcard
  Texts names;          // that it allows; an atom has one
  bool excludes;        // it allows all but those
  bool sharp;           // a type without its subtypes
  const char *variable; // or NULL
  const struct Regex *first, *second;
} Regex;

// *negated says whether a `!` stands before it all.
const Regex *regex_parse(Import *import, const Caption *caption, bool *negated);
const Regex *regex_plain(Import *import, const char *name);
static inline bool regex_is_single(const Regex *regex) { return regex->kind <= REGEX_WILDCARD; }

// What an atom or a wildcard matches among the letters so far: fields of this sort, unless that is VALUE_NULL.
Letters regex_letters(Import *import, const Regex *single, const Alphabet *alphabet, ValueType sort);
