// Compiles the declarations of rules, constraints and queries.
#pragma once

#include "coordinator/lang/define/handles.h"

// A definition with what only the checker needs to know of it.
typedef struct {
  Definition definition;
  const Position *places; // of each item
  uint64_t weight;        // grows with the size of its encoding
  Mentions mentions;
  const Handles *handles; // of a query
} Compiled;

// Compiles `(head name [param ...] part ...)`, whose name is a symbol. NULL if its parameters could not be read; after
// any other complaint, only its kind and its parameters are sound. In a worksheet the default for rules is SPO.
const Compiled *definition_compile(Arena *arena, Problems *problems, DefinitionKind kind, const Form *form,
                                   bool worksheet);

// The names in a vector of parameters, or NULL after a complaint.
const char *const *definition_parameters(Arena *arena, Problems *problems, const Form *vector);

// Parses an expression over a query's own items, groups and parameters.
Formula definition_formula(Arena *arena, Problems *problems, const Compiled *query, const Form *form,
                           Mentions *mentions);
