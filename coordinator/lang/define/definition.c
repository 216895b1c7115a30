#include "coordinator/lang/define/definition.h"

#include "coordinator/lang/define/formula.h"
#include "coordinator/lang/define/parts.h"
#include "coordinator/lang/define/pattern.h"
#include "coordinator/lang/define/rule.h"
#include "coordinator/lang/limits.h"

#include <stdlib.h>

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

typedef VECTOR(Field) FieldVector;

static void add_column(Handles *h, FieldVector *columns, Field column, Position position) {
  for (size_t i = 0; i < columns->count; i++)
    if (strcmp(columns->items[i].key, column.key) == 0)
      complain(h->problems, position, "there are two columns named `%s`", column.key);
  vector_push(columns, column);
}

// columns = '(' 'columns' (handle | map)+ ')'
static void read_columns(Handles *h, Definition *d, const Form *form) {
  FieldVector columns = {0};
  size_t errors = h->problems->errors;
  for (const Form *entry = form->items + 1; entry < form->items + form->count && columns.count <= LIMIT_ENTRIES;
       entry++) {
    if (entry->kind == FORM_SYMBOL) {
      Expr item = {EXPR_HANDLE, .index = handles_use(h, entry->text, entry->position, false)};
      add_column(h, &columns, (Field){entry->text, {item, entry->text}}, entry->position);
    } else if (entry->kind == FORM_MAP) {
      uint32_t count;
      size_t before = h->problems->errors;
      const Field *fields = pattern_fields(h, entry, &count);
      for (uint32_t i = 0; i < count && h->problems->errors == before; i++)
        add_column(h, &columns, fields[i], entry->items[2 * i].position);
    } else {
      complain_expected(h->problems, entry, "a handle, or a map such as {:name \"a.name\"}");
    }
  }
  if (columns.count > LIMIT_ENTRIES)
    complain(h->problems, form->position, "these are more than the limit of %d columns", LIMIT_ENTRIES);
  else if (columns.count == 0 && h->problems->errors == errors)
    complain(h->problems, form->position, "a row needs a column, as in (columns a {:name \"b.name\"})");
  d->column_count = (uint32_t)columns.count;
  d->columns = arena_copy(h->arena, columns.items, columns.count, sizeof(Field));
  free(columns.items);
}

// query = (item | columns)*
static void read_query(Handles *h, Definition *d, Forms forms) {
  Form *items = arena_new(h->arena, forms.count, sizeof *items);
  uint32_t count = 0;
  const Form *columns = NULL;
  for (uint32_t place = 0; place < forms.count; place++) {
    const Form *form = &forms.items[place];
    if (!form_has_head(form, "columns"))
      items[count++] = *form;
    else if (columns)
      complain(h->problems, form->position, "there is already a `columns` part, at line %u; put the two together",
               columns->position.line);
    else
      columns = form;
  }
  d->pattern = pattern_compile(h, read_matching(h, d, (Forms){items, count}));
  if (columns) read_columns(h, d, columns);
}

// A query's groups may still be used by a measure.
static void warn_of_idle_groups(Handles *h) {
  for (const GroupInfo *group = h->groups.items; group < h->groups.items + h->groups.count; group++)
    if (!group->used)
      caution(h->problems, group->position,
              "no expression uses the group `%s`, and by itself it rules out no match; add a condition such as "
              "\"count(%s) > 0\"",
              group->group.name, group->group.name);
}

// Gives the created items their final handles, after the matched ones.
static void gather(const Handles *h, Compiled *compiled) {
  Definition *d = &compiled->definition;
  uint32_t matched = (uint32_t)h->matched.count;
  d->item_count = matched + (uint32_t)h->created.count;
  Item *items = arena_new(h->arena, d->item_count, sizeof *items);
  Position *places = arena_new(h->arena, d->item_count, sizeof *places);
  for (uint32_t i = 0; i < d->item_count; i++) {
    const Handle *handle = i < matched ? &h->matched.items[i] : &h->created.items[i - matched];
    items[i] = handle->item;
    places[i] = handle->position;
    if (items[i].source >= FIRST_CREATED) items[i].source -= FIRST_CREATED - matched;
    if (items[i].target >= FIRST_CREATED) items[i].target -= FIRST_CREATED - matched;
  }
  d->items = items;
  compiled->places = places;
  d->path_count = (uint32_t)h->paths.count;
  d->paths = arena_copy(h->arena, h->paths.items, h->paths.count, sizeof(Path));
  Group *groups = arena_new(h->arena, h->groups.count, sizeof *groups);
  for (; d->group_count < h->groups.count; d->group_count++)
    groups[d->group_count] = h->groups.items[d->group_count].group;
  d->groups = groups;
  compiled->mentions = handles_mentions(h);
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
  handles_open(&h, NULL, NULL);
  if (kind == DEFINITION_CONSTRAINT || kind == DEFINITION_CONDITIONAL) d->flags = MATCH_INJECTIVE;
  Forms body = form_items(form, 3);
  size_t errors = problems->errors;
  if (kind == DEFINITION_RULE)
    rule_compile(&h, d, body, worksheet);
  else if (kind == DEFINITION_CONDITIONAL)
    read_conditional(&h, d, body);
  else if (kind == DEFINITION_QUERY)
    read_query(&h, d, body);
  else
    d->pattern = pattern_compile(&h, read_matching(&h, d, body));

  if (kind == DEFINITION_QUERY)
    compiled->handles = handles_keep(&h);
  else if (h.groups.count && problems->errors == errors)
    warn_of_idle_groups(&h);
  gather(&h, compiled);
  compiled->weight = form_bytes(form) / 64;
  handles_free(&h);
  return compiled;
}

Formula definition_formula(Arena *arena, Problems *problems, const Compiled *query, const Form *form,
                           Mentions *mentions) {
  Handles h = handles_resume(query->handles, arena, problems);
  Formula formula = formula_parse(&h, form);
  *mentions = handles_mentions(&h);
  handles_free(&h);
  return formula;
}
