// Pictures of rules, constraints and queries, each in one drawing.
#include "client/look/picture/draw.h"

#include "client/look/text/words.h"

#include <inttypes.h>
#include <stdlib.h>

enum { MOST_ITEMS = 240, MOST_BOXES = 40, LABEL_WIDTH = 48 };

typedef struct {
  Canvas *canvas;
  const Definition *definition;
  uint32_t first;      // the canvas's number for handle 0
  uint8_t *drawn;      // a bit for each handle
  uint32_t item_count; // drawn so far
  bool cut;
} Sketch;

static bool has_label(Label label) { return label.text || label.from_parameter; }

static void write_label(Buffer *out, const Definition *definition, Label label) {
  if (label.from_parameter) buffer_byte(out, '&');
  if (has_label(label)) words_name(out, label.from_parameter ? definition->parameters[label.parameter] : label.text);
}

static void add_fields(Card *card, const Field *fields, uint32_t count, const char *relation, Role role) {
  for (uint32_t i = 0; i < count; i++) {
    words_name(&card->line, fields[i].key);
    buffer_printf(&card->line, "%s%s", relation, fields[i].value.text);
    card_detail(card, role);
  }
}

// What a rule does to an item of its `read`.
static Role role_in_rule(const Definition *rule, uint32_t handle) {
  for (uint32_t i = 0; i < rule->deleted_count; i++)
    if (rule->deleted[i] == handle) return ROLE_DELETED;
  for (uint32_t i = 0; i < rule->assignment_count; i++)
    if (rule->assignments[i].handle == handle) return ROLE_CHANGED;
  return ROLE_KEPT;
}

static Card card_of(const Definition *definition, uint32_t handle, Role role) {
  const Item *item = &definition->items[handle];
  Card card = {.role = role == ROLE_KEPT ? role_in_rule(definition, handle) : role, .optional = item->optional};
  uint32_t assignment_count = card.role == ROLE_CHANGED ? definition->assignment_count : 0;
  Label new_label = {0};
  for (uint32_t i = 0; i < assignment_count; i++)
    if (definition->assignments[i].handle == handle && has_label(definition->assignments[i].label))
      new_label = definition->assignments[i].label;

  write_label(&card.line, definition, item->label);
  if (has_label(new_label)) buffer_print(&card.line, card.line.size ? " → " : "_ → ");
  write_label(&card.line, definition, new_label);
  words_cut(&card.line, 0, LABEL_WIDTH);
  card_heading(&card, item->name);
  add_fields(&card, item->fields, item->field_count, role == ROLE_CREATED ? ": " : " = ",
             card.role == ROLE_CHANGED ? ROLE_KEPT : card.role);
  for (uint32_t i = 0; i < assignment_count; i++) {
    const Assignment *assignment = &definition->assignments[i];
    if (assignment->handle == handle) add_fields(&card, assignment->fields, assignment->field_count, " := ", card.role);
  }
  return card;
}

// Draws the items [first, first + count). In a box, an edge between two nodes outside it passes through it.
static void draw_items(Sketch *sketch, uint32_t first, uint32_t count, Role role, bool boxed) {
  const Item *items = sketch->definition->items;
  uint32_t node_count = 0;
  for (uint32_t handle = first; handle < first + count; handle++) {
    if (items[handle].is_edge) continue;
    // Each node counts twice, which leaves half of the room to the edges.
    if (sketch->item_count + ++node_count > MOST_ITEMS) break;
    Card card = card_of(sketch->definition, handle, role);
    canvas_node(sketch->canvas, sketch->first + handle, &card);
    bit_set(sketch->drawn, handle);
    sketch->item_count++;
  }
  for (uint32_t handle = first; handle < first + count && sketch->item_count < MOST_ITEMS; handle++) {
    const Item *edge = &items[handle];
    if (!edge->is_edge || !bit_get(sketch->drawn, edge->source) || !bit_get(sketch->drawn, edge->target)) continue;
    Card card = card_of(sketch->definition, handle, role);
    bool outside = edge->source - first >= count && edge->target - first >= count;
    (boxed && outside ? canvas_edge_through : canvas_edge)(sketch->canvas, sketch->first + edge->source,
                                                           sketch->first + edge->target, &card);
    sketch->item_count++;
  }
}

// Conditions stand in the drawing as text, which also keeps a box with no items from vanishing.
static void draw_conditions(Sketch *sketch, const Pattern *pattern, Role role) {
  if (pattern->condition_count == 0 && (pattern->item_count || pattern->nac_count || role == ROLE_KEPT)) return;
  Card card = {.role = role};
  for (uint32_t i = 0; i < pattern->condition_count; i++) {
    buffer_printf(&card.line, "%s %s", i ? "and" : "where", pattern->conditions[i].text);
    card_paragraph(&card, role);
  }
  if (pattern->condition_count == 0) buffer_print(&card.line, "nothing more");
  card_remark(&card);
  canvas_text(sketch->canvas, canvas_numbers(sketch->canvas, 1), &card);
}

static void draw_box(Sketch *sketch, const Pattern *pattern, Role role, const char *word);

static void draw_pattern(Sketch *sketch, const Pattern *pattern, Role role) {
  draw_items(sketch, pattern->first_item, pattern->item_count, role, role != ROLE_KEPT);
  draw_conditions(sketch, pattern, role);
  for (uint32_t i = 0; i < pattern->nac_count; i++) draw_box(sketch, &pattern->nacs[i], ROLE_FORBIDDEN, "NAC");
}

static void draw_box(Sketch *sketch, const Pattern *pattern, Role role, const char *word) {
  if (sketch->canvas->box_count >= MOST_BOXES) {
    sketch->cut = true;
    return;
  }
  Card title = {.role = role};
  buffer_print(&title.line, word);
  card_heading(&title, NULL);
  canvas_open_box(sketch->canvas, &title);
  draw_pattern(sketch, pattern, role);
  canvas_close(sketch->canvas);
}

static void draw_definition(Canvas *canvas, const Definition *definition) {
  Sketch sketch = {
      canvas, definition, canvas_numbers(canvas, definition->item_count), memory_new(definition->item_count / 8 + 1, 1),
      0,      false};
  draw_pattern(&sketch, &definition->pattern, ROLE_KEPT);
  if (definition->kind == DEFINITION_CONDITIONAL) draw_box(&sketch, &definition->then, ROLE_REQUIRED, "THEN");
  draw_items(&sketch, definition->item_count - definition->created_count, definition->created_count, ROLE_CREATED,
             false);
  if (definition->item_count == 0 && definition->pattern.condition_count == 0) {
    Card card = {0};
    buffer_print(&card.line, "the empty pattern");
    card_remark(&card);
    canvas_text(canvas, canvas_numbers(canvas, 1), &card);
  }
  if (sketch.cut || sketch.item_count < definition->item_count)
    canvas_note(canvas, "cut down: %" PRIu32 " of %" PRIu32 " nodes and edges are drawn%s", sketch.item_count,
                definition->item_count, sketch.cut ? ", and not every box" : "");
  free(sketch.drawn);
}

static void write_flags(Buffer *out, const Definition *definition) {
  if (definition->kind == DEFINITION_CONSTRAINT) buffer_print(out, "holds if the pattern occurs");
  if (definition->kind == DEFINITION_CONDITIONAL)
    buffer_print(out, "holds if every match of IF, in black, extends to THEN");
  if (definition->kind == DEFINITION_QUERY && definition->flags & MATCH_INJECTIVE) buffer_print(out, "flags: INJ");
  if (definition->kind != DEFINITION_RULE) return;
  bool identification = definition->flags & MATCH_IDENTIFICATION, dangling = definition->flags & MATCH_DANGLING;
  buffer_printf(out, "flags: %s%s", definition->flags & MATCH_INJECTIVE ? "INJ " : "",
                identification && dangling ? "GLUE"
                : identification           ? "SPO ID"
                : dangling                 ? "SPO DANG"
                                           : "SPO");
}

static void describe_call(Card *card, Call call) {
  const Definition *definition = call.definition;
  for (uint32_t i = 0; call.arguments && i < definition->parameter_count; i++) {
    if (call.arguments[i].type == VALUE_NULL) continue;
    buffer_print(&card->line, card->line.size ? ", " : "with ");
    words_attribute(&card->line, definition->parameters[i], call.arguments[i]);
  }
  card_remark(card);
  write_flags(&card->line, definition);
  card_remark(card);
}

void definition_title(Buffer *out, const Definition *definition) {
  static const char *const kinds[] = {[DEFINITION_RULE] = "rule",
                                      [DEFINITION_CONSTRAINT] = "constraint",
                                      [DEFINITION_CONDITIONAL] = "constraint",
                                      [DEFINITION_QUERY] = "query"};
  buffer_printf(out, "%s %s", kinds[definition->kind], definition->name);
  for (uint32_t i = 0; i < definition->parameter_count; i++)
    buffer_printf(out, "%s%s", i ? " " : " [", definition->parameters[i]);
  if (definition->parameter_count) buffer_byte(out, ']');
}

void draw_call(Canvas *canvas, Call call) {
  describe_call(&canvas->notes, call);
  draw_definition(canvas, call.definition);
}

void draw_call_panel(Canvas *canvas, Call call) {
  Card title = {0};
  definition_title(&title.line, call.definition);
  card_heading(&title, NULL);
  describe_call(&title, call);
  canvas_open_panel(canvas, &title);
  draw_definition(canvas, call.definition);
  canvas_close(canvas);
}

// A ready-made test is drawn as the constraint that says the same.
static void draw_ready_made(Canvas *canvas, const Test *test) {
  Buffer text = {0};
  bool roles = test->kind == TEST_SOURCE_ROLES || test->kind == TEST_TARGET_ROLES;
  Label subject = {.text = test->subject};
  static const char *const names[] = {"a", "b", "c", NULL, NULL};
  Item *items = memory_new(COUNT_OF(names), sizeof *items);
  for (size_t i = 0; i < COUNT_OF(names); i++) items[i] = (Item){.name = names[i], .is_edge = !names[i]};
  Formula condition = {0};
  Pattern inner = {.condition_count = 1, .conditions = &condition};
  Definition same = {.kind = DEFINITION_CONSTRAINT, .items = items, .pattern = {.nac_count = 1, .nacs = &inner}};

  if (test->kind == TEST_UNIQUE) {
    items[0].label = items[1].label = subject;
    same.item_count = inner.item_count = 2;
    buffer_printf(&text, "a.%s = b.%s", test->key, test->key);
  } else if (test->kind == TEST_TO_ONE || test->kind == TEST_FROM_ONE) {
    for (uint32_t other = 1; other <= 2; other++) {
      items[2 + other].label = subject;
      *(test->kind == TEST_TO_ONE ? &items[2 + other].target : &items[2 + other].source) = other;
    }
    same.item_count = inner.item_count = 5;
    buffer_print(&text, "b <> c");
  } else {
    items[2] = (Item){.name = roles ? NULL : "e", .is_edge = true, .label = subject, .source = 0, .target = 1};
    same.kind = DEFINITION_CONDITIONAL;
    same.item_count = test->kind == TEST_NODE_LABELS ? 1 : 3;
    same.pattern = (Pattern){.item_count = same.item_count};
    same.then = inner;
    buffer_printf(&text, "label(%s) in [",
                  test->kind == TEST_EDGE_LABELS    ? "e"
                  : test->kind == TEST_TARGET_ROLES ? "b"
                                                    : "a");
    for (uint32_t i = 0; i < test->label_count; i++) {
      if (i) buffer_print(&text, ", ");
      value_literal(&text, value_string(test->labels[i]));
    }
    buffer_byte(&text, ']');
  }
  condition.text = buffer_string(&text);
  draw_definition(canvas, &same);
  free(items);
  buffer_free(&text);
}

static void describe_test(Card *card, const Test *test) {
  static const char *const meanings[] = {
      [TEST_CLAUSE] = "holds if at least one of these holds",
      [TEST_NODE_LABELS] = "holds if every node has one of the labels",
      [TEST_EDGE_LABELS] = "holds if every edge has one of the labels",
      [TEST_SOURCE_ROLES] = "holds if every such edge starts at a node with one of the labels",
      [TEST_TARGET_ROLES] = "holds if every such edge ends at a node with one of the labels",
      [TEST_TO_ONE] = "holds if no node has such edges to two different nodes",
      [TEST_FROM_ONE] = "holds if no node has such edges from two different nodes",
      [TEST_UNIQUE] = "holds if no two such nodes have the same value",
  };
  if (test->negated) {
    buffer_print(&card->line, "NOT: the opposite of the test that");
    card_detail(card, ROLE_FORBIDDEN);
  }
  if (test->kind == TEST_CONSTRAINT) {
    describe_call(card, (Call){test->call.definition, NULL});
  } else {
    buffer_print(&card->line, meanings[test->kind]);
    card_remark(card);
  }
}

static void draw_test_body(Canvas *canvas, const Test *test) {
  if (test->kind == TEST_CONSTRAINT) {
    draw_definition(canvas, test->call.definition);
  } else if (test->kind != TEST_CLAUSE) {
    draw_ready_made(canvas, test);
  }
  for (uint32_t i = 0; test->kind == TEST_CLAUSE && i < test->part_count; i++) {
    if (canvas->box_count >= MOST_BOXES || canvas->node_count >= MOST_ITEMS) {
      canvas_note(canvas, "cut down to %" PRIu32 " of a clause's %" PRIu32 " parts", i, test->part_count);
      return;
    }
    Card title = {0};
    buffer_print(&title.line, i ? "or " : "either ");
    test_text(&title.line, &test->parts[i]);
    card_heading(&title, NULL);
    describe_test(&title, &test->parts[i]);
    canvas_open_panel(canvas, &title);
    draw_test_body(canvas, &test->parts[i]);
    canvas_close(canvas);
  }
}

void test_title(Buffer *out, const Test *test) {
  if (test->kind == TEST_CONSTRAINT && !test->negated) {
    definition_title(out, test->call.definition);
  } else {
    buffer_print(out, "constraint ");
    test_text(out, test);
  }
}

void draw_test(Canvas *canvas, const Test *test) {
  if (test->kind == TEST_CONSTRAINT && !test->negated) {
    draw_call(canvas, test->call);
  } else {
    describe_test(&canvas->notes, test);
    draw_test_body(canvas, test);
  }
}
