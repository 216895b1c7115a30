// Steps on each member alone: `each`, `try` and `applies`.
//
// Workers run them as a routine, in waves: a member that has paused goes on in the next. What a worker gives up on, and
// all of a step that fusion made no routine of, is done member by member with the plain operators.
#pragma once

#include "coordinator/algebra/applier.h"
#include "coordinator/algebra/derive.h"

// A new element with what the step gives for the members of the grape's last element, in their order. The applier gets
// steps that are not fused.
bool apply_alone(Workshop *workshop, Applier applier, const Step *step, Grape *grape, Element **all, StageNews *news,
                 Error *error);
