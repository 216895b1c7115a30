// The meaning of each step, operator by operator. Fusion is tested against this.
#pragma once

#include "coordinator/algebra/state.h"

// As context_apply, without fusing.
bool apply_step(Context *context, const Step *step, Grape **grape, Error *error);

static inline StepPlace step_place(const Step *step) { return (StepPlace){step->name, step->position}; }

// A step that keeps some of the last element's members, which `work` picks. It is journalled.
bool narrow_last(Context *context, const Step *step, ElementWork work, void *user, Grape **grape, Error *error);

// Both take over the reference to the element, and replace *grape.
void grape_append(Grape **grape, Element *element);
void grape_replace_last(Grape **grape, Element *element);
