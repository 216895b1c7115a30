#include "client/groove/alphabet.h"

#include "proto/base/text.h"

static Letter **slot_of(Import *import, Letters *by_symbol, const char *text) {
  Symbol symbol = kinds_symbol(import->names, text);
  while (by_symbol->count <= symbol) import_push(import, by_symbol, NULL);
  return &by_symbol->items[symbol];
}

Letter *alphabet_letter(Import *import, Alphabet *alphabet, LetterKind kind, ValueType sort, const char *name) {
  const char *prefix = kind == LETTER_FIELD ? sort_name(sort) : kind == LETTER_FLAG ? "flag" : "type";
  const char *prefixed = kind != LETTER_PLAIN          ? import_text(import, "%s:%s", prefix, name)
                         : !*name || strchr(name, ':') ? import_text(import, ":%s", name)
                                                       : name;
  Letter **slot = slot_of(import, &alphabet->by_symbol, prefixed);
  if (*slot) return *slot;
  Letter *letter = *slot = import_new(import, Letter);
  *letter = (Letter){kind, sort, name, prefixed, (uint32_t)alphabet->letters.count, .is_edge = kind == LETTER_PLAIN};
  import_push(import, &letter->supertypes, letter);
  import_push(import, &alphabet->letters, letter);
  return letter;
}

Letter *alphabet_type(Import *import, Alphabet *alphabet, const Caption *caption, const char *name) {
  size_t known = alphabet->letters.count;
  if (!*name) caption_refuse(import, caption, "a type needs a name");
  Letter *type = alphabet_letter(import, alphabet, LETTER_TYPE, VALUE_NULL, name);
  if (alphabet->typed && alphabet->letters.count > known)
    caption_refuse(import, caption, import_text(import, "the type graph has no type `%.100s`", name));
  return type;
}

void alphabet_note_value(Alphabet *alphabet, Value value) {
  alphabet->has_negative_reals |= value.type == VALUE_FLOAT && value.real < 0;
  if (value.type != VALUE_STRING) return;
  Slice rest = slice_of_string(value.string);
  uint32_t character;
  for (size_t size; (size = utf8_read(rest, &character)); rest = (Slice){rest.data + size, rest.size - size})
    if (character > alphabet->top_character) alphabet->top_character = character;
}

void alphabet_part_namesakes(Import *import, Alphabet *alphabet) {
  Letters by_key = {0};
  FOR_EACH (Letter, letter, alphabet->letters) {
    if (letter->kind != LETTER_FLAG && letter->kind != LETTER_FIELD) continue;
    Letter **earlier = slot_of(import, &by_key, letter_key(letter));
    if (*earlier) (*earlier)->is_edge = letter->is_edge = true;
    *earlier = letter;
  }
}

bool letters_have(Letters letters, const Letter *letter) {
  for (size_t i = 0; i < letters.count; i++)
    if (letters.items[i] == letter) return true;
  return false;
}

bool letters_meet(Letters a, Letters b) {
  for (size_t i = 0; i < a.count; i++)
    if (letters_have(b, a.items[i])) return true;
  return false;
}

LetterKind letter_kind_of(const char *text, const char **name) {
  LetterKind kind = text_starts_with(text, "flag:")   ? LETTER_FLAG
                    : text_starts_with(text, "type:") ? LETTER_TYPE
                                                      : LETTER_PLAIN;
  *name = kind == LETTER_PLAIN ? text : strchr(text, ':') + 1;
  return kind;
}
