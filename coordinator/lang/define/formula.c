#include "coordinator/lang/define/formula.h"

#include "coordinator/lang/define/mentions.h"
#include "coordinator/lang/define/parser.h"

#include <stdlib.h>

static Expr parse_string(Handles *handles, const Form *string) {
  Parser p = {handles, .lexer = lexer_over(string, handles->problems, false)};
  if (p.lexer.token.kind == TOKEN_END)
    lexer_fail(&p.lexer, string->position, "this string holds no expression; empty text is \"''\"");
  Expr expr = parse_expression(&p).expr;
  if (p.lexer.token.kind != TOKEN_END) lexer_expected(&p.lexer, "an operator or the end of the expression");
  if (!p.lexer.failed && expr.op == EXPR_HANDLE) {
    const char *name = handles_at(handles, expr.index)->item.name;
    lexer_fail(&p.lexer, string->position,
               "`%s` is a node or an edge, not a value; write \"%s.key\" for an attribute, or \"'%s'\" for the text",
               name, name, name);
  }
  buffer_free(&p.lexer.text);
  free(p.pending.items);
  if (p.lexer.failed) return (Expr){0};
  mention_keys(handles, &expr, string->position.file);
  return expr;
}

Formula formula_parse(Handles *handles, const Form *form) {
  if (form->kind == FORM_STRING) return (Formula){parse_string(handles, form), form->text};
  Value value = value_null();
  if (form->kind == FORM_SYMBOL)
    complain(handles->problems, form->position,
             "a value that is not a number, a boolean or nil goes in a string: \"%s\"%s", form->text,
             strpbrk(form->text, "&.") ? "" : ", with & before a parameter and ' around text");
  else if (!form_literal(form, &value))
    complain_expected(handles->problems, form, "a number, a boolean, nil, or a string that holds an expression");
  Buffer text = {0};
  value_literal(&text, value);
  Formula formula = {node_leaf(EXPR_LITERAL, form->position, 0, value).expr,
                     arena_string(handles->arena, buffer_string(&text))};
  buffer_free(&text);
  return formula;
}
