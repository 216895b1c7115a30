#include "client/groove/write/spelling.h"

typedef enum { GRIP_CHOICE, GRIP_SEQUENCE, GRIP_STEP, GRIP_OPERAND } Grip;

typedef struct {
  const char *text;
  bool stays;
  Grip grip;
} Piece;

// What a walk can do at its two ends, where values are nodes.
typedef struct {
  bool may_be_empty, leaves_value, enters_value;
} Ends;

typedef struct {
  const Scribe *scribe;
  Import *import;
  const RuleEdge *path;
} Speller;

static const char *held(const Speller *s, Piece piece, Grip grip) {
  return piece.grip < grip ? import_text(s->import, "(%s)", piece.text) : piece.text;
}

// With the empty walk in its text.
static Piece closed(const Speller *s, Piece piece) {
  if (!piece.text || !piece.stays) return piece;
  return (Piece){import_text(s->import, "%s?", held(s, piece, GRIP_OPERAND)), false, GRIP_STEP};
}

static uint32_t uses_of(const Regex *regex, const char *variable) {
  return regex
             ? same_text(regex->variable, variable) + uses_of(regex->first, variable) + uses_of(regex->second, variable)
             : 0;
}

// A variable that nothing else looks at is just a wildcard.
static void check_variable(const Speller *s, const char *variable, bool repeated) {
  uint32_t uses = 0;
  FOR_EACH (const RuleEdge, edge, s->scribe->rule->edges) uses += uses_of(edge->regex, variable);
  if (uses > 1 || repeated || scope_is_universal(s->path->scope))
    caption_refuse(s->import, s->path->caption, "a label variable inside a path cannot be translated");
}

static Piece spell_single(const Speller *s, const Regex *single, bool repeated) {
  const Alphabet *alphabet = s->scribe->alphabet;
  if (single->variable) check_variable(s, single->variable, repeated);
  if (single->letters == LETTER_TYPE && alphabet->typed && alphabet->types_are_flags)
    caption_refuse(s->import, s->path->caption,
                   "a type in a path cannot be translated where nodes of different types merge");
  Letters letters = regex_letters(s->import, single, alphabet, VALUE_NULL);
  Texts options = {0};
  FOR_EACH (const Letter, letter, letters) {
    bool is_label = letter_is_label(alphabet, letter);
    const char *word = gta_word(s->import, s->path->caption->position, is_label ? letter->name : letter->prefixed);
    import_push(s->import, &options, is_label ? import_text(s->import, "[%s]", word) : word);
  }
  return (Piece){options.count ? import_join(s->import, options, "|") : NULL, false,
                 options.count > 1 ? GRIP_CHOICE : GRIP_OPERAND};
}

static Piece spell(const Speller *s, const Regex *regex, bool repeated) {
  if (regex_is_single(regex)) return spell_single(s, regex, repeated);
  if (regex->kind == REGEX_EMPTY) return (Piece){.stays = true};
  Piece a = spell(s, regex->first, repeated || regex->kind >= REGEX_STAR);
  Piece b = regex->second ? spell(s, regex->second, repeated) : a;
  if (regex->kind == REGEX_CHOICE) {
    Piece either = a.text && b.text ? (Piece){import_text(s->import, "%s|%s", a.text, b.text), false, GRIP_CHOICE}
                   : a.text         ? a
                                    : b;
    either.stays = a.stays || b.stays;
    return either;
  }
  if (regex->kind == REGEX_SEQUENCE) {
    if (!a.text || !b.text) return !a.text ? (a.stays ? b : a) : (b.stays ? a : b);
    return (Piece){
        import_text(s->import, "%s.%s", held(s, closed(s, a), GRIP_SEQUENCE), held(s, closed(s, b), GRIP_SEQUENCE)),
        false, GRIP_SEQUENCE};
  }
  bool stays = a.stays || regex->kind == REGEX_STAR;
  if (!a.text) return (Piece){.stays = stays};
  if (regex->kind == REGEX_BACKWARD)
    return (Piece){import_text(s->import, "-%s", held(s, a, GRIP_OPERAND)), stays, GRIP_STEP};
  return (Piece){import_text(s->import, "%s%c", held(s, a, GRIP_OPERAND), stays ? '*' : '+'), false, GRIP_STEP};
}

static bool follows_a_field(const Speller *s, const Regex *single) {
  for (ValueType sort = VALUE_BOOLEAN; single->letters == LETTER_PLAIN && sort <= VALUE_STRING; sort++)
    if (regex_letters(s->import, single, s->scribe->alphabet, sort).count) return true;
  return false;
}

// In GROOVE a walk can go to a value and back along another field, since equal values are one node.
static Ends check_values(const Speller *s, const Regex *regex) {
  if (regex_is_single(regex)) return (Ends){regex->letters != LETTER_PLAIN, false, follows_a_field(s, regex)};
  if (regex->kind == REGEX_EMPTY) return (Ends){.may_be_empty = true};
  Ends a = check_values(s, regex->first), b = regex->second ? check_values(s, regex->second) : a;
  if (regex->kind == REGEX_BACKWARD) return (Ends){a.may_be_empty, a.enters_value, a.leaves_value};
  if (regex->kind == REGEX_CHOICE)
    return (Ends){a.may_be_empty || b.may_be_empty, a.leaves_value || b.leaves_value, a.enters_value || b.enters_value};
  if (a.enters_value && b.leaves_value)
    caption_refuse(s->import, s->path->caption, "a path that can pass through a value cannot be translated");
  return (Ends){regex->kind == REGEX_STAR || (a.may_be_empty && b.may_be_empty),
                a.leaves_value || (a.may_be_empty && b.leaves_value),
                b.enters_value || (b.may_be_empty && a.enters_value)};
}

PathSpelling write_spelling(const Scribe *scribe, const RuleEdge *path) {
  Speller speller = {scribe, scribe->import, path};
  check_values(&speller, path->regex);
  Piece piece = closed(&speller, spell(&speller, path->regex, false));
  return (PathSpelling){piece.text, piece.stays};
}
