// STAGE_QUERY: the matches in one member, as rows of JSON.
#include "worker/shard/sweep.h"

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
  Sweep *sweep = context;
  const Definition *query = sweep->prepared->stage.query.definition;
  if (sweep->full) return sweep_pause(sweep, (Bookmark){.bindings = match->bindings}, query->pattern.item_count);
  if (runtime_stopped(match->runtime)) return FLOW_FAILED;
  Buffer *text = &match->runtime->text;
  json_t *row = row_json(matcher_columns(sweep->prepared->query), match);
  text->size = 0;
  json_text(text, row);
  json_decref(row);
  if (match->runtime->failed) return FLOW_FAILED;
  buffer_varint(sweep->data, sweep->answer->finished);
  buffer_sized(sweep->data, buffer_slice(text));
  sweep_gave(sweep, sweep->data->size);
  sweep_worked(sweep);
  return FLOW_ON;
}

Flow query_member(Sweep *sweep) {
  Flow flow = sweep_search(sweep, sweep->prepared->query, sweep->from, true, add_row, sweep);
  return flow == FLOW_ON && sweep_ends_inside(sweep, 0) ? FLOW_DONE : flow;
}
