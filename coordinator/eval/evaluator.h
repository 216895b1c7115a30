// What the parts of the evaluator share.
#pragma once

#include "coordinator/eval/datum.h"
#include "coordinator/eval/session.h"
#include "coordinator/lang/limits.h"
#include "coordinator/lang/program.h"

typedef struct {
  const char *path;
  GraphId graph;
} Harvest;

// Every value that a program can still reach is in here, so that session_roots knows it.
struct Session {
  Program program;
  VECTOR(Datum) slots;      // of the program's variables
  VECTOR(Datum) stack;      // the values that forms in progress are working with
  Datum last;               // `_`
  Datum next_last;          // what `_` becomes if the form in hand ends with no grape
  Datum unexpected;         // what a failed `expect` got, until its error is reported
  SpanVector held;          // what this submission's events told the client to fetch
  VECTOR(Harvest) harvests; // the graphs that this submission last wrote into each file; they are held

  VECTOR(Grape **) growing; // where the steps in progress keep their results so far
  Grape *stopped_at;        // what they had when the form was stopped
  uint32_t line;            // of that form
};

typedef struct {
  Session *session;
  const Submission *submission;
  Context *context;
  Error *error;
  Rerun rerun;
  Position form;       // of the top-level form in hand
  unsigned step_depth; // of steps that call back into the evaluator
} Evaluator;

// evaluate.c

// Pushes the term's value on the stack. After a failure the stack may hold more, which the top level drops.
bool evaluate(Evaluator *e, const Term *term);
// As evaluate, and fails unless the value has one of these types.
bool evaluate_typed(Evaluator *e, const Term *term, Types wanted, const char *user);
// The pointer holds until the next push.
Datum *stack_top(Evaluator *e);
// The caller takes over the value.
Datum stack_pop(Evaluator *e);
// Drops the values from number `height` up.
void stack_drop(Evaluator *e, size_t height);
// Notes that a value was passed to something that is not a step.
void note_passed(Evaluator *e, Datum datum);
// What TERM_STEP_BODY does, as a StepCall.
bool evaluate_step_body(Evaluator *e, const Term *body, Grape **grape);

// bind.c. These evaluate the arguments in a term, and build what the algebra takes in the arena.

bool bind_step(Evaluator *e, Arena *arena, const Term *term, Step *step);
bool bind_call(Evaluator *e, Arena *arena, const Term *term, Call *call);
// Of a TERM_TEST, or of the tests in a TERM_GROUP; the arguments of its measures are evaluated too.
bool bind_tests(Evaluator *e, Arena *arena, const Term *term, TestList *tests);

// functions.c

bool evaluate_function(Evaluator *e, const Term *term);

// expect.c

bool evaluate_expect(Evaluator *e, const Term *term);

// rows.c. Each fills *result with a list of rows for each member that has any.

bool rows_of_query(Evaluator *e, const Term *call, const Element *element, Datum *result);
bool rows_of_everything(Evaluator *e, const Element *element, Datum *result);
// Sends the rows to the client, in copies of a "harvest" event.
bool rows_harvest(Evaluator *e, Datum rows, json_t *event);

// stored.c

// Runs journalled work whose record is a grape.
bool journalled_grape(Evaluator *e, JournalWork work, void *user, Grape **grape);
// Appends the record of a grape with this one element.
void encode_as_grape(Buffer *out, Element *element);
bool plant_block(Evaluator *e, Slice block, Datum *result);
bool plant_term(Evaluator *e, const Term *planted, Datum *result);
// The first graph of a grape's last element, as a block of its own.
bool first_graph_block(Evaluator *e, const Grape *grape, const char *user, Arena *arena, Slice *block);
bool tag_commit(Evaluator *e, const char *tag, const Grape *grape, bool replace);
bool tag_recall(Evaluator *e, const char *tag, Datum *result);
bool tag_forget(Evaluator *e, const char *tag, Datum *result);
// Into the file that the JSON object `file` describes; if that is NULL, into the store under `name`.
bool harvest_value(Evaluator *e, Datum value, const char *name, const char *file);
// What was harvested into that file, or under that name.
bool graph_recall(Evaluator *e, const char *name, const char *path, Datum *result);
bool store_roll_back(Evaluator *e, bool everything);

// provenance.c

// Of TYPE_HISTORY or TYPE_TRACES.
bool provenance_of(Evaluator *e, Types type, Grape *grape, Datum *result);
bool provenance_steps(Evaluator *e, Datum provenance, Datum *result);

// pictures.c

void picture_of_grape(Evaluator *e, const Term *view, Datum datum);
bool picture_of_steps(Evaluator *e, const Term *view, Datum steps);
bool picture_of_rows(Evaluator *e, const Term *view, Datum datum);
// For a TERM_SHOW or a TERM_DECLARE.
bool picture_of_declaration(Evaluator *e, const Term *term);

// events.c

// An event of the kind "print" or "note".
__attribute__((format(printf, 3, 4))) void emit_text(Evaluator *e, const char *kind, const char *format, ...);
// A "note" with a position, its source line and a caret.
void emit_note_at(Evaluator *e, Sources *sources, Position position, const char *severity, const char *message);
bool emit_result(Evaluator *e, const Term *term, Datum value, uint64_t derived, double seconds);
// The report is the text for a person; if it is NULL, it is made from the error.
void emit_error(Evaluator *e, const Error *error, const char *report);
// The first rows as JSON, each made by `json_of`, with a note if that is not all of them.
json_t *shown_rows(Evaluator *e, Datum rows, json_t *(*json_of)(Datum row));

// roots.c

// Keeps graphs from `rollback`, since the client will fetch them.
void hold_members(Evaluator *e, const Element *element, uint64_t count);
// Of a space; a plain grape has none.
void hold_transitions(Evaluator *e, const Grape *grape);
void hold_datum(Evaluator *e, Datum datum);
