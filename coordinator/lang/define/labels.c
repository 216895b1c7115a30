#include "coordinator/lang/define/labels.h"

#include "coordinator/lang/limits.h"

#include <stdlib.h>

static uint64_t key_of(const char *text, bool of_edge) {
  return hash64(slice_of_string(text)) << 2 | (of_edge ? 3 : 1);
}

void labels_make(Labels *labels, const char *text, bool of_edge) {
  if (!(*id_map_insert(&labels->made_keys, key_of(text, of_edge)))++)
    vector_push(&labels->made, (LabelUse){text, .of_edge = of_edge});
}

static void match(Labels *labels, const char *text, bool of_edge, Position position) {
  if (!(*id_map_insert(&labels->matched_keys, key_of(text, of_edge)))++)
    vector_push(&labels->matched, (LabelUse){text, of_edge, position});
}

static bool is_created(const Definition *d, uint32_t item) { return item >= d->item_count - d->created_count; }

// A `set` with a wrong handle has none.
static bool sets_edge(const Definition *d, const Assignment *set) {
  return set->handle < d->item_count && d->items[set->handle].is_edge;
}

void labels_note_made(Labels *labels, const Compiled *compiled) {
  const Definition *d = &compiled->definition;
  for (uint32_t i = 0; i < d->item_count; i++)
    if (is_created(d, i) && d->items[i].label.text) labels_make(labels, d->items[i].label.text, d->items[i].is_edge);
  for (uint32_t i = 0; i < d->assignment_count; i++)
    if (d->assignments[i].label.text)
      labels_make(labels, d->assignments[i].label.text, sets_edge(d, &d->assignments[i]));
}

void labels_note_matched(Labels *labels, const Compiled *compiled) {
  const Definition *d = &compiled->definition;
  for (uint32_t i = 0; !is_created(d, i); i++)
    if (d->items[i].label.text) match(labels, d->items[i].label.text, d->items[i].is_edge, compiled->places[i]);
}

static bool comes_from(Label label, uint32_t parameter) { return label.from_parameter && label.parameter == parameter; }

static void make_or_give_up(Labels *labels, const char *text, bool of_edge) {
  if (text)
    labels_make(labels, text, of_edge);
  else
    labels->anything_made = true;
}

bool labels_note_argument(Labels *labels, const Compiled *compiled, uint32_t parameter, const char *text,
                          Position position) {
  const Definition *d = &compiled->definition;
  bool is_label = false;
  for (uint32_t i = 0; i < d->item_count; i++) {
    if (!comes_from(d->items[i].label, parameter)) continue;
    is_label = true;
    if (is_created(d, i))
      make_or_give_up(labels, text, d->items[i].is_edge);
    else if (text)
      match(labels, text, d->items[i].is_edge, position);
  }
  for (uint32_t i = 0; i < d->assignment_count; i++) {
    if (!comes_from(d->assignments[i].label, parameter)) continue;
    is_label = true;
    make_or_give_up(labels, text, sets_edge(d, &d->assignments[i]));
  }
  return is_label;
}

void labels_warn(Labels *labels, Problems *problems) {
  for (size_t i = 0; i < labels->matched.count && !labels->anything_made && problems->warnings < LIMIT_PROBLEMS; i++) {
    const LabelUse *use = &labels->matched.items[i];
    if (id_map_find(&labels->made_keys, key_of(use->text, use->of_edge))) continue;
    Guess guess = {.written = use->text};
    for (size_t j = 0; j < labels->made.count && j < LIMIT_ENTRIES; j++)
      if (labels->made.items[j].of_edge == use->of_edge) guess_offer(&guess, labels->made.items[j].text);
    caution(problems, use->position, "the label `%.200s` is matched here, but nothing creates or loads %s with it%s",
            use->text, use->of_edge ? "an edge" : "a node", guess_hint(&guess));
  }
  labels->matched.count = 0;
  id_map_free(&labels->matched_keys);
}

void labels_copy(Labels *to, const Labels *from) {
  for (size_t i = 0; i < from->made.count; i++) labels_make(to, from->made.items[i].text, from->made.items[i].of_edge);
  to->anything_made = from->anything_made;
}

void labels_free(Labels *labels) {
  free(labels->made.items);
  free(labels->matched.items);
  id_map_free(&labels->made_keys);
  id_map_free(&labels->matched_keys);
}
