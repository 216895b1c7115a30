#include "client/groove/write/scribe.h"

#include <ctype.h>

bool edge_is_item(const Scribe *scribe, const RuleEdge *edge) {
  if (edge->kind != EDGE_SINGLE) return false;
  if (edge_is_type(edge) && types_exclusive(scribe->alphabet)) return false;
  return edge->regex->kind == REGEX_WILDCARD || edge->letters.items[0]->is_edge;
}

bool edge_is_deleted_item(const Scribe *scribe, const RuleEdge *edge) {
  if (!edge_is_item(scribe, edge) || edge->scope != edge->level) return false;
  bool loses_an_end = edge->source->duty == DUTY_DELETE || edge->target->duty == DUTY_DELETE;
  return loses_an_end ? scribe->dangling_by_flag : edge->duty == DUTY_DELETE;
}

bool edges_may_coincide(const Scribe *scribe, const RuleEdge *a, const RuleEdge *b) {
  return edge_is_item(scribe, a) && edge_is_item(scribe, b) && letters_meet(a->letters, b->letters) &&
         nodes_may_coincide(scribe->rule, a->source, b->source) &&
         (a->target->kind == NODE_VALUE || nodes_may_coincide(scribe->rule, a->target, b->target));
}

bool node_must_be_bare(const Scribe *scribe, const RuleNode *node) {
  return scribe->rule->matching.checks_dangling && node->duty == DUTY_DELETE && !node->level->outer;
}

const RuleEdge *scribe_binder(const Scribe *scribe, const RuleEdge *edge, const RuleScope *scope) {
  const RuleEdge *binder = variable_binder(scribe->rule, edge, scope);
  if (!binder || edge->regex->kind != REGEX_WILDCARD || (binder == edge && scope != edge->scope))
    caption_refuse(scribe->import, edge->caption,
                   "a wildcard that is created needs a variable that a single edge binds");
  if (binder->regex->letters != edge->regex->letters || binder->target->sort != edge->target->sort)
    caption_refuse(scribe->import, edge->caption, "its variable stands for another kind of edge elsewhere");
  if (binder != edge && edge_is_type(edge) && scribe->alphabet->typed && scribe->alphabet->types_are_flags)
    caption_refuse(scribe->import, edge->caption,
                   "a type variable cannot be translated where nodes of different types merge");
  return binder;
}

const char *wildcard_handle(const Scribe *scribe, const RuleEdge *edge) {
  return edge_is_item(scribe, edge) ? edge->handle : edge->source->handle;
}

const char *scribe_group(Scribe *scribe, RuleScope *level) {
  if (level->out_of_reach)
    import_refuse(scribe->import, level->node->position,
                  "what this quantifier counts or folds decides its own matches, or those of an earlier one beside it");
  if (!level->name)
    level->name = namer_give(scribe->import, &scribe->namer, level->node->name ? level->node->name : "all");
  return level->name;
}

// DANG wants every edge deleted, by any handle, where GROOVE wants it matched at that very node.
static bool flag_suits_dangling(const Scribe *scribe) {
  const GrooveRule *rule = scribe->rule;
  bool suits = true, needed = false;
  FOR_EACH (const RuleScope, scope, rule->scopes) suits &= scope->is_nac || !scope->outer;
  FOR_EACH (const Letter, letter, scribe->alphabet->letters) suits &= letter->kind != LETTER_FIELD || !letter->is_edge;
  FOR_EACH (const RuleNode, node, rule->nodes) {
    if (!node_must_be_bare(scribe, node)) continue;
    needed = true;
    FOR_EACH (const RuleNode, other, rule->nodes) {
      suits &= other == node || other->kind != NODE_PLAIN || other->scope != node->scope ||
               !nodes_may_coincide(rule, node, other);
    }
  }
  return suits && needed;
}

// INJ keeps edges apart too, and all the nodes of groups.
static bool flag_suits_injectivity(const Scribe *scribe) {
  const GrooveRule *rule = scribe->rule;
  if (!rule->matching.injective) return false;
  FOR_EACH (const RuleNode, node, rule->nodes) {
    if (node->inside_path || (node_must_be_bare(scribe, node) && !scribe->dangling_by_flag)) return false;
  }
  FOR_EACH (const RuleEdge, a, rule->edges) {
    FOR_EACH (const RuleEdge, b, rule->edges) {
      if (a != b && scope_encloses(a->scope, b->scope) && edges_may_coincide(scribe, a, b)) return false;
    }
  }
  return true;
}

// After its type, if it has one.
static const char *wish_of(Scribe *scribe, const RuleNode *node) {
  FOR_EACH (const RuleEdge, edge, scribe->rule->edges) {
    if (edge->source != node || !edge_is_type(edge) || edge->regex->kind != REGEX_ATOM || edge->scope != node->scope)
      continue;
    char *wish = arena_string(&scribe->import->arena, edge->regex->names.items[0]);
    *wish = (char)tolower((unsigned char)*wish);
    return wish;
  }
  return node->id ? node->id : "via";
}

static bool needs_handle(const Scribe *scribe, const RuleEdge *edge) {
  return edge->scope && edge_is_item(scribe, edge) &&
         (edge_is_deleted_item(scribe, edge) || edge->regex->kind == REGEX_WILDCARD ||
          edge->target->kind == NODE_VALUE || node_must_be_bare(scribe, edge->source) ||
          node_must_be_bare(scribe, edge->target));
}

Scribe scribe_start(Import *import, const Alphabet *alphabet, GrooveRule *rule) {
  Scribe scribe = {import, alphabet, rule, .namer.of_handles = true};
  scribe.dangling_by_flag = flag_suits_dangling(&scribe);
  scribe.injective_by_flag = flag_suits_injectivity(&scribe);
  FOR_EACH (RuleNode, node, rule->nodes) {
    if (node->kind == NODE_PLAIN && node->name) node->handle = namer_give(import, &scribe.namer, node->name);
  }
  FOR_EACH (RuleNode, node, rule->nodes) {
    if (node->kind == NODE_PLAIN && !node->name)
      node->handle = namer_give(import, &scribe.namer, wish_of(&scribe, node));
  }
  FOR_EACH (RuleEdge, edge, rule->edges) {
    if (!needs_handle(&scribe, edge)) continue;
    const Regex *regex = edge->regex;
    edge->handle = namer_give(import, &scribe.namer,
                              regex->kind == REGEX_ATOM ? regex->names.items[0]
                              : regex->variable         ? regex->variable
                                                        : "any");
  }
  return scribe;
}
