#include "coordinator/lang/define/labels.h"

#include "coordinator/lang/limits.h"

#include <stdlib.h>

static uint64_t key_of(MentionKind kind, const char *text, bool of_edge) {
  return hash64(slice_of_string(text)) << 4 | (uint64_t)kind << 2 | (of_edge ? 3 : 1);
}

static bool is_made(const Labels *labels, MentionKind kind, const char *text, bool of_edge) {
  return id_map_find(&labels->made_keys, key_of(kind, text, of_edge)) != NULL;
}

static void make(Labels *labels, MentionKind kind, const char *text, bool of_edge) {
  if (!(*id_map_insert(&labels->made_keys, key_of(kind, text, of_edge)))++)
    vector_push(&labels->made, (Mention){kind, of_edge, .text = text});
}

void labels_make(Labels *labels, const char *text, bool of_edge) { make(labels, MENTION_LABEL, text, of_edge); }

void labels_make_key(Labels *labels, const char *key, bool of_edge, bool only_text) {
  make(labels, MENTION_KEY, key, of_edge);
  if (!only_text) make(labels, MENTION_NUMBER, key, of_edge);
}

static void match(Labels *labels, Mention mention) {
  if (!(*id_map_insert(&labels->matched_keys, key_of(mention.kind, mention.text, mention.of_edge)))++)
    vector_push(&labels->matched, mention);
}

static void match_label(Labels *labels, const char *text, bool of_edge, Position position) {
  match(labels, (Mention){MENTION_LABEL, of_edge, text, .position = position});
}

// `noted` has a bit for each kind of mention of the symbol.
static void note_symbol(Labels *labels, Arena *arena, const char *text, uint8_t *noted, MentionKind kind,
                        bool of_edge) {
  uint8_t bit = (uint8_t)(1U << (2 * kind + of_edge));
  if (!(*noted & bit) && !is_made(labels, kind, text, of_edge)) make(labels, kind, arena_string(arena, text), of_edge);
  *noted |= bit;
}

void labels_note_graph(Labels *labels, Arena *arena, const Graph *graph, const Kinds *kinds) {
  uint8_t *noted = memory_new(kinds->symbols.count, 1);
  for (size_t i = 0; i < graph_items(graph); i++) {
    bool of_edge = i >= graph->node_count;
    const Kind *kind = kinds_get(kinds, of_edge ? graph->edges[i - graph->node_count].kind : graph->nodes[i]);
    if (kind->label != NO_LABEL)
      note_symbol(labels, arena, kinds_text(kinds, kind->label), &noted[kind->label], MENTION_LABEL, of_edge);
    for (uint32_t k = 0; k < kind->attribute_count; k++) {
      Symbol key = kind->attributes[k].key;
      note_symbol(labels, arena, kinds_text(kinds, key), &noted[key], MENTION_KEY, of_edge);
      if (kind->attributes[k].value.type != VALUE_STRING)
        note_symbol(labels, arena, kinds_text(kinds, key), &noted[key], MENTION_NUMBER, of_edge);
    }
  }
  free(noted);
}

static bool is_created(const Definition *d, uint32_t item) { return item >= d->item_count - d->created_count; }

static bool is_text(const Expr *expr) {
  if (expr->op == EXPR_ADD) return is_text(&expr->operands[0]) || is_text(&expr->operands[1]);
  return expr->op == EXPR_LITERAL
             ? expr->value.type == VALUE_STRING
             : expr->op == EXPR_TEMPLATE || expr->op == EXPR_TO_STRING || expr->op == EXPR_TO_UPPER ||
                   expr->op == EXPR_TO_LOWER || expr->op == EXPR_LABEL;
}

static void note_contents(Labels *labels, Label label, const Field *fields, uint32_t count, bool of_edge) {
  if (label.text) labels_make(labels, label.text, of_edge);
  for (uint32_t i = 0; i < count; i++) {
    const Expr *value = &fields[i].value.expr;
    if (value->op != EXPR_LITERAL || value->value.type != VALUE_NULL)
      labels_make_key(labels, fields[i].key, of_edge, is_text(value));
  }
}

void labels_note_made(Labels *labels, const Compiled *compiled) {
  const Definition *d = &compiled->definition;
  for (uint32_t i = d->item_count - d->created_count; i < d->item_count; i++) {
    const Item *item = &d->items[i];
    note_contents(labels, item->label, item->fields, item->field_count, item->is_edge);
    // A copy carries what nodes have over to an edge, or the other way round.
    if (item->copies && d->items[item->original].is_edge != item->is_edge) labels->anything_made = true;
  }
  for (uint32_t number = 0; number == 0 || number < d->level_count; number++) {
    Level level = definition_level(d, number);
    for (uint32_t i = 0; i < level.assignment_count; i++) {
      const Assignment *set = &level.assignments[i];
      note_contents(labels, set->label, set->fields, set->field_count, d->items[set->handle].is_edge);
    }
  }
}

void labels_note_mentions(Labels *labels, Mentions mentions) {
  for (uint32_t i = mentions.of_parameters; i < mentions.count; i++) match(labels, mentions.items[i]);
}

void labels_note_matched(Labels *labels, const Compiled *compiled) {
  const Definition *d = &compiled->definition;
  for (uint32_t i = 0; !is_created(d, i); i++)
    if (d->items[i].label.text) match_label(labels, d->items[i].label.text, d->items[i].is_edge, compiled->places[i]);
  labels_note_mentions(labels, compiled->mentions);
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
      match_label(labels, text, d->items[i].is_edge, position);
  }
  for (uint32_t number = 0; number == 0 || number < d->level_count; number++) {
    Level level = definition_level(d, number);
    for (uint32_t i = 0; i < level.assignment_count; i++) {
      if (!comes_from(level.assignments[i].label, parameter)) continue;
      is_label = true;
      make_or_give_up(labels, text, d->items[level.assignments[i].handle].is_edge);
    }
  }
  for (uint32_t i = 0; i < compiled->mentions.of_parameters; i++) {
    const Mention *mention = &compiled->mentions.items[i];
    if (mention->kind != MENTION_LABEL || mention->parameter != parameter) continue;
    is_label = true;
    if (text) match_label(labels, text, mention->of_edge, position);
  }
  return is_label;
}

void labels_note_number(Labels *labels, const Compiled *compiled, uint32_t parameter) {
  for (uint32_t i = 0; i < compiled->mentions.of_parameters; i++) {
    const Mention *mention = &compiled->mentions.items[i];
    if (mention->kind == MENTION_NUMBER && mention->parameter == parameter) match(labels, *mention);
  }
}

static void warn_of(const Labels *labels, const Mention *use, Problems *problems) {
  if (use->kind == MENTION_NUMBER) {
    if (is_made(labels, MENTION_KEY, use->text, use->of_edge))
      caution(problems, use->position,
              "the key `%.200s` is compared with a number here, but holds only text, which no number equals or is "
              "ordered against; convert it with toFloat or toInteger in a condition",
              use->text);
    return;
  }
  Guess guess = {.written = use->text};
  for (size_t i = 0; i < labels->made.count && i < LIMIT_ENTRIES; i++)
    if (labels->made.items[i].kind == use->kind && labels->made.items[i].of_edge == use->of_edge)
      guess_offer(&guess, labels->made.items[i].text);
  caution(problems, use->position, "the %s `%.200s` is matched here, but nothing creates or loads %s with it%s",
          use->kind == MENTION_LABEL ? "label" : "key", use->text, use->of_edge ? "an edge" : "a node",
          guess_hint(&guess));
}

void labels_warn(Labels *labels, Problems *problems) {
  for (size_t i = 0; i < labels->matched.count && !labels->anything_made && problems->warnings < LIMIT_PROBLEMS; i++) {
    const Mention *use = &labels->matched.items[i];
    // The warning about a missing label covers its keys.
    bool covered = use->owner && !is_made(labels, MENTION_LABEL, use->owner, use->of_edge);
    if (!covered && !is_made(labels, use->kind, use->text, use->of_edge)) warn_of(labels, use, problems);
  }
  labels->matched.count = 0;
  id_map_free(&labels->matched_keys);
}

void labels_copy(Labels *to, const Labels *from) {
  for (size_t i = 0; i < from->made.count; i++)
    make(to, from->made.items[i].kind, from->made.items[i].text, from->made.items[i].of_edge);
  to->anything_made = from->anything_made;
}

void labels_free(Labels *labels) {
  free(labels->made.items);
  free(labels->matched.items);
  id_map_free(&labels->made_keys);
  id_map_free(&labels->matched_keys);
}
