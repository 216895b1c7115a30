#include "worker/rewrite/recipe.h"

#include "worker/host/host.h"

static void note_input(void *context, const Term *use) {
  Recipe *recipe = context;
  recipe->aggregates |= expr_is_aggregate(use->op);
  if (use->op != EXPR_ATTRIBUTE) recipe->memorable = false;
  for (uint32_t i = 0; i < recipe->input_count; i++)
    if (recipe->inputs[i]->handle == use->handle) return;
  if (recipe->input_count == RECIPE_INPUTS)
    recipe->memorable = false;
  else
    recipe->inputs[recipe->input_count++] = use;
}

static bool cook(const Recipe *recipe, const Valuation *match, KindId old, KindId *made) {
  Runtime *runtime = match->runtime;
  runtime_release_strings(runtime);
  Kind before = old == NO_ITEM ? (Kind){0} : *kinds_get(runtime->kinds, old);
  size_t count = (size_t)before.attribute_count + recipe->field_count;
  Attribute *attributes = arena_new(&runtime->strings, count, sizeof *attributes);
  for (uint32_t i = 0; i < before.attribute_count; i++) attributes[i] = before.attributes[i];
  for (uint32_t i = 0; i < recipe->field_count; i++) {
    Value value = term_evaluate(&recipe->values[i], match);
    if (value_is_item(value))
      runtime_fail(runtime, STATUS_FAILED, recipe->values[i].position, "an attribute cannot hold %s",
                   value_description(value));
    if (runtime->failed) return false;
    attributes[before.attribute_count + i] = (Attribute){recipe->keys[i], value};
  }
  *made = kinds_intern(runtime->kinds, recipe->label == ANY_LABEL ? before.label : recipe->label, attributes, count);
  return true;
}

Recipe recipe_compile(const Compilation *compilation, Label label, const Field *fields, uint32_t count, bool creates) {
  Symbol *keys = arena_new(compilation->arena, count, sizeof *keys);
  Term *values = arena_new(compilation->arena, count, sizeof *values);
  Recipe recipe = {.label = label_compile(compilation, label, creates ? NO_LABEL : ANY_LABEL),
                   .field_count = count,
                   .keys = keys,
                   .values = values,
                   .memorable = true,
                   .constant = NO_ITEM};
  bool constant = creates;
  for (uint32_t i = 0; i < count; i++) {
    keys[i] = kinds_symbol(compilation->runtime->kinds, fields[i].key);
    values[i] = term_compile(compilation, &fields[i].value.expr, compilation->call.definition->position.file);
    term_visit_handles(&values[i], note_input, &recipe);
    constant = constant && values[i].op == EXPR_LITERAL;
  }
  if (constant) cook(&recipe, &(Valuation){.runtime = compilation->runtime}, NO_ITEM, &recipe.constant);
  return recipe;
}

Recipe recipe_compile_new(const Compilation *compilation, const Item *item) {
  Recipe recipe = recipe_compile(compilation, item->label, item->fields, item->field_count, !item->copies);
  recipe.copies = item->copies;
  recipe.copies_edge = item->copies && compilation->call.definition->items[item->original].is_edge;
  recipe.original = item->original;
  return recipe;
}

// NO_ITEM if the handle is unbound.
static inline KindId kind_at(const Valuation *match, uint32_t handle, bool is_edge) {
  uint32_t item = match->bindings[handle];
  return item == NO_ITEM ? NO_ITEM : is_edge ? match->graph->edges[item].kind : match->graph->nodes[item];
}

bool recipe_make_varying(const Recipe *recipe, Memo *memo, const Valuation *match, KindId *made) {
  return recipe_make(recipe, memo, match,
                     recipe->copies ? kind_at(match, recipe->original, recipe->copies_edge) : NO_ITEM, made);
}

bool recipe_make(const Recipe *recipe, Memo *memo, const Valuation *match, KindId old, KindId *made) {
  if (!recipe->memorable) return cook(recipe, match, old, made);
  struct MemoEntry key = {.recipe = recipe, .old = old};
  uint32_t mixed = (uint32_t)((uintptr_t)recipe / 8) + old;
  for (uint32_t i = 0; i < recipe->input_count; i++) {
    key.inputs[i] = kind_at(match, recipe->inputs[i]->handle, recipe->inputs[i]->is_edge);
    mixed = mixed * 37 + key.inputs[i];
  }
  struct MemoEntry *entry = &memo->entries[mixed % MEMO_ENTRIES];
  if (entry->recipe != recipe || entry->old != old || memcmp(entry->inputs, key.inputs, sizeof key.inputs) != 0) {
    if (!cook(recipe, match, old, &key.made)) return false;
    *entry = key;
  }
  *made = entry->made;
  return true;
}
