// Tells a search's recall what each step reads in the graph. They are called while it is `recording`, before the step.
// Telling too much costs only time; whatever is left out makes the recall wrong.
#pragma once

#include "worker/match/search.h"

void read_candidate(const Search *search, const Move *move, uint32_t item);
void read_mate(const Search *search, const Move *move);
void read_term(const Search *search, const Term *term);
// A NAC's moves tell for themselves.
void read_filter(const Search *search, const PlannedFilter *test);
