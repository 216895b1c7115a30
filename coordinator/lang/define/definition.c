#include "coordinator/lang/define/definition.h"

#include "coordinator/lang/define/formula.h"
#include "coordinator/lang/define/pattern.h"
#include "coordinator/lang/limits.h"
#include "proto/graph/graph.h"

enum { GLUE = MATCH_IDENTIFICATION | MATCH_DANGLING, SPO = 2 * MATCH_DANGLING };

const char *const *definition_parameters(Arena *arena, Problems *problems, const Form *vector) {
  if (vector->kind != FORM_VECTOR) {
    complain_expected(problems, vector, "a vector of parameters after the name, which is [] for none");
    return NULL;
  }
  if (vector->count > LIMIT_ENTRIES) {
    complain(problems, vector->position, "these are more than the limit of %d parameters", LIMIT_ENTRIES);
    return NULL;
  }
  const char **names = arena_new(arena, vector->count, sizeof *names);
  for (uint32_t i = 0; i < vector->count; i++) {
    const Form *name = &vector->items[i];
    if (name->kind != FORM_SYMBOL || *name->text == '&') {
      complain_expected(problems, name, "the name of a parameter, without `&`");
      return NULL;
    }
    for (uint32_t earlier = 0; earlier < i; earlier++)
      if (strcmp(names[earlier], name->text) == 0)
        complain(problems, name->position, "there are two parameters named `%s`", name->text);
    names[i] = name->text;
  }
  return names;
}

// global = '(' 'global' flag* ')'
static uint32_t read_flags(Handles *h, const Form *global, DefinitionKind kind) {
  static const char *const names[] = {"INJ", "ID", "DANG", "GLUE", "SPO"};
  static const uint32_t meanings[] = {MATCH_INJECTIVE, MATCH_IDENTIFICATION, MATCH_DANGLING, GLUE, SPO};
  size_t known = kind == DEFINITION_RULE ? COUNT_OF(names) : 1;
  uint32_t flags = 0;
  for (const Form *flag = global->items + 1; flag < global->items + global->count; flag++) {
    size_t i = 0;
    while (i < known && !form_is_symbol(flag, names[i])) i++;
    if (i < known)
      flags |= meanings[i];
    else
      complain_expected(h->problems, flag,
                        known > 1 ? "one of the flags INJ, ID, DANG, GLUE and SPO"
                                  : "INJ, the only flag outside rules");
  }
  return flags;
}

// Reads any `:iso`, `:homo` or `(global ...)` among a pattern's items, and gives the items.
static Forms read_matching(Handles *h, Definition *d, Forms forms) {
  Form *items = arena_new(h->arena, forms.count, sizeof *items);
  uint32_t count = 0;
  const Form *homo = NULL;
  for (const Form *form = forms.items; form < forms.items + forms.count; form++) {
    if (form_is_keyword(form, "iso"))
      d->flags |= MATCH_INJECTIVE;
    else if (d->kind != DEFINITION_RULE && form_has_head(form, "global"))
      d->flags |= read_flags(h, form, d->kind);
    else if (form_is_keyword(form, "homo"))
      homo = form;
    else
      items[count++] = *form;
  }
  if (homo && (d->flags & MATCH_INJECTIVE))
    complain(h->problems, homo->position, "`:homo` contradicts the injective matching of `%s`", d->name);
  return (Forms){items, count};
}

// delete = '(' 'delete' handle* ')'
static void read_deleted(Handles *h, Definition *d, Forms names) {
  uint32_t *deleted = arena_new(h->arena, names.count, sizeof *deleted);
  for (uint32_t i = 0; i < names.count; i++) {
    const Form *name = &names.items[i];
    uint32_t handle = NO_ITEM;
    if (name->kind == FORM_SYMBOL)
      handle = handles_use(h, name->text, name->position, false);
    else
      complain_expected(h->problems, name, "the handle of a node or edge that the rule reads");
    if (handle == NO_ITEM) continue;
    if (h->infos.items[handle].deleted)
      caution(h->problems, name->position, "`%s` is deleted twice", name->text);
    else
      deleted[d->deleted_count++] = handle;
    h->infos.items[handle].deleted = true;
  }
  d->deleted = deleted;
}

// set = '(' 'set' handle map? ')'
static Assignment read_assignment(Handles *h, const Form *form) {
  Assignment set = {0};
  const char *name = NULL;
  if (form->count > 1 && !pattern_handle(h, &form->items[1], &name, &set.label)) return set;
  if (!name || form->count > 3) {
    complain(h->problems, form->position, "`set` takes one handle and one map, as in (set h:NewLabel {:key 1})");
    return set;
  }
  set.handle = handles_use(h, name, form->items[1].position, false);
  if (set.handle != NO_ITEM && h->infos.items[set.handle].deleted)
    caution(h->problems, form->items[1].position, "this rule deletes `%s`, so setting it has no effect", name);
  if (form->count == 3 && form->items[2].kind == FORM_MAP)
    set.fields = pattern_fields(h, &form->items[2], &set.field_count);
  else if (form->count == 3)
    complain_expected(h->problems, &form->items[2], "a map of attributes");
  return set;
}

// Under the dangling condition, an edge that is read and kept forbids deleting its node.
static void warn_of_dangling(Handles *h, const Definition *d) {
  bool may_share = false; // a kept handle may bind the edge that a deleted one does
  for (uint32_t i = 0; i < d->deleted_count; i++)
    may_share |= h->items.items[d->deleted[i]].is_edge && !(d->flags & (MATCH_INJECTIVE | MATCH_IDENTIFICATION));
  for (uint32_t i = 0; i < d->pattern.item_count && (d->flags & MATCH_DANGLING) && !may_share; i++) {
    const Item *edge = &h->items.items[i];
    if (!edge->is_edge || edge->optional || h->infos.items[i].deleted) continue;
    uint32_t end = h->infos.items[edge->source].deleted ? edge->source : edge->target;
    if (!h->infos.items[end].deleted) continue;
    caution(h->problems, h->infos.items[i].position,
            "the rule `%s` can never apply: it deletes `%s` but keeps this edge of it, which the dangling condition "
            "forbids; delete the edge too, or use (global SPO)",
            d->name, h->items.items[end].name);
    return;
  }
}

// Finds the one part with each of the first `single` heads; the heads after them may come any number of times.
static void find_parts(Handles *h, Forms forms, const char *const *heads, size_t count, size_t single,
                       const char *known, const Form **parts) {
  for (uint32_t i = 0; i < forms.count; i++) {
    const Form *form = &forms.items[i];
    size_t part = 0;
    while (part < count && !form_has_head(form, heads[part])) part++;
    if (part < single && parts[part]) {
      complain(h->problems, form->position, "there is already a `%s` part, at line %u; put the two together",
               heads[part], parts[part]->position.line);
    } else if (part < count) {
      parts[part] = form;
    } else if (form_head(form)) {
      Guess guess = {.written = form_head(form)};
      guess_offer_all(&guess, heads, count);
      complain(h->problems, form->items[0].position, "`%s` is not %s%s", guess.written, known, guess_hint(&guess));
    } else {
      complain_expected(h->problems, form, known);
    }
  }
}

// rule = (global | '(' 'read' item* ')' | delete | set | '(' 'create' item* ')')*
static void read_rule(Handles *h, Definition *d, Forms forms, bool worksheet) {
  enum { GLOBAL, READ, DELETE, CREATE, SET, PART_COUNT };
  static const char *const heads[] = {"global", "read", "delete", "create", "set"};
  const Form *parts[PART_COUNT] = {0};
  size_t errors = h->problems->errors;
  find_parts(h, forms, heads, PART_COUNT, SET, "one of a rule's parts: global, read, delete, set and create", parts);
  // Without the part that was misspelt, its handles would be reported too.
  if (h->problems->errors > errors && !parts[READ]) return;

  uint32_t flags = parts[GLOBAL] ? read_flags(h, parts[GLOBAL], d->kind) : 0;
  d->flags = (flags & ~(uint32_t)SPO) | (worksheet || (flags & SPO) ? 0 : GLUE);
  if (parts[READ]) d->pattern = pattern_compile(h, read_matching(h, d, form_items(parts[READ], 1)));
  if (parts[DELETE]) read_deleted(h, d, form_items(parts[DELETE], 1));
  Assignment *assignments = arena_new(h->arena, forms.count, sizeof *assignments);
  for (uint32_t i = 0; i < forms.count; i++)
    if (form_has_head(&forms.items[i], "set")) assignments[d->assignment_count++] = read_assignment(h, &forms.items[i]);
  d->assignments = assignments;
  size_t matched = h->items.count;
  if (parts[CREATE]) pattern_create(h, form_items(parts[CREATE], 1));
  d->created_count = (uint32_t)(h->items.count - matched);
  if (h->problems->errors == errors) warn_of_dangling(h, d);
}

// conditional = '(' 'IF' item* ')' '(' 'THEN' item* ')'
static void read_conditional(Handles *h, Definition *d, Forms forms) {
  static const char *const heads[] = {"IF", "THEN"};
  const Form *parts[2] = {0};
  size_t errors = h->problems->errors;
  find_parts(h, forms, heads, 2, 2, "(IF ...) or (THEN ...)", parts);
  if (parts[0] && parts[1]) {
    d->pattern = pattern_compile(h, read_matching(h, d, form_items(parts[0], 1)));
    d->then = pattern_compile(h, read_matching(h, d, form_items(parts[1], 1)));
  } else if (h->problems->errors == errors) {
    complain(h->problems, d->position, "`%s` needs both (IF item ...) and (THEN item ...)", d->name);
  }
}

static uint64_t form_bytes(const Form *form) {
  uint64_t bytes = 8;
  if (form->kind == FORM_STRING || form->kind == FORM_SYMBOL || form->kind == FORM_KEYWORD) bytes += strlen(form->text);
  for (uint32_t i = 0; form->kind <= FORM_MAP && i < form->count; i++) bytes += form_bytes(&form->items[i]);
  return bytes;
}

const Compiled *definition_compile(Arena *arena, Problems *problems, DefinitionKind kind, const Form *form,
                                   bool worksheet) {
  const char *name = form->items[1].text;
  if (form->count < 3) {
    complain(problems, form->position, "a vector of parameters must follow `%s`, which is [] for none", name);
    return NULL;
  }
  const char *const *parameters = definition_parameters(arena, problems, &form->items[2]);
  if (!parameters) return NULL;

  Compiled *compiled = arena_new(arena, 1, sizeof *compiled);
  Definition *d = &compiled->definition;
  *d = (Definition){kind, name, form->position, .parameter_count = form->items[2].count, .parameters = parameters};
  Handles h = {arena, problems, d->parameter_count, .parameters = parameters};
  if (kind == DEFINITION_CONSTRAINT || kind == DEFINITION_CONDITIONAL) d->flags = MATCH_INJECTIVE;
  Forms body = form_items(form, 3);
  if (kind == DEFINITION_RULE)
    read_rule(&h, d, body, worksheet);
  else if (kind == DEFINITION_CONDITIONAL)
    read_conditional(&h, d, body);
  else
    d->pattern = pattern_compile(&h, read_matching(&h, d, body));

  d->item_count = (uint32_t)h.items.count;
  d->items = arena_copy(arena, h.items.items, h.items.count, sizeof(Item));
  Position *places = arena_new(arena, h.items.count, sizeof *places);
  for (size_t i = 0; i < h.items.count; i++) places[i] = h.infos.items[i].position;
  compiled->places = places;
  compiled->weight = form_bytes(form) / 64;
  handles_free(&h);
  return compiled;
}

Formula definition_formula(Arena *arena, Problems *problems, const Compiled *query, const Form *form) {
  const Definition *d = &query->definition;
  // Any handle that the query declares twice was reported with it.
  Problems reported = {0};
  Handles h = {arena, &reported, d->parameter_count, .parameters = d->parameters};
  for (uint32_t i = 0; i < d->item_count; i++)
    handles_add(&h, d->items[i], query->places[i], i < d->pattern.item_count ? HANDLE_READ : HANDLE_CLOSED);
  problems_free(&reported);
  h.problems = problems;
  Formula formula = formula_parse(&h, form);
  handles_free(&h);
  return formula;
}
