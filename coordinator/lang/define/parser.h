// What the two halves of the expression parser share: operators.c reads operators, and operands.c what they join.
#pragma once

#include "coordinator/lang/define/handles.h"
#include "coordinator/lang/define/tokens.h"

// An expression with its extent. A part may stand in it twice, as `b` does in `a < b < c`, and then counts twice.
typedef struct {
  Expr expr;
  uint32_t depth, size;
} Node;

typedef struct {
  Handles *handles;
  Lexer lexer;
  unsigned nesting;
  VECTOR(Node) pending; // the operands of the lists that are open
} Parser;

// After an error these give null, and the lexer has no more tokens.
Node parse_expression(Parser *p);
Node parse_operand(Parser *p);
// The number that is the token.
Node parse_number(Parser *p, Position position, bool negative);
// Adds expressions with commas between them to `pending`, and moves past the closing bracket.
void parse_list(Parser *p, const char *closer);
// Moves past this keyword or mark, which must be there.
void parse_expect(Parser *p, const char *spelling);

Node node_leaf(ExprOperator op, Position position, uint32_t index, Value value);
Node node_pair(Parser *p, ExprOperator op, Position position, Node left, Node right);
// Takes its operands from `pending`, from number `first` on.
Node node_gather(Parser *p, ExprOperator op, Position position, size_t first);
