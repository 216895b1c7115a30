// The whole program: its start graph, its rules, and the round that `explore` takes.
#include "client/groove/grammar.h"
#include "client/groove/write/levels.h"
#include "client/groove/write/value.h"
#include "proto/graph/file_name.h"

typedef struct {
  Import *import;
  Grammar *grammar;
  Namer namer;
  Texts forms;
  // What a state must pass to have successors, and to be a state at all.
  Texts to_go_on, to_exist;
} Author;

static void add_form(Author *a, const char *comment, const char *form) {
  import_push(a->import, &a->forms, import_text(a->import, "%s%s", gta_comment(a->import, comment), form));
}

static const char *heading(const Author *a) {
  Import *import = a->import;
  const Alphabet *alphabet = &a->grammar->alphabet;
  Texts lines = {0};
  import_push(import, &lines,
              import_text(import, "Translated from the GROOVE grammar %s.", file_base_name(a->grammar->folder)));
  FOR_EACH (const Letter, letter, alphabet->letters) {
    if (letter->is_edge && letter->kind != LETTER_PLAIN)
      import_push(import, &lines,
                  import_text(import,
                              letter->kind == LETTER_FIELD ? "Each value of `%s` is the `" VALUE_KEY
                                                             "` of a loop with the label `%s`."
                                                           : "`%s` is a loop with the label `%s`.",
                              letter->name, letter->prefixed));
  }
  bool has_types = false;
  FOR_EACH (const Letter, letter, alphabet->letters) has_types |= letter->kind == LETTER_TYPE;
  if (has_types && alphabet->types_are_flags)
    import_push(import, &lines,
                "Nodes have or gain several types, so a type is no label, but a loop or an attribute `type:T`.");
  return gta_comment(import, import_join(import, lines, "\n"));
}

static const char *kind_map(Import *import, const Kind *kind) {
  Texts entries = {0};
  for (uint32_t i = 0; i < kind->attribute_count; i++)
    import_push(import, &entries,
                gta_entry(import, kinds_text(import->names, kind->attributes[i].key),
                          gta_literal(import, kind->attributes[i].value)));
  return gta_map(import, entries);
}

static const char *add_start(Author *a) {
  Import *import = a->import;
  const Grammar *grammar = a->grammar;
  Graph graph = start_graph_build(import, &grammar->start, &grammar->alphabet, import->names);
  Namer namer = {.of_handles = true};
  const char **handles = arena_new(&import->arena, graph.node_count, sizeof *handles);
  Texts items = {0}, parts = {0};
  for (uint32_t i = 0; i < graph.node_count; i++) {
    StartNode node = grammar->start.nodes.items[i];
    const Kind *kind = kinds_get(import->names, graph.nodes[i]);
    handles[i] = namer_give(import, &namer, node.name ? node.name : node.id);
    import_push(import, &items,
                import_text(import, "(node %s%s)",
                            gta_handle(import, handles[i], kinds_text(import->names, kind->label)),
                            kind_map(import, kind)));
  }
  for (const Edge *edge = graph.edges; edge < graph.edges + graph.edge_count; edge++) {
    const Kind *kind = kinds_get(import->names, edge->kind);
    import_push(import, &items,
                import_text(import, "(edge %s %s %s%s)",
                            gta_handle(import, NULL, kinds_text(import->names, kind->label)), handles[edge->source],
                            handles[edge->target], kind_map(import, kind)));
  }
  if (items.count) import_push(import, &parts, gta_filled(import, "create", items));
  const char *name = namer_give(import, &a->namer, "start");
  add_form(a, import_text(import, "Makes the start graph, %s.", grammar->start_name),
           gta_stacked(import, import_text(import, "rule %s []", name), parts));
  return name;
}

static void demand(Author *a, Policy policy, const char *rule, bool applies) {
  const char *test = import_text(a->import, applies ? "(applies %s)" : "(not (applies %s))", rule);
  if (policy == POLICY_ERROR) import_push(a->import, &a->to_go_on, test);
  if (policy == POLICY_REMOVE) import_push(a->import, &a->to_exist, test);
}

static void add_action(Author *a, const Action *action) {
  static const char *const roles[] = {
      [ACTION_CONDITION] = "A condition", [ACTION_FORBIDDEN] = "Forbidden", [ACTION_INVARIANT] = "An invariant"};
  Import *import = a->import;
  GrooveRule *rule = action->rule;
  const char *role =
      roles[action->role] ? import_text(import, "%s: test it with (applies %s).", roles[action->role], rule->name) : "";
  add_form(a, import_text(import, "%s\n%s", rule->remark ? rule->remark : "", role),
           write_rule(import, &a->grammar->alphabet, rule));
  if (action->role != ACTION_CONDITION && rule_meets_defect(rule))
    import_warn(import, rule->position,
                "GROOVE can miss matches of a rule with an `exists:` that changes nothing just below its top level, "
                "and then counts otherwise");
}

static void add_error_check(Author *a, const Letter *field) {
  Import *import = a->import;
  Policy policy = a->grammar->settings.type_policy;
  if (policy == POLICY_OFF)
    import_refuse(import, (Position){.file = a->grammar->folder},
                  "the field `%.100s` may be given a division by zero, which cannot be translated with typePolicy=off",
                  field->name);
  Texts entry = {0};
  import_push(import, &entry,
              gta_entry(import, field->is_edge ? VALUE_KEY : letter_key(field), error_value(field->sort)));
  const char *name = namer_give(import, &a->namer, import_text(import, "error-in-%s", field->name)),
             *map = gta_map(import, entry);
  const char *items =
      field->is_edge ? import_text(import, "(node n) (edge %s n n%s)", gta_handle(import, NULL, field->prefixed), map)
                     : import_text(import, "(node _%s)", map);
  add_form(a, "Matches where a division by zero was stored.",
           import_text(import, "(rule %s []\n  (read %s))", name, items));
  demand(a, policy, name, false);
}

// An error value would upset other tests, so it is looked for first.
static void add_demands(Author *a) {
  Grammar *grammar = a->grammar;
  FOR_EACH (const Letter, letter, grammar->alphabet.letters) {
    if (letter->may_hold_error) add_error_check(a, letter);
  }
  FOR_EACH (GrooveRule, rule, grammar->demands) {
    rule->name = namer_give(a->import, &a->namer, rule->name);
    add_form(a, rule->remark, write_rule(a->import, &grammar->alphabet, rule));
    demand(a, grammar->settings.type_policy, rule->name, false);
  }
  // GROOVE tries no rule in a state with a type error, which may therefore escape being removed.
  bool has_type_errors = a->to_go_on.count > 0;
  FOR_EACH (const Action, action, grammar->actions) {
    if (action->role < ACTION_FORBIDDEN) continue;
    if (has_type_errors && action->policy == POLICY_REMOVE)
      import_refuse(a->import, action->rule->position,
                    "this rule's policy `remove` cannot be translated with typePolicy=error, since a state may break "
                    "a multiplicity or a `part:`, or hold a division by zero");
    demand(a, action->policy, action->rule->name, action->role == ACTION_INVARIANT);
  }
}

static const char *one_or_all(Import *import, const char *head, Texts steps) {
  return steps.count == 1 ? steps.items[0] : gta_filled(import, head, steps);
}

static const char *then_existing(const Author *a, const char *first) {
  Texts steps = {0};
  import_push(a->import, &steps, first);
  FOR_EACH (const char, test, a->to_exist) import_push(a->import, &steps, test);
  return one_or_all(a->import, "->", steps);
}

// The highest that is not above `bound`, or -1.
static int64_t top_priority(const Grammar *grammar, int64_t bound) {
  int64_t top = -1;
  FOR_EACH (const Action, action, grammar->actions) {
    if (action->role == ACTION_TRANSFORMER && action->priority <= bound && action->priority > top)
      top = action->priority;
  }
  return top;
}

static const char *step_by_priority(Author *a) {
  Texts ranks = {0};
  for (int64_t priority = INT64_MAX; (priority = top_priority(a->grammar, priority)) >= 0; priority--) {
    Texts rules = {0};
    FOR_EACH (const Action, action, a->grammar->actions) {
      if (action->role == ACTION_TRANSFORMER && action->priority == priority)
        import_push(a->import, &rules, action->rule->name);
    }
    import_push(a->import, &ranks, then_existing(a, one_or_all(a->import, "||", rules)));
  }
  if (ranks.count) return one_or_all(a->import, "try", ranks);
  const char *name = namer_give(a->import, &a->namer, "never");
  add_form(a, "No rule of the grammar changes a graph.",
           import_text(a->import, "(rule %s []\n  (read (condition false)))", name));
  return name;
}

static void add_exploration(Author *a, const char *start) {
  Import *import = a->import;
  Texts round = a->to_go_on;
  import_push(import, &round, step_by_priority(a));
  const char *grape = import_text(import, "(%s (newgrape))", start);
  if (a->to_exist.count) grape = import_text(import, "(expect {:graphs 1} %s)", then_existing(a, grape));
  add_form(a, "", gta_stacked(import, import_text(import, "explore %s", grape), round));
}

typedef struct {
  GrammarFiles files;
  const char *start;
  Buffer *program;
} Order;

static void translate(Import *import, void *context) {
  const Order *order = context;
  Author author = {import, .grammar = grammar_read(import, order->files, order->start)};
  FOR_EACH (const Action, action, author.grammar->actions)
    action->rule->name = namer_give(import, &author.namer, action->rule->name);
  const char *start = add_start(&author);
  FOR_EACH (const Action, action, author.grammar->actions) add_action(&author, action);
  add_demands(&author);
  add_exploration(&author, start);
  const char *head = heading(&author), *body = import_join(import, author.forms, "\n\n");
  buffer_printf(order->program, "%s\n%s\n", head, body);
}

bool groove_translate(GrammarFiles files, const char *start, Buffer *program, Buffer *notes, Error *error) {
  return import_run(translate, &(Order){files, start, program}, notes, error);
}
