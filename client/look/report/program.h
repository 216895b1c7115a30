// A run's program, checked again on the client's side. That gives every definition, also those that never applied.
#pragma once

#include "client/link/link.h"
#include "coordinator/lang/program.h"
#include "proto/wire/submission.h"

typedef struct {
  Submission submission;
  Program program;      // with the declarations of a notebook's earlier cells too
  size_t first_binding; // the run's own start here
  const char *text;     // of the run's file, with \n for line ends

  VECTOR(Message *) messages; // that the submissions point into
} RunProgram;

// The caller frees it in any case.
bool run_program_fetch(Link *link, uint64_t run, RunProgram *program, Error *error);
void run_program_free(RunProgram *program);

// The test that a BINDING_TEST's term stands for, in the program's arena. An argument that is computed reads "…".
Test run_program_test(RunProgram *program, const Term *term);
