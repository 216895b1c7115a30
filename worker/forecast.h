// Answers a narrow step together with the rounds of its loop that follow, by guessing the verdicts and the ids.
//
// Each round is answered exactly as its own shard would be, so the coordinator has only to check the guesses.
#pragma once

#include "worker/engine.h"

// As engine_answer. If the shard asks for a forecast and its first round allows one, the answer is just that, and lies
// in `rounds`, which is overwritten.
bool answer_or_forecast(Engine *engine, const Shard *shard, Buffer *rounds, Answer *answer, Offer **offer);
