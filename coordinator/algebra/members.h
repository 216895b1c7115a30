// Elements member by member: sorting them without holding up other runs, and finding graphs that stand twice.
#pragma once

#include "proto/graph/grape.h"

// A stable sort. `compare` is as for qsort_r.
bool sort_paced(void *items, size_t count, size_t size, int (*compare)(const void *, const void *, void *),
                void *context, Pace pace, Error *error);

typedef struct {
  GraphId graph;
  SchemaId schema;
  uint64_t rank; // what to sort by
} Member;

void add_members(Element *to, const Element *from);

// The members, each ranked by its place. The caller frees the array.
Member *members_of(const Element *element);
// Sorts the members by rank, keeping the order of equals, and adds them to the element.
bool add_by_rank(Element *element, Member *members, size_t count, Pace pace, Error *error);

// Where each graph stands in an element.
typedef struct {
  GraphId first;
  uint64_t count, place;
} Stretch;

typedef struct {
  size_t count;
  Stretch *stretches; // by id; the owner frees it
  bool repeats;       // some graph stands twice, so the places are of no use
} Places;

Places places_of(const Element *element);
bool places_find(const Places *places, GraphId graph, uint64_t *place);

// Replaces *element with one in which each graph stands once with each schema, where it first did.
bool drop_repeats(Element **element, Pace pace, Error *error);
