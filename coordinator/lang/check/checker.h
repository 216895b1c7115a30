// What the parts of the checker share. Each function that gives a term gives TERM_UNKNOWN after a complaint.
#pragma once

#include "coordinator/lang/check/check.h"
#include "coordinator/lang/limits.h"
#include "coordinator/lang/read/reader.h"

// A parameter of the `defn` that is being written out.
typedef struct {
  const char *name;
  Term *term;       // its value, or else
  const Form *form; // the step, test, query or measure that it stands for, as the caller wrote it
  bool *takes_form; // while the body is checked by itself: where to note that it is used as one of those
} Local;

typedef struct Frame {
  const Defn *defn;
  const Local *locals;
  const struct Frame *caller;
} Frame;

typedef struct {
  const char *name;
  Form value;
  bool used;
} Define;

typedef struct {
  const char *path;
  Slice block; // all of its blocks, each after its size; empty for a file that is harvested
} GraphFile;

struct Checker {
  Program *program;
  Arena *arena;
  const Submission *submission;
  ProgramFiles files;
  Problems *problems;
  bool refused; // something is wrong with the submission as a whole

  VECTOR(Reader) readers; // the program, and the files that it is in the middle of loading
  VECTOR(Define) defines;
  VECTOR(GraphFile) graph_files;
  size_t forms_left, loads, loaded_bytes;
  size_t effort; // about one for each form checked and each term made, which bounds both time and memory

  // Of the top-level form in hand.
  const Frame *frame; // NULL outside any `defn`
  const char *trial;  // the name of the `defn` whose body is being checked by itself
  unsigned depth;     // of calls
  bool too_large;     // a limit was passed and reported, so that the rest of the form is skipped
  bool makes_grape;
  Term unknown;
};

// `(name argument ...)`, or a bare name that a value is threaded through.
typedef struct {
  const Form *form, *head;
  const char *name;
  Term *input; // what is threaded in as the first argument, or NULL
  Forms arguments;
  int variant;    // from the table of built-ins
  bool top_level; // it may declare
} Invocation;

// terms.c

Term *term_new(Checker *c, TermKind kind, Types type, Position position, const char *name);
void term_add(Checker *c, Term *term, Term *operand);
// A copy that shares the operands.
Term *term_copy(Checker *c, const Term *term, Position position);
Term *term_constant(Checker *c, Value value, Position position);
// A term with a slot of its own.
Term *term_with_slot(Checker *c, TermKind kind, Types type, Position position, const char *name);
// A term that reads another's slot.
Term *term_variable(Checker *c, const Term *owner, Types type, Position position);
// Complains unless the term may have one of these types.
Term *term_typed(Checker *c, Term *term, Types wanted, const char *user);
// Counts a level of calls, or complains and returns false if that passes a limit. The caller lowers `depth` again.
bool checker_descend(Checker *c, Position position);

// names.c

// The ways to spell a declared name.
typedef enum {
  SPELLING_PLAIN,
  SPELLING_DISTINCT,         // r#
  SPELLING_FIRST,            // r<1, r<
  SPELLING_LIMITED,          // r<n
  SPELLING_PARALLEL,         // r*
  SPELLING_PARALLEL_LIMITED, // r*<n
  SPELLING_NEGATED,          // c!-
  SPELLING_DROP,             // schema-drop
  SPELLING_SHOW,             // name-show
} Spelling;

typedef struct {
  const char *name;
  Term *(*check)(Checker *c, Invocation *call);
  int variant;
} Builtin;

// At most one of `local`, `bound` and `builtin` is set.
typedef struct {
  const Form *symbol; // a parameter that stands for a name is followed to that name
  const Frame *frame; // in which that was written
  const Local *local;
  bool bound;
  Binding binding;
  Spelling spelling;
  Builtin builtin;
} Meaning;

Meaning name_resolve(Checker *c, const Form *symbol);
bool meaning_is_definition(const Meaning *meaning, DefinitionKind kind);
bool meaning_is_test(const Meaning *meaning);
// Complains that the name is unknown, or is not `wanted`; unless it is broken, or a parameter that may yet be right.
Term *name_refuse(Checker *c, const Meaning *meaning, const char *wanted);
// Where a step, test, query or measure is wanted: resolves the name that the form is or starts with. If that is a
// parameter that stands for a list, it goes on to that list and enters its frame, which the caller must leave again.
// False after a complaint.
bool name_invocation(Checker *c, const Form *form, const char *wanted, Invocation *call, Meaning *meaning);
// Whether a declaration may take this form as its name; complains if not.
bool name_declarable(Checker *c, const Form *form);

// builtins.c

// Its `name` is NULL if there is none.
Builtin builtin_find(const char *name);
// The same past the last one.
Builtin builtin_at(size_t index);

// expressions.c

Term *check_expression(Checker *c, const Form *form, bool top_level);
Term *check_value(Checker *c, const Form *form, Types wanted, const char *user);
// Threads `input` through the forms.
Term *check_threaded(Checker *c, Term *input, Forms forms);
// Takes the first argument, threaded or written, off the invocation.
Term *take_value(Checker *c, Invocation *call, Types wanted);
// A rule, constraint or query with the invocation's arguments.
Term *check_call(Checker *c, const Compiled *compiled, const Invocation *call);
// Complains unless the invocation has from `least` to `most` arguments left.
bool check_argument_count(Checker *c, const Invocation *call, uint32_t least, uint32_t most, const char *usage);
Term *check_thread(Checker *c, Invocation *call);
Term *check_expect(Checker *c, Invocation *call);

// functions.c

Term *check_function(Checker *c, Invocation *call);

// steps.c

enum { SEARCH_DISTINCT = 1, SEARCH_FILTERED = 2 };

Term *step_new(Checker *c, StepKind kind, const Invocation *call);
// Applies a step to a grape, as one more step of the same TERM_APPLY where it can.
Term *step_apply(Checker *c, Term *grape, Term *step);
// Adds the steps that the forms stand for to `owner`. Only if they do more than apply steps to the grape that they get
// do they become one step that the algebra cannot see into.
void add_steps(Checker *c, Term *owner, Forms forms);
Term *check_rule_step(Checker *c, Invocation *call, const Meaning *meaning);
Term *check_test_step(Checker *c, Invocation *call, const Meaning *meaning);
Term *check_schema_step(Checker *c, Invocation *call);
Term *check_simple_step(Checker *c, Invocation *call);
Term *check_alternative(Checker *c, Invocation *call);
Term *check_each(Checker *c, Invocation *call);
Term *check_loop(Checker *c, Invocation *call);
Term *check_search(Checker *c, Invocation *call);
Term *check_select(Checker *c, Invocation *call);

// tests.c

// The variants of `enforce` and `not` among those of the other built-in tests, which are TestKinds.
enum { TEST_ENFORCE = -1, TEST_NOT = -2 };

Term *check_test(Checker *c, const Form *form);
// A declared test with the invocation's arguments.
Term *check_named_test(Checker *c, const Invocation *call, const Meaning *meaning);
// Adds the tests of a schema, and those of named ones, to the operands of `owner`.
void check_tests(Checker *c, Term *owner, Forms forms);
Term *test_new(Checker *c, Test test, Position position);
// A copy of a TERM_TEST with the same operands.
Term *test_changed(Checker *c, const Term *original, Test test, Position position);
Term *check_ready_made(Checker *c, Invocation *call);

// logic.c

// As a test, and as a step.
Term *check_logic_test(Checker *c, const Invocation *call);
Term *check_logic(Checker *c, Invocation *call);

// spaces.c

// The variant is TERM_HOLDS or TERM_WHERE.
Term *check_question(Checker *c, Invocation *call);

// measures.c

// Adds measures, and those of named orders, to the operands of `owner`.
void check_measures(Checker *c, Term *owner, Forms forms);
Term *check_measured(Checker *c, Invocation *call);

// declarations.c

// Binds a name to a test, or to a group of tests or measures, and gives the term to use in the original's place.
Term *declare_term(Checker *c, BindingKind kind, const Form *name, Term *term);
// Whether the invocation stands where it may declare, and starts with a name; complains if not.
bool check_declaration_start(Checker *c, const Invocation *call);
Term *declaration_new(Checker *c, const Invocation *call, const char *name, Term *operand);
Term *check_definition(Checker *c, Invocation *call);
Term *check_def(Checker *c, Invocation *call);
Term *check_grouping(Checker *c, Invocation *call);
Term *check_namespace(Checker *c, Invocation *call);

// defn.c

Term *check_defn(Checker *c, Invocation *call);
Term *check_defn_call(Checker *c, Invocation *call, const Defn *defn);

// options.c

bool has_options(Function function);
// Takes `:key value ...` off the end of the invocation.
Forms take_options(Invocation *call);
// A constant with the options as a JSON object. It becomes the function's last operand.
Term *check_options(Checker *c, const Term *function, Forms forms);
// A path as a file wrote it, made relative to what that file's own name is relative to.
const char *checker_path(Checker *c, const Term *written, const char *extension);

// files.c

bool checker_open(Checker *c, const char *name, Slice bytes, Error *error);
Term *check_load(Checker *c, Invocation *call);
// Finish a checked `plant` or `harvest`.
Term *check_plant(Checker *c, Term *function);
Term *check_harvest(Checker *c, Term *function);
