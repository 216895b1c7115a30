// GraphML's keys, and how the data of one node or edge become its label and attributes.
#pragma once

#include "client/files/graphml/graphml.h"

// How strong a datum's claim is to be the label. The strongest is, and the others stay attributes.
typedef enum { CLAIM_NONE, CLAIM_DRAWN, CLAIM_NAMED, CLAIM_DATABASE } Claim;

typedef struct {
  Symbol name; // as the file has it
  Claim claim;
  Value value; // a string is interned
} Datum;

typedef struct {
  Datum datum;    // its value is the default, or null
  ValueType type; // null if the key declares none
  bool drawing;   // yEd's shapes, colours and label texts
  bool ignored;   // Gephi's edge ids
  bool serves[DOMAIN_COUNT];
} DataKey;

// Set `builder`, with zeros for the rest.
typedef struct {
  Builder *builder;
  VECTOR(DataKey) keys;
  IdMap ids[DOMAIN_COUNT]; // from an id's symbol to its place in `keys`, from 1
  VECTOR(size_t) with_default[DOMAIN_COUNT];
  bool from_yed;

  uint32_t item; // counts calls of data_describe
  IdMap given;   // from a name to the item that last had it, and its place there
  VECTOR(Datum) data;
  VECTOR(Attribute) attributes;
  Buffer word;
} DataKeys;

// The attributes of <key>, each NULL if it is absent.
typedef struct {
  const char *id, *domain, *name, *type;
  bool drawing;
} KeyElement;

bool data_keys_declare(DataKeys *keys, const KeyElement *element, uint32_t line);
// Sets the default of the key that was declared last.
bool data_keys_default(DataKeys *keys, const char *text, uint32_t line);
// The key, until the next is declared. One that was not is declared now, for text.
const DataKey *data_keys_find(DataKeys *keys, Domain domain, const char *id, uint32_t line);
void data_keys_free(DataKeys *keys);

// The datum's value is null if there is none.
bool datum_read(DataKeys *keys, const DataKey *key, const char *text, uint32_t line, Datum *datum);
Datum datum_of_text(DataKeys *keys, const char *name, Claim claim, const char *text);
// Adds the defaults and picks the label. The item holds until the next call.
bool data_describe(DataKeys *keys, Domain domain, const Datum *data, size_t count, Described *item);
