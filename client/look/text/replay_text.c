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

// The matches of the rule itself, or of one of its levels.
typedef struct {
  const Replay *replay;
  uint32_t number;
  const Pattern *pattern;
  uint32_t match_count;
  const uint32_t *bindings;
  const LevelMatches *matches; // NULL for the rule itself
  int indent;
} Section;

static Section section_of(const Replay *replay, uint32_t level) {
  const Definition *rule = replay->rule.definition;
  if (level == 0) return (Section){replay, 0, &rule->pattern, replay->match_count, replay->bindings, NULL, 0};
  const LevelMatches *matches = &replay->levels.items[level];
  Section section = {replay, level, &rule->levels[level].pattern, matches->count, matches->bindings.items, matches, 0};
  for (; level; level = replay->levels.items[level].outer) section.indent += 2;
  return section;
}

static uint32_t bound_item(const Section *section, uint32_t match, uint32_t place) {
  return section->bindings[(size_t)match * section->pattern->item_count + place];
}

// Handles without a name go by their place in the pattern, as `_1`.
static void write_handle(Buffer *out, const Replay *replay, uint32_t handle) {
  const char *name = replay->rule.definition->items[handle].name;
  if (name)
    buffer_print(out, name);
  else
    buffer_printf(out, "_%" PRIu32, handle + 1);
}

static size_t name_width(const Section *section) {
  size_t width = LEAST_NAME_WIDTH;
  for (uint32_t i = 0; i < section->pattern->item_count; i++) {
    const char *name = section->replay->rule.definition->items[section->pattern->first_item + i].name;
    if (name && strlen(name) > width) width = strlen(name);
  }
  return width < MOST_NAME_WIDTH ? width : MOST_NAME_WIDTH;
}

static void write_margin(Buffer *out, const char *sign, int indent) {
  buffer_printf(out, "%*s%s %*s", REPLAY_INDENT, "", sign, indent, "");
}

static void start_line(Buffer *out, const Section *section, const char *sign, const char *name) {
  write_margin(out, sign, section->indent);
  size_t start = out->size;
  words_name(out, name);
  words_pad(out, start, name_width(section));
  buffer_print(out, "  ");
}

static void write_rest(Buffer *out, const Section *section, uint64_t count, const char *what) {
  write_margin(out, " ", section->indent);
  buffer_print(out, "… and ");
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

static void write_binding(Buffer *out, const Replay *replay, const Item *wanted, uint32_t item) {
  if (item == NO_ITEM) {
    buffer_print(out, "unbound");
  } else if (wanted->is_edge) {
    const Edge *edge = &replay->before->edges[item];
    buffer_printf(out, "n%" PRIu32 " -", edge->source);
    write_kinds(out, replay->kinds, edge->kind, edge->kind);
    buffer_printf(out, "%s n%" PRIu32, wanted->half ? "-" : "->", edge->target);
  } else {
    write_node(out, replay->kinds, replay->before, item);
  }
}

static void write_match(Buffer *out, const Section *section, uint32_t match) {
  const Replay *replay = section->replay;
  bool among_several = section->matches && replay->levels.items[section->matches->outer].count > 1;
  if (section->match_count > 1 || among_several) {
    write_margin(out, " ", section->indent);
    buffer_printf(out, "match %" PRIu32, match + 1);
    if (among_several) buffer_printf(out, ", within match %" PRIu32, section->matches->within.items[match] + 1);
    buffer_byte(out, '\n');
  }
  Buffer name = {0};
  uint32_t count = section->pattern->item_count;
  for (uint32_t i = 0; i < count && i < MOST_LINES; i++) {
    const Item *item = &replay->rule.definition->items[section->pattern->first_item + i];
    if (item->half == HALF_BACK) continue;
    name.size = 0;
    write_handle(&name, replay, section->pattern->first_item + i);
    start_line(out, section, " ", buffer_string(&name));
    write_binding(out, replay, item, bound_item(section, match, i));
    buffer_byte(out, '\n');
  }
  if (count > MOST_LINES) write_rest(out, section, count - MOST_LINES, "handles");
  buffer_free(&name);
}

// An edge is written with all that its ends carry, since that is what tells a reader what happened.
static void write_effect(Buffer *out, const Replay *replay, Effect effect, bool as_link) {
  const Graph *graph = effect.before == NO_ITEM ? &replay->occurrence.child : replay->before;
  uint32_t item = effect.before == NO_ITEM ? effect.after : effect.before;
  KindId before = item_kind(graph, effect.is_edge, item);
  KindId after = effect.after == NO_ITEM ? before : item_kind(&replay->occurrence.child, effect.is_edge, effect.after);
  if (effect.is_edge) {
    write_node(out, replay->kinds, graph, graph->edges[item].source);
    buffer_print(out, " -");
    write_kinds(out, replay->kinds, before, after);
    buffer_print(out, as_link ? "- " : "-> ");
    write_node(out, replay->kinds, graph, graph->edges[item].target);
  } else if (before == after) {
    write_node(out, replay->kinds, graph, item);
  } else {
    buffer_printf(out, "n%" PRIu32 " ", item);
    write_kinds(out, replay->kinds, before, after);
  }
}

static bool has_links(const Definition *rule) {
  for (uint32_t i = 0; i < rule->item_count; i++)
    if (rule->items[i].half) return true;
  return false;
}

// True too if both are NO_ITEM.
static bool are_opposite(const Graph *graph, uint32_t one, uint32_t other) {
  if (one == NO_ITEM) return true;
  Edge a = graph->edges[one], b = graph->edges[other];
  return a.source == b.target && a.target == b.source && a.source != a.target && a.kind == b.kind;
}

// Claims a later effect of this section that does the same to an opposite edge. False if none is left.
static bool claim_other_half(const Section *section, EffectType type, size_t place, IdMap *claimed) {
  const Replay *replay = section->replay;
  const Effect *effects = replay->effects[type].items;
  for (size_t i = place + 1; effects[place].is_edge && i < replay->effects[type].count; i++) {
    if (are_opposite(replay->before, effects[place].before, effects[i].before) &&
        are_opposite(&replay->occurrence.child, effects[place].after, effects[i].after) &&
        replay_author(replay, type, i) == section->number && !(*id_map_insert(claimed, i))++)
      return true;
  }
  return false;
}

// A rule that speaks of links has one line for both edges of each.
static void write_effects(Buffer *out, const Section *section, EffectType type) {
  const Replay *replay = section->replay;
  bool links = has_links(replay->rule.definition);
  IdMap claimed = {0};
  size_t count = 0;
  for (size_t i = 0; i < replay->effects[type].count; i++) {
    if (replay_author(replay, type, i) != section->number || (i && id_map_find(&claimed, i)) || ++count > MOST_LINES)
      continue;
    start_line(out, section, EFFECTS[type].sign, EFFECTS[type].name);
    write_effect(out, replay, replay->effects[type].items[i], links && claim_other_half(section, type, i, &claimed));
    buffer_byte(out, '\n');
  }
  if (count > MOST_LINES) write_rest(out, section, count - MOST_LINES, EFFECTS[type].name);
  id_map_free(&claimed);
}

static void write_section(Buffer *out, const Section *section) {
  const Replay *replay = section->replay;
  if (section->number) {
    const Level *level = &replay->rule.definition->levels[section->number];
    write_margin(out, " ", section->indent - 2);
    buffer_printf(out, "%s at line %" PRIu32 ": ", quantifier_name(level->quantifier), level->line);
    words_count(out, section->match_count, "match");
    buffer_byte(out, '\n');
  }
  for (uint32_t match = 0; match < section->match_count && match < MOST_MATCHES; match++)
    write_match(out, section, match);
  if (section->match_count > MOST_MATCHES) write_rest(out, section, section->match_count - MOST_MATCHES, "matches");
  for (EffectType type = 0; type < EFFECT_TYPE_COUNT; type++) write_effects(out, section, type);
}

void replay_text(Buffer *out, const Replay *replay) {
  for (uint32_t level = 0; level == 0 || level < replay->levels.count; level++) {
    Section section = section_of(replay, level);
    write_section(out, &section);
  }
  size_t effect_count = 0;
  for (size_t type = 0; type < EFFECT_TYPE_COUNT; type++) effect_count += replay->effects[type].count;
  if (effect_count == 0) buffer_print(out, "     the graph stays as it was\n");
}

static json_t *item_json(const Graph *graph, const Kinds *kinds, bool is_edge, uint32_t item) {
  if (item == NO_ITEM) return json_null();
  return is_edge ? graph_edge_json(graph, kinds, item) : graph_node_json(graph, kinds, item);
}

static json_t *match_json(const Section *section, uint32_t match) {
  const Replay *replay = section->replay;
  json_t *handles = json_object();
  Buffer name = {0};
  for (uint32_t i = 0; i < section->pattern->item_count; i++) {
    const Item *item = &replay->rule.definition->items[section->pattern->first_item + i];
    if (item->half == HALF_BACK) continue;
    name.size = 0;
    write_handle(&name, replay, section->pattern->first_item + i);
    json_object_set_new(handles, buffer_string(&name),
                        item_json(replay->before, replay->kinds, item->is_edge, bound_item(section, match, i)));
  }
  buffer_free(&name);
  if (!section->matches) return handles;
  return json_pack("{sI so}", "within", (json_int_t)section->matches->within.items[match], "handles", handles);
}

static json_t *effect_json(const Replay *replay, Effect effect) {
  json_t *before = item_json(replay->before, replay->kinds, effect.is_edge, effect.before);
  json_t *after = item_json(&replay->occurrence.child, replay->kinds, effect.is_edge, effect.after);
  if (json_is_null(before)) return after;
  return json_is_null(after) ? before : json_pack("{so so}", "before", before, "after", after);
}

// The rule itself lists the effects of its levels too.
static bool write_effects_json(JsonStream *stream, const Section *section, EffectType type, bool edges, Error *error) {
  const Replay *replay = section->replay;
  const char *separator = "";
  buffer_print(&stream->text, edges ? "], \"edges\": [" : "{\"nodes\": [");
  for (size_t i = 0; i < replay->effects[type].count; i++) {
    if (replay->effects[type].items[i].is_edge != edges ||
        (section->number && replay_author(replay, type, i) != section->number))
      continue;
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

static bool write_section_json(JsonStream *stream, const Section *section, Error *error) {
  buffer_print(&stream->text, ", \"matches\": [");
  for (uint32_t match = 0; match < section->match_count; match++) {
    if (match) buffer_print(&stream->text, ", ");
    json_stream_value(stream, match_json(section, match));
    if (!json_stream_drain(stream, error)) return false;
  }
  buffer_byte(&stream->text, ']');
  for (EffectType type = 0; type < EFFECT_TYPE_COUNT; type++) {
    buffer_printf(&stream->text, ", \"%s\": ", EFFECTS[type].name);
    if (!write_effects_json(stream, section, type, false, error) ||
        !write_effects_json(stream, section, type, true, error))
      return false;
  }
  return true;
}

bool replay_json(JsonStream *stream, const Replay *replay, uint64_t step, Error *error) {
  const Definition *rule = replay->rule.definition;
  json_stream_open(stream, json_pack("{sI ss? so sI sI}", "step", (json_int_t)step, "rule", rule->name, "arguments",
                                     arguments_json(replay->rule), "parent", (json_int_t)replay->parent, "graph",
                                     (json_int_t)replay->child));
  Section section = section_of(replay, 0);
  if (!write_section_json(stream, &section, error)) return false;
  for (uint32_t number = 1; number < rule->level_count; number++) {
    section = section_of(replay, number);
    buffer_print(&stream->text, number == 1 ? ", \"levels\": [" : ", ");
    json_stream_open(stream,
                     json_pack("{sI ss sI sI}", "level", (json_int_t)number, "quantifier",
                               quantifier_name(rule->levels[number].quantifier), "line",
                               (json_int_t)rule->levels[number].line, "within", (json_int_t)section.matches->outer));
    if (!write_section_json(stream, &section, error)) return false;
    buffer_print(&stream->text, number + 1 == rule->level_count ? "}]" : "}");
  }
  buffer_byte(&stream->text, '}');
  return true;
}
