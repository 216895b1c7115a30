#include "client/files/csv/csv.h"

#include "client/files/csv/column.h"
#include "client/files/csv/headings.h"
#include "client/files/types.h"
#include "proto/base/text.h"

#include <stdlib.h>
#include <strings.h>

char csv_separator(const char *path) {
  const char *extension = strrchr(path, '.');
  return extension && strcasecmp(extension, ".tsv") == 0 ? '\t' : ',';
}

// Quotes go around any separator, since a spreadsheet splits at the one of its own country, and keep spaces at the
// ends, and a text from being a comment.
void csv_write_cell(Buffer *out, Value value) {
  if (value.type != VALUE_STRING) {
    if (value.type != VALUE_NULL) value_text(out, value);
    return;
  }
  const char *text = value.string;
  size_t size = strlen(text);
  bool guarded = is_formula(text);
  if (!size || (!guarded && !strpbrk(text, ",;\t|\"\r\n") && *text != ' ' && *text != '#' && text[size - 1] != ' ' &&
                !strstr(text, "\u00a0") && !strstr(text, "\u200b") && !strstr(text, "\ufeff"))) {
    buffer_print(out, text);
    return;
  }
  buffer_print(out, guarded ? "\"'" : "\"");
  for (; *text; text++) {
    if (*text == '"') buffer_byte(out, '"');
    buffer_byte(out, (uint8_t)*text);
  }
  buffer_byte(out, '"');
}

typedef struct {
  Symbol key;
  unsigned types;  // a bit for each that its values have
  bool misleading; // a text would be read as something else
} Heading;

typedef struct {
  const Outgoing *outgoing;
  bool of_edges, labelled;
  bool guarded; // it needs GUARDED_HEADING
  char separator;
  VECTOR(Heading) headings;
  Buffer scratch;
} List;

static const Kind *kind_at(const List *list, uint32_t i) {
  const Graph *graph = list->outgoing->graph;
  return kinds_get(list->outgoing->kinds, list->of_edges ? graph->edges[i].kind : graph->nodes[i]);
}

// Whether it gets an apostrophe, or could make a row pass for a comment, a Markdown fence, headings or totals.
static bool misleading_id(Value id) {
  return id.type == VALUE_STRING && (is_formula(id.string) || strchr("#`", *id.string) || names_totals(id.string) ||
                                     strcmp(id.string, "id") == 0 || strcmp(id.string, "source") == 0);
}

static bool has_misleading_id(const List *list, uint32_t i) {
  const Value *ids = list->outgoing->ids;
  if (!ids || !list->of_edges) return ids && misleading_id(ids[i]);
  Edge edge = list->outgoing->graph->edges[i];
  return misleading_id(ids[edge.source]) || misleading_id(ids[edge.target]);
}

static void gather_headings(List *list, uint32_t count) {
  const Kinds *kinds = list->outgoing->kinds;
  IdMap places = {0};
  for (uint32_t i = 0; i < count; i++) {
    const Kind *kind = kind_at(list, i);
    list->labelled |= kind->label != NO_LABEL;
    list->guarded |=
        has_misleading_id(list, i) || (kind->label != NO_LABEL && is_formula(kinds_text(kinds, kind->label)));
    for (uint32_t k = 0; k < kind->attribute_count; k++) {
      Value value = kind->attributes[k].value;
      uint64_t *place = id_map_insert(&places, kind->attributes[k].key);
      if (!*place) *place = list->headings.count + 1;
      size_t column = *place - 1;
      if (column >= list->headings.count) vector_push(&list->headings, (Heading){.key = kind->attributes[k].key});
      Heading *heading = &list->headings.items[column];
      heading->types |= 1U << value.type;
      list->guarded |= is_formula(kinds_text(kinds, heading->key));
      if (value.type != VALUE_STRING) continue;
      list->guarded |= is_formula(value.string);
      heading->misleading |= is_number(value.string) || boolean_read(value.string).type != VALUE_NULL;
      if (!*value.string || strchr(value.string, '\r'))
        outgoing_note(
            list->outgoing,
            "a list cannot tell an empty text from no value, nor a carriage return from a line feed; .json can");
    }
  }
  id_map_free(&places);
}

// A heading gives its type only where reading it back needs that, so that other programs see plain names.
static void write_heading(List *list, Heading heading, Buffer *out) {
  static const char *const SPECIAL[] = {"id", "label", "type", "source", "target"};
  const char *key = kinds_text(list->outgoing->kinds, heading.key);
  unsigned types = heading.types, numbers = 1U << VALUE_INTEGER | 1U << VALUE_FLOAT;
  if (types & (types - 1))
    outgoing_note(list->outgoing, "'%.80s' has values of several types, but a column has one; .json keeps them apart",
                  key);
  const char *type = types == 1U << VALUE_INTEGER   ? "int"
                     : types == 1U << VALUE_BOOLEAN ? "boolean"
                     : types & ~numbers             ? "string"
                                                    : "float";
  bool typed = heading.misleading || strchr(key, ':');
  for (size_t i = 0; i < COUNT_OF(SPECIAL); i++) typed |= heading_is(key, SPECIAL[i]) && (list->of_edges || i < 2);
  list->scratch.size = 0;
  buffer_printf(&list->scratch, "%s%s%s", key, typed ? ":" : "", typed ? type : "");
  buffer_byte(out, (uint8_t)list->separator);
  csv_write_cell(out, value_string(buffer_string(&list->scratch)));
}

static void write_row(const List *list, uint32_t i, Buffer *out) {
  const Edge *edge = list->of_edges ? &list->outgoing->graph->edges[i] : NULL;
  const Kind *kind = kind_at(list, i);
  csv_write_cell(out, outgoing_id_value(list->outgoing, edge ? edge->source : i));
  if (edge) {
    buffer_byte(out, (uint8_t)list->separator);
    csv_write_cell(out, outgoing_id_value(list->outgoing, edge->target));
  }
  if (list->labelled) buffer_byte(out, (uint8_t)list->separator);
  if (kind->label != NO_LABEL) csv_write_cell(out, value_string(kinds_text(list->outgoing->kinds, kind->label)));
  for (size_t k = 0; k < list->headings.count; k++) {
    buffer_byte(out, (uint8_t)list->separator);
    csv_write_cell(out, kind_attribute(kind, list->headings.items[k].key));
  }
  if (list->guarded) buffer_byte(out, (uint8_t)list->separator);
  buffer_byte(out, '\n');
}

void csv_write_list(const Outgoing *outgoing, bool of_edges, char separator, Buffer *out) {
  List list = {outgoing, of_edges, .separator = separator};
  uint32_t count = of_edges ? outgoing->graph->edge_count : outgoing->graph->node_count;
  gather_headings(&list, count);
  if (of_edges)
    buffer_printf(out, "source%ctarget", separator);
  else
    buffer_print(out, "id");
  if (list.labelled) buffer_printf(out, "%clabel", separator);
  for (size_t k = 0; k < list.headings.count; k++) write_heading(&list, list.headings.items[k], out);
  if (list.guarded) buffer_printf(out, "%c" GUARDED_HEADING, separator);
  buffer_byte(out, '\n');
  for (uint32_t i = 0; i < count; i++) write_row(&list, i, out);
  free(list.headings.items);
  buffer_free(&list.scratch);
}
