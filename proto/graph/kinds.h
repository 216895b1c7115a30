// Interning. A kind is all that a node or an edge carries: its label and attributes. Graphs hold kinds by number.
//
// The numbers depend on what a table saw before, so nothing in a result may depend on them: order by text or by hash.
// A table belongs to one thread. Text and attribute arrays stay where they are until the table is destroyed.
#pragma once

#include "proto/base/hash.h"
#include "proto/graph/value.h"

typedef uint32_t Symbol; // an interned string
typedef uint32_t KindId;

enum { NO_LABEL = 0 };

typedef struct {
  Symbol key;
  Value value; // in a Kind never null, and a string is interned, so equal strings are equal pointers
} Attribute;

typedef struct {
  Hash hash; // of `encoded`: the same in every table
  Symbol label;
  uint32_t attribute_count;
  const Attribute *attributes; // by the text of their keys
  Slice encoded;
} Kind;

// Only kinds.c writes the fields; they are visible so that lookups inline.
typedef struct {
  VECTOR(Kind) kinds;
  VECTOR(const char *) symbols;
  IdMap kind_ids, symbol_ids;
  Arena arena;
  Buffer encoding;
  VECTOR(Attribute) sorted;
} Kinds;

Kinds *kinds_new(void);
void kinds_destroy(Kinds *kinds);
size_t kinds_memory(const Kinds *kinds);

// NULL gives NO_LABEL, and the other way round.
Symbol kinds_symbol(Kinds *kinds, const char *text);
static inline const char *kinds_text(const Kinds *kinds, Symbol symbol) { return kinds->symbols.items[symbol]; }

// Attributes come in any order. Of two with one key the later counts, and a null value leaves the key out.
KindId kinds_intern(Kinds *kinds, Symbol label, const Attribute *attributes, size_t count);
// Interns another table's Kind.encoded. False if it is malformed.
bool kinds_decode(Kinds *kinds, Slice encoded, KindId *id);
// The pointer holds until the next kind is interned.
static inline const Kind *kinds_get(const Kinds *kinds, KindId id) { return &kinds->kinds.items[id]; }

// Null if there is none.
static inline Value kind_attribute(const Kind *kind, Symbol key) {
  for (uint32_t i = 0; i < kind->attribute_count; i++)
    if (kind->attributes[i].key == key) return kind->attributes[i].value;
  return value_null();
}
