// Tests and queries on the members of an element.
#pragma once

#include "coordinator/algebra/workshop.h"

// A new element with the members that pass all the tests. It is journalled.
bool check_members(Workshop *workshop, TestList tests, const Element *members, Element **passing, Error *error);
// Whether a member passes them. Members after the first that does are not tried. It is journalled.
bool check_any(Workshop *workshop, TestList tests, const Element *members, bool *found, Error *error);

// Calls `row` for each match of the query in each member, in order, with the member's place and graph, and the JSON
// text that STAGE_QUERY gives. Not journalled. `row` may fail the query.
typedef bool (*RowVisitor)(void *user, uint64_t place, GraphId graph, Slice json, Error *error);
bool query_members(Workshop *workshop, Call query, const Element *members, RowVisitor row, void *user, Error *error);
