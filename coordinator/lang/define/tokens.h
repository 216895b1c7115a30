// Splits the string that holds an expression or a path into tokens, each with its position in the file.
#pragma once

#include "coordinator/lang/report/problems.h"

typedef enum {
  TOKEN_END, // also after an error
  TOKEN_NUMBER,
  TOKEN_TEXT,
  TOKEN_WORD,      // a name or a keyword
  TOKEN_NAME,      // in backticks, so never a keyword
  TOKEN_PARAMETER, // `text` has no &
  TOKEN_MARK,      // an operator or a bracket
} TokenKind;

typedef struct {
  TokenKind kind;
  Position position;
  const char *start; // in the string
  const char *text;  // without quotes and escapes; it holds until the next token
} Token;

typedef struct {
  Problems *problems;
  const Form *string;
  bool of_path; // a path's spelling has other marks, and no numbers or text
  const char *at;
  Position position; // of `at`
  bool failed;
  Token token;
  Buffer text;
} Lexer;

// Reads the first token. The caller frees `text`.
Lexer lexer_over(const Form *string, Problems *problems, bool of_path);
void lexer_next(Lexer *lexer);
// Reports an expression's first error, and ends its tokens.
__attribute__((format(printf, 3, 4))) void lexer_fail(Lexer *lexer, Position position, const char *format, ...);
// Ends the tokens after an error that is already reported.
void lexer_stop(Lexer *lexer);

// Whether the token is this mark, or this keyword in any letter case.
bool lexer_at(const Lexer *lexer, const char *spelling);
// Moves past the token if so.
bool lexer_accept(Lexer *lexer, const char *spelling);
// Fails with "expected `wanted`" and what is there.
void lexer_expected(Lexer *lexer, const char *wanted);

// Whether a name in an expression could go on with the character at `text`.
bool continues_name(const char *text);
