#include "coordinator/lang/define/spelling.h"

#include "coordinator/lang/define/tokens.h"

#include <stdlib.h>

typedef struct {
  Handles *handles;
  Lexer lexer;
  uint32_t parts, nesting;
} Speller;

static PathExpr parse_choice(Speller *s);

static PathExpr part_of(Speller *s, PathOperator op, const PathExpr *operands, size_t count) {
  if (++s->parts > LIMIT_PATTERN_ITEMS)
    lexer_fail(&s->lexer, s->lexer.token.position, "this path has more than the limit of %d labels and operators",
               LIMIT_PATTERN_ITEMS);
  return (PathExpr){op, .operand_count = (uint32_t)count,
                    .operands = arena_copy(s->handles->arena, operands, count, sizeof *operands)};
}

// label = '_' | name | '&' name
static PathExpr parse_label(Speller *s, PathOperator op) {
  Token token = s->lexer.token;
  PathExpr edge = part_of(s, op, NULL, 0);
  Label *label = &edge.label;
  if (token.kind == TOKEN_PARAMETER) {
    label->from_parameter = handles_parameter(s->handles, token.text, token.position, &label->parameter);
    if (!label->from_parameter) lexer_stop(&s->lexer);
  } else if (token.kind != TOKEN_WORD && token.kind != TOKEN_NAME) {
    lexer_expected(&s->lexer, lexer_at(&s->lexer, ":") ? "a label without its colon"
                              : op == PATH_NODE        ? "the label of a node"
                                                       : "a label, `_`, `-`, `[` or `(`");
  } else if (!lexer_at(&s->lexer, "_")) {
    label->text = arena_string(s->handles->arena, token.text);
  }
  if (label->text || label->from_parameter)
    vector_push(&s->handles->mentions, (Mention){MENTION_LABEL, op == PATH_EDGE, label->text, NULL,
                                                 label->from_parameter ? label->parameter : NO_ITEM, token.position});
  lexer_next(&s->lexer);
  return edge;
}

static void refuse_operator(Speller *s, const char *wanted) {
  if (lexer_at(&s->lexer, "-"))
    lexer_fail(&s->lexer, s->lexer.token.position,
               "a label with `-` in it goes in backticks, as in `next-to`; to go on backwards, write a.-b");
  lexer_expected(&s->lexer, wanted);
}

// step = '-' step | '(' choice ')' | '[' label ']' | label
static PathExpr parse_step(Speller *s) {
  PathExpr step;
  if (++s->nesting > LIMIT_NESTING)
    lexer_fail(&s->lexer, s->lexer.token.position, "this path is nested deeper than the limit of %d levels",
               LIMIT_NESTING);
  if (lexer_accept(&s->lexer, "-")) {
    PathExpr forward = parse_step(s);
    step = part_of(s, PATH_BACKWARD, &forward, 1);
  } else if (lexer_accept(&s->lexer, "(")) {
    step = parse_choice(s);
    if (!lexer_accept(&s->lexer, ")")) refuse_operator(s, "`.`, `|`, `*`, `+`, `?` or `)`");
  } else if (lexer_accept(&s->lexer, "[")) {
    step = parse_label(s, PATH_NODE);
    if (!lexer_accept(&s->lexer, "]")) refuse_operator(s, "`]`");
  } else {
    step = parse_label(s, PATH_EDGE);
  }
  s->nesting--;
  return step;
}

// repetition = step ('*' | '+' | '?')*
static PathExpr parse_repetition(Speller *s) {
  PathExpr expr = parse_step(s);
  for (;;) {
    PathOperator op = lexer_accept(&s->lexer, "*")   ? PATH_STAR
                      : lexer_accept(&s->lexer, "+") ? PATH_PLUS
                      : lexer_accept(&s->lexer, "?") ? PATH_OPTIONAL
                                                     : PATH_EDGE;
    if (op == PATH_EDGE) return expr;
    expr = part_of(s, op, &expr, 1);
  }
}

static PathExpr parse_series(Speller *s, PathOperator op, const char *mark, PathExpr (*parse)(Speller *)) {
  VECTOR(PathExpr) operands = {0};
  do {
    PathExpr operand = parse(s);
    vector_push(&operands, operand);
  } while (lexer_accept(&s->lexer, mark));
  PathExpr series = operands.count == 1 ? operands.items[0] : part_of(s, op, operands.items, operands.count);
  free(operands.items);
  return series;
}

// sequence = repetition ('.' repetition)*
static PathExpr parse_sequence(Speller *s) { return parse_series(s, PATH_SEQUENCE, ".", parse_repetition); }

// choice = sequence ('|' sequence)*
static PathExpr parse_choice(Speller *s) { return parse_series(s, PATH_CHOICE, "|", parse_sequence); }

PathExpr spelling_parse(Handles *handles, const Form *string) {
  Speller s = {handles, .lexer = lexer_over(string, handles->problems, true)};
  PathExpr expr = parse_choice(&s);
  if (s.lexer.token.kind != TOKEN_END) refuse_operator(&s, "`.`, `|`, `*`, `+`, `?` or the end of the path");
  buffer_free(&s.lexer.text);
  return expr;
}
