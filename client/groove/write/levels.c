#include "client/groove/write/levels.h"

#include "client/groove/write/changes.h"
#include "client/groove/write/pattern.h"

// With the levels inside it.
static bool level_changes(const GrooveRule *rule, const RuleScope *level) {
  FOR_EACH (const RuleNode, node, rule->nodes) {
    if (duty_changes(node->duty) && scope_encloses(level, node->level)) return true;
  }
  FOR_EACH (const RuleEdge, edge, rule->edges) {
    if (duty_changes(edge->duty) && scope_encloses(level, edge->level)) return true;
  }
  return false;
}

static bool is_plain_exists(const RuleScope *scope) { return !scope->is_nac && scope->quantity == QUANTITY_EXISTS; }

static bool level_may_fail(const GrooveRule *rule, const RuleScope *level) {
  FOR_EACH (const RuleScope, inner, rule->scopes) {
    if (is_plain_exists(inner) && scope_encloses(level, inner)) return true;
  }
  return false;
}

static bool level_matters(const GrooveRule *rule, const RuleScope *level) {
  return level_changes(rule, level) || level_may_fail(rule, level);
}

static Texts level_parts(Scribe *scribe, const RuleScope *level);

static const char *stacked_one(Import *import, const char *head, const char *part) {
  return gta_stacked(import, head, (Texts){&part, 1, 1});
}

// `maybe` would also give way if the levels inside its matches cannot be met.
static const char *match_or_none(Scribe *scribe, const RuleScope *level, Texts parts) {
  Import *import = scribe->import;
  Texts absent = {0};
  write_absence(scribe, "none", write_pattern(scribe, level), &absent);
  const char *ways[] = {gta_stacked(import, "exists", parts),
                        stacked_one(import, "exists", gta_filled(import, "read", absent))};
  return gta_stacked(import, "either", (Texts){ways, 2, 2});
}

static const char *level_form(Scribe *scribe, const RuleScope *level) {
  Texts parts = level_parts(scribe, level);
  if (level->quantity == QUANTITY_EXISTS_OR_NONE && level_may_fail(scribe->rule, level))
    return match_or_none(scribe, level, parts);
  return gta_stacked(scribe->import,
                     scope_is_universal(level) ? "forall"
                     : is_plain_exists(level)  ? "exists"
                                               : "maybe",
                     parts);
}

// In GROOVE, the levels inside a universal one are alternatives.
static Texts inner_levels(Scribe *scribe, const RuleScope *level) {
  Import *import = scribe->import;
  Texts forms = {0};
  uint32_t count = 0;
  bool any_matters = false;
  FOR_EACH (const RuleScope, inner, scribe->rule->scopes) {
    count += inner->outer == level && !inner->is_nac;
    any_matters |= inner->outer == level && level_matters(scribe->rule, inner);
  }
  bool chooses = scope_is_universal(level) && count > 1 && any_matters;
  FOR_EACH (const RuleScope, inner, scribe->rule->scopes) {
    if (inner->outer != level || inner->is_nac) continue;
    const char *form = level_matters(scribe->rule, inner) ? level_form(scribe, inner) : NULL;
    if (chooses && !is_plain_exists(inner)) form = form ? stacked_one(import, "exists", form) : "(exists)";
    if (form) import_push(import, &forms, form);
  }
  if (!chooses) return forms;
  Texts choice = {0};
  import_push(import, &choice, gta_stacked(import, "either", forms));
  return choice;
}

static Texts level_parts(Scribe *scribe, const RuleScope *level) {
  Import *import = scribe->import;
  Texts inner = inner_levels(scribe, level), changes = write_changes(scribe, level);
  Texts items = write_pattern(scribe, level), parts = {0};
  if (items.count) import_push(import, &parts, gta_filled(import, "read", items));
  FOR_EACH (const char, part, changes) import_push(import, &parts, part);
  FOR_EACH (const char, part, inner) import_push(import, &parts, part);
  return parts;
}

static Texts flags_of(const Scribe *scribe) {
  bool deletes = false, may_double = false;
  FOR_EACH (const RuleNode, node, scribe->rule->nodes) deletes |= node->duty == DUTY_DELETE;
  FOR_EACH (const RuleEdge, edge, scribe->rule->edges) {
    deletes |= edge_is_deleted_item(scribe, edge);
    may_double |= edge_is_merger(edge) || (duty_creates(edge->duty) && edge_is_item(scribe, edge));
  }
  Texts flags = {0};
  if (scribe->injective_by_flag) import_push(scribe->import, &flags, "INJ");
  if (deletes) import_push(scribe->import, &flags, "SPO");
  if (scribe->dangling_by_flag) import_push(scribe->import, &flags, "DANG");
  if (may_double) import_push(scribe->import, &flags, "SIMPLE");
  return flags;
}

const char *write_rule(Import *import, const Alphabet *alphabet, GrooveRule *rule) {
  Scribe scribe = scribe_start(import, alphabet, rule);
  Texts flags = flags_of(&scribe), own = level_parts(&scribe, rule->scopes.items[0]), parts = {0};
  if (flags.count) import_push(import, &parts, gta_filled(import, "global", flags));
  FOR_EACH (const char, part, own) import_push(import, &parts, part);
  return gta_stacked(import, import_text(import, "rule %s []", rule->name), parts);
}

bool rule_meets_defect(const GrooveRule *rule) {
  FOR_EACH (const RuleScope, level, rule->scopes) {
    if (is_plain_exists(level) && level->outer == rule->scopes.items[0] && !level_changes(rule, level)) return true;
  }
  return false;
}
