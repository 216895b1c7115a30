// The path that `holds` found, as a notebook lists it: each derivation folds open.
#include "client/look/present.h"

#include "client/look/text/loop_text.h"
#include "client/look/text/replay_text.h"
#include "client/look/text/words.h"
#include "client/run/fields.h"

#include <inttypes.h>
#include <stdlib.h>

enum { MOST_STEPS = 60 };

static bool write_steps(Archive *archive, const GraphIds *lineage, Loop loop, Buffer *html, Error *error) {
  Replay replay = {0};
  Buffer text = {0};
  bool written = true;
  for (uint64_t step = 1; step < lineage->count && step <= MOST_STEPS; step++) {
    if (!(written = replay_next(archive, lineage->items[step], &replay, error))) break;
    if (loop_begins_with(loop, step)) buffer_print(html, "<p><b>" LOOP_BEGINS "</b></p>");
    replay_title(&text, &replay, step);
    words_drain_markup(html, "<details><summary>", &text, "</summary>");
    replay_text(&text, &replay);
    words_drain_markup(html, "<pre>", &text, "</pre></details>");
  }
  if (lineage->count - 1 > MOST_STEPS)
    buffer_printf(html, "<p>Cut down to the first %d of %zu derivations.</p>", MOST_STEPS, lineage->count - 1);
  if (loop.after) {
    loop_text(&text, loop);
    words_drain_markup(html, "<p>", &text, "</p>");
  }
  buffer_free(&text);
  replay_free(&replay);
  return written;
}

bool present_path(Link *link, uint64_t run, const json_t *event, Buffer *html, Error *error) {
  Archive *archive = archive_new(link);
  Grape *grape = archive_result(archive, run, field_number(event, "grape"), error);
  GraphIds lineage = {0};
  bool written =
      grape && (!grape->last->size || (lineage_of(archive, element_graph(grape->last, 0), &lineage, error) &&
                                       write_steps(archive, &lineage, loop_of(event, &lineage), html, error)));
  free(lineage.items);
  grape_release(grape);
  archive_destroy(archive);
  return written;
}
