// The values that forms give. A Datum is small and passed by value; what it points to is shared by reference counts.
#pragma once

#include "coordinator/algebra/context.h"
#include "coordinator/lang/functions.h"
#include "coordinator/space/questions.h"

typedef struct {
  uint64_t member; // its place in the last element
  GraphId graph;
  Slice handles; // as JSON
} Row;

// All the rows that one query gave.
typedef struct {
  size_t references;
  Call query;
  Arena arena;   // holds the query's arguments
  Buffer record; // holds the rows' text
  VECTOR(Row) rows;
  uint64_t member_count; // of the element that was queried
} Rows;

// All zeros is no value at all.
typedef struct {
  Types type; // exactly one
  union {
    struct {
      Value value;          // a string lives as long as the session
      const Ruling *ruling; // and so does the path that shows the answer of `holds`, if there is one
    };
    struct {
      Grape *grape;
      Grape *origin;               // that a history or traces was made of
      const StepPlace *emptied_by; // if the last element is empty and that is known
    };
    struct List *list;
    struct {
      Rows *rows;
      const Row *row;
    };
    GraphId id;
  };
} Datum;

typedef struct List {
  size_t references;
  Rows *rows;      // set if it holds nothing but these, or lists of them
  uint64_t weight; // grows with the size of its JSON, in which a shared part counts each time
  uint32_t depth;
  VECTOR(Datum) items;
} List;

Datum datum_of_value(Value value);
Datum datum_of_count(uint64_t count);
// Takes over the reference.
Datum datum_of_grape(Grape *grape);
// An empty list. `rows` may be NULL.
Datum datum_new_list(Rows *rows);
// Only a list's maker adds to it, before sharing it. It takes over the item.
void list_add(List *list, Datum item);
// Fails if the list is past the limits of a value that may be reported.
bool list_fits(const List *list, Error *error);

Datum datum_retain(Datum datum);
// Leaves it with no value.
void datum_release(Datum *datum);
void rows_release(Rows *rows);

// NULL unless it is a space.
static inline const StateSpace *datum_space(Datum datum) {
  return datum.type == TYPE_GRAPE ? datum.grape->space : NULL;
}
// The rows that it holds, or NULL if it did not come from a query.
Rows *datum_rows(Datum datum);
// Calls `visit` with each item that is not a list, in order, however deep it lies; or with the datum if it is no list.
void datum_each_leaf(Datum datum, void (*visit)(void *context, Datum leaf), void *context);
uint64_t datum_leaf_count(Datum datum);
// For scalars and lists of them.
bool datum_equal(Datum a, Datum b);

// The size of each element, as a list.
Datum grape_sizes(const Grape *grape);
// A new reference.
json_t *datum_json(Datum datum);
json_t *row_json(const Row *row);
// As a program would write it, stopping soon after `limit` bytes. With `bare`, strings have no quotes.
void datum_text(Buffer *out, Datum datum, bool bare, size_t limit);
