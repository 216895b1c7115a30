#include "client/groove/write/pattern.h"

#include "client/groove/write/clauses.h"
#include "client/groove/write/value.h"

static const char *condition_form(Import *import, const char *condition) {
  return import_text(import, "(condition %s)", gta_string(import, condition));
}

static const char *group_form(Import *import, const char *name, Texts inside) {
  return gta_filled(import, import_text(import, "group %s", name), inside);
}

void write_absence(Scribe *scribe, const char *wish, Texts inside, Texts *items) {
  Import *import = scribe->import;
  const char *name = namer_give(import, &scribe->namer, wish);
  import_push(import, items, group_form(import, name, inside));
  import_push(import, items, condition_form(import, import_text(import, "count(%s) = 0", name)));
}

// The step of a path is not, even if it has become an edge.
static bool is_matched_at(const RuleEdge *edge, const RuleNode *node) {
  return edge->kind == EDGE_SINGLE && !edge->target->inside_path && edge->scope == node->scope &&
         (edge->source == node || edge->target == node);
}

static void forbid_other_edges(Scribe *scribe, const RuleNode *node, bool incoming, Texts *items) {
  Import *import = scribe->import;
  const char *far = namer_give(import, &scribe->namer, "far"), *loose = namer_give(import, &scribe->namer, "loose");
  Texts inside = {0}, conditions = {0};
  import_push(import, &inside, import_text(import, "(node %s)", far));
  import_push(
      import, &inside,
      import_text(import, "(edge %s %s %s)", loose, incoming ? far : node->handle, incoming ? node->handle : far));
  import_push(import, &conditions, import_text(import, "%s." VALUE_KEY " is null", loose));
  FOR_EACH (const RuleEdge, edge, scribe->rule->edges) {
    if (is_matched_at(edge, node) && edge->handle)
      import_push(import, &conditions, import_text(import, "%s <> %s", loose, edge->handle));
  }
  import_push(import, &inside, condition_form(import, write_conjunction(import, conditions)));
  write_absence(scribe, "dangling", inside, items);
}

// To GROOVE's test for dangling edges, flags are edges, and so are types unless there is a type graph.
static void require_bare(Clauses *c, const RuleNode *node, Texts *items) {
  Scribe *scribe = c->scribe;
  const Alphabet *alphabet = scribe->alphabet;
  FOR_EACH (const Letter, letter, alphabet->letters) {
    bool counts =
        !letter->is_edge && (letter->kind == LETTER_FLAG || (letter->kind == LETTER_TYPE && !alphabet->typed));
    bool is_label = letter_is_label(alphabet, letter);
    FOR_EACH (const RuleEdge, edge, scribe->rule->edges)
      counts &= !is_matched_at(edge, node) || !letters_have(edge->letters, letter);
    if (counts && !is_label)
      clauses_require(c,
                      import_text(scribe->import, "%s.%s is null", node->handle,
                                  gta_word(scribe->import, node->position, letter_key(letter))),
                      NULL);
    else if (counts && !node->has_types)
      clauses_require(c, import_text(scribe->import, "label(%s) is null", node->handle), NULL);
  }
  for (int incoming = 0; incoming < 2 && !scribe->dangling_by_flag; incoming++)
    forbid_other_edges(scribe, node, incoming, items);
}

// A NAC of Pergola never binds what the match around it binds, where one of GROOVE may.
static bool may_overlap(const Scribe *scribe, const RuleScope *nac) {
  const GrooveRule *rule = scribe->rule;
  FOR_EACH (const RuleNode, own, rule->nodes) {
    if (own->scope != nac || own->kind != NODE_PLAIN) continue;
    FOR_EACH (const RuleNode, other, rule->nodes) {
      if (other->kind == NODE_PLAIN && scope_encloses(other->scope, nac->outer) && nodes_may_coincide(rule, own, other))
        return true;
    }
  }
  FOR_EACH (const RuleEdge, own, rule->edges) {
    if (own->scope != nac) continue;
    FOR_EACH (const RuleEdge, other, rule->edges) {
      if (scope_encloses(other->scope, nac->outer) && edges_may_coincide(scribe, own, other)) return true;
    }
  }
  return false;
}

static Clauses gather(Scribe *scribe, const RuleScope *scope);

static Texts items_of(Import *import, Clauses clauses) {
  FOR_EACH (const char, condition, clauses.conditions)
    import_push(import, &clauses.items, condition_form(import, condition));
  return clauses.items;
}

static void add_nac(Clauses *c, const RuleScope *nac, Texts *items) {
  Import *import = c->scribe->import;
  Clauses inner = gather(c->scribe, nac);
  const char *all = write_conjunction(import, inner.conditions);
  if (inner.items.count && may_overlap(c->scribe, nac))
    write_absence(c->scribe, "none", items_of(import, inner), items);
  else if (inner.items.count)
    import_push(import, items, gta_filled(import, "NAC", items_of(import, inner)));
  else if (inner.conditions.count == 1 && inner.opposite)
    clauses_require(c, inner.opposite, all);
  else
    clauses_require(c, *all ? import_text(import, "not coalesce(%s, false)", all) : "false", NULL);
}

// A group may use those before it, so they are written from the last to the first.
static void add_groups(Clauses *c) {
  Import *import = c->scribe->import;
  const GrooveRule *rule = c->scribe->rule;
  Texts groups = {0};
  for (size_t i = rule->scopes.count; i--;) {
    RuleScope *level = rule->scopes.items[i];
    if (level->outer != c->scope || !scope_is_universal(level)) continue;
    if (level->quantity == QUANTITY_FORALL_SOME)
      clauses_require(c, import_text(import, "count(%s) > 0", scribe_group(c->scribe, level)), NULL);
    level->out_of_reach = true;
    if (level->name) import_push(import, &groups, group_form(import, level->name, write_pattern(c->scribe, level)));
  }
  FOR_EACH (RuleScope, level, rule->scopes) level->out_of_reach &= level->outer != c->scope;
  while (groups.count) import_push(import, &c->items, groups.items[--groups.count]);
}

static Clauses gather(Scribe *scribe, const RuleScope *scope) {
  Clauses clauses = {scribe, .scope = scope};
  Texts negative = {0};
  clauses_add_elements(&clauses);
  FOR_EACH (const RuleScope, nac, scribe->rule->scopes) {
    if (nac->is_nac && nac->outer == scope) add_nac(&clauses, nac, &negative);
  }
  FOR_EACH (const RuleNode, node, scribe->rule->nodes) {
    if (node->scope == scope && node_must_be_bare(scribe, node)) require_bare(&clauses, node, &negative);
  }
  add_groups(&clauses);
  FOR_EACH (const char, item, negative) import_push(scribe->import, &clauses.items, item);
  return clauses;
}

Texts write_pattern(Scribe *scribe, const RuleScope *scope) { return items_of(scribe->import, gather(scribe, scope)); }
