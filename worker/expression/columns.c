#include "worker/expression/columns.h"

Columns columns_compile(const Compilation *compilation) {
  const Definition *query = compilation->call.definition;
  uint32_t most = query->column_count ? query->column_count : query->pattern.item_count;
  Term *terms = arena_new(compilation->arena, most, sizeof *terms);
  Columns columns = {0, arena_new(compilation->arena, most, sizeof(char *)), terms};
  for (uint32_t i = 0; i < most; i++) {
    Field column =
        query->column_count ? query->columns[i] : (Field){query->items[i].name, {.expr = {EXPR_HANDLE, .index = i}}};
    if (!column.key) continue;
    columns.names[columns.count] = column.key;
    terms[columns.count] = term_compile(compilation, &column.value.expr, query->position.file);
    // A link stands in a row as its edge in the direction that was written.
    terms[columns.count++].is_link = false;
  }
  return columns;
}
