#include "client/groove/read/phrase.h"

#include "client/files/numeral.h"
#include "client/groove/read/scan.h"

#include <ctype.h>

enum { RANK_NOT = 2, RANK_UNARY = 7 };

// From the loosest to the tightest. A mark comes before those that it starts with.
static const struct {
  int rank;
  const char *mark, *name;
} INFIXES[] = {{0, "|", "or"},  {1, "&", "and"}, {3, "==", "eq"}, {3, "!=", "neq"}, {4, "<=", "le"},
               {4, ">=", "ge"}, {4, "<", "lt"},  {4, ">", "gt"},  {5, "+", "add"},  {5, "-", "sub"},
               {6, "*", "mul"}, {6, "/", "div"}, {6, "%", "mod"}};

static Phrase *parse_rank(Scan *scan, int rank);

static Phrase *made(Scan *scan, Phrase phrase) {
  scan_count(scan);
  return arena_copy(&scan->import->arena, &phrase, 1, sizeof phrase);
}

static Phrase *call_of(Scan *scan, const char *name, Phrase *first, Phrase *second) {
  return made(scan, (Phrase){PHRASE_CALL, .name = name, .operand_count = second ? 2 : 1, .operands = {first, second}});
}

static bool at_number(Scan *scan) {
  return isdigit((unsigned char)scan_peek(scan)) || (*scan->at == '.' && isdigit((unsigned char)scan->at[1]));
}

// number = digits | digits? '.' digits?
static Phrase *parse_number(Scan *scan, bool negative) {
  const char *start = scan->at;
  scan->at += strspn(scan->at, "0123456789");
  bool real = *scan->at == '.';
  if (real) scan->at += 1 + strspn(scan->at + 1, "0123456789");
  const char *text =
      import_text(scan->import, "%s0%.*s%s", negative ? "-" : "", (int)(scan->at - start), start, real ? "0" : "");
  Value value = numeral_read(text, MARK_POINT).value;
  if (real ? value.type != VALUE_FLOAT
           : value.type != VALUE_INTEGER || value.integer < INT32_MIN || value.integer > INT32_MAX)
    caption_refuse(scan->import, scan->caption, "a number is out of range");
  if (real && negative && value.real == 0)
    caption_refuse(scan->import, scan->caption, "GROOVE keeps -0.0 apart from 0.0, and Pergola does not");
  return made(scan, (Phrase){PHRASE_LITERAL, .value = value});
}

// call = word '(' (expression (',' expression)*)? ')'
static Phrase *parse_call(Scan *scan, const char *name) {
  Phrase *call = made(scan, (Phrase){PHRASE_CALL, .name = name});
  if (scan_accept(scan, ")")) return call;
  do call->operands[call->operand_count++] = parse_rank(scan, 0);
  while (call->operand_count < MOST_OPERANDS && scan_accept(scan, ","));
  scan_expect(scan, ")");
  return call;
}

// operand = '(' expression ')' | number | string | 'true' | 'false' | sort ':' unary | call | word ('.' word)?
static Phrase *parse_operand(Scan *scan) {
  scan_count(scan);
  if (scan_accept(scan, "(")) {
    Phrase *inner = parse_rank(scan, 0);
    scan_expect(scan, ")");
    return inner;
  }
  if (at_number(scan)) return parse_number(scan, false);
  if (*scan->at == '"' || *scan->at == '\'')
    return made(scan, (Phrase){PHRASE_LITERAL, .value = value_string(scan_quoted(scan))});
  const char *word = scan_word(scan, "");
  if (!word) scan_refuse(scan, "a value");
  if (same_text(word, "true") || same_text(word, "false"))
    return made(scan, (Phrase){PHRASE_LITERAL, .value = value_boolean(*word == 't')});
  ValueType sort = sort_named(word, strlen(word));
  if (sort != VALUE_NULL && scan_accept(scan, ":")) {
    Phrase *sorted = parse_rank(scan, RANK_UNARY);
    sorted->prefix = sort;
    return sorted;
  }
  if (scan_accept(scan, "(")) return parse_call(scan, word);
  if (!scan_accept(scan, ".")) return made(scan, (Phrase){PHRASE_NAME, .name = word});
  const char *field = scan_word(scan, "");
  if (!field) scan_refuse(scan, "the name of a field");
  return made(scan, (Phrase){PHRASE_NAME, .owner = word, .name = field});
}

// unary = ('-' | '(int)' | '(real)' | '(string)') unary | operand
static Phrase *parse_unary(Scan *scan) {
  static const char *const marks[][2] = {
      {"-", "neg"}, {"(int)", "toInt"}, {"(real)", "toReal"}, {"(string)", "toString"}};
  for (size_t i = 0; i < COUNT_OF(marks); i++) {
    if (!scan_accept(scan, marks[i][0])) continue;
    scan_count(scan);
    return i == 0 && at_number(scan) ? parse_number(scan, true) : call_of(scan, marks[i][1], parse_unary(scan), NULL);
  }
  return parse_operand(scan);
}

static const char *accept_infix(Scan *scan, int rank) {
  for (size_t i = 0; i < COUNT_OF(INFIXES); i++)
    if (INFIXES[i].rank == rank && scan_accept(scan, INFIXES[i].mark)) return INFIXES[i].name;
  return NULL;
}

static Phrase *parse_rank(Scan *scan, int rank) {
  if (rank == RANK_UNARY) return parse_unary(scan);
  if (rank == RANK_NOT && scan_accept(scan, "!")) {
    scan_count(scan);
    return call_of(scan, "not", parse_rank(scan, rank), NULL);
  }
  Phrase *phrase = parse_rank(scan, rank + 1);
  for (const char *name; (name = accept_infix(scan, rank));)
    phrase = call_of(scan, name, phrase, parse_rank(scan, rank + 1));
  return phrase;
}

static Phrase *parse_rest(Scan *scan) {
  Phrase *phrase = parse_rank(scan, 0);
  scan_finish(scan);
  return phrase;
}

Phrase *phrase_parse(Import *import, const Caption *caption) {
  Scan scan = {import, caption, .at = caption->text};
  Phrase *phrase = parse_rank(&scan, 0);
  if (caption->aspect == ASPECT_TEST && phrase->kind == PHRASE_NAME && scan_accept(&scan, "="))
    return call_of(&scan, "eq", phrase, parse_rest(&scan));
  scan_finish(&scan);
  return phrase;
}

Phrase *phrase_parse_assignment(Import *import, const Caption *caption, const char **field) {
  Scan scan = {import, caption, .at = caption->text};
  if (!(*field = scan_word(&scan, "-"))) scan_refuse(&scan, "the name of a field");
  scan_expect(&scan, "=");
  return parse_rest(&scan);
}
