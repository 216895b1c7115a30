#include "coordinator/lang/define/pattern.h"

#include "coordinator/lang/define/formula.h"
#include "coordinator/lang/define/mentions.h"
#include "coordinator/lang/define/spelling.h"
#include "coordinator/lang/limits.h"
#include "proto/graph/graph.h"

bool pattern_handle(Handles *h, const Form *form, const char **name, Label *label) {
  *name = NULL;
  *label = (Label){0};
  bool quoted = form->kind == FORM_STRING && strchr(form->text, ':');
  if (form->kind != FORM_SYMBOL && form->kind != FORM_KEYWORD && !quoted) {
    complain_expected(h->problems, form, "a handle or a label, as in `h:Label`, `h`, `:Label`, `_` or \"h:any label\"");
    return false;
  }
  const char *text = form->text;
  if (form->kind != FORM_KEYWORD) {
    size_t size = strcspn(text, ":");
    if (size && (size != 1 || *text != '_')) *name = text[size] ? arena_text(h->arena, text, size) : text;
    if (!text[size]) return true;
    text += size + 1;
  }
  if (!*text || (!quoted && strchr(text, ':'))) {
    complain(h->problems, form->position,
             *text ? "a node or edge has at most one label" : "a label must follow the `:`");
    return false;
  }
  if (*text != '&' || quoted)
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

static bool is_item(const Form *form) {
  return form_has_head(form, "node") || form_has_head(form, "edge") || form_has_head(form, "link");
}

// Items may name each other in any order, so all are declared before any is read in full.
static void declare_item(Handles *h, const Form *form, bool created) {
  Item item = {.is_edge = !form_has_head(form, "node"), .half = form_has_head(form, "link") ? HALF_FRONT : HALF_NONE};
  // In (edge a b), the first name is more likely a node than a handle of its own.
  if (form->count > (item.is_edge ? 3 : 1)) pattern_handle(h, &form->items[1], &item.name, &item.label);
  Position position = form->items[form->count > 1].position;
  handles_add(h, item, position, created);
  if (item.half) handles_add(h, (Item){.is_edge = true, .half = HALF_BACK}, position, created);
}

// `noun` is what has this end, with its article.
static uint32_t read_end(Handles *h, const Form *form, const char *noun, bool created) {
  if (form->kind != FORM_SYMBOL || strchr(form->text, ':') || form_is_symbol(form, "_")) {
    complain_expected(h->problems, form, "the handle of a node, without a label");
    return 0;
  }
  uint32_t end = handles_use(h, form->text, form->position, created);
  if (end == NO_ITEM) return 0;
  const Handle *node = handles_at(h, end);
  if (node->item.is_edge)
    complain(h->problems, form->position, "`%s` is an edge, but %s must start and end at nodes", form->text, noun);
  else if (created && node->deleted_in == h->scope + 1)
    complain(h->problems, form->position, "this rule deletes `%s`, so it cannot attach an edge to it", form->text);
  else if (created && handles_deleted(h, end))
    caution(h->problems, form->position, "this rule deletes `%s`, so this edge is never created", form->text);
  return end;
}

// like = ':like' handle. `original` is NULL if nothing follows.
static void read_original(Handles *h, const Form *keyword, const Form *original, Item *item, bool created) {
  if (!created)
    complain(h->problems, keyword->position,
             "`:like` is for items that are created, not matched; here, compare with "
             "a condition such as \"label(a) = label(b)\"");
  else if (item->copies)
    complain(h->problems, keyword->position, "an item is `:like` at most one other");
  else if (!original)
    complain(h->problems, keyword->position, "a handle must follow `:like`, as in (node copy :like original)");
  else if (original->kind != FORM_SYMBOL)
    complain_expected(h->problems, original, "the handle of a node or edge that the rule reads");
  else
    item->copies = (item->original = handles_use(h, original->text, original->position, false)) != NO_ITEM;
}

// options = map? (':opt' | like)?
static void read_options(Handles *h, Forms options, Item *item, uint32_t handle) {
  bool created = handle >= FIRST_CREATED, has_map = false;
  for (uint32_t i = 0; i < options.count; i++) {
    const Form *option = &options.items[i];
    if (option->kind == FORM_MAP && !has_map) {
      has_map = true;
      item->fields = pattern_fields(h, option, &item->field_count);
      if (!created) mention_fields(h, handle, option);
    } else if (form_is_keyword(option, "opt")) {
      item->optional = true;
      if (created) complain(h->problems, option->position, "`:opt` is for items that are matched, not created");
    } else if (form_is_keyword(option, "like")) {
      read_original(h, option, ++i < options.count ? option + 1 : NULL, item, created);
    } else {
      bool keyword = option->kind == FORM_KEYWORD;
      complain_expected(h->problems, option,
                        created   ? keyword ? "a map or `:like` (a label is joined to its handle: `h:Label`)"
                                            : "one map of attributes, or `:like` and a handle"
                        : keyword ? "a map or `:opt` (a label is joined to its handle: `h:Label`)"
                                  : "one map of attributes, or `:opt`");
      return;
    }
  }
}

// item = '(' 'node' handle options ')' | '(' ('edge' | 'link') handle source target options ')'
// Returns the handle of the next item.
static uint32_t complete_item(Handles *h, const Form *form, uint32_t handle) {
  Item *item = &handles_at(h, handle)->item;
  bool created = handle >= FIRST_CREATED;
  uint32_t required = item->is_edge ? 4 : 2;
  if (form->count < required) {
    complain(h->problems, form->position, "%s",
             item->half ? "a link needs a handle or label and two nodes, as in (link :label a b) or (link _ a b)"
             : item->is_edge
                 ? "an edge needs a handle or label, a source and a target, as in (edge :label a b) or (edge _ a b)"
                 : "a node needs a handle or label, as in (node h:Label) or (node _)");
  } else {
    if (item->is_edge) {
      item->source = read_end(h, &form->items[2], item->half ? "a link" : "an edge", created);
      item->target = read_end(h, &form->items[3], item->half ? "a link" : "an edge", created);
    }
    read_options(h, form_items(form, required), item, handle);
  }
  if (!item->half) return handle + 1;
  Item *back = &handles_at(h, handle + 1)->item;
  *back = *item;
  back->name = NULL;
  back->half = HALF_BACK;
  back->source = item->target;
  back->target = item->source;
  if (!created) back->field_count = 0; // it has the front's attributes
  return handle + 2;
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
  static const char *const heads[] = {"node", "edge", "link", "path", "group", "condition", "NAC"};
  const char *head = form_head(form);
  Quantifier quantifier;
  if (!head) {
    complain_expected(h->problems, form,
                      created ? "(node ...) or (edge ...)" : "an item such as (node ...) or (edge ...)");
  } else if (pattern_quantifier(form, &quantifier)) {
    complain(h->problems, form->items[0].position, "`%s` is a part of a rule, beside `read` and `create`; %s", head,
             created ? "is a `)` missing before it?"
                     : "a pattern says \"for all\" with (NAC ... (NAC ...)) or a `group`");
  } else if (strcmp(head, "merge") == 0) {
    complain(h->problems, form->items[0].position, "`merge` is a part of a rule, beside `read` and `create`");
  } else if (strcmp(head, "columns") == 0) {
    complain(h->problems, form->items[0].position, "`columns` stands directly in a query");
  } else {
    Guess guess = {.written = head};
    guess_offer_all(&guess, heads, created ? 3 : COUNT_OF(heads));
    complain(h->problems, form->items[0].position, "`%s` cannot stand here: %s%s", head,
             created ? "`create` holds `node`, `edge` and `link`"
                     : "a pattern holds `node`, `edge`, `link`, `path`, `group`, `condition` and `NAC`",
             guess_hint(&guess));
  }
}

bool pattern_quantifier(const Form *form, Quantifier *quantifier) {
  for (*quantifier = LEVEL_FORALL; *quantifier <= LEVEL_EITHER; ++*quantifier)
    if (form_has_head(form, quantifier_name(*quantifier))) return true;
  return false;
}

// False, after a complaint, if that makes too many.
static bool declare_items(Handles *h, Forms forms, bool created) {
  size_t limit = created ? LIMIT_CREATED_ITEMS : LIMIT_PATTERN_ITEMS;
  for (uint32_t i = 0; i < forms.count; i++) {
    if (!is_item(&forms.items[i])) continue;
    if ((created ? h->created.count : h->matched.count) + form_has_head(&forms.items[i], "link") >= limit) {
      complain(h->problems, forms.items[i].position, "this %s more than the limit of %zu nodes and edges",
               created ? "rule creates" : "pattern has", limit);
      return false;
    }
    declare_item(h, &forms.items[i], created);
  }
  return true;
}

// path = '(' 'path' source target string ')'
static void add_path(Handles *h, const Form *form) {
  if (form->count != 4) {
    complain(h->problems, form->position, "a path has two nodes and a spelling, as in (path a b \"road+\")");
  } else if (h->paths.count == LIMIT_PATTERN_ITEMS) {
    complain(h->problems, form->position, "these are more than the limit of %d paths", LIMIT_PATTERN_ITEMS);
  } else {
    Path path = {.source = read_end(h, &form->items[1], "a path", false)};
    path.target = read_end(h, &form->items[2], "a path", false);
    if (form->items[3].kind == FORM_STRING) {
      path.expr = spelling_parse(h, &form->items[3]);
      path.text = form->items[3].text;
      vector_push(&h->paths, path);
    } else {
      complain_expected(h->problems, &form->items[3], "a string that spells the path, such as \"road+\"");
    }
  }
}

// group = '(' 'group' name item* ')'. All are named first, so that one which is used too early is known.
static void compile_groups(Handles *h, Forms forms, Pattern *pattern) {
  pattern->first_group = (uint32_t)h->groups.count;
  for (uint32_t place = 0; place < forms.count; place++) {
    const Form *form = &forms.items[place];
    if (!form_has_head(form, "group")) continue;
    if (form->count < 2 || form->items[1].kind != FORM_SYMBOL || strchr(form->items[1].text, ':'))
      complain(h->problems, form->items[form->count > 1].position,
               "a group needs a name, as in (group out (node m) (edge _ n m)), for count(out) and the like");
    else
      handles_add_group(h, form);
  }
  pattern->group_count = (uint32_t)h->groups.count - pattern->first_group;
  uint32_t nesting = h->nesting;
  for (uint32_t number = pattern->first_group; number < pattern->first_group + pattern->group_count; number++) {
    h->nesting = 0;
    uint32_t scope = handles_open(h, "a group", h->groups.items[number].group.name);
    Pattern inside = pattern_compile(h, form_items(h->groups.items[number].form, 2));
    handles_close(h);
    GroupInfo *group = &h->groups.items[number];
    group->group.pattern = inside;
    group->scope = scope;
    group->nesting = h->nesting;
  }
  h->nesting = nesting;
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
  handles_open(h, "a NAC", NULL);
  Pattern nac = pattern_compile(h, items);
  handles_close(h);
  return nac;
}

static uint32_t count_heads(Forms forms, const char *head) {
  uint32_t count = 0;
  for (uint32_t i = 0; i < forms.count; i++) count += form_has_head(&forms.items[i], head);
  return count;
}

Pattern pattern_compile(Handles *h, Forms forms) {
  Pattern pattern = {.first_item = (uint32_t)h->matched.count, .first_path = (uint32_t)h->paths.count};
  bool fits = declare_items(h, forms, false);
  pattern.item_count = (uint32_t)h->matched.count - pattern.first_item;
  if (!fits) return pattern;
  for (uint32_t i = 0; i < forms.count; i++)
    if (form_has_head(&forms.items[i], "path")) add_path(h, &forms.items[i]);
  pattern.path_count = (uint32_t)h->paths.count - pattern.first_path;
  compile_groups(h, forms, &pattern);
  Formula *conditions = arena_new(h->arena, count_heads(forms, "condition"), sizeof *conditions);
  Pattern *nacs = arena_new(h->arena, count_heads(forms, "NAC"), sizeof *nacs);
  for (uint32_t i = 0, handle = pattern.first_item; i < forms.count; i++) {
    const Form *form = &forms.items[i];
    if (is_item(form)) {
      handle = complete_item(h, form, handle);
      warn_of_nil(h, form);
    } else if (form_has_head(form, "condition")) {
      conditions[pattern.condition_count++] = compile_condition(h, form);
    } else if (form_has_head(form, "NAC")) {
      nacs[pattern.nac_count++] = compile_nac(h, form);
    } else if (!form_has_head(form, "path") && !form_has_head(form, "group")) {
      refuse_item(h, form, false);
    }
  }
  pattern.conditions = conditions;
  pattern.nacs = nacs;
  return pattern;
}

void pattern_create(Handles *h, Forms forms) {
  uint32_t handle = FIRST_CREATED + (uint32_t)h->created.count;
  if (!declare_items(h, forms, true)) return;
  for (uint32_t i = 0; i < forms.count; i++) {
    if (is_item(&forms.items[i]))
      handle = complete_item(h, &forms.items[i], handle);
    else
      refuse_item(h, &forms.items[i], true);
  }
}
