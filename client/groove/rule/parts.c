#include "client/groove/rule/parts.h"

#include "proto/base/limits.h"

static void *part_copy(Import *import, const GrooveRule *rule, const void *part, size_t size) {
  if (rule->nodes.count + rule->edges.count >= 2 * (size_t)LIMIT_PATTERN_ITEMS)
    import_refuse(import, rule->position, "this rule has more than the limit of %d nodes and edges",
                  2 * LIMIT_PATTERN_ITEMS);
  return arena_copy(&import->arena, part, 1, size);
}

RuleScope *rule_add_scope(Import *import, GrooveRule *rule, RuleScope scope) {
  RuleScope *added = part_copy(import, rule, &scope, sizeof scope);
  import_push(import, &rule->scopes, added);
  return added;
}

RuleNode *rule_add_node(Import *import, GrooveRule *rule, RuleNode node) {
  RuleNode *added = part_copy(import, rule, &node, sizeof node);
  import_push(import, &rule->nodes, added);
  return added;
}

RuleEdge *rule_add_edge(Import *import, GrooveRule *rule, RuleEdge edge) {
  RuleEdge *added = part_copy(import, rule, &edge, sizeof edge);
  import_push(import, &rule->edges, added);
  return added;
}

RuleNode *rule_node_named(const GrooveRule *rule, const char *name) {
  FOR_EACH (RuleNode, node, rule->nodes) {
    if (same_text(node->name, name)) return node;
  }
  return NULL;
}

bool scope_encloses(const RuleScope *outer, const RuleScope *inner) {
  while (inner && inner != outer) inner = inner->outer;
  return inner != NULL;
}

bool scope_repeats(const RuleScope *scope) {
  while (scope && !scope_is_universal(scope)) scope = scope->outer;
  return scope != NULL;
}

RuleScope *level_deeper(Import *import, const Caption *caption, RuleScope *a, RuleScope *b) {
  if (scope_encloses(a, b)) return b;
  if (!scope_encloses(b, a)) caption_refuse(import, caption, "it joins two levels of which neither lies in the other");
  return a;
}

const RuleEdge *nac_sole_edge(const GrooveRule *rule, const RuleScope *nac) {
  const RuleEdge *sole = NULL;
  if (!nac || !nac->is_nac) return NULL;
  FOR_EACH (const RuleEdge, edge, rule->edges) {
    if (!scope_encloses(nac, edge->scope)) continue;
    if (sole || edge->scope != nac) return NULL;
    sole = edge;
  }
  FOR_EACH (const RuleNode, node, rule->nodes) {
    if (node->scope == nac && !(sole && node == sole->target && node->kind == NODE_VALUE)) return NULL;
  }
  return sole;
}

RuleEdge *variable_binder(const GrooveRule *rule, const RuleEdge *edge, const RuleScope *scope) {
  RuleEdge *binder = NULL;
  FOR_EACH (RuleEdge, other, rule->edges) {
    if (other->kind == EDGE_SINGLE && same_text(other->regex->variable, edge->regex->variable) &&
        scope_encloses(other->scope, scope) && (!binder || !scope_encloses(binder->scope, other->scope)))
      binder = other;
  }
  return binder;
}

bool nodes_share_a_type(const RuleNode *a, const RuleNode *b) {
  return !a->has_types || !b->has_types || letters_meet(a->types, b->types);
}

static bool said_to_differ(const GrooveRule *rule, const RuleNode *a, const RuleNode *b) {
  FOR_EACH (const RuleEdge, edge, rule->edges) {
    if (edge->kind == EDGE_SAME &&
        ((edge->source == a && edge->target == b) || (edge->source == b && edge->target == a)) &&
        nac_sole_edge(rule, edge->scope) && (edge->scope->outer == a->scope || edge->scope->outer == b->scope))
      return true;
  }
  return false;
}

bool nodes_may_coincide(const GrooveRule *rule, const RuleNode *a, const RuleNode *b) {
  if (a == b) return true;
  if (rule->matching.injective && !a->inside_path && !b->inside_path) return false;
  return nodes_share_a_type(a, b) && !said_to_differ(rule, a, b);
}
