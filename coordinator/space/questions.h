// What a program asks of a space. Each is journalled, and each grape is a space.
#pragma once

#include "coordinator/algebra/workshop.h"
#include "coordinator/space/property.h"

// The answer of `holds`, with the path that shows it.
typedef struct Ruling {
  bool holds;
  bool has_path;
  bool endless;        // the path ends in a loop
  uint64_t stem, loop; // transitions; the loop of a deadlock has none
  GraphId last;        // the path is its lineage. 0 if there is none, or it could not be derived again
  GraphId after_stem;
} Ruling;

bool space_holds(Workshop *workshop, const Grape *space, Question question, Ruling *ruling, Error *error);
// A new element with the states in which the property holds.
bool space_where(Workshop *workshop, const Grape *space, Question question, Element **states, Error *error);
// A new element with one graph: a node for each state, and an edge for each transition.
bool space_as_graph(Workshop *workshop, const Grape *space, Element **graph, Error *error);
