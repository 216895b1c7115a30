// The edges of a rule that are about the structure of a graph.
#include "client/groove/rule/reading.h"

static Duty inherited_duty(const RuleReading *r, const Drawn *drawn) {
  Duty a = drawn->source->duty, b = drawn->target->duty;
  if (a == b || b == DUTY_USE) return a;
  if (a == DUTY_USE) return b;
  if ((a != DUTY_FORBID && b != DUTY_FORBID) || a == DUTY_CREATE || b == DUTY_CREATE)
    caption_refuse(r->import, drawn->caption, "the roles of its ends do not go together");
  return DUTY_FORBID;
}

static bool suits_end(Duty edge, Duty end) {
  switch (end) {
  case DUTY_DELETE: return !duty_creates(edge);
  case DUTY_CREATE: return edge == DUTY_CREATE;
  case DUTY_FORBID: return edge == DUTY_FORBID;
  case DUTY_CREATE_ABSENT: return duty_creates(edge) || edge == DUTY_FORBID;
  default: return true;
  }
}

Duty drawn_duty(const RuleReading *r, const Drawn *drawn) {
  Duty duty = drawn->caption->duty ? drawn->caption->duty : inherited_duty(r, drawn);
  if (!suits_end(duty, drawn->source->duty) || !suits_end(duty, drawn->target->duty))
    caption_refuse(r->import, drawn->caption, "its role does not go with that of its node");
  return duty;
}

RuleScope *drawn_level(const RuleReading *r, const Drawn *drawn) {
  RuleScope *level = level_deeper(r->import, drawn->caption, drawn->source->level, drawn->target->level);
  if (!drawn->caption->level) return level;
  const RuleNode *named = rule_node_named(r->rule, drawn->caption->level);
  if (!named || !named->opens) caption_refuse(r->import, drawn->caption, "no quantifier has that name");
  return level_deeper(r->import, drawn->caption, level, named->opens);
}

static void add_letters(const RuleReading *r, const Caption *caption, const Regex *regex, ValueType sort) {
  if (regex->first) add_letters(r, caption, regex->first, sort);
  if (regex->second) add_letters(r, caption, regex->second, sort);
  for (size_t i = 0; i < regex->names.count; i++) {
    if (regex->letters == LETTER_TYPE)
      alphabet_type(r->import, r->alphabet, caption, regex->names.items[i]);
    else
      alphabet_letter(r->import, r->alphabet, sort ? LETTER_FIELD : regex->letters, sort, regex->names.items[i]);
  }
}

static void add_edge(const RuleReading *r, RuleEdge edge) {
  // Between two nodes, a flag or a type is a path that stays where it is.
  bool single = regex_is_single(edge.regex) && (edge.regex->letters == LETTER_PLAIN || edge.source == edge.target);
  edge.kind = single ? EDGE_SINGLE : edge.regex->kind == REGEX_EMPTY ? EDGE_SAME : EDGE_PATH;
  const RuleNode *source = edge.source, *target = edge.target;
  bool only_tests = edge.negated || edge.kind != EDGE_SINGLE;
  if (only_tests && edge.duty == DUTY_DELETE && !edge.caption->duty) edge.duty = DUTY_USE;
  if (only_tests && (edge.duty == DUTY_DELETE || (duty_creates(edge.duty) && (edge.negated || edge.kind == EDGE_PATH))))
    caption_refuse(r->import, edge.caption, "a path or a negation can only be read or forbidden");
  bool fits = edge.kind == EDGE_SAME ? source->kind == target->kind && source->sort == target->sort &&
                                           source->kind <= (duty_creates(edge.duty) ? NODE_PLAIN : NODE_VALUE)
                                     : source->kind == NODE_PLAIN && target->kind <= (single ? NODE_VALUE : NODE_PLAIN);
  if (!fits) caption_refuse(r->import, edge.caption, "an edge like this cannot be translated between nodes like these");
  if (edge_is_type(&edge) && (duty_creates(edge.duty) ? !duty_creates(source->duty) || edge.level != source->level
                                                      : edge.duty == DUTY_DELETE && source->duty != DUTY_DELETE))
    caption_refuse(r->import, edge.caption, "a rule cannot add or remove the type of a node that it keeps");
  add_letters(r, edge.caption, edge.regex, target->sort);
  rule_add_edge(r->import, r->rule, edge);
}

// Values are no nodes in Pergola, so the path ends one step earlier, at a node of its own.
static void add_path_to_value(const RuleReading *r, RuleEdge edge) {
  if (edge.duty == DUTY_DELETE && !edge.caption->duty) edge.duty = DUTY_USE;
  if (edge.negated && edge.duty == DUTY_USE) {
    edge.negated = false;
    edge.duty = DUTY_FORBID;
  }
  if (edge.negated || (edge.duty != DUTY_FORBID && (edge.duty != DUTY_USE || scope_is_universal(edge.level))))
    caption_refuse(r->import, edge.caption, "a path to a value cannot be translated with this role or on this level");
  RuleEdge last = edge;
  last.regex = edge.regex->second;
  last.source = edge.target = rule_add_node(
      r->import, r->rule,
      (RuleNode){NODE_PLAIN, edge.caption->position, .duty = edge.duty, .inside_path = true, .level = edge.level});
  edge.regex = edge.regex->first;
  add_edge(r, edge);
  add_edge(r, last);
}

bool read_structure(const RuleReading *r, const Drawn *drawn) {
  const Caption *caption = drawn->caption;
  if (drawn->source->opens || (caption->aspect > ASPECT_LITERAL && caption->aspect != ASPECT_OR)) return false;
  RuleEdge edge = {
      EDGE_OR, caption, drawn->source, drawn->target, drawn_duty(r, drawn), .level = drawn_level(r, drawn)};
  if (caption->aspect == ASPECT_OR) {
    if (!duty_forbids(drawn->source->duty) || !duty_forbids(drawn->target->duty))
      caption_refuse(r->import, caption, "it must join two forbidden nodes");
    edge.duty = DUTY_FORBID;
    rule_add_edge(r->import, r->rule, edge);
    return true;
  }
  edge.regex = regex_parse(r->import, caption, &edge.negated);
  bool to_value = edge.regex->kind == REGEX_SEQUENCE && edge.target->kind == NODE_VALUE;
  (to_value ? add_path_to_value : add_edge)(r, edge);
  return true;
}
