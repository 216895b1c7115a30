#include "client/groove/rule/scopes.h"

#include "client/groove/rule/parts.h"

static RuleNode *first_fellow(RuleNode *node) {
  while (node->fellow) node = node->fellow;
  return node;
}

// Puts the node, if it is forbidden, into the NAC of *member, or makes it that member.
static void enrol(RuleNode **member, RuleNode *node) {
  if (!node || !duty_forbids(node->duty)) return;
  if (!*member) *member = node;
  if (first_fellow(node) != first_fellow(*member)) first_fellow(node)->fellow = first_fellow(*member);
}

static void enrol_variables(RuleNode **member, const Phrase *phrase) {
  if (phrase->kind == PHRASE_VARIABLE) enrol(member, phrase->node);
  for (uint32_t i = 0; i < phrase->operand_count; i++) enrol_variables(member, phrase->operands[i]);
}

// Joins the forbidden nodes that the edge touches, and gives one of them, or NULL.
static RuleNode *join_ends(const RuleEdge *edge) {
  RuleNode *member = NULL;
  enrol(&member, edge->source);
  enrol(&member, edge->target);
  if (edge->phrase) enrol_variables(&member, edge->phrase);
  return member;
}

static RuleScope *nac_new(Import *import, GrooveRule *rule, RuleScope *outer) {
  return rule_add_scope(import, rule, (RuleScope){outer, .is_nac = true});
}

static RuleScope *nac_of(Import *import, GrooveRule *rule, RuleNode *member, RuleScope *level, Position position) {
  RuleNode *first = first_fellow(member);
  if (!first->scope) first->scope = nac_new(import, rule, level);
  if (first->scope->outer != level)
    import_refuse(import, position, "this is part of a NAC that lies on two levels; put all of its nodes on one");
  return first->scope;
}

static void forbid_what_is_created(GrooveRule *rule) {
  Matching matching = rule->matching;
  FOR_EACH (RuleEdge, edge, rule->edges) {
    bool between_matched = !duty_creates(edge->source->duty) && edge->target && !duty_creates(edge->target->duty);
    if (edge->duty == DUTY_CREATE && (matching.forbids_created || (matching.forbids_created_edges && between_matched)))
      edge->duty = DUTY_CREATE_ABSENT;
  }
  FOR_EACH (RuleNode, node, rule->nodes) {
    if (node->duty == DUTY_CREATE && matching.forbids_created) node->duty = DUTY_CREATE_ABSENT;
  }
}

static bool same_texts(Texts a, Texts b) {
  for (size_t i = 0; i < a.count && a.count == b.count; i++)
    if (!same_text(a.items[i], b.items[i])) return false;
  return a.count == b.count;
}

static bool are_one_edge(const RuleEdge *a, const RuleEdge *b) {
  if (a->kind != EDGE_SINGLE || b->kind != EDGE_SINGLE || a->source != b->source || a->target != b->target ||
      a->level != b->level || a->negated || b->negated || duty_forbids(a->duty) || duty_forbids(b->duty))
    return false;
  const Regex *x = a->regex, *y = b->regex;
  return x->kind == y->kind && x->letters == y->letters && x->excludes == y->excludes && x->sharp == y->sharp &&
         (x->variable == y->variable || same_text(x->variable, y->variable)) && same_texts(x->names, y->names);
}

// An edge that is given with several roles is matched if any says so, and stays if any creates it.
static void unite_repeated_edges(GrooveRule *rule) {
  RuleEdge **edges = rule->edges.items;
  for (size_t i = 0; i < rule->edges.count; i++) {
    unsigned duties = 1U << edges[i]->duty;
    size_t count = i + 1;
    for (size_t k = i + 1; k < rule->edges.count; k++) {
      if (are_one_edge(edges[i], edges[k]))
        duties |= 1U << edges[k]->duty;
      else
        edges[count++] = edges[k];
    }
    rule->edges.count = count;
    if (duties & (duties - 1)) edges[i]->duty = duties & 1U << DUTY_CREATE ? DUTY_USE : DUTY_DELETE;
  }
}

void rule_find_scopes(Import *import, GrooveRule *rule) {
  forbid_what_is_created(rule);
  unite_repeated_edges(rule);
  FOR_EACH (const RuleEdge, edge, rule->edges) {
    if (duty_forbids(edge->duty)) join_ends(edge);
  }
  FOR_EACH (RuleNode, node, rule->nodes) {
    if (duty_forbids(node->duty))
      node->scope = nac_of(import, rule, node, node->level, node->position);
    else if (node->duty != DUTY_CREATE)
      node->scope = node->level;
  }
  FOR_EACH (RuleEdge, edge, rule->edges) {
    if (edge->duty == DUTY_CREATE || edge->kind == EDGE_OR) continue;
    RuleNode *member = duty_forbids(edge->duty) ? join_ends(edge) : NULL;
    edge->scope = member                     ? nac_of(import, rule, member, edge->level, edge->caption->position)
                  : duty_forbids(edge->duty) ? nac_new(import, rule, edge->level)
                                             : edge->level;
    if (edge->negated) edge->scope = nac_new(import, rule, edge->scope);
  }
}

static bool is_bound(const Phrase *phrase) {
  for (uint32_t i = 0; i < phrase->operand_count; i++)
    if (!is_bound(phrase->operands[i])) return false;
  return phrase->kind != PHRASE_VARIABLE || phrase->node->binder;
}

// A constant is best, since a pattern can look for it; then a field; then what is computed.
static int rank_as_binder(const RuleEdge *edge, const RuleNode *value) {
  if (edge->kind == EDGE_VALUE && edge->phrase->kind == PHRASE_LITERAL) return 0;
  if (edge->kind == EDGE_SINGLE) return 1;
  bool ready = edge->kind == EDGE_VALUE ? is_bound(edge->phrase)
                                        : (value == edge->source ? edge->target : edge->source)->binder != NULL;
  return ready ? 2 : 3;
}

static bool try_binding(RuleEdge *edge, RuleNode *value, int rank) {
  if (!value || value->kind != NODE_VALUE || value->binder || value->scope != edge->scope ||
      rank_as_binder(edge, value) != rank)
    return false;
  value->binder = edge;
  return true;
}

static void check_sight(Import *import, const RuleEdge *edge, const Phrase *phrase, const RuleScope *scope) {
  const RuleScope *home = phrase->level                     ? phrase->level->outer
                          : phrase->kind == PHRASE_VARIABLE ? phrase->node->scope
                                                            : scope;
  if (!scope_encloses(home, scope))
    caption_refuse(import, edge->caption, "it uses a value of a NAC or a level that does not lie around it");
  for (uint32_t i = 0; i < phrase->operand_count; i++)
    check_sight(import, edge, phrase->operands[i], phrase->level ? phrase->level : scope);
}

void rule_bind_values(Import *import, GrooveRule *rule) {
  for (int rank = 0; rank < 3;) {
    bool bound = false;
    FOR_EACH (RuleEdge, edge, rule->edges) {
      bound |=
          try_binding(edge, edge->target, rank) || (edge->kind == EDGE_SAME && try_binding(edge, edge->source, rank));
    }
    rank += !bound;
  }
  FOR_EACH (const RuleNode, node, rule->nodes) {
    if (node->kind == NODE_VALUE && !node->binder)
      import_refuse(import, node->position, "no field, operator or count on its level gives this `%s:` node a value",
                    sort_name(node->sort));
  }
  FOR_EACH (const RuleEdge, edge, rule->edges) {
    if (edge->phrase) check_sight(import, edge, edge->phrase, edge->scope);
  }
}
