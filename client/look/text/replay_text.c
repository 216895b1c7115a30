#include "client/look/text/replay_text.h"

#include "client/look/text/words.h"

#include <inttypes.h>

enum { MOST_LINES = 30, MOST_MATCHES = 3, LEAST_NAME_WIDTH = 7, MOST_NAME_WIDTH = 20, ITEM_WIDTH = 200 };

static const struct {
  const char *sign, *name;
} EFFECTS[EFFECT_TYPE_COUNT] = {
    [EFFECT_DELETED] = {"-", "deleted"}, [EFFECT_CHANGED] = {"~", "changed"}, [EFFECT_CREATED] = {"+", "created"}};

void replay_title(Buffer *out, const Replay *replay, uint64_t step) {
  buffer_printf(out, "%" PRIu64 ". ", step);
  size_t start = out->size;
  call_text(out, replay->rule);
  words_cut(out, start, ITEM_WIDTH);
  if (replay->match_count > 1) {
    buffer_print(out, " at ");
    words_count(out, replay->match_count, "match");
  }
  buffer_printf(out, ": #%" PRIu64 " → #%" PRIu64, replay->parent, replay->child);
}

static uint32_t bound_item(const Replay *replay, uint32_t match, uint32_t handle) {
  return replay->bindings[(size_t)match * replay->handle_count + handle];
}

// Handles without a name go by their place in the pattern, as `_1`.
static void write_handle(Buffer *out, const Replay *replay, uint32_t handle) {
  const char *name = replay->rule.definition->items[handle].name;
  if (name)
    buffer_print(out, name);
  else
    buffer_printf(out, "_%" PRIu32, handle + 1);
}

static size_t name_width(const Replay *replay) {
  size_t width = LEAST_NAME_WIDTH;
  for (uint32_t handle = 0; handle < replay->handle_count; handle++) {
    const char *name = replay->rule.definition->items[handle].name;
    if (name && strlen(name) > width) width = strlen(name);
  }
  return width < MOST_NAME_WIDTH ? width : MOST_NAME_WIDTH;
}

static void start_line(Buffer *out, const char *sign, const char *name, size_t width) {
  buffer_printf(out, "%*s%s ", REPLAY_INDENT, "", sign);
  size_t start = out->size;
  words_name(out, name);
  words_pad(out, start, width);
  buffer_print(out, "  ");
}

static void write_rest(Buffer *out, uint64_t count, const char *what) {
  buffer_print(out, "     … and ");
  words_number(out, count);
  buffer_printf(out, " more %s\n", what);
}

static void write_node(Buffer *out, const Kinds *kinds, const Graph *graph, uint32_t node) {
  size_t start = out->size;
  words_node(out, kinds, graph->nodes[node], node);
  words_cut(out, start, ITEM_WIDTH);
}

static void write_kinds(Buffer *out, const Kinds *kinds, KindId before, KindId after) {
  size_t start = out->size;
  words_kinds(out, kinds, before, after);
  words_cut(out, start, ITEM_WIDTH);
}

static void write_binding(Buffer *out, const Replay *replay, bool is_edge, uint32_t item) {
  if (item == NO_ITEM) {
    buffer_print(out, "unbound");
  } else if (is_edge) {
    const Edge *edge = &replay->before->edges[item];
    buffer_printf(out, "n%" PRIu32 " -", edge->source);
    write_kinds(out, replay->kinds, edge->kind, edge->kind);
    buffer_printf(out, "-> n%" PRIu32, edge->target);
  } else {
    write_node(out, replay->kinds, replay->before, item);
  }
}

static void write_match(Buffer *out, const Replay *replay, uint32_t match, size_t width) {
  Buffer name = {0};
  if (replay->match_count > 1) buffer_printf(out, "     match %" PRIu32 "\n", match + 1);
  for (uint32_t handle = 0; handle < replay->handle_count && handle < MOST_LINES; handle++) {
    name.size = 0;
    write_handle(&name, replay, handle);
    start_line(out, " ", buffer_string(&name), width);
    write_binding(out, replay, replay->rule.definition->items[handle].is_edge, bound_item(replay, match, handle));
    buffer_byte(out, '\n');
  }
  if (replay->handle_count > MOST_LINES) write_rest(out, replay->handle_count - MOST_LINES, "handles");
  buffer_free(&name);
}

// An edge is written with all that its ends carry, since that is what tells a reader what happened.
static void write_effect(Buffer *out, const Replay *replay, Effect effect) {
  const Graph *graph = effect.before == NO_ITEM ? &replay->occurrence.child : replay->before;
  uint32_t item = effect.before == NO_ITEM ? effect.after : effect.before;
  KindId before = item_kind(graph, effect.is_edge, item);
  KindId after = effect.after == NO_ITEM ? before : item_kind(&replay->occurrence.child, effect.is_edge, effect.after);
  if (effect.is_edge) {
    write_node(out, replay->kinds, graph, graph->edges[item].source);
    buffer_print(out, " -");
    write_kinds(out, replay->kinds, before, after);
    buffer_print(out, "-> ");
    write_node(out, replay->kinds, graph, graph->edges[item].target);
  } else if (before == after) {
    write_node(out, replay->kinds, graph, item);
  } else {
    buffer_printf(out, "n%" PRIu32 " ", item);
    write_kinds(out, replay->kinds, before, after);
  }
}

void replay_text(Buffer *out, const Replay *replay) {
  size_t width = name_width(replay), effect_count = 0;
  for (uint32_t match = 0; match < replay->match_count && match < MOST_MATCHES; match++)
    write_match(out, replay, match, width);
  if (replay->match_count > MOST_MATCHES) write_rest(out, replay->match_count - MOST_MATCHES, "matches");
  for (size_t type = 0; type < EFFECT_TYPE_COUNT; type++) {
    size_t count = replay->effects[type].count;
    for (size_t i = 0; i < count && i < MOST_LINES; i++) {
      start_line(out, EFFECTS[type].sign, EFFECTS[type].name, width);
      write_effect(out, replay, replay->effects[type].items[i]);
      buffer_byte(out, '\n');
    }
    if (count > MOST_LINES) write_rest(out, count - MOST_LINES, EFFECTS[type].name);
    effect_count += count;
  }
  if (effect_count == 0) buffer_print(out, "     the graph stays as it was\n");
}

static json_t *item_json(const Graph *graph, const Kinds *kinds, bool is_edge, uint32_t item) {
  if (item == NO_ITEM) return json_null();
  return is_edge ? graph_edge_json(graph, kinds, item) : graph_node_json(graph, kinds, item);
}

static json_t *match_json(const Replay *replay, uint32_t match) {
  json_t *handles = json_object();
  Buffer name = {0};
  for (uint32_t handle = 0; handle < replay->handle_count; handle++) {
    name.size = 0;
    write_handle(&name, replay, handle);
    bool is_edge = replay->rule.definition->items[handle].is_edge;
    json_object_set_new(handles, buffer_string(&name),
                        item_json(replay->before, replay->kinds, is_edge, bound_item(replay, match, handle)));
  }
  buffer_free(&name);
  return handles;
}

static json_t *effect_json(const Replay *replay, Effect effect) {
  json_t *before = item_json(replay->before, replay->kinds, effect.is_edge, effect.before);
  json_t *after = item_json(&replay->occurrence.child, replay->kinds, effect.is_edge, effect.after);
  if (json_is_null(before)) return after;
  return json_is_null(after) ? before : json_pack("{so so}", "before", before, "after", after);
}

static bool write_effects_json(JsonStream *stream, const Replay *replay, EffectType type, bool edges, Error *error) {
  const char *separator = "";
  buffer_print(&stream->text, edges ? "], \"edges\": [" : "{\"nodes\": [");
  for (size_t i = 0; i < replay->effects[type].count; i++) {
    if (replay->effects[type].items[i].is_edge != edges) continue;
    buffer_print(&stream->text, separator);
    separator = ", ";
    json_stream_value(stream, effect_json(replay, replay->effects[type].items[i]));
    if (!json_stream_drain(stream, error)) return false;
  }
  if (edges) buffer_print(&stream->text, "]}");
  return true;
}

json_t *arguments_json(Call call) {
  json_t *arguments = json_object();
  for (uint32_t i = 0; i < call.definition->parameter_count; i++)
    json_object_set_new(arguments, call.definition->parameters[i], value_json(call.arguments[i]));
  return arguments;
}

bool replay_json(JsonStream *stream, const Replay *replay, uint64_t step, Error *error) {
  const Definition *rule = replay->rule.definition;
  json_stream_open(stream, json_pack("{sI ss? so sI sI}", "step", (json_int_t)step, "rule", rule->name, "arguments",
                                     arguments_json(replay->rule), "parent", (json_int_t)replay->parent, "graph",
                                     (json_int_t)replay->child));
  buffer_print(&stream->text, ", \"matches\": [");
  for (uint32_t match = 0; match < replay->match_count; match++) {
    if (match) buffer_print(&stream->text, ", ");
    json_stream_value(stream, match_json(replay, match));
    if (!json_stream_drain(stream, error)) return false;
  }
  buffer_byte(&stream->text, ']');
  for (EffectType type = 0; type < EFFECT_TYPE_COUNT; type++) {
    buffer_printf(&stream->text, ", \"%s\": ", EFFECTS[type].name);
    if (!write_effects_json(stream, replay, type, false, error) ||
        !write_effects_json(stream, replay, type, true, error))
      return false;
  }
  buffer_byte(&stream->text, '}');
  return true;
}
