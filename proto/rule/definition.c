#include "proto/rule/definition.h"

#include "proto/base/text.h"

Level definition_own_level(const Definition *rule) {
  uint32_t first_created = rule->item_count - rule->created_count;
  return (Level){.quantifier = LEVEL_EXISTS,
                 .line = rule->position.line,
                 .end = rule->level_count ? rule->level_count : 1,
                 .pattern = rule->pattern,
                 .first_created = first_created,
                 .created_count =
                     rule->level_count > 1 ? rule->levels[1].first_created - first_created : rule->created_count,
                 .deleted_count = rule->deleted_count,
                 .assignment_count = rule->assignment_count,
                 .deleted = rule->deleted,
                 .assignments = rule->assignments};
}

bool definition_is_extended(const Definition *definition) {
  for (uint32_t i = 0; i < definition->item_count; i++)
    if (definition->items[i].half || definition->items[i].copies || definition->items[i].merges) return true;
  return definition->path_count || definition->group_count || definition->level_count || definition->column_count;
}

const char *quantifier_name(Quantifier quantifier) {
  static const char *const names[] = {"forall", "exists", "maybe", "either"};
  return names[quantifier];
}

static void applied_text(Buffer *out, const char *name, bool negated, Call call) {
  uint32_t count = call.definition->parameter_count;
  if (count) buffer_byte(out, '(');
  text_printable(out, name, false);
  if (negated) buffer_byte(out, '-');
  for (uint32_t i = 0; i < count; i++) {
    Value argument = call.arguments[i];
    buffer_byte(out, ' ');
    if (argument.type == VALUE_STRING)
      text_quoted(out, argument.string, '"');
    else if (argument.type == VALUE_NULL)
      buffer_print(out, "nil");
    else
      value_text(out, argument);
  }
  if (count) buffer_byte(out, ')');
}

void call_text(Buffer *out, Call call) { applied_text(out, call.definition->name, false, call); }

static void word(Buffer *out, const char *separator, const char *text) {
  buffer_print(out, separator);
  text_printable(out, text, false);
}

static void unnamed_test_text(Buffer *out, const Test *test) {
  static const char *const heads[] = {[TEST_CLAUSE] = "or",
                                      [TEST_ALL] = "and",
                                      [TEST_APPLIES] = "applies",
                                      [TEST_NODE_LABELS] = "nodelabels",
                                      [TEST_EDGE_LABELS] = "edgelabels",
                                      [TEST_SOURCE_ROLES] = "sourceroles",
                                      [TEST_TARGET_ROLES] = "targetroles",
                                      [TEST_TO_ONE] = "to-one",
                                      [TEST_FROM_ONE] = "from-one",
                                      [TEST_UNIQUE] = "unique"};
  word(out, "(", heads[test->kind]);
  if (test->subject) word(out, " ", test->subject);
  if (test->key) word(out, " ", test->key);
  bool in_vector = test->kind >= TEST_NODE_LABELS && test->kind < TEST_TO_ONE;
  if (in_vector) buffer_print(out, " [");
  for (uint32_t i = 0; i < test->label_count; i++) word(out, i || !in_vector ? " " : "", test->labels[i]);
  if (in_vector) buffer_byte(out, ']');
  for (uint32_t i = 0; i < test->part_count; i++) {
    buffer_byte(out, ' ');
    test_text(out, &test->parts[i]);
  }
  buffer_byte(out, ')');
}

void test_text(Buffer *out, const Test *test) {
  if (test->kind == TEST_CONSTRAINT) {
    applied_text(out, test->name ? test->name : test->call.definition->name, test->negated, test->call);
    return;
  }
  if (test->name) {
    word(out, "", test->name);
    if (test->negated) buffer_byte(out, '-');
    return;
  }
  if (test->negated) buffer_print(out, "(not ");
  unnamed_test_text(out, test);
  if (test->negated) buffer_byte(out, ')');
}
