// STAGE_QUERY: the matches in one member, as rows of JSON.
#include "worker/shard/pass.h"

static json_t *row_json(const Definition *query, const Valuation *match) {
  json_t *row = json_object();
  for (uint32_t handle = 0; handle < query->pattern.item_count; handle++) {
    const Item *item = &query->items[handle];
    uint32_t bound = match->bindings[handle];
    if (!item->name) continue;
    json_t *(*describe)(const Graph *, const Kinds *, uint32_t) = item->is_edge ? graph_edge_json : graph_node_json;
    json_object_set_new(row, item->name,
                        bound == NO_ITEM ? json_null() : describe(match->graph, match->runtime->kinds, bound));
  }
  return row;
}

static Flow add_row(void *context, const Valuation *match) {
  Pass *pass = context;
  const Definition *query = pass->prepared->stage.query.definition;
  if (pass->full) return pass_pause(pass, (Bookmark){.bindings = match->bindings}, query->pattern.item_count);
  if (runtime_stopped(match->runtime)) return FLOW_FAILED;
  Buffer *text = &match->runtime->text;
  json_t *row = row_json(query, match);
  text->size = 0;
  json_text(text, row);
  json_decref(row);
  buffer_varint(pass->data, pass->answer->finished);
  buffer_sized(pass->data, buffer_slice(text));
  pass_gave(pass, pass->data->size);
  pass_worked(pass);
  return FLOW_ON;
}

Flow query_member(Pass *pass) {
  return matcher_run(pass->prepared->query, pass->host, pass->from.bindings, add_row, pass);
}
