// Elements and grapes, by graph id. Both are immutable once built, shared by reference counts, and for one thread.
#pragma once

#include "proto/graph/block.h"

typedef uint64_t SchemaId; // 0 is the empty schema; see schema_id()

// Members with consecutive ids and one schema.
typedef struct {
  GraphId first;
  uint64_t count;
  SchemaId schema;
} Span;

typedef struct {
  size_t references;
  uint64_t size;       // members
  uint64_t duplicates; // that `dist` dropped on the way to it, for reports; no part of its identity
  VECTOR(Span) spans;  // in the element's order; neighbours that could be one span are one
} Element;

// Empty, with one reference. Only its maker adds to it, before sharing it.
Element *element_new(void);
// A new one with this graph alone.
Element *element_of(GraphId graph, SchemaId schema);
void element_add(Element *element, GraphId first, uint64_t count, SchemaId schema);
Element *element_retain(Element *element);
void element_release(Element *element); // NULL is fine
bool element_equal(const Element *a, const Element *b);
// A new element with the first `count` members, or all if there are fewer.
Element *element_prefix(const Element *element, uint64_t count);
// The graph at a position below the size. It costs the number of spans.
GraphId element_graph(const Element *element, uint64_t position);

void element_encode(Buffer *out, const Element *element);
// NULL if it is malformed.
Element *element_decode(Cursor *in);

// What a grape of one element remembers if `explore` made it. Its members are the states, the start states first.
typedef struct {
  GraphId anchor; // an empty graph that names the bundles of transitions; the store keeps them as long as that
  uint64_t bundles;
  uint64_t starts, transitions, deadlocks;
  uint64_t first_deadlock; // the place of a nearest one, or the number of states if there is none
  Buffer round;            // a stage that gives one state's successors, if workers can run that. It is never stored
} StateSpace;

// A list from the last element back to the first, so that a step shares all that it leaves alone.
typedef struct Grape {
  size_t references;
  size_t length;
  Element *last;
  struct Grape *earlier; // NULL if `last` is the only element
  StateSpace *space;     // NULL for a plain grape
} Grape;

// A new grape with one reference. It retains both arguments; `earlier` may be NULL.
Grape *grape_new(Grape *earlier, Element *last);
// The same for a space, whose `round` it takes over.
Grape *grape_of_space(Element *states, StateSpace space);
Grape *grape_retain(Grape *grape); // NULL is fine
void grape_release(Grape *grape);  // NULL is fine
// Releases *grape, and puts there the result, whose reference it takes over.
void grape_become(Grape **grape, Grape *result);
bool grape_equal(const Grape *a, const Grape *b);
// The members of all its elements.
uint64_t grape_total(const Grape *grape);
// The `length` elements, first to last, borrowed. The caller frees the array.
Element **grape_elements(const Grape *grape);

void grape_encode(Buffer *out, const Grape *grape);
// NULL if it is malformed.
Grape *grape_decode(Slice bytes);
