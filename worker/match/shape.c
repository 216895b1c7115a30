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
  bool *needed; // by handle, for the filter in hand
  VECTOR(Filter) filters;
} Gathering;

static bool labels_clash(const Slot *a, const Slot *b) {
  return a->label != b->label && a->label != ANY_LABEL && b->label != ANY_LABEL;
}

static bool identification_parts(const Shapes *shapes, const Slot *a, const Slot *b) {
  return (shapes->flags & MATCH_IDENTIFICATION) && (a->deleted || b->deleted);
}

// The identification condition does not choose an optional item's candidates, so there it is a filter instead.
static bool kept_apart(const Shapes *shapes, const Slot *a, const Slot *b) {
  return a != b && (a->shape != b->shape || (shapes->flags & MATCH_INJECTIVE) ||
                    (identification_parts(shapes, a, b) && !a->optional && !b->optional));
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

static void need_use(void *context, const Term *use) { ((Gathering *)context)->needed[use->handle] = true; }

static void need_for_nac(Gathering *gathering, const Shape *nac) {
  const Shapes *shapes = gathering->analysis->shapes;
  for (uint32_t inner = nac->first; inner < nac->end; inner++) {
    const Slot *slot = &shapes->slots[inner];
    if (slot->is_edge) gathering->needed[slot->source] = gathering->needed[slot->target] = true;
    for (uint32_t own = gathering->shape->first; own < gathering->shape->end; own++)
      if (shapes_must_compare(shapes, inner, own)) gathering->needed[own] = true;
  }
  for (uint32_t i = 0; i < nac->filter_count; i++) {
    if (nac->filters[i].term) term_visit_handles(nac->filters[i].term, need_use, gathering);
    if (nac->filters[i].nac) need_for_nac(gathering, nac->filters[i].nac);
  }
}

static void add_filter(Gathering *gathering, Filter filter) {
  const Shapes *shapes = gathering->analysis->shapes;
  const Shape *shape = gathering->shape;
  bool *needed = gathering->needed;
  memset(needed + shape->first, 0, shape->end - shape->first);
  if (filter.term) term_visit_handles(filter.term, need_use, gathering);
  if (filter.nac) need_for_nac(gathering, filter.nac);
  if (filter.kind == FILTER_DIFFERENT) needed[filter.handle] = needed[filter.other] = true;
  if (filter.kind == FILTER_DANGLING) {
    needed[filter.handle] = true;
    for (uint32_t i = 0; i < shapes->deleted_edge_count; i++) needed[shapes->deleted_edges[i]] = true;
  }
  for (uint32_t handle = shape->first; handle < shape->end; handle++) filter.need_count += needed[handle];
  uint32_t *needs = arena_new(gathering->analysis->compilation->arena, filter.need_count, sizeof *needs);
  filter.needs = needs;
  for (uint32_t handle = shape->first; handle < shape->end; handle++)
    if (needed[handle]) *needs++ = handle;
  vector_push(&gathering->filters, filter);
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

static void add_gluing(Gathering *gathering) {
  const Shapes *shapes = gathering->analysis->shapes;
  for (uint32_t a = gathering->shape->first; a < gathering->shape->end; a++) {
    const Slot *slot = &shapes->slots[a];
    for (uint32_t b = gathering->shape->first; b < a; b++) {
      const Slot *other = &shapes->slots[b];
      if (identification_parts(shapes, slot, other) && !kept_apart(shapes, slot, other) &&
          may_coincide(shapes, slot, other))
        add_filter(gathering, (Filter){.kind = FILTER_DIFFERENT, .handle = a, .other = b});
    }
    if ((shapes->flags & MATCH_DANGLING) && slot->deleted && !slot->is_edge)
      add_filter(gathering, (Filter){.kind = FILTER_DANGLING, .handle = a});
  }
}

static void fill_slots(const Analysis *analysis, const Shape *shape) {
  Slot *slots = analysis->shapes->slots;
  for (uint32_t handle = shape->first; handle < shape->end; handle++) {
    const Item *item = &analysis->definition->items[handle];
    Slot *slot = &slots[handle];
    slot->shape = shape;
    slot->is_edge = item->is_edge;
    slot->optional = item->optional;
    slot->label = label_compile(analysis->compilation, item->label, ANY_LABEL);
    if (!item->is_edge) continue;
    slot->source = item->source;
    slot->target = item->target;
    slots[item->source].degree += item->source >= shape->first && item->source < shape->end;
    slots[item->target].degree += item->target >= shape->first && item->target < shape->end;
  }
}

static const Shape *compile_shape(const Analysis *analysis, const Pattern *pattern, const Shape *outer) {
  const Compilation *compilation = analysis->compilation;
  const Definition *definition = analysis->definition;
  Shape *shape = arena_new(compilation->arena, 1, sizeof *shape);
  *shape = (Shape){.outer = outer};
  if (pattern->item_count) {
    shape->first = pattern->first_item;
    shape->end = pattern->first_item + pattern->item_count;
  }
  fill_slots(analysis, shape);

  Gathering gathering = {analysis, shape, memory_new(analysis->shapes->slot_count + 1, sizeof(bool)), {0}};
  for (uint32_t handle = shape->first; handle < shape->end; handle++) add_fields(&gathering, handle);
  if (!outer) add_gluing(&gathering);
  Term *terms = arena_new(compilation->arena, pattern->condition_count, sizeof *terms);
  for (uint32_t i = 0; i < pattern->condition_count; i++) {
    terms[i] = term_compile(compilation, &pattern->conditions[i].expr, definition->position.file);
    add_filter(&gathering, (Filter){.kind = FILTER_CONDITION, .term = &terms[i]});
  }
  for (uint32_t i = 0; i < pattern->nac_count; i++)
    add_filter(&gathering, (Filter){.kind = FILTER_NAC, .nac = compile_shape(analysis, &pattern->nacs[i], shape)});
  if (!outer && definition->kind == DEFINITION_CONDITIONAL)
    add_filter(&gathering, (Filter){.kind = FILTER_NAC, .nac = compile_shape(analysis, &definition->then, shape)});

  shape->filter_count = (uint32_t)gathering.filters.count;
  shape->filters = arena_copy(compilation->arena, gathering.filters.items, shape->filter_count, sizeof(Filter));
  free(gathering.filters.items);
  free(gathering.needed);
  return shape;
}

Shapes shapes_compile(const Compilation *compilation) {
  const Definition *definition = compilation->call.definition;
  Shapes shapes = {.flags = definition->flags, .slot_count = definition->item_count - definition->created_count};
  shapes.slots = arena_new(compilation->arena, shapes.slot_count, sizeof(Slot));
  uint32_t *deleted_edges = arena_new(compilation->arena, definition->deleted_count, sizeof *deleted_edges);
  shapes.deleted_edges = deleted_edges;
  for (uint32_t i = 0; i < definition->deleted_count; i++) {
    uint32_t handle = definition->deleted[i];
    shapes.slots[handle].deleted = true;
    if (definition->items[handle].is_edge) deleted_edges[shapes.deleted_edge_count++] = handle;
  }
  shapes.top = compile_shape(&(Analysis){compilation, definition, &shapes}, &definition->pattern, NULL);
  return shapes;
}
