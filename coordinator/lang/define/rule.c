#include "coordinator/lang/define/rule.h"

#include "coordinator/lang/define/parts.h"
#include "coordinator/lang/define/pattern.h"

#include <stdlib.h>

enum { GLOBAL, READ, DELETE, CREATE, SET };
static const char *const HEADS[] = {"global", "read",   "delete", "create", "set",
                                    "merge",  "forall", "exists", "maybe",  "either"};

typedef VECTOR(Level) LevelVector;

// delete = '(' 'delete' handle* ')'
static void read_deleted(Handles *h, Level *level, Forms names) {
  uint32_t *deleted = arena_new(h->arena, 2 * (size_t)names.count, sizeof *deleted);
  for (uint32_t i = 0; i < names.count; i++) {
    const Form *name = &names.items[i];
    uint32_t handle = NO_ITEM;
    if (name->kind == FORM_SYMBOL)
      handle = handles_use(h, name->text, name->position, false);
    else
      complain_expected(h->problems, name, "the handle of a node or edge that the rule reads");
    if (handle == NO_ITEM) continue;
    if (handles_deleted(h, handle)) {
      caution(h->problems, name->position, "`%s` is deleted twice", name->text);
      continue;
    }
    for (uint32_t last = handle + (handles_at(h, handle)->item.half == HALF_FRONT); handle <= last; handle++) {
      deleted[level->deleted_count++] = handle;
      handles_at(h, handle)->deleted_in = h->scope + 1;
    }
  }
  level->deleted = deleted;
}

// set = '(' 'set' handle map? ')'
static Assignment read_assignment(Handles *h, const Form *form) {
  Assignment set = {.handle = NO_ITEM};
  const char *name = NULL;
  if (form->count > 1 && !pattern_handle(h, &form->items[1], &name, &set.label)) return set;
  if (!name || form->count > 3) {
    complain(h->problems, form->position, "`set` takes one handle and one map, as in (set h:NewLabel {:key 1})");
    return set;
  }
  set.handle = handles_use(h, name, form->items[1].position, false);
  if (set.handle != NO_ITEM && handles_deleted(h, set.handle))
    caution(h->problems, form->items[1].position, "this rule deletes `%s`, so setting it has no effect", name);
  if (form->count == 3 && form->items[2].kind == FORM_MAP)
    set.fields = pattern_fields(h, &form->items[2], &set.field_count);
  else if (form->count == 3)
    complain_expected(h->problems, &form->items[2], "a map of attributes");
  return set;
}

static void read_assignments(Handles *h, Level *level, Forms parts) {
  Assignment *sets = arena_new(h->arena, 2 * (size_t)parts.count, sizeof *sets);
  for (uint32_t i = 0; i < parts.count; i++) {
    if (!form_has_head(&parts.items[i], "set")) continue;
    Assignment set = read_assignment(h, &parts.items[i]);
    if (set.handle == NO_ITEM) continue;
    for (uint32_t last = set.handle + (handles_at(h, set.handle)->item.half == HALF_FRONT); set.handle <= last;
         set.handle++)
      sets[level->assignment_count++] = set;
  }
  level->assignments = sets;
}

// NO_ITEM after a complaint.
static uint32_t read_merged(Handles *h, const Form *name) {
  if (name->kind != FORM_SYMBOL) {
    complain_expected(h->problems, name, "the handle of a node");
    return NO_ITEM;
  }
  uint32_t handle = handles_use(h, name->text, name->position, true);
  if (handle == NO_ITEM || !handles_at(h, handle)->item.is_edge) return handle;
  complain(h->problems, name->position, "`%s` is an edge, but only nodes can be merged", name->text);
  return NO_ITEM;
}

// merge = '(' 'merge' handle handle+ ')'
static void read_merge(Handles *h, const Form *form) {
  if (form->count < 3) {
    complain(h->problems, form->position, "`merge` takes two or more nodes, as in (merge kept absorbed)");
  } else if (h->created.count + form->count - 2 > LIMIT_CREATED_ITEMS) {
    complain(h->problems, form->position, "this rule creates and merges more than the limit of %d items",
             LIMIT_CREATED_ITEMS);
  } else {
    uint32_t kept = read_merged(h, &form->items[1]);
    for (const Form *name = form->items + 2; name < form->items + form->count; name++) {
      Item merger = {.is_edge = true, .source = read_merged(h, name), .target = kept, .merges = true};
      if (merger.source != NO_ITEM && kept != NO_ITEM) handles_add(h, merger, name->position, true);
    }
  }
}

// Under the dangling condition, an edge that is read and kept forbids deleting its node.
static void warn_of_dangling(Handles *h, const Definition *d) {
  bool may_share = false; // a kept handle may bind the edge that a deleted one does
  for (uint32_t i = 0; i < d->deleted_count; i++)
    may_share |= handles_at(h, d->deleted[i])->item.is_edge && !(d->flags & (MATCH_INJECTIVE | MATCH_IDENTIFICATION));
  for (uint32_t i = 0; i < d->pattern.item_count && (d->flags & MATCH_DANGLING) && !may_share; i++) {
    const Item *edge = &handles_at(h, i)->item;
    if (!edge->is_edge || edge->optional || handles_deleted(h, i)) continue;
    uint32_t end = handles_deleted(h, edge->source) ? edge->source : edge->target;
    if (!handles_deleted(h, end)) continue;
    caution(h->problems, handles_at(h, i)->position,
            "the rule `%s` can never apply: it deletes `%s` but keeps this edge of it, which the dangling condition "
            "forbids; delete the edge too, or use (global SPO)",
            d->name, handles_at(h, end)->item.name);
    return;
  }
}

// A level has its rule's flags, and may at most repeat them.
static Forms read_level_items(Handles *h, const Definition *d, const Form *read) {
  Definition same = *d;
  Forms items = read_matching(h, &same, form_items(read, 1));
  if (same.flags != d->flags)
    complain(h->problems, read->position,
             "a level has the flags of its rule; put (global INJ) among the rule's own parts");
  return items;
}

static void read_level(Handles *h, Definition *d, LevelVector *levels, Level level, Forms forms, bool worksheet);

// False after a complaint.
static bool holds_alternatives(Handles *h, const Form *either) {
  const Form *end = either->items + either->count, *form = either->items + 1;
  while (form < end && form_has_head(form, "exists")) form++;
  if (form == end && either->count > 1) return true;
  complain(h->problems, (form < end ? form : either)->position,
           "`either` holds one or more (exists ...) and nothing else; another level can stand inside one of those");
  return false;
}

// level = '(' ('forall' | 'exists' | 'maybe') part* ')' | '(' 'either' ('(' 'exists' part* ')')+ ')'
static void read_inner_levels(Handles *h, Definition *d, LevelVector *levels, Forms forms) {
  static const char *const nouns[] = {[LEVEL_FORALL] = "a `forall`",
                                      [LEVEL_EXISTS] = "an `exists`",
                                      [LEVEL_MAYBE] = "a `maybe`",
                                      [LEVEL_EITHER] = "an `either`"};
  for (uint32_t place = 0; place < forms.count; place++) {
    const Form *form = &forms.items[place];
    Level inner = {.line = form->position.line};
    if (!pattern_quantifier(form, &inner.quantifier)) continue;
    if (inner.quantifier == LEVEL_EITHER && !holds_alternatives(h, form)) continue;
    if (levels->count == LIMIT_PATTERN_ITEMS) {
      complain(h->problems, form->position, "this rule has more than the limit of %d levels", LIMIT_PATTERN_ITEMS);
      return;
    }
    handles_open(h, nouns[inner.quantifier], NULL);
    read_level(h, d, levels, inner, form_items(form, 1), false);
    handles_close(h);
  }
}

// part = global | '(' 'read' item* ')' | delete | set | '(' 'create' item* ')' | merge | level
static void read_level(Handles *h, Definition *d, LevelVector *levels, Level level, Forms forms, bool worksheet) {
  const Form *parts[COUNT_OF(HEADS)] = {0};
  size_t errors = h->problems->errors, number = levels->count;
  level.first_created = (uint32_t)h->created.count;
  level.end = (uint32_t)number + 1;
  vector_push(levels, level);
  find_parts(h, forms, HEADS, COUNT_OF(HEADS), SET,
             number
                 ? "one of a level's parts: read, delete, set, create, merge, forall, exists, maybe and either"
                 : "one of a rule's parts: global, read, delete, set, create, merge, forall, exists, maybe and either",
             parts);
  // Without the part that was misspelt, its handles would be reported too.
  if (h->problems->errors > errors && !parts[READ]) return;

  if (number == 0) {
    uint32_t flags = parts[GLOBAL] ? read_flags(h, parts[GLOBAL], d->kind) : 0;
    d->flags = (flags & ~(uint32_t)SPO) | (worksheet || (flags & SPO) ? 0 : GLUE);
  } else if (parts[GLOBAL]) {
    complain(h->problems, parts[GLOBAL]->position,
             "a level has the flags of its rule; put `global` among the rule's own parts");
  }
  if (parts[READ])
    level.pattern = pattern_compile(h, number ? read_level_items(h, d, parts[READ])
                                              : read_matching(h, d, form_items(parts[READ], 1)));
  if (parts[DELETE]) read_deleted(h, &level, form_items(parts[DELETE], 1));
  read_assignments(h, &level, forms);
  if (parts[CREATE]) pattern_create(h, form_items(parts[CREATE], 1));
  for (uint32_t i = 0; i < forms.count; i++)
    if (form_has_head(&forms.items[i], "merge")) read_merge(h, &forms.items[i]);
  level.created_count = (uint32_t)h->created.count - level.first_created;
  read_inner_levels(h, d, levels, forms);
  level.end = (uint32_t)levels->count;
  levels->items[number] = level;
}

void rule_compile(Handles *h, Definition *d, Forms parts, bool worksheet) {
  size_t errors = h->problems->errors;
  LevelVector levels = {0};
  read_level(h, d, &levels, (Level){LEVEL_EXISTS, .line = d->position.line}, parts, worksheet);
  for (size_t i = 0; i < levels.count; i++) levels.items[i].first_created += (uint32_t)h->matched.count;
  const Level *own = levels.items;
  d->pattern = own->pattern;
  d->created_count = (uint32_t)h->created.count;
  d->deleted_count = own->deleted_count;
  d->deleted = own->deleted;
  d->assignment_count = own->assignment_count;
  d->assignments = own->assignments;
  if (levels.count > 1) {
    d->level_count = (uint32_t)levels.count;
    d->levels = arena_copy(h->arena, levels.items, levels.count, sizeof(Level));
  } else if (h->problems->errors == errors) {
    warn_of_dangling(h, d);
  }
  free(levels.items);
}
