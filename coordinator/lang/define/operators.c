// The operators of expressions, loosest first.
#include "coordinator/lang/define/parser.h"
#include "coordinator/lang/limits.h"

#include <stdio.h>

typedef struct {
  const char *spelling;
  ExprOperator op;
} Operator;

Node node_leaf(ExprOperator op, Position position, uint32_t index, Value value) {
  return (Node){{op, index, value, .line = position.line, .column = position.column}, 1, 1};
}

static Node node_of(Parser *p, ExprOperator op, Position position, const Node *operands, size_t count) {
  Node node = node_leaf(op, position, 0, value_null());
  Expr *exprs = arena_new(p->handles->arena, count, sizeof *exprs);
  uint64_t size = 1;
  for (size_t i = 0; i < count; i++) {
    exprs[i] = operands[i].expr;
    size += operands[i].size;
    if (operands[i].depth >= node.depth) node.depth = operands[i].depth + 1;
  }
  if (node.depth > LIMIT_EXPRESSION_DEPTH)
    lexer_fail(&p->lexer, position, "this chain of operators is longer than the limit of %d; group them in brackets",
               LIMIT_EXPRESSION_DEPTH);
  if (size > LIMIT_EXPRESSION_PARTS)
    lexer_fail(&p->lexer, position, "this expression has more than the limit of %d parts", LIMIT_EXPRESSION_PARTS);
  node.size = (uint32_t)size;
  node.expr.operand_count = (uint32_t)count;
  node.expr.operands = exprs;
  return node;
}

Node node_pair(Parser *p, ExprOperator op, Position position, Node left, Node right) {
  return node_of(p, op, position, (Node[]){left, right}, 2);
}

Node node_gather(Parser *p, ExprOperator op, Position position, size_t first) {
  size_t count = p->pending.count - first;
  p->pending.count = first;
  return node_of(p, op, position, count ? p->pending.items + first : NULL, count);
}

void parse_expect(Parser *p, const char *spelling) {
  if (lexer_accept(&p->lexer, spelling)) return;
  char wanted[16];
  snprintf(wanted, sizeof wanted, "`%s`", spelling);
  lexer_expected(&p->lexer, wanted);
}

void parse_list(Parser *p, const char *closer) {
  if (lexer_accept(&p->lexer, closer)) return;
  do {
    Node entry = parse_expression(p);
    vector_push(&p->pending, entry);
  } while (p->pending.count <= LIMIT_EXPRESSION_PARTS && lexer_accept(&p->lexer, ","));
  if (p->pending.count > LIMIT_EXPRESSION_PARTS)
    lexer_fail(&p->lexer, p->lexer.token.position, "this list has more than the limit of %d parts",
               LIMIT_EXPRESSION_PARTS);
  parse_expect(p, closer);
}

static Node nested(Parser *p, Node (*parse)(Parser *)) {
  if (p->nesting >= LIMIT_NESTING) {
    lexer_fail(&p->lexer, p->lexer.token.position, "this expression is nested deeper than the limit of %d levels",
               LIMIT_NESTING);
    return (Node){0};
  }
  p->nesting++;
  Node node = parse(p);
  p->nesting--;
  return node;
}

// The operator that the token is, among those before a NULL spelling, having moved past it; or NULL.
static const Operator *accept_operator(Parser *p, const Operator *operators) {
  for (; operators->spelling; operators++)
    if (lexer_accept(&p->lexer, operators->spelling)) return operators;
  return NULL;
}

static Node left_to_right(Parser *p, Node (*operand)(Parser *), const Operator *operators) {
  Node left = operand(p);
  for (;;) {
    Position position = p->lexer.token.position;
    const Operator *found = accept_operator(p, operators);
    if (!found) return left;
    left = node_pair(p, found->op, position, left, operand(p));
  }
}

// signed = '-' signed | operand
static Node parse_signed(Parser *p) {
  Position position = p->lexer.token.position;
  if (!lexer_accept(&p->lexer, "-")) return parse_operand(p);
  if (p->lexer.token.kind == TOKEN_NUMBER) return parse_number(p, position, true);
  Node operand = nested(p, parse_signed);
  return node_of(p, EXPR_NEGATE, position, &operand, 1);
}

// power = signed ('^' signed)*
static Node parse_power(Parser *p) {
  static const Operator operators[] = {{"^", EXPR_POWER}, {0}};
  return left_to_right(p, parse_signed, operators);
}

// product = power (('*' | '/' | '%') power)*
static Node parse_product(Parser *p) {
  static const Operator operators[] = {{"*", EXPR_MULTIPLY}, {"/", EXPR_DIVIDE}, {"%", EXPR_REMAINDER}, {0}};
  return left_to_right(p, parse_power, operators);
}

// sum = product (('+' | '-') product)*
static Node parse_sum(Parser *p) {
  static const Operator operators[] = {{"+", EXPR_ADD}, {"-", EXPR_SUBTRACT}, {0}};
  return left_to_right(p, parse_product, operators);
}

// predicate = 'is' 'not'? 'null' | 'in' '[' list ']' | ('starts' 'with' | 'ends' 'with' | 'contains') sum
static bool parse_predicate(Parser *p, Node *subject) {
  static const Operator operators[] = {{"is", EXPR_IS_NULL},         {"in", EXPR_IN},
                                       {"starts", EXPR_STARTS_WITH}, {"ends", EXPR_ENDS_WITH},
                                       {"contains", EXPR_CONTAINS},  {0}};
  Position position = p->lexer.token.position;
  const Operator *found = accept_operator(p, operators);
  if (!found) return false;
  if (found->op == EXPR_IS_NULL) {
    bool negated = lexer_accept(&p->lexer, "not");
    parse_expect(p, "null");
    *subject = node_of(p, EXPR_IS_NULL, position, subject, 1);
    if (negated) *subject = node_of(p, EXPR_NOT, position, subject, 1);
  } else if (found->op == EXPR_IN) {
    size_t first = p->pending.count;
    vector_push(&p->pending, *subject);
    parse_expect(p, "[");
    parse_list(p, "]");
    *subject = node_gather(p, EXPR_IN, position, first);
  } else {
    if (found->op != EXPR_CONTAINS) parse_expect(p, "with");
    *subject = node_pair(p, found->op, position, *subject, parse_sum(p));
  }
  return true;
}

// comparison = sum (('=' | '<>' | '!=' | '<' | '<=' | '>' | '>=') sum | predicate)*
// As in Cypher, `a < b < c` means `a < b and b < c`.
static Node parse_comparison(Parser *p) {
  static const Operator operators[] = {
      {"=", EXPR_EQUAL},       {"<>", EXPR_UNEQUAL}, {"!=", EXPR_UNEQUAL},       {"<", EXPR_LESS},
      {"<=", EXPR_LESS_EQUAL}, {">", EXPR_GREATER},  {">=", EXPR_GREATER_EQUAL}, {0}};
  Node whole = parse_sum(p), left = whole;
  for (bool chained = false;;) {
    Position position = p->lexer.token.position;
    const Operator *found = accept_operator(p, operators);
    if (found) {
      Node right = parse_sum(p), link = node_pair(p, found->op, position, left, right);
      whole = chained ? node_pair(p, EXPR_AND, position, whole, link) : link;
      left = right;
    } else if (parse_predicate(p, &whole)) {
      left = whole;
    } else {
      return whole;
    }
    chained = found != NULL;
  }
}

// negation = 'not' negation | comparison
static Node parse_negation(Parser *p) {
  Position position = p->lexer.token.position;
  if (!lexer_accept(&p->lexer, "not")) return parse_comparison(p);
  Node operand = nested(p, parse_negation);
  return node_of(p, EXPR_NOT, position, &operand, 1);
}

// and = negation ('and' negation)*
static Node parse_and(Parser *p) {
  static const Operator operators[] = {{"and", EXPR_AND}, {0}};
  return left_to_right(p, parse_negation, operators);
}

// xor = and ('xor' and)*
static Node parse_xor(Parser *p) {
  static const Operator operators[] = {{"xor", EXPR_XOR}, {0}};
  return left_to_right(p, parse_and, operators);
}

// or = xor ('or' xor)*
static Node parse_or(Parser *p) {
  static const Operator operators[] = {{"or", EXPR_OR}, {0}};
  return left_to_right(p, parse_xor, operators);
}

Node parse_expression(Parser *p) { return nested(p, parse_or); }
