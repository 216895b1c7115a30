// Decides a formula of CTL in every state, in time linear in the space for each operator and each demand.
//
// Weak fairness rules out no finite path: each can be continued fairly. So only EG, and what is made of it, heeds it.
#pragma once

#include "coordinator/space/model.h"

// Fills `states` in the property and all its parts. The caller then frees them with property_forget.
void property_decide(Model *model, Property *property);
void property_forget(Property *property);
