#include "proto/graph/grape.h"

#include <assert.h>
#include <stdlib.h>

Element *element_new(void) {
  Element *element = memory_new(1, sizeof *element);
  element->references = 1;
  return element;
}

Element *element_of(GraphId graph, SchemaId schema) {
  Element *element = element_new();
  element_add(element, graph, 1, schema);
  return element;
}

void element_add(Element *element, GraphId first, uint64_t count, SchemaId schema) {
  if (count == 0) return;
  element->size += count;
  Span *last = element->spans.count ? &element->spans.items[element->spans.count - 1] : NULL;
  if (last && last->first + last->count == first && last->schema == schema)
    last->count += count;
  else
    vector_push(&element->spans, (Span){first, count, schema});
}

Element *element_retain(Element *element) {
  element->references++;
  return element;
}

void element_release(Element *element) {
  if (!element || --element->references) return;
  free(element->spans.items);
  free(element);
}

bool element_equal(const Element *a, const Element *b) {
  return a == b || (a->spans.count == b->spans.count &&
                    (!a->spans.count || !memcmp(a->spans.items, b->spans.items, a->spans.count * sizeof(Span))));
}

Element *element_prefix(const Element *element, uint64_t count) {
  Element *prefix = element_new();
  for (size_t i = 0; i < element->spans.count && prefix->size < count; i++) {
    Span span = element->spans.items[i];
    uint64_t wanted = count - prefix->size;
    element_add(prefix, span.first, span.count < wanted ? span.count : wanted, span.schema);
  }
  return prefix;
}

GraphId element_graph(const Element *element, uint64_t position) {
  assert(position < element->size);
  const Span *span = element->spans.items;
  for (; position >= span->count; span++) position -= span->count;
  return span->first + position;
}

// element = duplicates count span...
// span    = zigzag(first - end of the span before)  (2 * count + schema differs from the one before)  [fixed64 schema]
void element_encode(Buffer *out, const Element *element) {
  buffer_varint(out, element->duplicates);
  buffer_varint(out, element->spans.count);
  Span before = {0};
  for (size_t i = 0; i < element->spans.count; i++) {
    Span span = element->spans.items[i];
    buffer_varint(out, zigzag((int64_t)(span.first - before.first - before.count)));
    buffer_varint(out, 2 * span.count + (span.schema != before.schema));
    if (span.schema != before.schema) buffer_fixed64(out, span.schema);
    before = span;
  }
}

Element *element_decode(Cursor *in) {
  const uint64_t bound = (uint64_t)1 << 62; // far above any id, and sums of two cannot overflow
  Element *element = element_new();
  element->duplicates = cursor_varint(in);
  Span span = {0};
  for (uint32_t left = cursor_count(in); left && !in->failed; left--) {
    span.first += span.count + (uint64_t)unzigzag(cursor_varint(in));
    uint64_t code = cursor_varint(in);
    span.count = code / 2;
    if (code % 2) span.schema = cursor_fixed64(in);
    if (span.first == 0 || span.first > bound || span.count == 0 || span.count > bound - element->size)
      cursor_fail(in);
    else
      element_add(element, span.first, span.count, span.schema);
  }
  if (!in->failed) return element;
  element_release(element);
  return NULL;
}

Grape *grape_new(Grape *earlier, Element *last) {
  Grape *grape = memory_new(1, sizeof *grape);
  *grape = (Grape){1, earlier ? earlier->length + 1 : 1, element_retain(last), grape_retain(earlier), NULL};
  return grape;
}

Grape *grape_of_space(Element *states, StateSpace space) {
  Grape *grape = grape_new(NULL, states);
  grape->space = memory_new(1, sizeof space);
  *grape->space = space;
  return grape;
}

Grape *grape_retain(Grape *grape) {
  if (grape) grape->references++;
  return grape;
}

void grape_release(Grape *grape) {
  while (grape && --grape->references == 0) {
    Grape *earlier = grape->earlier;
    element_release(grape->last);
    if (grape->space) buffer_free(&grape->space->round);
    free(grape->space);
    free(grape);
    grape = earlier;
  }
}

void grape_become(Grape **grape, Grape *result) {
  grape_release(*grape);
  *grape = result;
}

bool grape_equal(const Grape *a, const Grape *b) {
  if (a->length != b->length) return false;
  for (; a != b; a = a->earlier, b = b->earlier)
    if (!element_equal(a->last, b->last)) return false;
  return true;
}

uint64_t grape_total(const Grape *grape) {
  uint64_t total = 0;
  for (; grape; grape = grape->earlier) total += grape->last->size;
  return total;
}

Element **grape_elements(const Grape *grape) {
  Element **elements = memory_new(grape->length, sizeof(Element *));
  for (; grape; grape = grape->earlier) elements[grape->length - 1] = grape->last;
  return elements;
}

// grape = count element... [anchor bundles starts transitions deadlocks first_deadlock]
void grape_encode(Buffer *out, const Grape *grape) {
  Element **elements = grape_elements(grape);
  buffer_varint(out, grape->length);
  for (size_t i = 0; i < grape->length; i++) element_encode(out, elements[i]);
  free(elements);
  const StateSpace *space = grape->space;
  if (!space) return;
  uint64_t fields[] = {space->anchor,      space->bundles,   space->starts,
                       space->transitions, space->deadlocks, space->first_deadlock};
  for (size_t i = 0; i < COUNT_OF(fields); i++) buffer_varint(out, fields[i]);
}

static void decode_space(Cursor *in, Grape *grape, uint64_t states) {
  StateSpace *space = grape->space = memory_new(1, sizeof *space);
  if (grape->earlier || states >= UINT32_MAX) cursor_fail(in);
  space->anchor = cursor_varint(in);
  space->bundles = cursor_below(in, UINT32_MAX);
  space->starts = cursor_below(in, states + 1);
  space->transitions = cursor_below(in, UINT32_MAX);
  space->deadlocks = cursor_below(in, states + 1);
  space->first_deadlock = cursor_below(in, states + 1);
  if (!space->anchor || space->anchor >> 62) cursor_fail(in);
}

Grape *grape_decode(Slice bytes) {
  Cursor in = cursor_over(bytes);
  Grape *grape = NULL;
  uint64_t last_size = 0; // the analyser takes grape->last for freed, since it does not count references
  for (uint32_t left = cursor_count(&in); left; left--) {
    Element *element = element_decode(&in);
    if (!element) break;
    last_size = element->size;
    Grape *longer = grape_new(grape, element);
    element_release(element);
    grape_release(grape);
    grape = longer;
  }
  if (grape && cursor_left(&in)) decode_space(&in, grape, last_size);
  if (cursor_finished(&in)) return grape;
  grape_release(grape);
  return NULL;
}
