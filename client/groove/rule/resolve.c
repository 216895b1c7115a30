#include "client/groove/rule/resolve.h"

#include "client/groove/rule/operation.h"
#include "client/groove/rule/parts.h"

enum { ALL_SORTS = 1U << VALUE_BOOLEAN | 1U << VALUE_INTEGER | 1U << VALUE_FLOAT | 1U << VALUE_STRING };

static _Noreturn void refuse_name(const Site *site, const char *name, const char *reason) {
  caption_refuse(site->import, site->caption, import_text(site->import, "`%.100s` %s", name, reason));
}

RuleEdge *field_edge_new(const Site *site, RuleNode *owner, const char *field, ValueType sort, Duty duty) {
  RuleNode *value = rule_add_node(site->import, site->rule,
                                  (RuleNode){NODE_VALUE, site->caption->position, .sort = sort, .level = site->level,
                                             .duty = duty == DUTY_FORBID ? DUTY_FORBID : DUTY_USE});
  alphabet_letter(site->import, site->alphabet, LETTER_FIELD, sort, field);
  return rule_add_edge(site->import, site->rule,
                       (RuleEdge){EDGE_SINGLE, site->caption, owner, value, duty,
                                  .regex = regex_plain(site->import, field), .level = site->level});
}

RuleEdge *field_edge(const Site *site, RuleNode *owner, const char *field, ValueType sort) {
  if (duty_creates(owner->duty) && !(site->forbidden && duty_forbids(owner->duty)))
    refuse_name(site, field, "is a field of a node that does not exist yet");
  FOR_EACH (RuleEdge, edge, site->rule->edges) {
    bool shared = edge->duty == DUTY_USE || edge->duty == DUTY_DELETE ||
                  (edge->duty == DUTY_FORBID && edge_place >= site->first_own_edge);
    if (shared && edge->kind == EDGE_SINGLE && edge->source == owner && edge->target->sort == sort && !edge->negated &&
        edge->regex->kind == REGEX_ATOM && same_text(edge->regex->names.items[0], field) && !edge->caption->level)
      return edge;
  }
  if (duty_forbids(owner->duty) && !site->forbidden) refuse_name(site, field, "is a field of a forbidden node");
  Site at_owner = *site;
  at_owner.level = owner->level;
  return field_edge_new(&at_owner, owner, field, sort, site->forbidden ? DUTY_FORBID : DUTY_USE);
}

// Those that the type graph gives the field, at the types that are written on the node.
static unsigned declared_sorts(const Site *site, const RuleNode *owner, const char *field) {
  unsigned sorts = 0;
  FOR_EACH (const RuleEdge, edge, site->rule->edges) {
    if (edge->source != owner || !edge_is_type(edge) || edge->regex->kind != REGEX_ATOM || edge->negated) continue;
    const Letter *type = alphabet_type(site->import, site->alphabet, edge->caption, edge->regex->names.items[0]);
    FOR_EACH (const Letter, above, type->supertypes) {
      FOR_EACH (const Letter, declared, above->fields)
        sorts |= same_text(declared->name, field) ? 1U << declared->sort : 0;
    }
  }
  return sorts ? sorts : ALL_SORTS;
}

static unsigned name_sorts(const Site *site, Phrase *phrase) {
  bool of_self = !phrase->owner || same_text(phrase->owner, "self");
  RuleNode *named = phrase->owner ? NULL : rule_node_named(site->rule, phrase->name);
  if (named && named->kind == NODE_VALUE) {
    phrase->kind = PHRASE_VARIABLE;
    phrase->node = named;
    return 1U << named->sort;
  }
  RuleNode *owner = phrase->node = of_self ? site->self : rule_node_named(site->rule, phrase->owner);
  if (!owner) refuse_name(site, phrase->owner, "is not the name of a node");
  if (owner->kind == NODE_PLAIN) return declared_sorts(site, owner, phrase->name);
  if (!owner->opens || !scope_is_universal(owner->opens) || !same_text(phrase->name, "count"))
    refuse_name(site, phrase->name, "is neither a value node, nor a field of a node, nor the count of a `forall:`");
  phrase->kind = PHRASE_COUNT;
  phrase->level = owner->opens;
  return 1U << VALUE_INTEGER;
}

static bool fits(const Operation *operation, const Phrase *call) {
  if (operation_arity(operation) != call->operand_count || (call->prefix && call->prefix != operation_owner(operation)))
    return false;
  for (uint32_t i = 0; i < call->operand_count; i++)
    if (!(call->operands[i]->sorts & 1U << operation_operand(operation, i))) return false;
  return true;
}

// From the leaves up.
static void find_sorts(const Site *site, Phrase *phrase) {
  if (phrase->kind != PHRASE_CALL) {
    phrase->sorts = phrase->kind == PHRASE_LITERAL    ? 1U << phrase->value.type
                    : phrase->kind == PHRASE_VARIABLE ? 1U << phrase->node->sort
                                                      : name_sorts(site, phrase);
    if (phrase->prefix) phrase->sorts &= 1U << phrase->prefix;
    return;
  }
  for (uint32_t i = 0; i < phrase->operand_count; i++) find_sorts(site, phrase->operands[i]);
  for (const Operation *operation = NULL; (operation = operation_next(phrase->name, operation));)
    if (fits(operation, phrase)) phrase->sorts |= 1U << operation_result(operation);
  if (!phrase->sorts) refuse_name(site, phrase->name, "is no operator that can be translated, for operands like these");
}

// The deepest on which something that it names lies.
static RuleScope *level_of(const Site *site, const Phrase *phrase) {
  if (phrase->level) return phrase->level->outer;
  RuleScope *level = phrase->node ? phrase->node->level : site->rule->scopes.items[0];
  for (uint32_t i = 0; i < phrase->operand_count; i++)
    level = level_deeper(site->import, site->caption, level, level_of(site, phrase->operands[i]));
  return level;
}

static void settle_fold(const Site *site, Phrase *call) {
  if (!call->level) call->level = level_of(site, call->operands[0]);
  if (!scope_is_universal(call->level))
    refuse_name(site, call->name, "needs an operand from a `forall:` or `forallx:`");
  if ((call->operation->traits & OPERATION_NEEDS_ONE) && call->level->quantity != QUANTITY_FORALL_SOME)
    refuse_name(site, call->name, "needs a `forallx:`, since it has no value without a match");
  if (call->operation->traits & OPERATION_BY_ORDER)
    import_warn(site->import, site->caption->position,
                "GROOVE folds reals in the order of its matches, so where that rounds, the counts may differ");
}

// From the root down.
static void settle(const Site *site, Phrase *phrase, ValueType sort) {
  if (phrase->kind == PHRASE_LITERAL) alphabet_note_value(site->alphabet, phrase->value);
  if (phrase->kind == PHRASE_NAME) {
    phrase->kind = PHRASE_VARIABLE;
    phrase->node = field_edge(site, phrase->node, phrase->name, sort)->target;
  }
  if (phrase->kind != PHRASE_CALL) return;
  for (const Operation *operation = NULL; (operation = operation_next(phrase->name, operation));) {
    if (!fits(operation, phrase) || operation_result(operation) != sort) continue;
    if (phrase->operation) refuse_name(site, phrase->name, "is ambiguous; put a sort such as `int:` before an operand");
    phrase->operation = operation;
  }
  for (uint32_t i = 0; i < phrase->operand_count; i++)
    settle(site, phrase->operands[i], operation_operand(phrase->operation, i));
  site->alphabet->has_negative_reals |= (phrase->operation->traits & OPERATION_NEGATES) != 0;
  if (phrase->operation->traits & OPERATION_FOLDS) settle_fold(site, phrase);
}

ValueType phrase_resolve(const Site *site, Phrase *phrase, ValueType wanted, const char *field) {
  find_sorts(site, phrase);
  unsigned sorts = phrase->sorts & (wanted ? 1U << wanted : ALL_SORTS);
  if (field && (sorts & (sorts - 1))) sorts &= declared_sorts(site, site->self, field);
  if (!sorts) caption_refuse(site->import, site->caption, "its sorts do not fit together");
  if (sorts & (sorts - 1))
    caption_refuse(site->import, site->caption, "its sort is ambiguous; put one such as `int:` before an operand");
  ValueType sort = (ValueType)__builtin_ctz(sorts);
  settle(site, phrase, sort);
  return sort;
}
