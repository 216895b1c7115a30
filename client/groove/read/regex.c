#include "client/groove/read/regex.h"

#include "client/groove/read/scan.h"

static const Regex *parse_choice(Scan *scan);

static const Regex *made(Scan *scan, Regex regex) {
  scan_count(scan);
  return arena_copy(&scan->import->arena, &regex, 1, sizeof regex);
}

// name = word | "'" text "'"
static void parse_name(Scan *scan, Regex *regex) {
  const char *name = scan_peek(scan) == '\'' ? scan_quoted(scan) : scan_word(scan, "-");
  if (!name) scan_refuse(scan, "a label");
  import_push(scan->import, &regex->names, name);
}

// wildcard = '?' word? ('[' '^'? name (',' name)* ']')?
static void parse_wildcard(Scan *scan, Regex *regex) {
  regex->kind = REGEX_WILDCARD;
  regex->variable = scan_word(scan, "-");
  bool restricted = scan_accept(scan, "[");
  regex->excludes = !restricted || scan_accept(scan, "^");
  if (!restricted) return;
  do {
    scan_count(scan);
    parse_name(scan, regex);
  } while (scan_accept(scan, ","));
  scan_expect(scan, "]");
}

// operand = '(' choice ')' | '{' choice '}' | '=' | ('flag:' | 'type:')? (wildcard | '#'? name)
static const Regex *parse_operand(Scan *scan) {
  const char *closing = scan_accept(scan, "(") ? ")" : scan_accept(scan, "{") ? "}" : NULL;
  if (closing) {
    scan_count(scan);
    const Regex *inner = parse_choice(scan);
    scan_expect(scan, closing);
    return inner;
  }
  if (scan_accept(scan, "=")) return made(scan, (Regex){.kind = REGEX_EMPTY});
  Regex regex = {REGEX_ATOM, .letters = letter_kind_of(scan->at, &scan->at)};
  if (scan_accept(scan, "?")) {
    parse_wildcard(scan, &regex);
  } else {
    regex.sharp = regex.letters == LETTER_TYPE && scan_accept(scan, "#");
    parse_name(scan, &regex);
  }
  return made(scan, regex);
}

// step = '-' step | operand ('*' | '+')*
static const Regex *parse_step(Scan *scan) {
  if (scan_accept(scan, "-")) {
    scan_count(scan);
    return made(scan, (Regex){REGEX_BACKWARD, .first = parse_step(scan)});
  }
  const Regex *regex = parse_operand(scan);
  for (bool star; (star = scan_accept(scan, "*")) || scan_accept(scan, "+");)
    regex = made(scan, (Regex){star ? REGEX_STAR : REGEX_PLUS, .first = regex});
  return regex;
}

// sequence = step ('.' step)*
static const Regex *parse_sequence(Scan *scan) {
  const Regex *regex = parse_step(scan);
  while (scan_accept(scan, "."))
    regex = made(scan, (Regex){REGEX_SEQUENCE, .first = regex, .second = parse_step(scan)});
  return regex;
}

// choice = sequence ('|' sequence)*
static const Regex *parse_choice(Scan *scan) {
  const Regex *regex = parse_sequence(scan);
  while (scan_accept(scan, "|"))
    regex = made(scan, (Regex){REGEX_CHOICE, .first = regex, .second = parse_sequence(scan)});
  return regex;
}

const Regex *regex_plain(Import *import, const char *name) {
  Regex *atom = import_new(import, Regex);
  import_push(import, &atom->names, name);
  return atom;
}

// whole = '!'? choice | '{' '!' choice '}'
const Regex *regex_parse(Import *import, const Caption *caption, bool *negated) {
  *negated = false;
  if (caption->aspect == ASPECT_LITERAL) return regex_plain(import, caption->text);
  Scan scan = {import, caption, .at = caption->text}, ahead = scan;
  bool braced = scan_accept(&ahead, "{") && scan_peek(&ahead) == '!';
  if (braced) scan = ahead;
  *negated = scan_accept(&scan, "!");
  const Regex *regex = parse_choice(&scan);
  if (braced) scan_expect(&scan, "}");
  scan_finish(&scan);
  return regex;
}

static bool is_named(const Regex *single, const Letter *letter) {
  for (size_t i = 0; i < letter->supertypes.count && !single->sharp; i++)
    if (texts_have(single->names, letter->supertypes.items[i]->name)) return true;
  return texts_have(single->names, letter->name);
}

Letters regex_letters(Import *import, const Regex *single, const Alphabet *alphabet, ValueType sort) {
  LetterKind kind = single->letters == LETTER_PLAIN && sort != VALUE_NULL ? LETTER_FIELD : single->letters;
  Letters matched = {0};
  FOR_EACH (Letter, letter, alphabet->letters) {
    if (letter->kind == kind && letter->sort == sort && !letter->abstract &&
        is_named(single, letter) != single->excludes)
      import_push(import, &matched, letter);
  }
  return matched;
}
