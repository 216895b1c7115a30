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
  uint32_t *boxes;     // by handle, the box that a node is in; 0 for none
  uint32_t box;        // that is open
  uint32_t item_count; // drawn so far
  bool filled;         // something stands in the open box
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

// Goes through the `set`s of one matched item, in all levels.
typedef struct {
  const Definition *rule;
  uint32_t handle;
  uint32_t level, place; // where the search goes on
} Changes;

// NULL after the last.
static const Assignment *next_assignment(Changes *changes) {
  for (; changes->level == 0 || changes->level < changes->rule->level_count; changes->level++, changes->place = 0) {
    Level level = definition_level(changes->rule, changes->level);
    while (changes->place < level.assignment_count)
      if (level.assignments[changes->place++].handle == changes->handle) return &level.assignments[changes->place - 1];
  }
  return NULL;
}

static bool deletes(const Level *level, uint32_t handle) {
  for (uint32_t i = 0; i < level->deleted_count; i++)
    if (level->deleted[i] == handle) return true;
  return false;
}

static bool binds(const Level *level, uint32_t handle) {
  return handle - level->pattern.first_item < level->pattern.item_count;
}

// What a rule does to an item of its `read`.
static Role role_in_rule(const Definition *rule, uint32_t handle) {
  for (uint32_t number = 0; number == 0 || number < rule->level_count; number++) {
    Level level = definition_level(rule, number);
    if (binds(&level, handle) && deletes(&level, handle)) return ROLE_DELETED;
  }
  return next_assignment(&(Changes){rule, handle, 0, 0}) ? ROLE_CHANGED : ROLE_KEPT;
}

// Levels go by their quantifier, and by a number if several have that one.
static void write_level(Buffer *out, const Definition *rule, uint32_t number) {
  uint32_t earlier = 0, all = 0;
  for (uint32_t i = 1; i < rule->level_count; i++) {
    all += rule->levels[i].quantifier == rule->levels[number].quantifier;
    if (i == number) earlier = all;
  }
  buffer_print(out, quantifier_name(rule->levels[number].quantifier));
  if (all > 1) buffer_printf(out, " %" PRIu32, earlier);
}

// An item shows all that is done to it, and names a level further in that does it.
static void add_changes(Card *card, const Definition *rule, uint32_t handle) {
  Changes changes = {rule, handle, 0, 0};
  for (const Assignment *set; card->role == ROLE_CHANGED && (set = next_assignment(&changes));) {
    if (changes.level && !binds(&rule->levels[changes.level], handle)) {
      buffer_print(&card->line, "in ");
      write_level(&card->line, rule, changes.level);
      buffer_print(&card->line, has_label(set->label) ? ": → " : ":");
      write_label(&card->line, rule, set->label);
      card_detail(card, ROLE_LEVEL);
    }
    add_fields(card, set->fields, set->field_count, " := ", ROLE_CHANGED);
  }
  for (uint32_t number = 1; card->role != ROLE_DELETED && number < rule->level_count; number++) {
    if (!deletes(&rule->levels[number], handle)) continue;
    buffer_print(&card->line, "− deleted in ");
    write_level(&card->line, rule, number);
    card_detail(card, ROLE_DELETED);
  }
}

static Card card_of(const Definition *definition, uint32_t handle, Role role) {
  const Item *item = &definition->items[handle];
  Card card = {.role = role == ROLE_KEPT ? role_in_rule(definition, handle) : role,
               .optional = item->optional,
               .undirected = item->half != HALF_NONE};
  Label new_label = {0};
  Changes changes = {definition, handle, 0, 0};
  for (const Assignment *set; card.role == ROLE_CHANGED && (set = next_assignment(&changes));)
    if (has_label(set->label) && (changes.level == 0 || binds(&definition->levels[changes.level], handle)))
      new_label = set->label;

  if (item->merges) {
    card.role = ROLE_CHANGED;
    card.walk = true;
    buffer_print(&card.line, "merges into");
  }
  write_label(&card.line, definition, item->label);
  if (has_label(new_label)) buffer_print(&card.line, card.line.size ? " → " : "_ → ");
  write_label(&card.line, definition, new_label);
  words_cut(&card.line, 0, LABEL_WIDTH);
  card_heading(&card, item->name);
  if (item->copies && definition->items[item->original].name) {
    buffer_print(&card.line, "like ");
    words_name(&card.line, definition->items[item->original].name);
    card_detail(&card, card.role);
  }
  add_fields(&card, item->fields, item->field_count, role == ROLE_CREATED ? ": " : " = ",
             card.role == ROLE_CHANGED ? ROLE_KEPT : card.role);
  add_changes(&card, definition, handle);
  return card;
}

// In a box, a line between two nodes outside it passes through it.
static void draw_line(Sketch *sketch, uint32_t source, uint32_t target, Card *card) {
  bool outside = sketch->box && sketch->boxes[source] != sketch->box && sketch->boxes[target] != sketch->box;
  (outside ? canvas_edge_through : canvas_edge)(sketch->canvas, sketch->first + source, sketch->first + target, card);
  sketch->filled |= outside;
}

// Draws the items [first, first + count).
static void draw_items(Sketch *sketch, uint32_t first, uint32_t count, Role role) {
  const Item *items = sketch->definition->items;
  uint32_t node_count = 0;
  for (uint32_t handle = first; handle < first + count; handle++) {
    if (items[handle].is_edge) continue;
    // Each node counts twice, which leaves half of the room to the edges.
    if (sketch->item_count + ++node_count > MOST_ITEMS) break;
    Card card = card_of(sketch->definition, handle, role);
    canvas_node(sketch->canvas, sketch->first + handle, &card);
    bit_set(sketch->drawn, handle);
    sketch->boxes[handle] = sketch->box;
    sketch->item_count++;
    sketch->filled = true;
  }
  for (uint32_t handle = first; handle < first + count && sketch->item_count < MOST_ITEMS; handle++) {
    const Item *edge = &items[handle];
    if (!edge->is_edge || edge->half == HALF_BACK || !bit_get(sketch->drawn, edge->source) ||
        !bit_get(sketch->drawn, edge->target))
      continue;
    Card card = card_of(sketch->definition, handle, role);
    draw_line(sketch, edge->source, edge->target, &card);
    sketch->item_count += edge->half ? 2 : 1;
  }
}

static void draw_paths(Sketch *sketch, const Pattern *pattern, Role role) {
  for (uint32_t i = 0; i < pattern->path_count; i++) {
    const Path *path = &sketch->definition->paths[pattern->first_path + i];
    if (!bit_get(sketch->drawn, path->source) || !bit_get(sketch->drawn, path->target)) continue;
    Card card = {.role = role, .walk = true};
    buffer_print(&card.line, path->text);
    words_cut(&card.line, 0, LABEL_WIDTH);
    card_heading(&card, "path");
    draw_line(sketch, path->source, path->target, &card);
  }
}

static void draw_text(Sketch *sketch, Card *card) {
  canvas_text(sketch->canvas, canvas_numbers(sketch->canvas, 1), card);
  sketch->filled = true;
}

static void draw_remark(Sketch *sketch, const char *text) {
  Card card = {0};
  buffer_print(&card.line, text);
  card_remark(&card);
  draw_text(sketch, &card);
}

static void draw_conditions(Sketch *sketch, const Pattern *pattern, Role role) {
  if (pattern->condition_count == 0) return;
  Card card = {.role = role};
  for (uint32_t i = 0; i < pattern->condition_count; i++) {
    buffer_printf(&card.line, "%s %s", i ? "and" : "where", pattern->conditions[i].text);
    card_paragraph(&card, role);
  }
  draw_text(sketch, &card);
}

static void draw_columns(Sketch *sketch) {
  const Definition *query = sketch->definition;
  Card card = {.role = ROLE_KEPT};
  buffer_print(&card.line, "columns");
  card_heading(&card, NULL);
  for (const Field *column = query->columns; column < query->columns + query->column_count; column++) {
    words_name(&card.line, column->key);
    if (column->value.expr.op != EXPR_HANDLE) buffer_printf(&card.line, ": %s", column->value.text);
    card_detail(&card, ROLE_KEPT);
  }
  draw_text(sketch, &card);
}

// Gives the box around the new one, for close_box; NO_ITEM, with the title freed, if there is no room for another.
static uint32_t open_box(Sketch *sketch, Card *title) {
  if (sketch->canvas->box_count >= MOST_BOXES) {
    sketch->cut = true;
    buffer_free(&title->line);
    return NO_ITEM;
  }
  card_heading(title, NULL);
  canvas_open_box(sketch->canvas, title);
  uint32_t outer = sketch->box;
  sketch->box = sketch->canvas->box_count;
  sketch->filled = false;
  return outer;
}

static void close_box(Sketch *sketch, uint32_t outer) {
  // A box with nothing in it would vanish.
  if (!sketch->filled) draw_remark(sketch, "nothing more");
  canvas_close(sketch->canvas);
  sketch->box = outer;
}

static void draw_box(Sketch *sketch, const Pattern *pattern, Role role, const char *word, const char *name);

static void draw_pattern(Sketch *sketch, const Pattern *pattern, Role role) {
  draw_items(sketch, pattern->first_item, pattern->item_count, role);
  draw_paths(sketch, pattern, role);
  draw_conditions(sketch, pattern, role);
  for (uint32_t i = 0; i < pattern->group_count; i++) {
    const Group *group = &sketch->definition->groups[pattern->first_group + i];
    draw_box(sketch, &group->pattern, ROLE_GROUP, "group ", group->name);
  }
  for (uint32_t i = 0; i < pattern->nac_count; i++) draw_box(sketch, &pattern->nacs[i], ROLE_FORBIDDEN, "NAC", NULL);
}

static void draw_box(Sketch *sketch, const Pattern *pattern, Role role, const char *word, const char *name) {
  Card title = {.role = role};
  buffer_print(&title.line, word);
  if (name) words_name(&title.line, name);
  uint32_t outer = open_box(sketch, &title);
  if (outer == NO_ITEM) return;
  draw_pattern(sketch, pattern, role);
  close_box(sketch, outer);
}

static void draw_level(Sketch *sketch, uint32_t number) {
  const Definition *definition = sketch->definition;
  Level level = definition_level(definition, number);
  draw_pattern(sketch, &level.pattern, ROLE_KEPT);
  if (definition->kind == DEFINITION_CONDITIONAL) draw_box(sketch, &definition->then, ROLE_REQUIRED, "THEN", NULL);
  draw_items(sketch, level.first_created, level.created_count, ROLE_CREATED);
  for (uint32_t inner = number + 1; inner < level.end; inner = definition->levels[inner].end) {
    Card title = {.role = ROLE_LEVEL};
    write_level(&title.line, definition, inner);
    uint32_t outer = open_box(sketch, &title);
    if (outer == NO_ITEM) return;
    draw_level(sketch, inner);
    close_box(sketch, outer);
  }
}

static void draw_definition(Canvas *canvas, const Definition *definition) {
  Sketch sketch = {canvas, definition, canvas_numbers(canvas, definition->item_count),
                   memory_new(definition->item_count / 8 + 1, 1),
                   .boxes = memory_new(definition->item_count, sizeof(uint32_t))};
  draw_level(&sketch, 0);
  if (definition->item_count == 0 && definition->pattern.condition_count == 0 && definition->level_count == 0)
    draw_remark(&sketch, "the empty pattern");
  if (definition->column_count) draw_columns(&sketch);
  if (sketch.cut || sketch.item_count < definition->item_count)
    canvas_note(canvas, "cut down: %" PRIu32 " of %" PRIu32 " nodes and edges are drawn%s", sketch.item_count,
                definition->item_count, sketch.cut ? ", and not every box" : "");
  free(sketch.drawn);
  free(sketch.boxes);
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
  if (definition->flags & RULE_SIMPLE) buffer_print(out, " SIMPLE");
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

static void draw_applies(Canvas *canvas, const Test *applies) {
  Buffer text = {0};
  test_text(&text, &(Test){TEST_APPLIES, .label_count = applies->label_count, .labels = applies->labels});
  canvas_note(canvas, "%s", buffer_string(&text));
  buffer_free(&text);
}

static void describe_test(Card *card, const Test *test) {
  static const char *const meanings[] = {
      [TEST_CLAUSE] = "holds if at least one of these holds",
      [TEST_ALL] = "holds if all of these hold",
      [TEST_APPLIES] = "holds if its steps give a graph",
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
  } else if (test->kind == TEST_APPLIES) {
    draw_applies(canvas, test);
  } else if (!kind_has_parts(test->kind)) {
    draw_ready_made(canvas, test);
  }
  for (uint32_t i = 0; i < test->part_count; i++) {
    if (canvas->box_count >= MOST_BOXES || canvas->node_count >= MOST_ITEMS) {
      canvas_note(canvas, "cut down to %" PRIu32 " of a clause's %" PRIu32 " parts", i, test->part_count);
      return;
    }
    Card title = {0};
    buffer_print(&title.line, test->kind == TEST_ALL ? (i ? "and " : "") : i ? "or " : "either ");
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
