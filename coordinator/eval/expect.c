// `expect`: holds a value to what a program says that it must be.
#include "coordinator/eval/evaluator.h"
#include "coordinator/eval/spaces.h"

enum { SHOWN_BYTES = 300 };

static bool observe(Evaluator *e, const Term *key, Datum subject, uint64_t derived, Datum *found) {
  if (!require_type(subject.type, expectation_subject(key->expectation), key->name, e->error)) return false;
  if (key->expectation >= EXPECT_STATES && key->expectation <= EXPECT_DEADLOCKS &&
      !require_space(e, subject, key->name))
    return false;
  switch (key->expectation) {
  case EXPECT_TRANSITIONS: *found = datum_of_count(subject.grape->space->transitions); break;
  case EXPECT_DEADLOCKS: *found = datum_of_count(subject.grape->space->deadlocks); break;
  case EXPECT_STATES:
  case EXPECT_GRAPHS: *found = datum_of_count(subject.grape->last->size); break;
  case EXPECT_STEPS: *found = grape_sizes(subject.grape); break;
  case EXPECT_TOTAL: *found = datum_of_count(grape_total(subject.grape)); break;
  case EXPECT_DERIVED: *found = datum_of_count(derived); break;
  case EXPECT_ROWS:
    if (!datum_rows(subject))
      return FAIL(e->error, STATUS_FAILED, "`:rows` needs the rows of a query, but gets a list");
    *found = datum_of_count(datum_leaf_count(subject));
    break;
  case EXPECT_VALUE: *found = datum_retain(subject); break;
  }
  return true;
}

static void describe_mismatch(Buffer *out, const Term *key, Datum wanted, Datum found) {
  buffer_printf(out, "%sexpected %s ", out->size ? "; " : "", key->name);
  datum_text(out, wanted, false, out->size + SHOWN_BYTES);
  buffer_print(out, ", but found ");
  datum_text(out, found, false, out->size + SHOWN_BYTES);
}

bool evaluate_expect(Evaluator *e, const Term *term) {
  uint64_t derived = context_derived(e->context);
  if (!evaluate(e, term->operands[0])) return false;
  derived = context_derived(e->context) - derived;
  Datum subject = *stack_top(e);
  size_t height = e->session->stack.count;
  Buffer mismatches = {0};
  bool ok = true;
  for (uint32_t i = 1; ok && i < term->count; i++) {
    const Term *key = term->operands[i];
    Datum found = {0};
    ok = evaluate(e, key->operands[0]) && observe(e, key, subject, derived, &found);
    if (ok && !datum_equal(*stack_top(e), found)) describe_mismatch(&mismatches, key, *stack_top(e), found);
    datum_release(&found);
    stack_drop(e, height);
  }
  if (ok && mismatches.size) {
    ok = FAIL(e->error, STATUS_FAILED, "%s", buffer_string(&mismatches));
    e->session->unexpected = datum_retain(subject);
  }
  buffer_free(&mismatches);
  return ok;
}
