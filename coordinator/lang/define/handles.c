#include "coordinator/lang/define/handles.h"

#include <stdlib.h>

uint32_t handles_open(Handles *h, const char *noun, const char *group) {
  vector_push(&h->scopes, (NameScope){noun, group, h->scope, ++h->openings});
  return h->scope = (uint32_t)h->scopes.count - 1;
}

void handles_close(Handles *h) {
  h->scopes.items[h->scope].opened = 0;
  h->scope = h->scopes.items[h->scope].outer;
}

uint32_t handles_reopen(Handles *h, uint32_t scope) {
  uint32_t before = h->scopes.items[scope].opened;
  h->scopes.items[scope].opened = ++h->openings;
  return before;
}

static uint32_t opened(const Handles *h, uint32_t handle) {
  return h->scopes.items[handles_at(h, handle)->scope].opened;
}

bool handles_deleted(const Handles *h, uint32_t handle) {
  uint32_t scope = handles_at(h, handle)->deleted_in;
  return scope && h->scopes.items[scope - 1].opened;
}

static uint64_t key_of(const char *name) { return hash64(slice_of_string(name)) | 1; }

uint32_t handles_find(const Handles *h, const char *name) {
  const uint64_t *latest = id_map_find(&h->by_hash, key_of(name));
  uint32_t found = NO_ITEM;
  for (uint32_t link = latest ? (uint32_t)*latest : 0; link; link = handles_at(h, link - 1)->same_hash)
    if (strcmp(handles_at(h, link - 1)->item.name, name) == 0 &&
        (found == NO_ITEM || opened(h, link - 1) > opened(h, found)))
      found = link - 1;
  return found;
}

static void add_name(Handles *h, uint32_t handle) {
  uint64_t *latest = id_map_insert(&h->by_hash, key_of(handles_at(h, handle)->item.name));
  handles_at(h, handle)->same_hash = (uint32_t)*latest;
  *latest = handle + 1;
}

void handles_add(Handles *h, Item item, Position position, bool created) {
  Handle entry = {item, position, .scope = h->scope};
  uint32_t handle = (uint32_t)(created ? FIRST_CREATED + h->created.count : h->matched.count);
  if (created)
    vector_push(&h->created, entry);
  else
    vector_push(&h->matched, entry);
  uint32_t twin = item.name ? handles_find(h, item.name) : NO_ITEM;
  if (twin != NO_ITEM && opened(h, twin)) {
    Position first = handles_at(h, twin)->position;
    complain(h->problems, position,
             "the handle `%s` is already declared at line %u, column %u; an item is declared once, and then named "
             "where it is needed",
             item.name, first.line, first.column);
  } else if (item.name) {
    add_name(h, handle);
  }
}

static void complain_unknown(Handles *h, const char *name, Position position) {
  if (handles_find_group(h, name) != NO_ITEM) {
    complain(h->problems, position, "`%s` is a group, not a node or an edge; expressions use it as in count(%s)", name,
             name);
    return;
  }
  Guess guess = {.written = name};
  for (size_t i = 0; i < h->matched.count + h->created.count && i < LIMIT_PATTERN_ITEMS && !problems_full(h->problems);
       i++) {
    uint32_t handle = (uint32_t)(i < h->matched.count ? i : FIRST_CREATED + i - h->matched.count);
    if (opened(h, handle)) guess_offer(&guess, handles_at(h, handle)->item.name);
  }
  complain(h->problems, position, "no node or edge here has the handle `%s`%s", name, guess_hint(&guess));
}

uint32_t handles_use(Handles *h, const char *name, Position position, bool created_too) {
  uint32_t handle = handles_find(h, name);
  if (handle == NO_ITEM) {
    complain_unknown(h, name, position);
    return NO_ITEM;
  }
  const NameScope *scope = &h->scopes.items[handles_at(h, handle)->scope];
  if (!scope->opened && scope->group)
    complain(h->problems, position,
             "`%s` belongs to the group `%s`; outside it, only sum, min and max see it, as in sum(%s, %s.key)", name,
             scope->group, scope->group, name);
  else if (!scope->opened)
    complain(h->problems, position, "`%s` belongs to %s, and cannot be named outside it", name, scope->noun);
  else if (handle >= FIRST_CREATED && !created_too)
    complain(h->problems, position, "`%s` is created by this rule, but %s before the change", name,
             handles_at(h, handle)->scope == h->scope ? "values are computed" : "all matches and values are taken");
  else
    return handle;
  return NO_ITEM;
}

static bool is_visible(const Handles *h, uint32_t group) { return h->scopes.items[h->groups.items[group].home].opened; }

uint32_t handles_find_group(const Handles *h, const char *name) {
  uint32_t found = NO_ITEM;
  for (uint32_t group = 0; group < h->groups.count; group++)
    if (strcmp(h->groups.items[group].group.name, name) == 0 &&
        (found == NO_ITEM ||
         h->scopes.items[h->groups.items[group].home].opened >= h->scopes.items[h->groups.items[found].home].opened))
      found = group;
  return found;
}

void handles_add_group(Handles *h, const Form *form) {
  const Form *name = &form->items[1];
  if (h->groups.count == LIMIT_PATTERN_ITEMS) {
    complain(h->problems, form->position, "these are more than the limit of %d groups", LIMIT_PATTERN_ITEMS);
    return;
  }
  uint32_t twin = handles_find_group(h, name->text);
  if (twin != NO_ITEM && is_visible(h, twin))
    complain(h->problems, name->position, "there is already a group named `%s`, at line %u; give this one another name",
             name->text, h->groups.items[twin].position.line);
  vector_push(&h->groups, (GroupInfo){{.name = name->text}, form, name->position, .home = h->scope});
}

uint32_t handles_use_group(Handles *h, const char *name, Position position) {
  uint32_t group = handles_find_group(h, name);
  if (group == NO_ITEM) {
    Guess guess = {.written = name};
    for (uint32_t i = 0; i < h->groups.count && !problems_full(h->problems); i++)
      if (is_visible(h, i)) guess_offer(&guess, h->groups.items[i].group.name);
    complain(h->problems, position, "there is no group `%s` here%s", name,
             *guess_hint(&guess) ? guess.hint : "; aggregates go over the matches of a (group NAME ITEM ...)");
  } else if (!is_visible(h, group)) {
    complain(h->problems, position, "the group `%s` belongs to %s, and cannot be named outside it", name,
             h->scopes.items[h->groups.items[group].home].noun);
  } else if (h->groups.items[group].scope == 0) {
    complain(h->problems, position, "the group `%s` is not complete here; a group can use only those written before it",
             name);
  } else {
    h->groups.items[group].used = true;
    return group;
  }
  return NO_ITEM;
}

bool handles_parameter(Handles *h, const char *name, Position position, uint32_t *index) {
  for (*index = 0; *index < h->parameter_count; ++*index)
    if (strcmp(h->parameters[*index], name) == 0) return true;
  size_t size = strlen(name);
  for (uint32_t i = 0; i < h->parameter_count; i++)
    if (strncmp(h->parameters[i], name, size) == 0 && h->parameters[i][size] == '-') {
      complain(h->problems, position, "there is no parameter `%s`; in an expression, write &`%s`", name,
               h->parameters[i]);
      return false;
    }
  Guess guess = {.written = name};
  guess_offer_all(&guess, h->parameters, h->parameter_count);
  complain(h->problems, position, "there is no parameter `%s`%s", name, guess_hint(&guess));
  return false;
}

Mentions handles_mentions(const Handles *h) {
  Mention *items = arena_new(h->arena, h->mentions.count, sizeof *items);
  Mentions mentions = {.items = items};
  for (size_t i = 0; i < h->mentions.count; i++)
    if (h->mentions.items[i].parameter != NO_ITEM) items[mentions.count++] = h->mentions.items[i];
  mentions.of_parameters = mentions.count;
  for (size_t i = 0; i < h->mentions.count; i++)
    if (h->mentions.items[i].parameter == NO_ITEM) items[mentions.count++] = h->mentions.items[i];
  return mentions;
}

const Handles *handles_keep(const Handles *h) {
  Handles *kept = arena_new(h->arena, 1, sizeof *kept);
  *kept = (Handles){.parameter_count = h->parameter_count, .parameters = h->parameters, .openings = h->openings};
  kept->matched.items = arena_copy(h->arena, h->matched.items, kept->matched.count = h->matched.count, sizeof(Handle));
  kept->groups.items = arena_copy(h->arena, h->groups.items, kept->groups.count = h->groups.count, sizeof(GroupInfo));
  kept->scopes.items = arena_copy(h->arena, h->scopes.items, kept->scopes.count = h->scopes.count, sizeof(NameScope));
  return kept;
}

Handles handles_resume(const Handles *kept, Arena *arena, Problems *problems) {
  Handles h = {arena, problems, kept->parameter_count, kept->parameters, .openings = kept->openings};
  for (size_t i = 0; i < kept->scopes.count; i++) vector_push(&h.scopes, kept->scopes.items[i]);
  for (size_t i = 0; i < kept->groups.count; i++) vector_push(&h.groups, kept->groups.items[i]);
  for (uint32_t i = 0; i < kept->matched.count; i++) {
    vector_push(&h.matched, kept->matched.items[i]);
    if (h.matched.items[i].item.name) add_name(&h, i);
  }
  return h;
}

void handles_free(Handles *h) {
  free(h->matched.items);
  free(h->created.items);
  id_map_free(&h->by_hash);
  free(h->groups.items);
  free(h->paths.items);
  free(h->mentions.items);
  free(h->scopes.items);
}
