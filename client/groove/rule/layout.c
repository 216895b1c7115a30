#include "client/groove/rule/layout.h"

#include "client/groove/rule/parts.h"

static void make_edges(Letters letters) {
  FOR_EACH (Letter, letter, letters) letter->is_edge = true;
}

static bool is_atom(const RuleEdge *edge) { return edge->kind == EDGE_SINGLE && edge->regex->kind == REGEX_ATOM; }

// Matched types narrow one another. A created one is exact, unless a variable gives it.
static void find_types(Import *import, Alphabet *alphabet, const GrooveRule *rule, RuleNode *node) {
  uint32_t created = 0, copied = 0;
  FOR_EACH (const RuleEdge, edge, rule->edges) {
    if (edge->source != node || !edge_is_type(edge)) continue;
    if (duty_creates(edge->duty)) ++*(is_atom(edge) ? &created : &copied);
    if (edge->scope != node->scope) continue;
    Letters common = {0};
    FOR_EACH (Letter, type, edge->letters) {
      if (!node->has_types || letters_have(node->types, type)) import_push(import, &common, type);
    }
    node->types = common;
    node->has_types = true;
  }
  if (created > 1 && alphabet->typed) import_refuse(import, node->position, "this node is created with several types");
  if (created && copied && !alphabet->typed)
    import_refuse(import, node->position, "a new node with both a type and a type variable needs a type graph");
  alphabet->types_are_flags |= created > 1;
}

static bool all_below(Letters lower, Letters upper) {
  FOR_EACH (const Letter, low, lower) {
    FOR_EACH (const Letter, high, upper) {
      if (!letters_have(low->supertypes, high)) return false;
    }
  }
  return true;
}

// The types that the node has in a graph: for a new one, not those below what is written. Empty if they are not known.
static Letters types_after(Import *import, Alphabet *alphabet, const GrooveRule *rule, const RuleNode *node) {
  if (!duty_creates(node->duty)) return node->types;
  Letters types = {0};
  FOR_EACH (const RuleEdge, edge, rule->edges) {
    if (edge->source != node || !edge_is_type(edge) || !duty_creates(edge->duty)) continue;
    if (!is_atom(edge)) return (Letters){0};
    import_push(import, &types, alphabet_type(import, alphabet, edge->caption, edge->regex->names.items[0]));
  }
  return types;
}

// Whether the label of a merger's target, which `merge` keeps, is sure to be the most specific of all that are fused.
static bool keeps_right_label(Import *import, Alphabet *alphabet, const GrooveRule *rule, const RuleEdge *merger) {
  Letters from = types_after(import, alphabet, rule, merger->source),
          to = types_after(import, alphabet, rule, merger->target);
  bool alone = !scope_repeats(merger->level);
  FOR_EACH (const RuleEdge, other, rule->edges) alone &= other == merger || !edge_is_merger(other);
  return from.count && to.count && all_below(to, from) && (alone || all_below(from, to));
}

static void study_merger(Import *import, Alphabet *alphabet, const GrooveRule *rule, const RuleEdge *merger) {
  if (duty_forbids(merger->duty) && (duty_creates(merger->source->duty) || duty_creates(merger->target->duty)))
    caption_refuse(import, merger->caption, "a merger with a new node cannot be forbidden too");
  alphabet->types_are_flags |= !keeps_right_label(import, alphabet, rule, merger);
  FOR_EACH (Letter, letter, alphabet->letters) letter->is_edge |= letter->kind == LETTER_FIELD;
}

// A path can follow only edges, and test only labels.
static void study_path(Import *import, const Alphabet *alphabet, const Regex *regex) {
  if (regex->first) study_path(import, alphabet, regex->first);
  if (regex->second) study_path(import, alphabet, regex->second);
  if (regex_is_single(regex) && (regex->letters != LETTER_TYPE || !types_exclusive(alphabet)))
    make_edges(regex_letters(import, regex, alphabet, VALUE_NULL));
}

static bool same_letter(const RuleEdge *a, const RuleEdge *b) {
  return is_atom(a) && is_atom(b) && !edge_is_type(a) && !edge_is_type(b) && a->letters.items[0] == b->letters.items[0];
}

bool edge_writes(const GrooveRule *rule, const RuleEdge *edge) {
  if (!is_atom(edge) || edge_is_type(edge) || edge->letters.items[0]->is_edge) return false;
  if (edge->duty != DUTY_DELETE || edge->source->duty == DUTY_DELETE) return duty_creates(edge->duty);
  FOR_EACH (const RuleEdge, other, rule->edges) {
    if (duty_creates(other->duty) && same_letter(edge, other) && other->source == edge->source &&
        other->level == edge->level)
      return false;
  }
  return true;
}

bool writes_may_meet(const GrooveRule *rule, const RuleEdge *a, const RuleEdge *b) {
  const RuleNode *x = a->source, *y = b->source;
  if (a == b || !same_letter(a, b)) return false;
  if (x == y || duty_creates(x->duty) || duty_creates(y->duty)) return x == y;
  bool one_match = (scope_encloses(x->level, y->level) && !scope_repeats(x->level)) ||
                   (scope_encloses(y->level, x->level) && !scope_repeats(y->level));
  return one_match ? nodes_may_coincide(rule, x, y) : nodes_share_a_type(x, y);
}

// Whether the node has no other value left in the field when the edge is created.
static bool finds_room(const GrooveRule *rule, const RuleEdge *creator) {
  FOR_EACH (const RuleEdge, edge, rule->edges) {
    if (edge->source != creator->source || !same_letter(edge, creator)) continue;
    if (edge->duty == DUTY_DELETE && edge->level == creator->level) return true;
    if (edge->target->scope == edge->scope && nac_sole_edge(rule, edge->scope) &&
        scope_encloses(edge->scope->outer, creator->level))
      return true;
  }
  return duty_creates(creator->source->duty);
}

// Whether one application has at most one match of the level for each node that `owner` binds.
static bool once_for_each(const GrooveRule *rule, const RuleScope *level, const RuleNode *owner) {
  FOR_EACH (const RuleNode, node, rule->nodes) {
    bool varies = node->kind == NODE_PLAIN ? node != owner
                                           : node->binder && node->binder->kind == EDGE_SINGLE &&
                                                 (!is_atom(node->binder) || node->binder->letters.items[0]->is_edge);
    if (varies && scope_encloses(node->scope, level) && scope_repeats(node->scope)) return false;
  }
  return true;
}

static bool is_steady(const RuleNode *value, const RuleNode *owner, uint32_t *effort);

static bool phrase_is_steady(const Phrase *phrase, const RuleNode *owner, uint32_t *effort) {
  if (phrase->level) return !scope_repeats(phrase->level->outer);
  for (uint32_t i = 0; i < phrase->operand_count; i++)
    if (!phrase_is_steady(phrase->operands[i], owner, effort)) return false;
  return phrase->kind != PHRASE_VARIABLE || is_steady(phrase->node, owner, effort);
}

// Whether all matches of one application in which `owner` binds one node give the value node one value.
static bool is_steady(const RuleNode *value, const RuleNode *owner, uint32_t *effort) {
  enum { MOST_EFFORT = 100 };
  const RuleEdge *binder = value->binder;
  if (!scope_repeats(value->level)) return true;
  if (binder->phrase) return ++*effort < MOST_EFFORT && phrase_is_steady(binder->phrase, owner, effort);
  return is_atom(binder) && !binder->letters.items[0]->is_edge &&
         (binder->source == owner || !scope_repeats(binder->source->level));
}

// Within one match the later `set` counts, but different matches must agree.
static bool can_be_set(const GrooveRule *rule, const RuleEdge *creator) {
  const RuleNode *owner = creator->source;
  bool is_field = creator->target != owner, is_new = duty_creates(owner->duty);
  FOR_EACH (const RuleEdge, other, rule->edges) {
    if (writes_may_meet(rule, creator, other) && edge_writes(rule, other) &&
        (duty_creates(other->duty) ? is_field : other->level != creator->level || scope_repeats(creator->level)))
      return false;
  }
  if (is_new || !is_field) return !is_new || creator->level == owner->level;
  return finds_room(rule, creator) &&
         (once_for_each(rule, creator->level, owner) || is_steady(creator->target, owner, &(uint32_t){0}));
}

static void study_types(Import *import, Alphabet *alphabet, const GrooveRule *rule) {
  FOR_EACH (RuleEdge, edge, rule->edges) {
    if (edge->kind == EDGE_SINGLE) edge->letters = regex_letters(import, edge->regex, alphabet, edge->target->sort);
  }
  FOR_EACH (RuleNode, node, rule->nodes) find_types(import, alphabet, rule, node);
  FOR_EACH (const RuleEdge, edge, rule->edges) {
    if (edge_is_merger(edge)) study_merger(import, alphabet, rule, edge);
  }
}

static void study_wildcards(Import *import, const Alphabet *alphabet, const GrooveRule *rule) {
  FOR_EACH (const RuleEdge, edge, rule->edges) {
    if (edge->kind == EDGE_PATH || (edge->kind == EDGE_SINGLE && !is_atom(edge)))
      study_path(import, alphabet, edge->regex);
    if (edge->kind == EDGE_SINGLE && !is_atom(edge) && edge->target->sort) make_edges(edge->letters);
  }
  FOR_EACH (RuleNode, node, rule->nodes) node->has_types &= types_exclusive(alphabet);
}

// True if it made an edge of some letter, which may tell against others.
static bool study_writes(const GrooveRule *rule) {
  bool changed = false;
  FOR_EACH (const RuleEdge, edge, rule->edges) {
    if (duty_creates(edge->duty) && edge_writes(rule, edge) && !can_be_set(rule, edge))
      changed = edge->letters.items[0]->is_edge = true;
  }
  return changed;
}

void layout_choose(Import *import, Alphabet *alphabet, GrooveRules rules) {
  alphabet_part_namesakes(import, alphabet);
  FOR_EACH (const GrooveRule, rule, rules) study_types(import, alphabet, rule);
  FOR_EACH (const GrooveRule, rule, rules) study_wildcards(import, alphabet, rule);
  for (bool changed = true; changed;) {
    changed = false;
    FOR_EACH (const GrooveRule, rule, rules) changed |= study_writes(rule);
  }
}
