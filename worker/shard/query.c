// STAGE_QUERY: the matches in one member, as rows of JSON.
#include "worker/shard/pass.h"

static json_t *cell_json(const Valuation *match, Value value) {
  const Kinds *kinds = match->runtime->kinds;
  if (!value_is_item(value)) return value_json(value);
  return (value.type == VALUE_NODE ? graph_node_json : graph_edge_json)(match->graph, kinds, (uint32_t)value.integer);
}

static json_t *row_json(const Columns *columns, const Valuation *match) {
  json_t *row = json_object();
  for (uint32_t i = 0; i < columns->count; i++) {
    runtime_release_strings(match->runtime);
    json_object_set_new(row, columns->names[i], cell_json(match, term_evaluate(&columns->terms[i], match)));
  }
  return row;
}

static Flow add_row(void *context, const Valuation *match) {
  Pass *pass = context;
  const Definition *query = pass->prepared->stage.query.definition;
  if (pass->full) return pass_pause(pass, (Bookmark){.bindings = match->bindings}, query->pattern.item_count);
  if (runtime_stopped(match->runtime)) return FLOW_FAILED;
  Buffer *text = &match->runtime->text;
  json_t *row = row_json(matcher_columns(pass->prepared->query), match);
  text->size = 0;
  json_text(text, row);
  json_decref(row);
  if (match->runtime->failed) return FLOW_FAILED;
  buffer_varint(pass->data, pass->answer->finished);
  buffer_sized(pass->data, buffer_slice(text));
  pass_gave(pass, pass->data->size);
  pass_worked(pass);
  return FLOW_ON;
}

Flow query_member(Pass *pass) {
  Flow flow = pass_search(pass, pass->prepared->query, pass->from, true, add_row, pass);
  return flow == FLOW_ON && pass_ends_inside(pass, 0) ? FLOW_DONE : flow;
}
