#include "coordinator/lang/define/tokens.h"

#include "coordinator/lang/read/characters.h"
#include "proto/base/text.h"

#include <ctype.h>
#include <strings.h>

enum { NO_BREAK_SPACE = 0xa0 };

static void advance(Lexer *l, size_t bytes) {
  for (const uint8_t *width = form_widths(l->string) + (l->at - l->string->text); bytes; bytes--, width++, l->at++) {
    l->position.line += *width == WIDTH_LINE_BREAK;
    l->position.column = *width == WIDTH_LINE_BREAK ? 1 : l->position.column + *width;
  }
}

static void take(Lexer *l, size_t bytes) {
  buffer_append(&l->text, l->at, bytes);
  advance(l, bytes);
}

void lexer_stop(Lexer *l) {
  l->failed = true;
  l->token.kind = TOKEN_END;
}

void lexer_fail(Lexer *l, Position position, const char *format, ...) {
  if (l->failed) return;
  Buffer message = {0};
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(&message, format, arguments);
  va_end(arguments);
  complain(l->problems, position, "%s", buffer_string(&message));
  buffer_free(&message);
  lexer_stop(l);
}

bool continues_name(const char *text) {
  uint32_t character = character_at(text, NULL);
  return character_is_letter(character) || character_is_digit(character) || character == '_';
}

// text = "'" (character | escape)* "'", or the same in double quotes
static void read_text(Lexer *l) {
  char quote = *l->at;
  bool typographic = false;
  for (advance(l, 1); *l->at && *l->at != quote;) {
    size_t size;
    uint32_t character = character_at(l->at, &size);
    if (character == '\\' && !(size = escape_read(l->at, &character))) {
      lexer_fail(l, l->position, "unknown escape in quoted text; %s", ESCAPES_HINT);
      return;
    }
    typographic |= character_is_typographic_quote(character);
    if (character == NO_BREAK_SPACE && form_widths(l->string)[l->at - l->string->text] == 1 && *l->at != '\\')
      caution(l->problems, l->token.position,
              "this text holds a non-breaking space, which does not equal a plain one; write \\u00a0 if it is meant");
    utf8_write(&l->text, character);
    advance(l, size);
  }
  if (*l->at)
    advance(l, 1);
  else
    lexer_fail(l, l->token.position, "this text is never closed with `%c`%s", quote,
               typographic ? "; a typographic quote does not close it" : "");
}

// name = (letter | digit | '_')+ | '`' character+ '`'
static void read_name(Lexer *l) {
  if (*l->at != '`') {
    for (size_t size; character_at(l->at, &size) && continues_name(l->at);) take(l, size);
  } else if (strchr(l->at + 1, '`')) {
    advance(l, 1);
    take(l, strcspn(l->at, "`"));
    advance(l, 1);
  } else {
    lexer_fail(l, l->position, "this backtick is never closed");
  }
  if (!l->text.size) lexer_fail(l, l->token.position, "a name is missing here");
}

static void read_mark(Lexer *l) {
  static const char *const pairs[] = {"<>", "!=", "<=", ">=", "==", "&&", "||", "=~"};
  for (size_t i = 0; i < COUNT_OF(pairs) && !l->of_path; i++)
    if (strncmp(l->at, pairs[i], 2) == 0) {
      take(l, 2);
      return;
    }
  if (l->of_path ? ispunct((unsigned char)*l->at) != 0 : strchr("=<>+-*/%^()[],.!", *l->at) != NULL) {
    take(l, 1);
    return;
  }
  character_refusal(&l->text, character_at(l->at, NULL));
  lexer_fail(l, l->position, "%s", buffer_string(&l->text));
}

static TokenKind read_token(Lexer *l) {
  if (!*l->at) return TOKEN_END;
  // A key may start with a digit.
  bool after_dot = l->at > l->string->text && l->at[-1] == '.';
  if (character_is_digit((uint8_t)*l->at) && !after_dot && !l->of_path) {
    Value unused;
    take(l, number_read(l->at, false, &unused));
    return TOKEN_NUMBER;
  }
  if ((*l->at == '\'' || *l->at == '"') && !l->of_path) {
    read_text(l);
    return TOKEN_TEXT;
  }
  bool parameter = l->at[0] == '&' && l->at[1] != '&';
  if (parameter || *l->at == '`' || continues_name(l->at)) {
    TokenKind kind = parameter ? TOKEN_PARAMETER : *l->at == '`' ? TOKEN_NAME : TOKEN_WORD;
    advance(l, parameter);
    read_name(l);
    return kind;
  }
  read_mark(l);
  return TOKEN_MARK;
}

void lexer_next(Lexer *l) {
  if (l->failed) return;
  for (size_t size; character_is_space(character_at(l->at, &size));) advance(l, size);
  l->text.size = 0;
  l->token = (Token){.position = l->position, .start = l->at};
  TokenKind kind = read_token(l);
  l->token.kind = l->failed ? TOKEN_END : kind;
  l->token.text = buffer_string(&l->text);
}

Lexer lexer_over(const Form *string, Problems *problems, bool of_path) {
  Lexer lexer = {problems, string, of_path, string->text, .position = string->position};
  lexer.position.column++;
  lexer_next(&lexer);
  return lexer;
}

bool lexer_at(const Lexer *l, const char *spelling) {
  return (l->token.kind == TOKEN_MARK || l->token.kind == TOKEN_WORD) && strcasecmp(l->token.text, spelling) == 0;
}

bool lexer_accept(Lexer *l, const char *spelling) {
  if (!lexer_at(l, spelling)) return false;
  lexer_next(l);
  return true;
}

void lexer_expected(Lexer *l, const char *wanted) {
  static const char *const habits[][2] = {{"==", "="}, {"&&", "and"}, {"||", "or"}, {"!", "not"}};
  for (size_t i = 0; i < COUNT_OF(habits) && !l->of_path; i++)
    if (lexer_at(l, habits[i][0]))
      lexer_fail(l, l->token.position, "expressions have no `%s`; write `%s`", habits[i][0], habits[i][1]);
  if (l->token.kind == TOKEN_END)
    lexer_fail(l, l->token.position, "expected %s, but the %s ends", wanted, l->of_path ? "path" : "expression");
  else
    lexer_fail(l, l->token.position, "expected %s, but found `%.*s`", wanted, (int)(l->at - l->token.start),
               l->token.start);
}
