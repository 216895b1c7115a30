// The errors and warnings that checking finds. Checking goes on after one, so that all are reported at once.
#pragma once

#include "coordinator/lang/read/form.h"
#include "coordinator/lang/report/sources.h"

typedef struct {
  bool warning;
  Position position;
  char *message;
} Problem;

// All zeros is empty.
typedef struct {
  VECTOR(Problem) list;
  size_t errors, warnings; // those past LIMIT_PROBLEMS are counted but not listed

  // Set while a `defn` is written out. Its body passed by itself, so what is wrong now is blamed on this call.
  const char *callee;
  Position call;
} Problems;

__attribute__((format(printf, 3, 4))) void complain(Problems *problems, Position position, const char *format, ...);
__attribute__((format(printf, 3, 4))) void caution(Problems *problems, Position position, const char *format, ...);
// "expected `wanted`, but found ...", or why the form could not be read.
void complain_expected(Problems *problems, const Form *form, const char *wanted);
// Whether the list has no room for another error.
bool problems_full(const Problems *problems);

// Puts neighbouring problems of one file in the order of their positions.
void problems_sort(Problems *problems);
// Appends them all as sources_show does.
void problems_show(const Problems *problems, Sources *sources, Buffer *out);
void problem_show(const Problem *problem, Sources *sources, Buffer *out);
// Fills `error` with the first error, as STATUS_INVALID, and returns false; true if there is none.
bool problems_pass(const Problems *problems, Error *error);
// Leaves it empty.
void problems_free(Problems *problems);
