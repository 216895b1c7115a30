#include "client/groove/write/clauses.h"

#include "client/groove/rule/operation.h"
#include "client/groove/write/spelling.h"
#include "client/groove/write/value.h"

void clauses_require(Clauses *c, const char *condition, const char *opposite) {
  if (texts_have(c->conditions, condition)) return;
  import_push(c->scribe->import, &c->conditions, condition);
  c->opposite = opposite;
}

static void require_same(Clauses *c, const RuleNode *a, const RuleNode *b) {
  Import *import = c->scribe->import;
  clauses_require(c, import_text(import, "%s = %s", a->handle, b->handle),
                  import_text(import, "%s <> %s", a->handle, b->handle));
}

static void require_label(Clauses *c, const char *handle, Letters letters, bool of_edge) {
  Import *import = c->scribe->import;
  Texts labels = {0};
  FOR_EACH (const Letter, letter, letters) {
    import_push(import, &labels, gta_literal(import, value_string(of_edge ? letter->prefixed : letter->name)));
  }
  const char *list = import_join(import, labels, ", ");
  clauses_require(c,
                  labels.count > 1 ? import_text(import, "label(%s) in [%s]", handle, list)
                  : labels.count   ? import_text(import, "label(%s) = %s", handle, list)
                                   : "false",
                  NULL);
}

static const char *flag_text(const Clauses *c, const RuleEdge *edge, const Letter *flag) {
  Import *import = c->scribe->import;
  return import_text(import, "%s.%s", edge->source->handle,
                     gta_word(import, edge->caption->position, letter_key(flag)));
}

// A node has all of its supertypes as flags, so its own type is the one that it has no subtype of.
static void require_type_flags(Clauses *c, const RuleEdge *edge) {
  Import *import = c->scribe->import;
  Texts options = {0};
  FOR_EACH (const Letter, type, edge->letters) {
    bool implied = false;
    Texts parts = {0};
    import_push(import, &parts, flag_text(c, edge, type));
    FOR_EACH (const Letter, other, c->scribe->alphabet->letters) {
      if (!other->abstract && letters_have(other->supertypes, type) && !letters_have(edge->letters, other))
        import_push(import, &parts, import_text(import, "%s is null", flag_text(c, edge, other)));
    }
    for (size_t i = 1; i < type->supertypes.count && edge->regex->kind == REGEX_ATOM; i++)
      implied |= letters_have(edge->letters, type->supertypes.items[i]);
    if (!implied) import_push(import, &options, import_join(import, parts, " and "));
  }
  clauses_require(c, options.count ? import_join(import, options, " or ") : "false", NULL);
}

static bool is_attribute(const Clauses *c, const RuleEdge *edge) {
  return edge->kind == EDGE_SINGLE && !edge_is_item(c->scribe, edge) &&
         !(edge_is_type(edge) && types_exclusive(c->scribe->alphabet));
}

// The constant that the edge asks for, if it stands in the map of its node; else NULL. A key is in a map once.
static const char *mapped_constant(const Clauses *c, const RuleEdge *edge) {
  if (!is_attribute(c, edge) || edge->scope != edge->source->scope) return NULL;
  FOR_EACH (const RuleEdge, earlier, c->scribe->rule->edges) {
    if (earlier == edge) {
      const Value *constant =
          edge->target == edge->source ? &(Value){VALUE_BOOLEAN, .boolean = true} : value_constant(edge->target);
      return constant ? gta_literal(c->scribe->import, *constant) : NULL;
    }
    if (earlier->source == edge->source && earlier->scope == edge->scope && is_attribute(c, earlier) &&
        earlier->letters.items[0] == edge->letters.items[0])
      return NULL;
  }
  return NULL;
}

static void add_node(Clauses *c, const RuleNode *node) {
  Import *import = c->scribe->import;
  Texts entries = {0};
  FOR_EACH (const RuleEdge, edge, c->scribe->rule->edges) {
    const char *constant = edge->source == node ? mapped_constant(c, edge) : NULL;
    if (constant) import_push(import, &entries, gta_entry(import, letter_key(edge->letters.items[0]), constant));
  }
  bool labelled = node->has_types && !c->scribe->alphabet->types_are_flags;
  const char *label = labelled && node->types.count == 1 ? node->types.items[0]->name : NULL;
  import_push(import, &c->items,
              import_text(import, "(node %s%s)", gta_handle(import, node->handle, label), gta_map(import, entries)));
  if (labelled && !label) require_label(c, node->handle, node->types, false);
}

// Whether the expression is sure to be null if the value is.
static bool spreads_null(const Phrase *phrase, const RuleNode *value) {
  if (phrase->kind != PHRASE_CALL) return phrase->kind == PHRASE_VARIABLE && phrase->node == value;
  const char *text = phrase->operation->text;
  bool strict = !phrase->level && !strstr(text, "case") && !strstr(text, " or ") && !strstr(text, " and ");
  for (uint32_t i = 0; strict && i < phrase->operand_count; i++)
    if (spreads_null(phrase->operands[i], value)) return true;
  return false;
}

// Whether some other condition of the scope fails without the value, so that none has to ask for it.
static bool is_compared(const Clauses *c, const RuleNode *value) {
  FOR_EACH (const RuleEdge, edge, c->scribe->rule->edges) {
    bool tests = edge->scope == c->scope && (!edge->target || edge->target->binder != edge);
    if (tests &&
        (edge->phrase ? spreads_null(edge->phrase, value) : edge->kind == EDGE_SINGLE && edge->target == value))
      return true;
  }
  return false;
}

static void add_attribute(Clauses *c, const RuleEdge *edge) {
  Import *import = c->scribe->import;
  if (mapped_constant(c, edge) || (edge->target->binder == edge && is_compared(c, edge->target))) return;
  Written held = write_field(c->scribe, edge);
  const char *missing = import_text(import, "%s is null", held.text);
  if (edge->target == edge->source)
    clauses_require(c, held.text, missing);
  else if (edge->target->binder == edge)
    clauses_require(c, import_text(import, "%s is not null", held.text), missing);
  else
    clauses_require(c, write_equality(c->scribe, edge->caption, held, write_value(c->scribe, edge->target)), NULL);
}

static bool allows_every_edge(const Clauses *c, const RuleEdge *edge) {
  size_t edges = 0;
  FOR_EACH (const Letter, letter, c->scribe->alphabet->letters) edges += letter->is_edge;
  return edge->regex->letters == LETTER_PLAIN && !edge->target->sort && !edge->regex->names.count &&
         edge->letters.count == edges;
}

static void add_item(Clauses *c, const RuleEdge *edge) {
  Import *import = c->scribe->import;
  const RuleNode *value = edge->target->kind == NODE_VALUE ? edge->target : NULL;
  bool any = allows_every_edge(c, edge);
  const char *label = edge->letters.count == 1 && !any ? edge->letters.items[0]->prefixed : NULL;
  import_push(import, &c->items,
              import_text(import, "(edge %s %s %s)", gta_handle(import, edge->handle, label), edge->source->handle,
                          (value ? edge->source : edge->target)->handle));
  if (!label && !any) require_label(c, edge->handle, edge->letters, true);
  if (value && value->binder != edge)
    clauses_require(
        c, write_equality(c->scribe, edge->caption, write_field(c->scribe, edge), write_value(c->scribe, value)), NULL);
}

static void add_single(Clauses *c, const RuleEdge *edge) {
  const Scribe *scribe = c->scribe;
  if (edge_is_item(scribe, edge))
    add_item(c, edge);
  else if (is_attribute(c, edge))
    add_attribute(c, edge);
  else if (scribe->alphabet->types_are_flags)
    require_type_flags(c, edge);
  else if (edge->scope != edge->source->scope)
    require_label(c, edge->source->handle, edge->letters, false);
  const RuleEdge *binder = edge->regex->variable ? scribe_binder(scribe, edge, edge->scope) : edge;
  if (binder != edge)
    clauses_require(c,
                    import_text(scribe->import, "label(%s) = label(%s)", wildcard_handle(scribe, edge),
                                wildcard_handle(scribe, binder)),
                    NULL);
}

static void add_path(Clauses *c, const RuleEdge *edge) {
  Import *import = c->scribe->import;
  PathSpelling spelling = write_spelling(c->scribe, edge);
  if (spelling.text)
    import_push(import, &c->items,
                import_text(import, "(path %s %s %s)", edge->source->handle, edge->target->handle,
                            gta_string(import, spelling.text)));
  else if (spelling.stays)
    require_same(c, edge->source, edge->target);
  else
    clauses_require(c, "false", "true");
}

static void add_comparison(Clauses *c, const RuleEdge *edge) {
  Scribe *scribe = c->scribe;
  if (edge->kind == EDGE_SAME && edge->source->kind == NODE_PLAIN) {
    require_same(c, edge->source, edge->target);
  } else if (!edge->target) {
    clauses_require(c, write_truth(scribe, write_phrase(scribe, edge)), NULL);
  } else if (edge->target->binder != edge && edge->source->binder != edge) {
    Written left = edge->phrase ? write_phrase(scribe, edge) : write_value(scribe, edge->source);
    clauses_require(c, write_equality(scribe, edge->caption, left, write_value(scribe, edge->target)), NULL);
  }
}

static void keep_apart(Clauses *c, const RuleNode *node, size_t place) {
  FOR_EACH (const RuleNode, other, c->scribe->rule->nodes) {
    bool earlier = other->scope == node->scope ? other_place < place : scope_encloses(other->scope, node->scope);
    if (earlier && other->kind == NODE_PLAIN && !other->inside_path && nodes_share_a_type(node, other))
      clauses_require(c, import_text(c->scribe->import, "%s <> %s", other->handle, node->handle), NULL);
  }
}

void clauses_add_elements(Clauses *c) {
  const GrooveRule *rule = c->scribe->rule;
  FOR_EACH (const RuleNode, node, rule->nodes) {
    if (node->scope != c->scope || node->kind != NODE_PLAIN) continue;
    add_node(c, node);
    if (rule->matching.injective && !c->scribe->injective_by_flag && !node->inside_path)
      keep_apart(c, node, node_place);
  }
  FOR_EACH (const RuleEdge, edge, rule->edges) {
    if (edge->scope == c->scope)
      (edge->kind == EDGE_SINGLE ? add_single : edge->kind == EDGE_PATH ? add_path : add_comparison)(c, edge);
  }
}
