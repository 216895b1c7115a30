#include "coordinator/lang/define/pattern.h"

#include "coordinator/lang/define/formula.h"
#include "coordinator/lang/limits.h"
#include "proto/graph/graph.h"

bool pattern_handle(Handles *h, const Form *form, const char **name, Label *label) {
  *name = NULL;
  *label = (Label){0};
  if (form->kind != FORM_SYMBOL && form->kind != FORM_KEYWORD) {
    complain_expected(h->problems, form, "a handle or a label, as in `h:Label`, `h`, `:Label` or `_`");
    return false;
  }
  const char *text = form->text;
  if (form->kind == FORM_SYMBOL) {
    size_t size = strcspn(text, ":");
    if (size != 1 || *text != '_') *name = text[size] ? arena_text(h->arena, text, size) : text;
    if (!text[size]) return true;
    text += size + 1;
  }
  if (!*text || strchr(text, ':')) {
    complain(h->problems, form->position,
             *text ? "a node or edge has at most one label" : "a label must follow the `:`");
    return false;
  }
  if (*text != '&')
    label->text = text;
  else if (!(label->from_parameter = handles_parameter(h, text + 1, form->position, &label->parameter)))
    return false;
  return true;
}

const Field *pattern_fields(Handles *h, const Form *map, uint32_t *count) {
  *count = 0;
  if (map->count / 2 > LIMIT_ENTRIES) {
    complain(h->problems, map->position, "this map has more than the limit of %d keys", LIMIT_ENTRIES);
    return NULL;
  }
  Field *fields = arena_new(h->arena, map->count / 2, sizeof *fields);
  for (uint32_t i = 0; i < map->count; i += 2) {
    const Form *key = &map->items[i];
    if (key->kind != FORM_KEYWORD && (key->kind != FORM_STRING || !key->count)) {
      complain_expected(h->problems, key, "a key such as `:name`");
      continue;
    }
    for (uint32_t earlier = 0; earlier < *count; earlier++)
      if (strcmp(fields[earlier].key, key->text) == 0)
        complain(h->problems, key->position, "the key `%s` is in this map twice", key->text);
    fields[(*count)++] = (Field){key->text, formula_parse(h, key + 1)};
  }
  return fields;
}

static bool is_item(const Form *form) { return form_has_head(form, "node") || form_has_head(form, "edge"); }

// Items may name each other in any order, so all are declared before any is read in full.
static void declare_item(Handles *h, const Form *form, HandleState state) {
  Item item = {.is_edge = form_has_head(form, "edge")};
  // In (edge a b), the first name is more likely a node than a handle of its own.
  if (form->count > (item.is_edge ? 3 : 1)) pattern_handle(h, &form->items[1], &item.name, &item.label);
  handles_add(h, item, form->items[form->count > 1].position, state);
}

static uint32_t edge_end(Handles *h, const Form *form, bool created) {
  if (form->kind != FORM_SYMBOL || strchr(form->text, ':') || form_is_symbol(form, "_")) {
    complain_expected(h->problems, form, "the handle of a node, without a label");
    return 0;
  }
  uint32_t end = handles_use(h, form->text, form->position, true);
  if (end == NO_ITEM) return 0;
  if (h->items.items[end].is_edge)
    complain(h->problems, form->position, "`%s` is an edge, but an edge must start and end at nodes", form->text);
  else if (created && h->infos.items[end].deleted)
    complain(h->problems, form->position, "this rule deletes `%s`, so it cannot attach an edge to it", form->text);
  return end;
}

// item = '(' 'node' handle map? ':opt'? ')' | '(' 'edge' handle source target map? ':opt'? ')'
static void complete_item(Handles *h, const Form *form, uint32_t handle) {
  Item *item = &h->items.items[handle];
  bool created = h->infos.items[handle].state == HANDLE_CREATED, has_map = false;
  uint32_t required = item->is_edge ? 4 : 2;
  if (form->count < required) {
    complain(h->problems, form->position, "%s",
             item->is_edge
                 ? "an edge needs a handle or label, a source and a target, as in (edge :label a b) or (edge _ a b)"
                 : "a node needs a handle or label, as in (node h:Label) or (node _)");
    return;
  }
  if (item->is_edge) {
    item->source = edge_end(h, &form->items[2], created);
    item->target = edge_end(h, &form->items[3], created);
  }
  for (const Form *option = form->items + required; option < form->items + form->count; option++) {
    if (option->kind == FORM_MAP && !has_map) {
      has_map = true;
      item->fields = pattern_fields(h, option, &item->field_count);
    } else if (form_is_keyword(option, "opt")) {
      item->optional = true;
      if (created) complain(h->problems, option->position, "`:opt` is for items that are matched, not created");
    } else {
      complain_expected(h->problems, option,
                        option->kind == FORM_KEYWORD ? "a map or `:opt` (a label is joined to its handle: `h:Label`)"
                                                     : "one map of attributes, or `:opt`");
      return;
    }
  }
}

static void warn_of_nil(Handles *h, const Form *form) {
  for (const Form *map = form->items; map < form->items + form->count; map++)
    for (uint32_t i = 1; map->kind == FORM_MAP && i < map->count; i += 2)
      if (map->items[i].kind == FORM_NIL)
        caution(
            h->problems, map->items[i].position,
            "nothing equals nil, so this never matches; for a missing attribute write (condition \"h.key is null\")");
}

static void refuse_item(Handles *h, const Form *form, bool created) {
  static const char *const heads[] = {"node", "edge", "condition", "NAC"};
  if (!form_head(form)) {
    complain_expected(h->problems, form,
                      created ? "(node ...) or (edge ...)" : "an item such as (node ...) or (edge ...)");
    return;
  }
  Guess guess = {.written = form_head(form)};
  guess_offer_all(&guess, heads, created ? 2 : COUNT_OF(heads));
  complain(h->problems, form->items[0].position, "`%s` cannot stand here: %s%s", guess.written,
           created ? "`create` holds `node` and `edge`" : "a pattern holds `node`, `edge`, `condition` and `NAC`",
           guess_hint(&guess));
}

// False, after a complaint, if that makes more than `limit` items since number `counted_from`.
static bool declare_items(Handles *h, Forms forms, HandleState state, size_t counted_from, size_t limit) {
  for (uint32_t i = 0; i < forms.count; i++) {
    if (!is_item(&forms.items[i])) continue;
    if (h->items.count - counted_from >= limit) {
      complain(h->problems, forms.items[i].position, "this %s more than the limit of %zu nodes and edges",
               state == HANDLE_CREATED ? "rule creates" : "pattern has", limit);
      return false;
    }
    declare_item(h, &forms.items[i], state);
  }
  return true;
}

// condition = '(' 'condition' string ')'
static Formula compile_condition(Handles *h, const Form *form) {
  if (form->count != 2) {
    complain(h->problems, form->position, "a condition is one string, as in (condition \"a.size < b.size\")");
    return (Formula){0};
  }
  if (form->items[1].kind == FORM_STRING || form->items[1].kind == FORM_BOOLEAN)
    return formula_parse(h, &form->items[1]);
  complain_expected(h->problems, &form->items[1], "a string that holds an expression");
  return (Formula){0};
}

// nac = '(' 'NAC' number? item* ')'. GrapeVine's number tells NACs apart in its pictures, and means nothing else.
static Pattern compile_nac(Handles *h, const Form *form) {
  Forms items = form_items(form, form->count > 1 && form->items[1].kind == FORM_INTEGER ? 2 : 1);
  if (!items.count) caution(h->problems, form->position, "an empty NAC forbids every match");
  Pattern nac = pattern_compile(h, items);
  for (uint32_t i = 0; i < nac.item_count; i++) h->infos.items[nac.first_item + i].state = HANDLE_CLOSED;
  return nac;
}

static uint32_t count_heads(Forms forms, const char *head) {
  uint32_t count = 0;
  for (uint32_t i = 0; i < forms.count; i++) count += form_has_head(&forms.items[i], head);
  return count;
}

Pattern pattern_compile(Handles *h, Forms forms) {
  Pattern pattern = {.first_item = (uint32_t)h->items.count};
  bool fits = declare_items(h, forms, HANDLE_READ, 0, LIMIT_PATTERN_ITEMS);
  pattern.item_count = (uint32_t)h->items.count - pattern.first_item;
  Formula *conditions = arena_new(h->arena, count_heads(forms, "condition"), sizeof *conditions);
  Pattern *nacs = arena_new(h->arena, count_heads(forms, "NAC"), sizeof *nacs);
  for (uint32_t i = 0, handle = pattern.first_item; fits && i < forms.count; i++) {
    const Form *form = &forms.items[i];
    if (is_item(form)) {
      complete_item(h, form, handle++);
      warn_of_nil(h, form);
    } else if (form_has_head(form, "condition")) {
      conditions[pattern.condition_count++] = compile_condition(h, form);
    } else if (form_has_head(form, "NAC")) {
      nacs[pattern.nac_count++] = compile_nac(h, form);
    } else {
      refuse_item(h, form, false);
    }
  }
  pattern.conditions = conditions;
  pattern.nacs = nacs;
  return pattern;
}

void pattern_create(Handles *h, Forms forms) {
  uint32_t handle = (uint32_t)h->items.count;
  if (!declare_items(h, forms, HANDLE_CREATED, handle, LIMIT_CREATED_ITEMS)) return;
  for (uint32_t i = 0; i < forms.count; i++) {
    if (is_item(&forms.items[i]))
      complete_item(h, &forms.items[i], handle++);
    else
      refuse_item(h, &forms.items[i], true);
  }
}
