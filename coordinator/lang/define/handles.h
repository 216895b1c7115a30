// The names that a definition's items and expressions may use: its parameters, and the handles declared so far.
#pragma once

#include "coordinator/lang/report/guess.h"
#include "coordinator/lang/report/problems.h"
#include "proto/base/hash.h"
#include "proto/rule/definition.h"

typedef enum {
  HANDLE_READ,
  HANDLE_CLOSED,  // of a NAC that has ended
  HANDLE_CREATED, // an edge may end at it, but no value may read it
} HandleState;

typedef struct {
  Position position;
  HandleState state;
  bool deleted;
  uint32_t same_hash; // the previous item whose name has the same hash, plus 1
} HandleInfo;

// Start with `arena`, `problems` and the parameters set, and the rest zero.
typedef struct {
  Arena *arena;
  Problems *problems;
  uint32_t parameter_count;
  const char *const *parameters;

  VECTOR(Item) items;
  VECTOR(HandleInfo) infos; // one for each item
  IdMap by_hash;            // the latest item with each hash of a name, plus 1
} Handles;

// Adds an item, and complains if its name is in use.
uint32_t handles_add(Handles *handles, Item item, Position position, HandleState state);
// The latest item with this name; NO_ITEM if there is none.
uint32_t handles_find(const Handles *handles, const char *name);
// As handles_find, but complains and gives NO_ITEM unless the handle may be used here.
uint32_t handles_use(Handles *handles, const char *name, Position position, bool created_too);
// Complains and returns false if there is no such parameter.
bool handles_parameter(Handles *handles, const char *name, Position position, uint32_t *index);
void handles_free(Handles *handles);
