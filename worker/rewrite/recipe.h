// How a rule makes the kind of an item that it creates or sets.
#pragma once

#include "worker/expression/term.h"

enum { RECIPE_INPUTS = 2, MEMO_ENTRIES = 256 };

// Kinds made earlier, by recipe and by the kinds that went in. Interning one again costs several times more.
typedef struct {
  struct MemoEntry {
    const struct Recipe *recipe;
    KindId old, inputs[RECIPE_INPUTS], made;
  } entries[MEMO_ENTRIES];
} Memo;

typedef struct Recipe {
  Symbol label; // ANY_LABEL keeps the old one
  uint32_t field_count;
  const Symbol *keys;
  const Term *values;

  bool memorable; // the values depend on nothing but the kinds of `inputs`
  uint32_t input_count;
  const Term *inputs[RECIPE_INPUTS];
  KindId constant;          // of a new item whose values are all constants; else NO_ITEM
  bool aggregates;          // some value has an aggregate
  bool copies, copies_edge; // a new item starts from the kind of what `original` binds
  uint32_t original;
} Recipe;

Recipe recipe_compile(const Compilation *compilation, Label label, const Field *fields, uint32_t count, bool creates);
// For an item of `create`.
Recipe recipe_compile_new(const Compilation *compilation, const Item *item);

// The kind that `old` becomes; `old` is NO_ITEM for a new item. False if the runtime failed.
bool recipe_make(const Recipe *recipe, Memo *memo, const Valuation *match, KindId old, KindId *made);
// For a new item whose kind is not constant.
bool recipe_make_varying(const Recipe *recipe, Memo *memo, const Valuation *match, KindId *made);
static inline bool recipe_make_new(const Recipe *recipe, Memo *memo, const Valuation *match, KindId *made) {
  *made = recipe->constant;
  return *made != NO_ITEM || recipe_make_varying(recipe, memo, match, made);
}
