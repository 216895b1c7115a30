// Where a fair path can stay for ever.
#pragma once

#include "coordinator/space/model.h"

// Gives each state the number, from 1, of its strongly connected component among the states of `within`, if a fair
// path can stay in that component; otherwise 0. The caller frees the array.
//
// A path can stay if the component is a deadlock or has a transition inside it. It can do so fairly if, for each
// demand, the component has a state that does not enable it or such a transition that uses it.
uint32_t *fair_components(Model *model, const uint8_t *within);
