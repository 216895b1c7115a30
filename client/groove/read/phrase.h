// GROOVE's expressions, as they are written.
#pragma once

#include "client/groove/read/caption.h"

typedef enum {
  PHRASE_LITERAL,  // `value`
  PHRASE_NAME,     // `name`, after `owner` and a dot unless that is NULL
  PHRASE_CALL,     // of the operator `name`; one that is written as a mark has its name here too
  PHRASE_VARIABLE, // `node`. This and the next are what names become in a rule
  PHRASE_COUNT,    // of `level`
} PhraseKind;

enum { MOST_OPERANDS = 3 };

typedef struct Phrase {
  PhraseKind kind;
  ValueType prefix; // the sort before it, or VALUE_NULL
  Value value;
  const char *owner, *name;
  uint32_t operand_count;
  struct Phrase *operands[MOST_OPERANDS];

  // For a rule to fill.
  unsigned sorts; // a bit for each that it can have
  const struct Operation *operation;
  struct RuleNode *node;
  struct RuleScope *level; // also of a call that folds a set
} Phrase;

// The caption's text. After `test:` it may also be `field = expression`.
Phrase *phrase_parse(Import *import, const Caption *caption);
// `field = expression`.
Phrase *phrase_parse_assignment(Import *import, const Caption *caption, const char **field);
