// What has been declared so far, by one file or by the cells of a notebook, with all the memory that it refers to.
#pragma once

#include "coordinator/lang/define/labels.h"
#include "coordinator/lang/term.h"

typedef enum {
  BINDING_VALUE,      // `term`: a constant or a variable
  BINDING_DEFINITION, // `compiled`
  BINDING_TEST,       // `term`
  BINDING_SCHEMA,     // `term`: a group
  BINDING_ORDER,      // `term`: a group
  BINDING_DEFN,       // `defn`
  BINDING_BROKEN,     // its declaration had an error, so its uses are not reported too
} BindingKind;

typedef struct {
  uint32_t parameter_count;
  const char *const *parameters;
  bool *takes_form; // for each parameter: whether the body uses it as a step, test, query or measure
  Forms body;
  size_t horizon; // the bindings that came before it
} Defn;

typedef struct {
  BindingKind kind;
  const char *name;
  Term *term;
  const Compiled *compiled;
  const Defn *defn;
  bool captured;              // a `defn` names it, so it is needed even once it is replaced
  size_t same_hash, replaces; // earlier bindings, plus 1
} Binding;

// All zeros is empty.
typedef struct {
  Arena arena;
  Sources sources;
  Labels labels;
  VECTOR(Binding) bindings; // in the order of their declarations
  IdMap by_hash;            // the latest binding with each hash of a name, plus 1
  uint32_t slot_count;      // of variables
  bool worksheet;           // rules are SPO by default
  bool has_grape;           // `_` may have a value
} Program;

// Makes `trial` a program that goes on from `base` without changing it. It must not outlive `base`.
void program_fork(Program *trial, const Program *base);
void program_free(Program *program);

void program_bind(Program *program, Binding binding);
// The latest of the first `horizon` bindings with this name, or NULL. The pointer holds until the next is added.
Binding *program_find(const Program *program, Slice name, size_t horizon);

// Appends the text of the list that starts at, or last before, a position; nothing if the file is not known.
void program_excerpt(const Program *program, Position position, Buffer *out);

typedef struct {
  size_t binding_count;
  bool worksheet;
} ProgramMark;

ProgramMark program_mark(const Program *program);
// Takes back what was declared since the mark.
void program_restore(Program *program, ProgramMark mark);
