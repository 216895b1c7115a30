// Which graphs a session still needs.
#include "coordinator/eval/evaluator.h"

static void add_span(SpanVector *roots, Span span) {
  Span *last = roots->count ? &roots->items[roots->count - 1] : NULL;
  if (last && last->schema == span.schema && span.first >= last->first && span.first <= last->first + last->count) {
    if (span.first + span.count > last->first + last->count) last->count = span.first + span.count - last->first;
  } else {
    vector_push(roots, span);
  }
}

static void add_members(SpanVector *roots, const Element *element, uint64_t count) {
  for (size_t i = 0; i < element->spans.count && count; i++) {
    Span span = element->spans.items[i];
    if (span.count > count) span.count = count;
    count -= span.count;
    add_span(roots, span);
  }
}

static void add_anchor(SpanVector *roots, const Grape *grape) {
  if (grape && grape->space) add_span(roots, (Span){grape->space->anchor, 1, 0});
}

static void add_grape(SpanVector *roots, const Grape *grape) {
  add_anchor(roots, grape);
  for (; grape; grape = grape->earlier) add_members(roots, grape->last, UINT64_MAX);
}

static void add_leaf(void *roots, Datum leaf) {
  if (leaf.type & TYPE_GRAPES) {
    add_grape(roots, leaf.grape);
    add_grape(roots, leaf.origin);
  } else if (leaf.type == TYPE_ROW || leaf.type == TYPE_GRAPH_ID) {
    add_span(roots, (Span){leaf.type == TYPE_ROW ? leaf.row->graph : leaf.id, 1, 0});
  } else if (leaf.type == TYPE_BOOLEAN && leaf.ruling && leaf.ruling->last) {
    add_span(roots, (Span){leaf.ruling->last, 1, 0});
  }
}

void hold_members(Evaluator *e, const Element *element, uint64_t count) {
  add_members(&e->session->held, element, count);
}

void hold_transitions(Evaluator *e, const Grape *grape) { add_anchor(&e->session->held, grape); }
void hold_datum(Evaluator *e, Datum datum) { datum_each_leaf(datum, add_leaf, &e->session->held); }

void session_roots(const Session *session, SpanVector *roots) {
  for (size_t i = 0; i < session->slots.count; i++) datum_each_leaf(session->slots.items[i], add_leaf, roots);
  for (size_t i = 0; i < session->stack.count; i++) datum_each_leaf(session->stack.items[i], add_leaf, roots);
  add_leaf(roots, session->last);
  add_leaf(roots, session->next_last);
  for (size_t i = 0; i < session->held.count; i++) add_span(roots, session->held.items[i]);
}
