#include "client/look/text/loop_text.h"

#include "client/run/fields.h"

#include <inttypes.h>

Loop loop_of(const json_t *event, const GraphIds *lineage) {
  GraphId after = field_number(event, "loop_after");
  for (size_t i = 0; after && i < lineage->count; i++)
    if (lineage->items[i] == after) return (Loop){after, lineage->items[lineage->count - 1], i, lineage->count - 1};
  return (Loop){0};
}

void loop_text(Buffer *out, Loop loop) {
  if (loop.stem == loop.steps) {
    buffer_printf(out, "the path stays in #%" PRIu64 " for ever", loop.last);
    return;
  }
  if (loop.stem + 1 == loop.steps)
    buffer_printf(out, "derivation %" PRIu64 " repeats", loop.steps);
  else
    buffer_printf(out, "derivations %" PRIu64 " to %" PRIu64 " repeat", loop.stem + 1, loop.steps);
  buffer_printf(out, " for ever: #%" PRIu64 " is #%" PRIu64 " again, up to isomorphism", loop.last, loop.after);
}
