#include "worker/match/shape.h"

#include <stdlib.h>

typedef struct {
  const Compilation *compilation;
  const Definition *definition;
  Shapes *shapes;
} Analysis;

// Gathers the filters of one shape.
typedef struct {
  const Analysis *analysis;
  const Shape *shape;
  bool *needed; // by handle: of the shape's own by the filter in hand, and of the others by any so far
  VECTOR(Filter) filters;
} Gathering;

static bool labels_clash(const Slot *a, const Slot *b) {
  return a->label != b->label && a->label != ANY_LABEL && b->label != ANY_LABEL;
}

static bool identification_parts(const Shapes *shapes, const Slot *a, const Slot *b) {
  return (shapes->flags & MATCH_IDENTIFICATION) && (a->deleted || b->deleted);
}

static bool one_link(const Slot *a, const Slot *b) {
  return a < b ? a->half == HALF_FRONT && a + 1 == b : b->half == HALF_FRONT && b + 1 == a;
}

// The identification condition does not choose an optional item's candidates, so there it is a filter instead.
static bool kept_apart(const Shapes *shapes, const Slot *a, const Slot *b) {
  if (a == b || one_link(a, b)) return false;
  ShapeKind inner = (a->shape->depth > b->shape->depth ? a : b)->shape->kind;
  return (shapes->flags & MATCH_INJECTIVE) || (inner == SHAPE_NAC && a->shape != b->shape) ||
         (inner == SHAPE_LEVEL && identification_parts(shapes, a, b) && !a->optional && !b->optional);
}

static bool nodes_differ(const Shapes *shapes, uint32_t a, uint32_t b) {
  return labels_clash(&shapes->slots[a], &shapes->slots[b]) || kept_apart(shapes, &shapes->slots[a], &shapes->slots[b]);
}

static bool may_coincide(const Shapes *shapes, const Slot *a, const Slot *b) {
  if (a->is_edge != b->is_edge || labels_clash(a, b)) return false;
  return !a->is_edge || !(nodes_differ(shapes, a->source, b->source) || nodes_differ(shapes, a->target, b->target));
}

bool shapes_must_compare(const Shapes *shapes, uint32_t a, uint32_t b) {
  const Slot *first = &shapes->slots[a], *second = &shapes->slots[b];
  return kept_apart(shapes, first, second) && may_coincide(shapes, first, second);
}

// Marks the handles on which something depends.
typedef struct Needs {
  const Shapes *shapes;
  bool *needed;
  const Shape *group; // of the aggregate that this is inside, whose handles are no inputs
  const struct Needs *outer;
} Needs;

static void need(const Needs *needs, uint32_t handle) {
  for (const Needs *around = needs; around->group; around = around->outer)
    if (around->group == needs->shapes->slots[handle].shape) return;
  needs->needed[handle] = true;
}

static void need_all(const Needs *needs, HandleList handles) {
  for (uint32_t i = 0; i < handles.count; i++) need(needs, handles.items[i]);
}

static void need_use(void *context, const Term *use) {
  const Needs *needs = context;
  if (!expr_is_aggregate(use->op)) {
    need(needs, use->handle);
    if (use->is_link) need(needs, use->handle + 1);
    return;
  }
  Needs inside = {needs->shapes, needs->needed, needs->shapes->groups[use->handle], needs};
  need_all(needs, inside.group->inputs);
  if (use->operand_count) term_visit_handles(use->operands, need_use, &inside);
}

HandleList list_needed(Arena *arena, const bool *needed, uint32_t first, uint32_t end) {
  uint32_t count = 0;
  for (uint32_t handle = first; handle < end; handle++) count += needed[handle];
  uint32_t *items = arena_new(arena, count, sizeof *items), *next = items;
  for (uint32_t handle = first; handle < end; handle++)
    if (needed[handle]) *next++ = handle;
  return (HandleList){count, items};
}

HandleList shapes_inputs_of(const Shapes *shapes, const Term *term, Arena *arena) {
  Needs needs = {shapes, .needed = memory_new(shapes->slot_count + 1, sizeof(bool))};
  term_visit_handles(term, need_use, &needs);
  HandleList inputs = list_needed(arena, needs.needed, 0, shapes->slot_count);
  free(needs.needed);
  return inputs;
}

static void add_filter(Gathering *gathering, Filter filter) {
  const Shapes *shapes = gathering->analysis->shapes;
  const Shape *shape = gathering->shape;
  bool *needed = gathering->needed;
  memset(needed + shape->first, 0, shape->end - shape->first);
  Needs needs = {shapes, .needed = needed};
  if (filter.term) term_visit_handles(filter.term, need_use, &needs);
  if (filter.nac) need_all(&needs, filter.nac->inputs);
  if (filter.kind == FILTER_DIFFERENT || filter.path) needed[filter.handle] = needed[filter.other] = true;
  if (filter.kind == FILTER_DANGLING) {
    needed[filter.handle] = true;
    need_all(&needs, (HandleList){shapes->deleted_edge_count, shapes->deleted_edges});
  }
  filter.needs = list_needed(gathering->analysis->compilation->arena, needed, shape->first, shape->end);
  vector_push(&gathering->filters, filter);
}

// What the filters need of the shapes around this one is marked already.
static HandleList list_inputs(Gathering *gathering) {
  const Shapes *shapes = gathering->analysis->shapes;
  const Shape *shape = gathering->shape;
  for (uint32_t own = shape->first; own < shape->end; own++) {
    const Slot *slot = &shapes->slots[own];
    if (slot->is_edge) gathering->needed[slot->source] = gathering->needed[slot->target] = true;
    for (const Shape *outer = shape->outer; outer; outer = outer->outer)
      for (uint32_t other = outer->first; other < outer->end; other++)
        if (shapes_must_compare(shapes, own, other)) gathering->needed[other] = true;
  }
  memset(gathering->needed + shape->first, 0, shape->end - shape->first);
  return list_needed(gathering->analysis->compilation->arena, gathering->needed, 0, shapes->slot_count);
}

static void add_fields(Gathering *gathering, uint32_t handle) {
  const Analysis *analysis = gathering->analysis;
  const Compilation *compilation = analysis->compilation;
  const Item *item = &analysis->definition->items[handle];
  Slot *slot = &analysis->shapes->slots[handle];
  Attribute *fixed = arena_new(compilation->arena, item->field_count, sizeof *fixed);
  slot->fixed = fixed;
  for (uint32_t i = 0; i < item->field_count; i++) {
    Symbol key = kinds_symbol(compilation->runtime->kinds, item->fields[i].key);
    Term value = term_compile(compilation, &item->fields[i].value.expr, analysis->definition->position.file);
    if (value.op == EXPR_LITERAL && value.value.type != VALUE_NULL) {
      fixed[slot->fixed_count++] = (Attribute){key, value.value};
      continue;
    }
    Term *terms = arena_new(compilation->arena, 3, sizeof *terms);
    terms[0] = (Term){.op = EXPR_EQUAL, .operand_count = 2, .operands = terms + 1, .position = value.position};
    terms[1] = (Term){.op = EXPR_ATTRIBUTE, .is_edge = item->is_edge, .handle = handle, .key = key};
    terms[2] = value;
    add_filter(gathering, (Filter){.kind = FILTER_FIELD, .handle = handle, .term = terms});
  }
}

// `deleted` says, by handle, what this level and those around it delete, and `earlier` what the latter do.
static void add_identification(Gathering *gathering, uint32_t a, const bool *deleted, const bool *earlier) {
  const Shapes *shapes = gathering->analysis->shapes;
  const Slot *slot = &shapes->slots[a];
  for (const Shape *shape = slot->shape; shape; shape = shape->outer) {
    for (uint32_t b = shape->first; b < (shape == slot->shape ? a : shape->end); b++) {
      const Slot *other = &shapes->slots[b];
      bool judged = slot->shape != gathering->shape && (earlier[a] || earlier[b]);
      if ((deleted[a] || deleted[b]) && !judged && !one_link(slot, other) && !kept_apart(shapes, slot, other) &&
          may_coincide(shapes, slot, other))
        add_filter(gathering, (Filter){.kind = FILTER_DIFFERENT, .handle = a, .other = b});
    }
  }
}

// With levels, the dangling condition is left to the chooser.
static void add_gluing(Gathering *gathering, const bool *deleted, const bool *earlier) {
  const Shapes *shapes = gathering->analysis->shapes;
  for (const Shape *shape = gathering->shape; shape; shape = shape->outer) {
    for (uint32_t handle = shape->first; handle < shape->end; handle++) {
      if (shapes->flags & MATCH_IDENTIFICATION) add_identification(gathering, handle, deleted, earlier);
      if ((shapes->flags & MATCH_DANGLING) && shapes->level_count == 1 && deleted[handle] &&
          !shapes->slots[handle].is_edge)
        add_filter(gathering, (Filter){.kind = FILTER_DANGLING, .handle = handle});
    }
  }
}

static void add_path(Gathering *gathering, uint32_t number) {
  const Analysis *analysis = gathering->analysis;
  const Path *path = &analysis->definition->paths[number];
  PathFinder *finder = analysis->shapes->paths[number] = path_finder_new(analysis->compilation, &path->expr);
  Slot *source = &analysis->shapes->slots[path->source], *target = &analysis->shapes->slots[path->target];
  source->on_path |= source->shape == gathering->shape;
  target->on_path |= target->shape == gathering->shape;
  add_filter(gathering, (Filter){.kind = FILTER_PATH, .handle = path->source, .other = path->target, .path = finder});
}

// The group that a condition such as `count(g) = 0` wants to have no match, or NULL.
static const Shape *forbidden_group(const Shapes *shapes, const Term *term) {
  for (uint32_t side = 0; term->op == EXPR_EQUAL && side < 2; side++) {
    const Term *count = &term->operands[side], *zero = &term->operands[1 - side];
    if (count->op == EXPR_COUNT && zero->op == EXPR_LITERAL && value_equal(zero->value, value_integer(0)))
      return shapes->groups[count->handle];
  }
  return NULL;
}

static bool in_group(const Shape *shape) { return shape && (shape->kind == SHAPE_GROUP || in_group(shape->outer)); }

// A NAC's plan is made anew for each use and keeps no bindings. So it will not do in a group, which other groups may
// use many times over, and which may be searched during a sum over the forbidden one.
static void add_condition(Gathering *gathering, const Term *term) {
  const Shape *group = in_group(gathering->shape) ? NULL : forbidden_group(gathering->analysis->shapes, term);
  add_filter(gathering,
             group ? (Filter){.kind = FILTER_NAC, .nac = group} : (Filter){.kind = FILTER_CONDITION, .term = term});
}

static void fill_slots(const Analysis *analysis, const Shape *shape) {
  Slot *slots = analysis->shapes->slots;
  for (uint32_t handle = shape->first; handle < shape->end; handle++) {
    const Item *item = &analysis->definition->items[handle];
    Slot *slot = &slots[handle];
    slot->shape = shape;
    slot->is_edge = item->is_edge;
    slot->optional = item->optional;
    slot->half = item->half;
    slot->label = label_compile(analysis->compilation, item->label, ANY_LABEL);
    if (!item->is_edge) continue;
    slot->source = item->source;
    slot->target = item->target;
    slots[item->source].degree += item->source >= shape->first && item->source < shape->end;
    slots[item->target].degree += item->target >= shape->first && item->target < shape->end;
  }
}

// `deleted` and `earlier` are as for add_identification, and NULL unless the shape is a level.
static const Shape *compile_shape(const Analysis *analysis, const Pattern *pattern, ShapeKind kind, const Shape *outer,
                                  const bool *deleted, const bool *earlier) {
  const Compilation *compilation = analysis->compilation;
  const Definition *definition = analysis->definition;
  Shape *shape = arena_new(compilation->arena, 1, sizeof *shape);
  *shape = (Shape){kind, outer, .depth = outer ? outer->depth + 1 : 0};
  if (pattern->item_count) {
    shape->first = pattern->first_item;
    shape->end = pattern->first_item + pattern->item_count;
  }
  fill_slots(analysis, shape);
  for (uint32_t handle = shape->first; deleted && handle < shape->end; handle++)
    analysis->shapes->slots[handle].deleted = deleted[handle];
  for (uint32_t group = pattern->first_group; group < pattern->first_group + pattern->group_count; group++)
    analysis->shapes->groups[group] =
        compile_shape(analysis, &definition->groups[group].pattern, SHAPE_GROUP, shape, NULL, NULL);

  Gathering gathering = {analysis, shape, memory_new(analysis->shapes->slot_count + 1, sizeof(bool)), {0}};
  for (uint32_t handle = shape->first; handle < shape->end; handle++) add_fields(&gathering, handle);
  if (deleted) add_gluing(&gathering, deleted, earlier);
  Term *terms = arena_new(compilation->arena, pattern->condition_count, sizeof *terms);
  for (uint32_t i = 0; i < pattern->condition_count; i++) {
    terms[i] = term_compile(compilation, &pattern->conditions[i].expr, definition->position.file);
    add_condition(&gathering, &terms[i]);
  }
  for (uint32_t i = 0; i < pattern->path_count; i++) add_path(&gathering, pattern->first_path + i);
  bool has_then = !outer && definition->kind == DEFINITION_CONDITIONAL;
  for (uint32_t i = 0; i < pattern->nac_count + has_then; i++) {
    const Pattern *nac = i < pattern->nac_count ? &pattern->nacs[i] : &definition->then;
    add_filter(&gathering,
               (Filter){.kind = FILTER_NAC, .nac = compile_shape(analysis, nac, SHAPE_NAC, shape, NULL, NULL)});
  }

  shape->inputs = list_inputs(&gathering);
  shape->filter_count = (uint32_t)gathering.filters.count;
  shape->filters = arena_copy(compilation->arena, gathering.filters.items, shape->filter_count, sizeof(Filter));
  free(gathering.filters.items);
  free(gathering.needed);
  return shape;
}

static void compile_level(const Analysis *analysis, const Level *level, uint32_t number, const Shape *outer,
                          const bool *earlier) {
  Shapes *shapes = analysis->shapes;
  bool *deleted = memory_new(shapes->slot_count + 1, sizeof *deleted);
  if (earlier) memcpy(deleted, earlier, shapes->slot_count);
  for (uint32_t i = 0; i < level->deleted_count; i++) deleted[level->deleted[i]] = true;
  const Shape *shape = shapes->levels[number] =
      compile_shape(analysis, &level->pattern, SHAPE_LEVEL, outer, deleted, earlier ? earlier : deleted);
  const Level *levels = analysis->definition->levels;
  for (uint32_t inner = number + 1; inner < level->end; inner = levels[inner].end)
    compile_level(analysis, &levels[inner], inner, shape, deleted);
  free(deleted);
}

Shapes shapes_compile(const Compilation *compilation) {
  const Definition *definition = compilation->call.definition;
  Arena *arena = compilation->arena;
  Level own = definition_own_level(definition);
  Shapes shapes = {.flags = definition->flags,
                   .slot_count = definition->item_count - definition->created_count,
                   .level_count = own.end,
                   .group_count = definition->group_count,
                   .path_count = definition->path_count};
  shapes.slots = arena_new(arena, shapes.slot_count, sizeof(Slot));
  shapes.levels = arena_new(arena, shapes.level_count, sizeof(Shape *));
  shapes.groups = arena_new(arena, shapes.group_count, sizeof(Shape *));
  shapes.paths = arena_new(arena, shapes.path_count, sizeof(PathFinder *));
  uint32_t *deleted_edges = arena_new(arena, own.deleted_count, sizeof *deleted_edges);
  shapes.deleted_edges = deleted_edges;
  for (uint32_t i = 0; i < own.deleted_count; i++)
    if (definition->items[own.deleted[i]].is_edge) deleted_edges[shapes.deleted_edge_count++] = own.deleted[i];
  compile_level(&(Analysis){compilation, definition, &shapes}, &own, 0, NULL, NULL);
  shapes.top = shapes.levels[0];
  return shapes;
}
