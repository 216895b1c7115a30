#include "client/groove/write/value.h"

#include "client/groove/rule/operation.h"

enum { MOST_DEPTH = 600 };

typedef struct {
  Scribe *scribe;
  const Caption *caption;
  bool sign_counts; // it matters whether a zero is -0.0
  uint32_t depth;
} Use;

static Written use_value(Use use, const RuleNode *value);

static const char *operand_text(Import *import, Written written) {
  return written.whole ? written.text : import_text(import, "(%s)", written.text);
}

static const char *fill(Import *import, const char *pattern, const Written *operands, const char *group) {
  Texts pieces = {0};
  for (const char *at = pattern; *at;) {
    size_t size = *at == '#' ? 1 : *at == '$' || *at == '@' ? 2 : strcspn(at, "$@#");
    const char *piece = *at == '#'   ? group
                        : *at == '$' ? operand_text(import, operands[at[1] - '0'])
                        : *at == '@' ? operands[at[1] - '0'].text
                                     : arena_text(&import->arena, at, size);
    import_push(import, &pieces, piece);
    at += size;
  }
  return import_join(import, pieces, "");
}

static void add_guards(Import *import, Texts *to, Texts guards) {
  FOR_EACH (const char, guard, guards) {
    if (!texts_have(*to, guard)) import_push(import, to, guard);
  }
}

static void check_characters(Use use, const Operation *operation) {
  uint32_t top = use.scribe->alphabet->top_character;
  if (((operation->traits & OPERATION_UNITS) && top > 0xffff) ||
      ((operation->traits & OPERATION_DIGITS) && top >= 0x660))
    caption_refuse(use.scribe->import, use.caption,
                   "Java treats some characters in this grammar's strings otherwise than Pergola does here");
}

static Written use_phrase(Use use, const Phrase *phrase);

// A sum or a difference is -0.0 only if its first operand is, and other sorts than these do not show the sign.
static bool sign_shows(Use use, const Operation *operation, uint32_t place) {
  ValueType result = operation_result(operation);
  bool adds = same_text(operation->name, "add") || same_text(operation->name, "sub");
  return result == VALUE_STRING || (result == VALUE_FLOAT && use.sign_counts && !(adds && place));
}

static bool may_be_zero(const Phrase *integer) {
  const Value *constant = integer->kind == PHRASE_LITERAL    ? &integer->value
                          : integer->kind == PHRASE_VARIABLE ? value_constant(integer->node)
                                                             : NULL;
  return !constant || constant->integer == 0;
}

static Written use_call(Use use, const Phrase *call) {
  Import *import = use.scribe->import;
  const Operation *operation = call->operation;
  Written operands[MOST_OPERANDS] = {{0}}, result = {.whole = operation->traits & OPERATION_WHOLE};
  check_characters(use, operation);
  for (uint32_t i = 0; i < call->operand_count; i++) {
    operands[i] =
        use_phrase((Use){use.scribe, use.caption, sign_shows(use, operation, i), use.depth}, call->operands[i]);
    add_guards(import, &result.guards, operands[i].guards);
  }
  if (call->level && result.guards.count)
    caption_refuse(import, use.caption, "a division that may be by zero cannot be translated inside a set operator");
  if ((operation->traits & OPERATION_DIVIDES) && may_be_zero(call->operands[1]))
    import_push(import, &result.guards, fill(import, "$1 <> 0", operands, NULL));
  const char *group = call->level ? scribe_group(use.scribe, call->level) : NULL;
  result.text = fill(import, operation->text, operands, group);
  if (operation->negative_zero && use.sign_counts && use.scribe->alphabet->has_negative_reals) {
    result.text = import_text(import, "case when %s then error('GROOVE would keep -0.0 apart from 0.0') else %s end",
                              fill(import, operation->negative_zero, operands, group), result.text);
    result.whole = true;
  }
  return result;
}

static Written use_phrase(Use use, const Phrase *phrase) {
  Import *import = use.scribe->import;
  use.depth++;
  if (phrase->kind == PHRASE_LITERAL) return (Written){gta_literal(import, phrase->value), .whole = true};
  if (phrase->kind == PHRASE_COUNT)
    return (Written){import_text(import, "count(%s)", scribe_group(use.scribe, phrase->level)), .whole = true};
  return phrase->kind == PHRASE_VARIABLE ? use_value(use, phrase->node) : use_call(use, phrase);
}

static Written use_value(Use use, const RuleNode *value) {
  const RuleEdge *binder = value->binder;
  if (++use.depth > MOST_DEPTH)
    caption_refuse(use.scribe->import, use.caption, "its value depends on too long a chain of others");
  if (binder->kind == EDGE_SINGLE) return write_field(use.scribe, binder);
  if (binder->kind == EDGE_SAME) return use_value(use, binder->source == value ? binder->target : binder->source);
  return use_phrase(use, binder->phrase);
}

Written write_value(Scribe *scribe, const RuleNode *value) {
  return use_value((Use){scribe, value->binder->caption, true, 0}, value);
}
Written write_phrase(Scribe *scribe, const RuleEdge *holder) {
  return use_phrase((Use){scribe, holder->caption, true, 0}, holder->phrase);
}

Written write_field(Scribe *scribe, const RuleEdge *edge) {
  bool is_item = edge_is_item(scribe, edge);
  const char *key =
      is_item ? VALUE_KEY : gta_word(scribe->import, edge->caption->position, letter_key(edge->letters.items[0]));
  return (Written){import_text(scribe->import, "%s.%s", is_item ? edge->handle : edge->source->handle, key),
                   .whole = true};
}

const Value *value_constant(const RuleNode *value) {
  const Phrase *phrase = value->binder ? value->binder->phrase : NULL;
  return phrase && phrase->kind == PHRASE_LITERAL ? &phrase->value : NULL;
}

const char *write_conjunction(Import *import, Texts conditions) {
  Texts operands = {0};
  FOR_EACH (const char, condition, conditions) {
    bool loose = conditions.count > 1 && strstr(condition, "or ");
    import_push(import, &operands, loose ? import_text(import, "(%s)", condition) : condition);
  }
  return import_join(import, operands, " and ");
}

// A guard is null where a field is missing. Then so is its divisor, and nothing fails.
const char *write_truth(Scribe *scribe, Written written) {
  Texts all = {0};
  add_guards(scribe->import, &all, written.guards);
  import_push(scribe->import, &all, written.text);
  return write_conjunction(scribe->import, all);
}

const char *write_equality(Scribe *scribe, const Caption *caption, Written a, Written b) {
  if (a.guards.count && b.guards.count)
    caption_refuse(scribe->import, caption, "it compares two values that may both be divisions by zero");
  const char *pattern = same_text(b.text, "true") ? "@0" : same_text(b.text, "false") ? "not $0" : "$0 = $1";
  return write_truth(scribe, (Written){fill(scribe->import, pattern, (Written[]){a, b}, NULL),
                                       .guards = a.guards.count ? a.guards : b.guards});
}

const char *write_stored(Scribe *scribe, const RuleEdge *creator) {
  Written value = write_value(scribe, creator->target);
  if (!value.guards.count) return value.text;
  FOR_EACH (Letter, letter, creator->letters) letter->may_hold_error = true;
  return import_text(scribe->import, "case when %s then %s else %s end",
                     write_conjunction(scribe->import, value.guards), value.text, error_value(creator->target->sort));
}
