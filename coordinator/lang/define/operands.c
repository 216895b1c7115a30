// What the operators of expressions join: literals, names, calls and `case`.
#include "coordinator/lang/define/parser.h"
#include "coordinator/lang/limits.h"
#include "coordinator/lang/read/characters.h"
#include "proto/graph/graph.h"

#include <strings.h>

// In the order of ExprOperator, from EXPR_ABS.
static const char *const FUNCTIONS[] = {"abs",      "sign",  "floor",    "ceil",      "round",    "sqrt",    "exp",
                                        "log",      "size",  "toString", "toInteger", "toFloat",  "toUpper", "toLower",
                                        "coalesce", "label", "id",       "count",     "sum",      "min",     "max",
                                        "product",  "int32", "error",    "indexOf",   "substring"};
_Static_assert(COUNT_OF(FUNCTIONS) == EXPR_OPERATOR_COUNT - EXPR_ABS, "each function needs a name");

static Node literal(Position position, Value value) { return node_leaf(EXPR_LITERAL, position, 0, value); }

Node parse_number(Parser *p, Position position, bool negative) {
  Value value;
  number_read(p->lexer.token.text, negative, &value);
  if (value.type == VALUE_NULL)
    lexer_fail(&p->lexer, position, "the number %s does not fit in 64 bits", p->lexer.token.text);
  lexer_next(&p->lexer);
  return literal(position, value);
}

// The bytes of the longest parameter's name that `text` starts with, bare or in backticks; 0 if there is none.
static size_t parameter_at(const Handles *handles, const char *text, uint32_t *index) {
  size_t longest = 0, ticks = *text == '`';
  for (uint32_t i = 0; i < handles->parameter_count; i++) {
    size_t size = strlen(handles->parameters[i]);
    if (size + 2 * ticks <= longest || strncmp(text + ticks, handles->parameters[i], size) != 0) continue;
    if (ticks ? text[size + 1] != '`' : continues_name(text + size)) continue;
    longest = size + 2 * ticks;
    *index = i;
  }
  return longest;
}

static Node piece_of_text(Parser *p, Position position, const char *start, const char *end) {
  return literal(position, value_string(arena_text(p->handles->arena, start, (size_t)(end - start))));
}

// text = "'" (character | '&' name)* "'"
static Node parse_text(Parser *p) {
  Position position = p->lexer.token.position;
  const char *piece = p->lexer.token.text, *end = piece + strlen(piece);
  size_t first = p->pending.count;
  for (const char *at = piece; p->pending.count - first <= LIMIT_EXPRESSION_PARTS && (at = strchr(at, '&'));) {
    uint32_t index = 0;
    size_t size = parameter_at(p->handles, at + 1, &index);
    if (size) {
      if (at > piece) vector_push(&p->pending, piece_of_text(p, position, piece, at));
      vector_push(&p->pending, node_leaf(EXPR_PARAMETER, position, index, value_null()));
      piece = at + 1 + size;
    }
    at += 1 + size;
  }
  Node node = piece_of_text(p, position, piece, end);
  if (p->pending.count > first) {
    if (end > piece) vector_push(&p->pending, node);
    node = node_gather(p, EXPR_TEMPLATE, position, first);
  }
  lexer_next(&p->lexer);
  return node;
}

static Node parse_parameter(Parser *p) {
  Token token = p->lexer.token;
  uint32_t index;
  if (!handles_parameter(p->handles, token.text, token.position, &index)) lexer_stop(&p->lexer);
  lexer_next(&p->lexer);
  return node_leaf(EXPR_PARAMETER, token.position, index, value_null());
}

// case = 'case' expression? ('when' expression 'then' expression)+ ('else' expression)? 'end'
static Node parse_case(Parser *p, Position position) {
  bool compares = !lexer_at(&p->lexer, "when");
  Node subject = compares ? parse_expression(p) : (Node){0};
  size_t first = p->pending.count;
  parse_expect(p, "when");
  do {
    Node condition = parse_expression(p);
    if (compares) condition = node_pair(p, EXPR_EQUAL, position, subject, condition);
    parse_expect(p, "then");
    Node value = parse_expression(p);
    vector_push(&p->pending, condition);
    vector_push(&p->pending, value);
  } while (lexer_accept(&p->lexer, "when"));
  Node otherwise = lexer_accept(&p->lexer, "else") ? parse_expression(p) : literal(position, value_null());
  vector_push(&p->pending, otherwise);
  parse_expect(p, "end");
  return node_gather(p, EXPR_CASE, position, first);
}

static void refuse_function(Parser *p, const char *name, Position position) {
  static const char *const unsteady[] = {"rand", "random", "randomUUID", "timestamp", "date", "datetime", "time"};
  for (size_t i = 0; i < COUNT_OF(unsteady); i++)
    if (strcasecmp(name, unsteady[i]) == 0)
      lexer_fail(
          &p->lexer, position,
          "there is no function `%s`: nothing is random or reads a clock, so that every run gives the same result",
          name);
  Guess guess = {.written = name};
  guess_offer_all(&guess, FUNCTIONS, COUNT_OF(FUNCTIONS));
  lexer_fail(&p->lexer, position, "there is no function `%s`%s", name, guess_hint(&guess));
}

// The group that the token names, or NO_ITEM after a failure.
static uint32_t parse_group(Parser *p) {
  Token token = p->lexer.token;
  if (token.kind != TOKEN_WORD && token.kind != TOKEN_NAME)
    lexer_expected(&p->lexer, "the name of a group, as in (group NAME ITEM ...)");
  uint32_t group = p->lexer.failed ? NO_ITEM : handles_use_group(p->handles, token.text, token.position);
  if (group == NO_ITEM) lexer_stop(&p->lexer);
  lexer_next(&p->lexer);
  return group;
}

// aggregate = 'count' '(' name ')' | ('sum' | 'product' | 'min' | 'max') '(' name ',' expression ')'
static Node parse_aggregate(Parser *p, ExprOperator op, Position position) {
  Handles *h = p->handles;
  uint32_t number = parse_group(p), before = h->nesting;
  if (number == NO_ITEM) return (Node){0};
  const GroupInfo *group = &h->groups.items[number];
  size_t first = p->pending.count;
  h->nesting = group->nesting;
  if (op != EXPR_COUNT && lexer_accept(&p->lexer, ",")) {
    uint32_t opened = handles_reopen(h, group->scope);
    Node operand = parse_expression(p);
    vector_push(&p->pending, operand);
    h->scopes.items[group->scope].opened = opened;
  } else if (op != EXPR_COUNT) {
    lexer_fail(&p->lexer, p->lexer.token.position, "`%s` takes a group and an expression, as in %s(%s, h.key)",
               FUNCTIONS[op - EXPR_ABS], FUNCTIONS[op - EXPR_ABS], group->group.name);
  } else if (lexer_at(&p->lexer, ",")) {
    lexer_fail(&p->lexer, p->lexer.token.position,
               "`count` takes only a group; put a condition inside `%s` to count fewer", group->group.name);
  }
  parse_expect(p, ")");
  if (++h->nesting > LIMIT_AGGREGATE_NESTING)
    lexer_fail(&p->lexer, position, "aggregates depend on one another deeper than the limit of %d levels",
               LIMIT_AGGREGATE_NESTING);
  if (h->nesting < before) h->nesting = before;
  Node aggregate = node_gather(p, op, position, first);
  aggregate.expr.index = number;
  return aggregate;
}

// NULL if the function takes so many.
static const char *wanted_arguments(ExprOperator op, uint32_t count) {
  switch (op) {
  case EXPR_COALESCE: return count ? NULL : "at least one argument";
  case EXPR_INDEX_OF: return count == 2 ? NULL : "two arguments";
  case EXPR_SUBSTRING: return count == 2 || count == 3 ? NULL : "two or three arguments";
  default: return count == 1 ? NULL : "one argument";
  }
}

// call = name '(' list ')'
static Node parse_call(Parser *p, const char *name, Position position) {
  size_t function = 0, first = p->pending.count;
  while (function < COUNT_OF(FUNCTIONS) && strcasecmp(name, FUNCTIONS[function]) != 0) function++;
  if (function == COUNT_OF(FUNCTIONS)) {
    refuse_function(p, name, position);
    return (Node){0};
  }
  parse_expect(p, "(");
  if (expr_is_aggregate((ExprOperator)(EXPR_ABS + function)))
    return parse_aggregate(p, (ExprOperator)(EXPR_ABS + function), position);
  parse_list(p, ")");
  Node call = node_gather(p, (ExprOperator)(EXPR_ABS + function), position, first);
  uint32_t count = call.expr.operand_count;
  const char *wanted = wanted_arguments(call.expr.op, count);
  if (wanted)
    lexer_fail(&p->lexer, position, "`%s` takes %s, but has %u", name, wanted, count);
  else if ((call.expr.op == EXPR_LABEL || call.expr.op == EXPR_ID) && call.expr.operands[0].op != EXPR_HANDLE)
    lexer_fail(&p->lexer, position, "`%s` takes the handle of a node or edge", name);
  return call;
}

// A bare word is most often text that lacks its quotes, or a parameter that lacks its &.
static void refuse_bare_word(Parser *p, const char *name, Position position) {
  uint32_t index;
  const char *whole = p->lexer.string->text;
  bool plain_words = !strpbrk(whole, "'\"`&=<>()+*.") && strlen(whole) < GUESS_MAX_BYTES;
  if (parameter_at(p->handles, name, &index) == strlen(name))
    lexer_fail(&p->lexer, position, "`%s` is a parameter, so write `&%s`", name, name);
  else
    lexer_fail(&p->lexer, position,
               "no node or edge here has the handle `%s`; a string holds an expression, so text needs quotes of its "
               "own, as in \"'%s'\"",
               name, plain_words ? whole : name);
}

// handle = name ('.' name)?
static Node parse_handle(Parser *p, const char *name, Position position) {
  bool has_key = lexer_at(&p->lexer, ".");
  if (!has_key && handles_find(p->handles, name) == NO_ITEM && handles_find_group(p->handles, name) == NO_ITEM)
    refuse_bare_word(p, name, position);
  uint32_t handle = p->lexer.failed ? NO_ITEM : handles_use(p->handles, name, position, false);
  if (handle == NO_ITEM) lexer_stop(&p->lexer);
  if (!lexer_accept(&p->lexer, ".")) return node_leaf(EXPR_HANDLE, position, handle, value_null());
  if (p->lexer.token.kind != TOKEN_WORD && p->lexer.token.kind != TOKEN_NAME)
    lexer_expected(&p->lexer, "the key of an attribute");
  Value key = value_string(arena_string(p->handles->arena, p->lexer.token.text));
  lexer_next(&p->lexer);
  return node_leaf(EXPR_ATTRIBUTE, position, handle, key);
}

static bool at_keyword(const Parser *p) {
  static const char *const keywords[] = {"and", "or", "xor", "not", "is", "in", "when", "then", "else", "end"};
  for (size_t i = 0; i < COUNT_OF(keywords); i++)
    if (lexer_at(&p->lexer, keywords[i])) return handles_find(p->handles, p->lexer.token.text) == NO_ITEM;
  return false;
}

static Node parse_word(Parser *p) {
  Token token = p->lexer.token;
  const char *name = arena_string(p->handles->arena, token.text);
  lexer_next(&p->lexer);
  if (token.kind == TOKEN_WORD && !lexer_at(&p->lexer, ".")) {
    if (strcasecmp(name, "null") == 0) return literal(token.position, value_null());
    if (strcasecmp(name, "true") == 0) return literal(token.position, value_boolean(true));
    if (strcasecmp(name, "false") == 0) return literal(token.position, value_boolean(false));
    if (strcasecmp(name, "case") == 0) return parse_case(p, token.position);
    if (lexer_at(&p->lexer, "(")) return parse_call(p, name, token.position);
  }
  return parse_handle(p, name, token.position);
}

// operand = number | text | 'true' | 'false' | 'null' | '&' name | handle | call | case | '(' expression ')'
Node parse_operand(Parser *p) {
  TokenKind kind = p->lexer.token.kind;
  if (kind == TOKEN_NUMBER) return parse_number(p, p->lexer.token.position, false);
  if (kind == TOKEN_TEXT) return parse_text(p);
  if (kind == TOKEN_PARAMETER) return parse_parameter(p);
  if (kind == TOKEN_NAME || (kind == TOKEN_WORD && !at_keyword(p))) return parse_word(p);
  if (!lexer_accept(&p->lexer, "(")) {
    lexer_expected(&p->lexer, "a value");
    return (Node){0};
  }
  Node inner = parse_expression(p);
  parse_expect(p, ")");
  return inner;
}
