// A definition's patterns, analysed once: what each handle accepts, and what else a match must pass.
#pragma once

#include "worker/expression/term.h"
#include "worker/match/path.h"

typedef struct Shape Shape;

typedef struct {
  uint32_t count;
  const uint32_t *items;
} HandleList;

// What one handle may bind.
typedef struct {
  const Shape *shape; // that binds it
  bool is_edge, optional;
  bool deleted; // by the level that binds it
  bool on_path; // a path of its shape starts or ends at it
  LinkHalf half;
  Symbol label; // or ANY_LABEL
  uint32_t source, target;
  uint32_t fixed_count;
  const Attribute *fixed; // the fields whose values are constants, none null; the others are filters
  uint32_t degree;        // edges of its shape that end at it
} Slot;

typedef enum {
  FILTER_FIELD,     // `term` is true, or `handle` is unbound
  FILTER_DIFFERENT, // `handle` and `other` do not bind one thing
  FILTER_DANGLING,  // every edge of the node `handle` is deleted
  FILTER_CONDITION, // `term` is true
  FILTER_PATH,      // `path` leads from `handle` to `other`
  FILTER_NAC,       // `nac` has no match
} FilterKind;

typedef struct {
  FilterKind kind;
  uint32_t handle, other;
  const Term *term;
  const Shape *nac;
  PathFinder *path;
  HandleList needs; // the handles of its shape that must be bound first
} Filter;

typedef enum {
  SHAPE_LEVEL, // the definition's own pattern is one too
  SHAPE_NAC,
  SHAPE_GROUP,
} ShapeKind;

struct Shape {
  ShapeKind kind;
  const Shape *outer;
  uint32_t depth;
  HandleList inputs;   // the handles around it on which its matches depend, with all that its own items must avoid
  uint32_t first, end; // its handles
  uint32_t filter_count;
  const Filter *filters;
};

typedef struct {
  uint32_t flags;
  uint32_t slot_count; // created items have no slot
  Slot *slots;
  uint32_t deleted_edge_count;
  const uint32_t *deleted_edges;
  const Shape *top;                              // a THEN is its last NAC, so that its matches are the violations
  uint32_t level_count, group_count, path_count; // as in the definition, but there is always a first level, `top`
  const Shape **levels, **groups;
  PathFinder **paths;
} Shapes;

Shapes shapes_compile(const Compilation *compilation);

// The handles in [first, end) that are marked, in rising order.
HandleList list_needed(Arena *arena, const bool *needed, uint32_t first, uint32_t end);
// The handles on which the term's value depends.
HandleList shapes_inputs_of(const Shapes *shapes, const Term *term, Arena *arena);

// For two handles of one shape, or of a shape and one around it: whether a candidate for one has to be compared with
// what the other binds.
bool shapes_must_compare(const Shapes *shapes, uint32_t a, uint32_t b);
