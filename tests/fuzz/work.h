// Lets a fuzz target go on from what it parsed to the engine that must trust it.
#pragma once

#include "proto/wire/shard.h"

// Has a new engine answer the shard, and checks the answers. Matching can take any time, so it is stopped early.
void work_on(Shard shard);
// It must come back from a message.
void ensure_answer(const Answer *answer);
