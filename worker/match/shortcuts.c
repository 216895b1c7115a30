#include "worker/match/shortcuts.h"

#include <stdlib.h>

static bool is_connective(ExprOperator op) { return op >= EXPR_OR && op <= EXPR_NOT; }
static bool is_comparison(ExprOperator op) { return op >= EXPR_EQUAL && op <= EXPR_CONTAINS; }
static bool gives_truth(const Term *term) { return is_connective(term->op) || is_comparison(term->op); }

static bool term_may_fail(const Term *term) {
  ExprOperator op = term->op;
  if (op == EXPR_LITERAL || op == EXPR_HANDLE || op == EXPR_ATTRIBUTE) return false;
  if (!gives_truth(term) && op != EXPR_CASE && op != EXPR_COALESCE) return true;
  for (uint32_t i = 0; i < term->operand_count; i++)
    if (term_may_fail(&term->operands[i]) || (is_connective(op) && !gives_truth(&term->operands[i]))) return true;
  return false;
}

static bool filter_may_fail(const Filter *filter) {
  return filter->term ? term_may_fail(filter->term) : filter->nac && shape_may_fail(filter->nac);
}

bool shape_may_fail(const Shape *shape) {
  for (uint32_t i = 0; i < shape->filter_count; i++)
    if (filter_may_fail(&shape->filters[i])) return true;
  return false;
}

// The handles that a move binds, with the back of a link. Returns their number.
static uint32_t list_bound(const Move *move, const Shapes *shapes, uint32_t handles[4]) {
  uint32_t count = 0;
  if (move_binds_edge(move)) handles[count++] = move->edge.handle;
  if (count && shapes->slots[handles[0]].half == HALF_FRONT) handles[count++] = move->edge.handle + 1;
  if (move->kind <= MOVE_IN || move->kind == MOVE_WALK) handles[count++] = move->node.handle;
  if (move->kind == MOVE_EDGE) handles[count++] = move->far.handle;
  return count;
}

// Looks for an equation between an attribute of `node` and what is known before the move.
typedef struct {
  uint32_t node, count, bound[4];
  bool too_late; // of the probe in hand
} EquationSearch;

static void check_use(void *context, const Term *use) {
  EquationSearch *search = context;
  search->too_late |= expr_is_aggregate(use->op);
  for (uint32_t i = 0; i < search->count; i++) search->too_late |= use->handle == search->bound[i];
}

// One without which the term is not true, and nothing in it fails but for the probe.
static Join equation_in(EquationSearch *search, const Term *term) {
  for (uint32_t side = 0; side < 2 && (term->op == EXPR_AND || term->op == EXPR_EQUAL); side++) {
    const Term *own = &term->operands[side], *other = &term->operands[1 - side];
    if (term->op == EXPR_AND) {
      Join join = gives_truth(other) && !term_may_fail(other) ? equation_in(search, own) : (Join){0};
      if (join.probe) return join;
    } else if (own->op == EXPR_ATTRIBUTE && own->handle == search->node) {
      search->too_late = false;
      term_visit_handles(other, check_use, search);
      if (!search->too_late) return (Join){own->key, other};
    }
  }
  return (Join){0};
}

// Among the filters right after the move, as far as nothing in them can fail.
static Join find_equation(const Move *move, const Shapes *shapes, uint32_t node) {
  EquationSearch search = {.node = node};
  search.count = list_bound(move, shapes, search.bound);
  const Move *filters = move + (move[1].kind == MOVE_MATE ? 2 : 1);
  for (uint32_t i = 0; i < filters->test_count; i++) {
    const Filter *filter = filters->tests[i].filter;
    bool waived = filter->kind == FILTER_FIELD && filter->handle != node && shapes->slots[filter->handle].optional;
    Join join = filter->term && !waived ? equation_in(&search, filter->term) : (Join){0};
    if (join.probe || filter_may_fail(filter)) return join;
  }
  return (Join){0};
}

static void add_shortcut(Move *move, const Shapes *shapes, Arena *arena) {
  if (move->kind > MOVE_IN || move->kind == MOVE_JOIN) return;
  move->shortcut = find_equation(move, shapes, move->node.handle);
  if (!move->shortcut.probe && move->kind == MOVE_EDGE) {
    move->shortcut = find_equation(move, shapes, move->far.handle);
    move->shortcut_is_far = move->shortcut.probe != NULL;
  }
  if (move->shortcut.probe || move_binds_edge(move) || !move->node.fixed_count) return;
  Term constant = {.op = EXPR_LITERAL, .value = move->node.fixed[0].value};
  move->shortcut = (Join){move->node.fixed[0].key, arena_copy(arena, &constant, 1, sizeof constant)};
}

static void mark(bool *used, HandleList handles) {
  for (uint32_t i = 0; i < handles.count; i++) used[handles.items[i]] = true;
}

// Turns what the moves after this one use of earlier handles into what they and this one use.
static void step_back(bool *used, const Move *move, const Shapes *shapes) {
  for (uint32_t i = 0; i < move->test_count; i++) {
    const Filter *filter = move->tests[i].filter;
    mark(used, move->tests[i].is_early ? (HandleList){1, &filter->handle} : filter->needs);
  }
  const Demand *demands[] = {&move->edge, &move->node, &move->far};
  for (size_t i = 0; i < COUNT_OF(demands); i++) mark(used, (HandleList){demands[i]->rival_count, demands[i]->rivals});
  if (move->kind >= MOVE_EDGE && move->kind <= MOVE_BETWEEN) used[move->source] = used[move->target] = true;
  uint32_t bound[4];
  for (uint32_t i = list_bound(move, shapes, bound); i-- > 0;) used[bound[i]] = false;
}

// In the search for a witness, where nothing can fail, any edge will do that nothing else looks at.
static uint32_t count_unnamed(const Move *move, const Shapes *shapes, const bool *used_later) {
  if (move->kind < MOVE_OUT || move->kind > MOVE_BETWEEN) return 0;
  const Demand *edge = &move->edge;
  const Slot *slot = &shapes->slots[edge->handle];
  if (used_later[edge->handle] || edge->rival_count || edge->fixed_count || slot->optional || slot->half) return 0;
  uint32_t count = 1, node = move->node.handle;
  while (move->kind != MOVE_BETWEEN && move[count].kind == MOVE_BETWEEN && move[count].unnamed &&
         (move[count].source == node) != (move[count].target == node))
    count++;
  return count;
}

void shortcuts_add(Move *moves, size_t count, const Shapes *shapes, const Shape *shape, Arena *arena) {
  bool *used = memory_new(shapes->slot_count + 1, sizeof *used);
  mark(used, shape->inputs);
  bool any_order = moves[count - 1].kind == MOVE_WITNESS && !shape_may_fail(shape);
  for (size_t i = count; i-- > 0;) {
    Move *move = &moves[i];
    if (any_order) move->unnamed = count_unnamed(move, shapes, used);
    step_back(used, move, shapes);
    if (move->kind > MOVE_BETWEEN) continue;
    add_shortcut(move, shapes, arena);
    // That an optional item has a candidate matters even if no match follows.
    move->is_memorable = i == 0 || moves[i - 1].kind != MOVE_OPTIONAL;
    move->context = list_needed(arena, used, 0, shapes->slot_count);
  }
  free(used);
}
