// The attributes of a rule. Both notations become fields that end at value nodes, and edges that hold an expression.
#include "client/groove/rule/operation.h"
#include "client/groove/rule/reading.h"
#include "client/groove/rule/resolve.h"

static Site site_of(const RuleReading *r, const Drawn *drawn) {
  return (Site){r->import,
                r->rule,
                r->alphabet,
                drawn->caption,
                drawn->source,
                drawn_level(r, drawn),
                drawn_duty(r, drawn) == DUTY_FORBID,
                r->rule->edges.count};
}

static void add_value(const Site *site, RuleNode *target, Phrase *phrase) {
  rule_add_edge(site->import, site->rule,
                (RuleEdge){EDGE_VALUE, site->caption, site->self, target, site->forbidden ? DUTY_FORBID : DUTY_USE,
                           .phrase = phrase, .level = site->level});
}

static void read_argument(const RuleReading *r, const Drawn *drawn) {
  const char *text = drawn->caption->text;
  uint32_t place = (uint32_t)(*text - '0');
  if (place >= MOST_OPERANDS || text[1] || drawn->target->kind != NODE_VALUE || drawn->source->arguments[place])
    caption_refuse(r->import, drawn->caption,
                   "a product has at most one each of arg:0, arg:1 and arg:2, which end at values");
  drawn->source->arguments[place] = drawn->target;
}

static void read_operator(const RuleReading *r, const Drawn *drawn) {
  Site site = site_of(r, drawn);
  const RuleNode *product = drawn->source;
  Phrase *call = import_new(r->import, Phrase);
  *call = (Phrase){PHRASE_CALL, drawn->caption->sort, .name = drawn->caption->text};
  for (uint32_t i = 0; i < MOST_OPERANDS && product->arguments[i]; i++) {
    call->operands[call->operand_count++] = import_new(r->import, Phrase);
    *call->operands[i] = (Phrase){PHRASE_VARIABLE, .node = product->arguments[i]};
  }
  const Operation *operation = operation_next(call->name, NULL);
  if (operation && (operation->traits & OPERATION_FOLDS) && product->level->outer) {
    call->level = product->level;
    site.level = level_deeper(r->import, drawn->caption, product->level->outer, drawn->target->level);
  }
  if (drawn->target->kind != NODE_VALUE) caption_refuse(r->import, drawn->caption, "an operator must end at a value");
  phrase_resolve(&site, call, drawn->target->sort, NULL);
  add_value(&site, drawn->target, call);
}

static void read_count(const RuleReading *r, const Drawn *drawn) {
  RuleScope *level = drawn->source->opens;
  if (!same_text(drawn->caption->text, "count") || !scope_is_universal(level) || drawn->target->sort != VALUE_INTEGER ||
      !scope_encloses(drawn->target->level, level->outer))
    caption_refuse(r->import, drawn->caption,
                   "a quantifier has only `in`, and `count` from a `forall:` to an `int:` around it");
  Site site = site_of(r, drawn);
  Phrase *count = import_new(r->import, Phrase);
  *count = (Phrase){PHRASE_COUNT, .level = level};
  add_value(&site, drawn->target, count);
}

static void read_assignment(const RuleReading *r, const Drawn *drawn) {
  Site site = site_of(r, drawn);
  Duty duty = drawn_duty(r, drawn);
  r->rule->looks_active = true;
  const char *field;
  Phrase *phrase = phrase_parse_assignment(r->import, drawn->caption, &field);
  ValueType sort = phrase_resolve(&site, phrase, VALUE_NULL, field);
  if (duty == DUTY_USE) {
    RuleEdge old = *field_edge(&site, drawn->source, field, sort);
    old.duty = DUTY_DELETE;
    old.level = level_deeper(r->import, drawn->caption, old.level, site.level);
    rule_add_edge(r->import, r->rule, old);
  }
  add_value(&site, field_edge_new(&site, drawn->source, field, sort, duty == DUTY_USE ? DUTY_CREATE : duty)->target,
            phrase);
}

static void read_expression(const RuleReading *r, const Drawn *drawn) {
  Site site = site_of(r, drawn);
  bool is_test = drawn->caption->aspect == ASPECT_TEST;
  if (drawn->caption->duty == DUTY_DELETE || duty_creates(drawn->caption->duty))
    caption_refuse(r->import, drawn->caption, "an expression can only be read or forbidden");
  site.forbidden = duty_forbids(drawn_duty(r, drawn));
  if (is_test && site.forbidden && !duty_forbids(drawn->source->duty))
    import_warn(r->import, drawn->caption->position,
                "this `not:test:` forbids a true expression here, but GROOVE may forbid a false one, and then counts "
                "otherwise; `test:!(...)` means the same to both");
  Phrase *phrase = phrase_parse(r->import, drawn->caption);
  phrase_resolve(&site, phrase, is_test ? VALUE_BOOLEAN : drawn->caption->sort, NULL);
  add_value(&site, is_test ? NULL : drawn->source, phrase);
}

static void read_field(const RuleReading *r, const Drawn *drawn) {
  Site site = site_of(r, drawn);
  field_edge_new(&site, drawn->source, drawn->caption->text, drawn->caption->sort, drawn_duty(r, drawn));
}

typedef void (*Reader)(const RuleReading *r, const Drawn *drawn);

static Reader reader_for(const RuleReading *r, const Drawn *drawn) {
  Aspect aspect = drawn->caption->aspect;
  RuleNodeKind kind = drawn->source->kind;
  if (drawn->source != drawn->target) {
    if (aspect == ASPECT_ARGUMENT) return read_argument;
    if (aspect == ASPECT_SORT) return read_operator;
    if (kind == NODE_QUANTIFIER && (aspect == ASPECT_NONE || aspect == ASPECT_NESTED)) return read_count;
  } else if (aspect == ASPECT_TEST || (aspect == ASPECT_SORT && kind == NODE_VALUE)) {
    return read_expression;
  } else if (kind == NODE_PLAIN && (aspect == ASPECT_SORT || aspect == ASPECT_LET)) {
    return aspect == ASPECT_LET ? read_assignment : read_field;
  }
  caption_refuse(r->import, drawn->caption, "it means nothing at this place in a rule");
}

// An expression reuses the fields that are there, so the order matters, and what is forbidden comes last.
void read_values(const RuleReading *r, Drawing drawing) {
  static const Reader order[] = {read_argument, read_operator,   read_count,
                                 read_field,    read_assignment, read_expression};
  for (size_t turn = 0; turn < 2 * COUNT_OF(order); turn++) {
    FOR_EACH (const Drawn, drawn, drawing) {
      Reader reader = reader_for(r, drawn);
      bool late = reader != read_argument && drawn_duty(r, drawn) == DUTY_FORBID;
      if (reader == order[turn % COUNT_OF(order)] && late == (turn >= COUNT_OF(order))) reader(r, drawn);
    }
  }
}
