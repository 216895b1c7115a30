// One derivation in words and as JSON. What it matched, deleted and changed has the parent's node numbers, and what it
// created has the child's.
#pragma once

#include "client/look/fetch/replay.h"
#include "client/look/text/json_stream.h"

enum { REPLAY_INDENT = 3 };

// Such as `3. (take "left"): #7 → #12`.
void replay_title(Buffer *out, const Replay *replay, uint64_t step);
// A line for each handle and each effect, which has its sign (-, ~ or +) after REPLAY_INDENT spaces. Each level
// follows, with its own. Long lists are cut short, with a line that says so.
void replay_text(Buffer *out, const Replay *replay);
// A new object with each argument under its parameter's name.
json_t *arguments_json(Call call);
// The whole derivation as one object.
bool replay_json(JsonStream *stream, const Replay *replay, uint64_t step, Error *error);
