// Damages the cases at random. Whatever the checker then lets through must be whole, and acceptable to a worker.
#include "tests/unit/unit.h"

#include "coordinator/lang/check/check.h"
#include "proto/base/system.h"
#include "proto/rule/codec.h"

enum { ROUNDS = 150, DAMAGES = 12 };

static bool no_file(void *context, const char *path, Buffer *bytes, Error *error) {
  (void)context, (void)bytes;
  return FAIL(error, STATUS_INVALID, "cannot read %s", path);
}

static bool no_harvest(void *context, const char *path, Error *error) { return no_file(context, path, NULL, error); }

static Slice random_word(Slice text, uint64_t *seed) {
  size_t start = random_below(seed, (uint32_t)text.size), end = start + 1;
  while (start && !strchr(" \n()[]{}\"", text.data[start]) && !strchr(" \n()[]{}\"", text.data[start - 1])) start--;
  while (end < text.size && !strchr(" \n()[]{}\"", text.data[start]) && !strchr(" \n()[]{}\"", text.data[end])) end++;
  return (Slice){text.data + start, end - start};
}

// Drops a word, or puts another of the text in its place or beside it.
static void damage(Buffer *text, uint64_t *seed) {
  Slice whole = buffer_slice(text), word = random_word(whole, seed), other = random_word(whole, seed);
  uint32_t way = random_below(seed, 3);
  size_t start = (size_t)(word.data - whole.data), end = way == 2 ? start : start + word.size;
  Buffer damaged = {0};
  buffer_append(&damaged, whole.data, start);
  if (way) buffer_printf(&damaged, "%.*s ", (int)other.size, (const char *)other.data);
  buffer_append(&damaged, whole.data + end, whole.size - end);
  buffer_free(text);
  *text = damaged;
}

static void expect_whole(const Term *term, size_t *definitions) {
  assert_int_not_equal(term->kind, TERM_UNKNOWN);
  if (term->kind == TERM_CALL) assert_int_equal(term->count, term->definition->parameter_count);
  if (term->kind == TERM_DECLARE && term->definition) {
    Buffer encoded = {0};
    Arena arena = {0};
    Call call = {term->definition, arena_new(&arena, term->definition->parameter_count, sizeof(Value))};
    call_encode(&encoded, call);
    assert_true(call_decode(buffer_slice(&encoded), &arena, &call));
    ++*definitions;
    arena_free(&arena);
    buffer_free(&encoded);
  }
  for (uint32_t i = 0; i < term->count; i++) expect_whole(term->operands[i], definitions);
}

static void check_damaged(Slice text, size_t *definitions, size_t *errors) {
  Submission submission = {{"p.gta", text}, .keep_going = true};
  Program program = {0};
  Problems problems = {0};
  Statements statements = {0};
  check_submission(&program, &submission, (ProgramFiles){no_file, no_file, no_harvest, NULL}, &problems, &statements);
  for (size_t i = 0; i < statements.count; i++)
    if (statements.items[i].term) expect_whole(statements.items[i].term, definitions);
  Buffer report = {0};
  problems_show(&problems, &program.sources, &report);
  *errors += problems.errors;
  buffer_free(&report);
  free(statements.items);
  problems_free(&problems);
  program_free(&program);
}

static void a_form_that_passes_is_sound(void **state) {
  (void)state;
  static const char *const cases[] = {"tests/cases/algebra.gta", "tests/cases/rules.gta", "tests/cases/values.gta",
                                      "tests/cases/naming.gta", "tests/cases/worksheet.clj"};
  uint64_t seed = 1;
  size_t definitions = 0, errors = 0;
  for (size_t round = 0; round < ROUNDS * COUNT_OF(cases); round++) {
    Buffer text = {0};
    Error error;
    require(file_read(cases[round % COUNT_OF(cases)], 1 << 20, &text, &error));
    for (int i = 0; i < DAMAGES; i++) damage(&text, &seed);
    check_damaged(buffer_slice(&text), &definitions, &errors);
    buffer_free(&text);
  }
  assert_true(definitions > ROUNDS && errors > ROUNDS);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_form_that_passes_is_sound)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
