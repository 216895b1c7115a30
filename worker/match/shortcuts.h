// What a search may leave out of a plan without a change to its matches, their order, or the first failure.
#pragma once

#include "worker/match/plan.h"

// Whether an expression in the shape, or in a NAC inside it, could fail on some graph.
bool shape_may_fail(const Shape *shape);

// Fills in what a move with candidates knows of this, in the plan of a shape.
void shortcuts_add(Move *moves, size_t count, const Shapes *shapes, const Shape *shape, Arena *arena);
