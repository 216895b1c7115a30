// The picture of a space: its first states, and an arrow for the transitions that have the same ends and label.
#include "client/look/picture/draw.h"

#include "client/look/text/words.h"

#include <inttypes.h>
#include <stdlib.h>

enum { MOST_STATES = 60, MOST_ARROWS = 240, LABEL_WIDTH = 40 };

typedef struct {
  Transition transition;
  uint64_t count;
} Arrow;

typedef struct {
  uint32_t state_count;                         // that are drawn
  bool moves[MOST_STATES], leaves[MOST_STATES]; // a state has a transition; one that is not drawn
  VECTOR(Arrow) arrows;
  bool past_the_last;
} Sketch;

static void add_transition(Sketch *sketch, Transition transition) {
  sketch->moves[transition.source] = true;
  for (size_t i = sketch->arrows.count; i-- > 0 && sketch->arrows.items[i].transition.source == transition.source;) {
    Arrow *arrow = &sketch->arrows.items[i];
    if (arrow->transition.target != transition.target || arrow->transition.label != transition.label) continue;
    arrow->count++;
    return;
  }
  if (transition.target < sketch->state_count && sketch->arrows.count < MOST_ARROWS)
    vector_push(&sketch->arrows, (Arrow){transition, 1});
  else
    sketch->leaves[transition.source] = true;
}

static bool sketch_bundle(void *context, BundleReader *reader, Error *error) {
  Sketch *sketch = context;
  (void)error;
  for (Transition transition; !sketch->past_the_last && bundle_next(reader, &transition);)
    if (!(sketch->past_the_last = transition.source >= sketch->state_count)) add_transition(sketch, transition);
  return !sketch->past_the_last;
}

static void draw_state(Canvas *canvas, const Sketch *sketch, uint32_t state, bool starts, uint32_t node) {
  Card card = {.role = !sketch->moves[state] ? ROLE_DEADLOCK : starts ? ROLE_MATCHED : ROLE_PLAIN};
  buffer_printf(&card.line, "%" PRIu32, state + 1);
  card_heading(&card, NULL);
  if (starts || !sketch->moves[state]) {
    buffer_print(&card.line, !starts ? "deadlock" : sketch->moves[state] ? "start" : "start, deadlock");
    card_detail(&card, card.role);
  }
  if (sketch->leaves[state]) {
    buffer_print(&card.line, "and on …");
    card_remark(&card);
  }
  canvas_node(canvas, node, &card);
}

static bool draw_arrow(Canvas *canvas, Archive *archive, Arrow arrow, Slice label, uint32_t first_node, Error *error) {
  Card card = {0};
  bool found = label_text(&card.line, label, archive_calls(archive), call_text, error);
  words_cut(&card.line, 0, LABEL_WIDTH);
  if (arrow.count > 1) buffer_printf(&card.line, " × %" PRIu64, arrow.count);
  card_detail(&card, ROLE_PLAIN);
  canvas_edge(canvas, first_node + arrow.transition.source, first_node + arrow.transition.target, &card);
  return found;
}

bool draw_space(Canvas *canvas, Archive *archive, const Grape *grape, Error *error) {
  const StateSpace *space = grape->space;
  Sketch sketch = {.state_count = grape->last->size < MOST_STATES ? (uint32_t)grape->last->size : MOST_STATES};
  BundleReader reader = {.state_count = grape->last->size};
  bool drawn =
      bundles_read(archive_bundles(archive), space, &reader, sketch_bundle, &sketch, error) || sketch.past_the_last;
  uint32_t first_node = canvas_numbers(canvas, sketch.state_count);
  for (uint32_t state = 0; state < sketch.state_count; state++)
    draw_state(canvas, &sketch, state, state < space->starts, first_node + state);
  uint64_t shown = 0;
  for (size_t i = 0; drawn && i < sketch.arrows.count; i++) {
    Arrow arrow = sketch.arrows.items[i];
    drawn = draw_arrow(canvas, archive, arrow, reader.labels.labels.items[arrow.transition.label], first_node, error);
    shown += arrow.count;
  }
  words_space(&canvas->notes.line, grape->last->size, space->transitions, space->deadlocks);
  card_remark(&canvas->notes);
  if (sketch.state_count < grape->last->size || shown < space->transitions)
    canvas_note(canvas, "cut down to the first %" PRIu32 " states, and %" PRIu64 " transitions", sketch.state_count,
                shown);
  free(sketch.arrows.items);
  bundle_reader_free(&reader);
  return drawn;
}
