// Checks a submission one top-level form at a time, following `load`, and adds its declarations to a program.
#pragma once

#include "coordinator/lang/program.h"
#include "coordinator/lang/survey.h"

typedef struct Checker Checker;

typedef struct {
  const Term *term; // NULL if the form had an error
  Position position;
  ProgramMark before;
  size_t binding_count; // of the program, after it
} Statement;

// The arguments stay borrowed, and what is wrong is added to `problems`.
Checker *checker_new(Program *program, const Submission *submission, ProgramFiles files, Problems *problems);
void checker_destroy(Checker *checker);

// False after the last form. Under `keep_going`, a form with an error declares nothing.
bool checker_next(Checker *checker, Statement *statement);

typedef VECTOR(Statement) Statements;

// Checks a whole submission and returns whether it may run; if not, the program's declarations are as they were.
// Under `keep_going` an error in a form does not stop it from running, but is then among the `problems` as well.
// `statements` may be NULL.
bool check_submission(Program *program, const Submission *submission, ProgramFiles files, Problems *problems,
                      Statements *statements);

// Calls `visit` with each name that the program can use, in no order and perhaps twice. The text is borrowed.
typedef void (*NameVisitor)(void *context, const char *name);
void check_each_name(const Program *program, NameVisitor visit, void *context);
