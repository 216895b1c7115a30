#include "client/groove/write/changes.h"

#include "client/groove/rule/layout.h"
#include "client/groove/write/value.h"

static void add_deletions(Scribe *scribe, const RuleScope *level, Texts *parts) {
  Texts handles = {0};
  FOR_EACH (const RuleNode, node, scribe->rule->nodes) {
    if (node->level == level && node->duty == DUTY_DELETE) import_push(scribe->import, &handles, node->handle);
  }
  FOR_EACH (const RuleEdge, edge, scribe->rule->edges) {
    if (edge->level == level && edge_is_deleted_item(scribe, edge)) import_push(scribe->import, &handles, edge->handle);
  }
  if (handles.count) import_push(scribe->import, parts, gta_filled(scribe->import, "delete", handles));
}

// In GROOVE creating wins over deleting, and in Pergola the later `set`.
static bool comes_early(const GrooveRule *rule, const RuleEdge *edge) {
  FOR_EACH (const RuleEdge, other, rule->edges) {
    if (edge->duty == DUTY_DELETE && duty_creates(other->duty) && writes_may_meet(rule, edge, other)) return true;
  }
  return false;
}

// A map's entries, with their letters.
typedef struct {
  Texts texts;
  Letters letters;
} Entries;

static void add_entry(Import *import, Entries *entries, Letter *letter, const char *value) {
  if (letters_have(entries->letters, letter)) return;
  import_push(import, &entries->letters, letter);
  import_push(import, &entries->texts, gta_entry(import, letter_key(letter), value));
}

static Entries writes_of(Scribe *scribe, const RuleScope *level, const RuleNode *node, bool early) {
  Entries entries = {0};
  FOR_EACH (const RuleEdge, edge, scribe->rule->edges) {
    if (edge->source != node || edge->level != level || !edge_writes(scribe->rule, edge) ||
        comes_early(scribe->rule, edge) != early)
      continue;
    add_entry(scribe->import, &entries, edge->letters.items[0],
              edge->duty == DUTY_DELETE ? "null"
              : edge->target == node    ? "true"
                                        : write_stored(scribe, edge));
  }
  return entries;
}

static void add_sets(Scribe *scribe, const RuleScope *level, bool early, Texts *parts) {
  Import *import = scribe->import;
  FOR_EACH (const RuleNode, node, scribe->rule->nodes) {
    if (node->kind != NODE_PLAIN || duty_creates(node->duty)) continue;
    Texts entries = writes_of(scribe, level, node, early).texts;
    if (entries.count)
      import_push(import, parts, import_text(import, "(set %s%s)", node->handle, gta_map(import, entries)));
  }
}

// The type itself, without those below it.
static Letter *written_type(const Scribe *scribe, const RuleEdge *edge) {
  FOR_EACH (Letter, type, edge->letters) {
    if (same_text(type->name, edge->regex->names.items[0])) return type;
  }
  caption_refuse(scribe->import, edge->caption, "this type is abstract");
}

static const char *copied_from(const Scribe *scribe, const RuleEdge *wildcard) {
  if (wildcard->regex->names.count)
    caption_refuse(scribe->import, wildcard->caption, "a wildcard that is created cannot be restricted");
  return import_text(scribe->import, " :like %s",
                     wildcard_handle(scribe, scribe_binder(scribe, wildcard, wildcard->level)));
}

static bool gives_type(const Scribe *scribe, const RuleEdge *edge, const RuleNode *node, RegexKind kind) {
  return edge->source == node && edge_is_type(edge) && duty_creates(edge->duty) && !edge_is_item(scribe, edge) &&
         edge->regex->kind == kind;
}

static const char *new_node(Scribe *scribe, const RuleNode *node) {
  Import *import = scribe->import;
  Entries entries = writes_of(scribe, node->level, node, false);
  const char *label = NULL, *like = "";
  FOR_EACH (const RuleEdge, edge, scribe->rule->edges) {
    if (!gives_type(scribe, edge, node, REGEX_WILDCARD)) continue;
    if (*like) caption_refuse(import, edge->caption, "its node is created with several types");
    like = copied_from(scribe, edge);
  }
  // Only the label is to be copied.
  FOR_EACH (Letter, letter, scribe->alphabet->letters) {
    if (*like && !letter->is_edge && letter->kind != LETTER_TYPE) add_entry(import, &entries, letter, "null");
  }
  FOR_EACH (const RuleEdge, edge, scribe->rule->edges) {
    if (*like || !gives_type(scribe, edge, node, REGEX_ATOM)) continue;
    const Letter *type = written_type(scribe, edge);
    if (letter_is_label(scribe->alphabet, type))
      label = type->name;
    else
      FOR_EACH (Letter, implied, type->supertypes) add_entry(import, &entries, implied, "true");
  }
  return import_text(import, "(node %s%s%s)", gta_handle(import, node->handle, label), gta_map(import, entries.texts),
                     like);
}

static const char *new_edge(Scribe *scribe, const RuleEdge *edge) {
  Import *import = scribe->import;
  bool is_atom = edge->regex->kind == REGEX_ATOM, is_field = edge->target->kind == NODE_VALUE;
  Texts entries = {0};
  if (is_field) import_push(import, &entries, gta_entry(import, VALUE_KEY, write_stored(scribe, edge)));
  return import_text(import, "(edge %s %s %s%s%s)",
                     gta_handle(import, NULL, is_atom ? edge->letters.items[0]->prefixed : NULL), edge->source->handle,
                     (is_field ? edge->source : edge->target)->handle, gta_map(import, entries),
                     is_atom ? "" : copied_from(scribe, edge));
}

static void add_creations(Scribe *scribe, const RuleScope *level, Texts *parts) {
  Import *import = scribe->import;
  Texts items = {0};
  FOR_EACH (const RuleNode, node, scribe->rule->nodes) {
    if (node->level == level && duty_creates(node->duty)) import_push(import, &items, new_node(scribe, node));
  }
  FOR_EACH (const RuleEdge, edge, scribe->rule->edges) {
    if (edge->level == level && duty_creates(edge->duty) && edge_is_item(scribe, edge))
      import_push(import, &items, new_edge(scribe, edge));
  }
  if (items.count) import_push(import, parts, gta_filled(import, "create", items));
}

Texts write_changes(Scribe *scribe, const RuleScope *level) {
  Texts parts = {0};
  add_deletions(scribe, level, &parts);
  add_sets(scribe, level, true, &parts);
  add_sets(scribe, level, false, &parts);
  add_creations(scribe, level, &parts);
  FOR_EACH (const RuleEdge, edge, scribe->rule->edges) {
    if (edge->level == level && edge_is_merger(edge) && edge->source != edge->target)
      import_push(scribe->import, &parts,
                  import_text(scribe->import, "(merge %s %s)", edge->target->handle, edge->source->handle));
  }
  return parts;
}
