// The general way to make a move with candidates: for long lists, joins, and whatever a recall has to hear of.
#pragma once

#include "worker/match/search.h"

// The ends that the move starts from are bound.
Flow scan_move(Search *search, const Move *move);
