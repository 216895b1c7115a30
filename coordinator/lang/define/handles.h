// The names that a definition's items and expressions may use: its parameters, and the handles and groups so far.
#pragma once

#include "coordinator/lang/report/guess.h"
#include "coordinator/lang/report/problems.h"
#include "proto/base/hash.h"
#include "proto/base/limits.h"
#include "proto/graph/graph.h"
#include "proto/rule/definition.h"

// Created items count from here until the number of matched ones is known. An edge may end at one, but no value may
// read it.
enum { FIRST_CREATED = LIMIT_PATTERN_ITEMS };

// The definition itself, a NAC, a group or a level. Its names can be used while it is open.
typedef struct {
  const char *noun;  // such as "a NAC"
  const char *group; // its name, if it is one
  uint32_t outer;
  uint32_t opened; // 0 while it is closed; of two names, the one whose scope has the higher number counts
} NameScope;

typedef struct {
  Item item;
  Position position;
  uint32_t scope;
  uint32_t deleted_in; // the latest scope to delete it, plus 1
  uint32_t same_hash;  // the previous handle whose name has the same hash, plus 1
} Handle;

typedef struct {
  Group group;
  const Form *form;
  Position position;
  uint32_t home;    // the scope that can name it
  uint32_t scope;   // of its items; 0 until they are compiled
  uint32_t nesting; // of the aggregates in it
  bool used;
} GroupInfo;

typedef enum {
  MENTION_LABEL,  // in a path
  MENTION_KEY,    // that is read
  MENTION_NUMBER, // a key that is compared with a number
} MentionKind;

// Something that a definition expects a graph to have, beside the labels of its items.
typedef struct {
  MentionKind kind;
  bool of_edge;
  const char *text;
  const char *owner;  // the label of the item whose key it is, if that is written
  uint32_t parameter; // whose argument is the label, or may be the number; or NO_ITEM
  Position position;
} Mention;

typedef struct {
  uint32_t count, of_parameters; // those that depend on an argument come first
  const Mention *items;
} Mentions;

// Start with `arena`, `problems` and the parameters set, and the rest zero; then open a scope.
typedef struct {
  Arena *arena;
  Problems *problems;
  uint32_t parameter_count;
  const char *const *parameters;

  VECTOR(Handle) matched, created;
  IdMap by_hash; // the latest handle with each hash of a name, plus 1
  VECTOR(GroupInfo) groups;
  VECTOR(Path) paths;
  VECTOR(Mention) mentions;
  VECTOR(NameScope) scopes;
  uint32_t scope, openings;
  uint32_t nesting; // of the aggregates in what has been read of the group or operand in hand
} Handles;

// Opens a scope inside the current one, and returns it.
uint32_t handles_open(Handles *handles, const char *noun, const char *group);
void handles_close(Handles *handles);
// Makes a scope's names count before all others, and returns its `opened` for the caller to put back.
uint32_t handles_reopen(Handles *handles, uint32_t scope);

// Adds an item to the current scope, and complains if its name is in use.
void handles_add(Handles *handles, Item item, Position position, bool created);
// It holds until the next item is added.
static inline Handle *handles_at(const Handles *handles, uint32_t handle) {
  return handle < FIRST_CREATED ? &handles->matched.items[handle] : &handles->created.items[handle - FIRST_CREATED];
}
// Whether the current level or one around it deletes the item.
bool handles_deleted(const Handles *handles, uint32_t handle);
// The item that has this name here, or else the latest that had it; NO_ITEM if there is none.
uint32_t handles_find(const Handles *handles, const char *name);
// As handles_find, but complains and gives NO_ITEM unless the handle may be used here.
uint32_t handles_use(Handles *handles, const char *name, Position position, bool created_too);

// The same three for groups. The form is `(group NAME ...)`.
void handles_add_group(Handles *handles, const Form *form);
uint32_t handles_find_group(const Handles *handles, const char *name);
uint32_t handles_use_group(Handles *handles, const char *name, Position position);

// Complains and returns false if there is no such parameter.
bool handles_parameter(Handles *handles, const char *name, Position position, uint32_t *index);
// A copy of the mentions in the arena.
Mentions handles_mentions(const Handles *handles);

// A copy of the matched names in the arena, and new handles that start from such a copy.
const Handles *handles_keep(const Handles *handles);
Handles handles_resume(const Handles *kept, Arena *arena, Problems *problems);
void handles_free(Handles *handles);
