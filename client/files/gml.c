// A GML file is pairs of a key and a value, where a value is a number, a string, or more pairs in brackets.
#include "client/files/gml.h"

#include "client/files/json/item.h"
#include "client/files/numeral.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"

#include <stdlib.h>
#include <strings.h>

#define SPACES " \t\r\n"

typedef struct {
  const char *at;
  uint32_t line, column;
} Place;

typedef struct {
  Builder *builder;
  Place place;
  uint32_t depth;
  Buffer key, word;
  JsonItems items;
  json_t *item; // the node or edge in hand
  bool has_graph, directed, multigraph;
  bool building; // this is the second walk through the graph, when its flags are known
} Reader;

// Reads the value of a pair. `key` holds the keys from the node or edge inwards, with points between them.
typedef bool PairReader(Reader *reader, uint32_t line);

static void advance(Reader *reader, size_t size) {
  for (Place *place = &reader->place; size--; place->at++) {
    bool ends_line = *place->at == '\n' || (*place->at == '\r' && place->at[1] != '\n');
    place->line += ends_line;
    place->column = ends_line ? 1 : place->column + ((*place->at & 0xc0) != 0x80);
  }
}

// Skips white space and comments. Errors then point at what follows.
static char peek(Reader *reader) {
  for (;;) {
    const char *at = reader->place.at;
    size_t size = *at == '#' ? strcspn(at, "\r\n") : text_starts_with(at, "\u00a0") ? 2 : strspn(at, SPACES);
    if (!size) break;
    advance(reader, size);
  }
  reader->builder->column = reader->place.column;
  return *reader->place.at;
}

static bool key_is(Reader *reader, const char *name) { return strcmp(buffer_string(&reader->key), name) == 0; }

static void take_word(Reader *reader, Buffer *out) {
  size_t size = 0;
  for (const char *at = reader->place.at; !strchr(SPACES "[]\"", *at) && !text_starts_with(at, "\u00a0"); at++) size++;
  buffer_append(out, reader->place.at, size);
  advance(reader, size);
}

// pairs = {key value}, up to a closing bracket or, at depth 0, the end of the file
static bool read_pairs(Reader *reader, PairReader *read_pair) {
  for (size_t outer = reader->key.size;; reader->key.size = outer) {
    char next = peek(reader);
    uint32_t line = reader->place.line, column = reader->place.column;
    if (next == (reader->depth ? ']' : '\0')) return true;
    if (!next) return BUILDER_FAIL(reader->builder, line, "the file ends where ']' should be");
    if (strchr("[]\"+-.0123456789", next))
      return BUILDER_FAIL(reader->builder, line, "expected a key, but found '%c'", next);
    if (outer) buffer_byte(&reader->key, '.');
    take_word(reader, &reader->key);
    next = peek(reader);
    reader->builder->column = column;
    if (!next || next == ']')
      return BUILDER_FAIL(reader->builder, line, "'%.80s' has no value", buffer_string(&reader->key));
    if (!read_pair(reader, line)) return false;
  }
}

// list = '[' pairs ']'
static bool read_list(Reader *reader, PairReader *read_pair) {
  if (peek(reader) != '[')
    return BUILDER_FAIL(reader->builder, reader->place.line, "expected '[', which starts a graph, a node or an edge");
  if (++reader->depth > LIMIT_NESTING)
    return BUILDER_FAIL(reader->builder, reader->place.line, "lists nest deeper than the limit of %d", LIMIT_NESTING);
  advance(reader, 1);
  if (!read_pairs(reader, read_pair)) return false;
  advance(reader, 1);
  reader->depth--;
  return true;
}

// Such as &amp; or &#233;. Gives its size, or 0 if there is none here.
static size_t read_entity(const char *at, Buffer *out) {
  static const char *const NAMED[][2] = {
      {"&amp;", "&"}, {"&quot;", "\""}, {"&lt;", "<"}, {"&gt;", ">"}, {"&apos;", "'"}};
  for (size_t i = 0; i < COUNT_OF(NAMED); i++) {
    if (!text_starts_with(at, NAMED[i][0])) continue;
    buffer_print(out, NAMED[i][1]);
    return strlen(NAMED[i][0]);
  }
  if (!text_starts_with(at, "&#")) return 0;
  bool hex = at[2] == 'x';
  const char *digits = at + 2 + hex;
  size_t count = strspn(digits, hex ? "0123456789abcdefABCDEF" : "0123456789");
  unsigned long code = digits[count] == ';' && count ? strtoul(digits, NULL, hex ? 16 : 10) : 0;
  if (!code || code > 0x10ffff || (code >= 0xd800 && code < 0xe000)) return 0;
  utf8_write(out, (uint32_t)code);
  return (size_t)(digits - at) + count + 1;
}

static json_t *read_string(Reader *reader, uint32_t line) {
  const char *at = reader->place.at + 1, *end = strchr(at, '"');
  if (!end) {
    builder_error(reader->builder, line, "a quote is opened here and never closed");
    return NULL;
  }
  while (at < end) {
    size_t size = *at == '&' ? read_entity(at, &reader->word) : 0;
    if (!size && !text_starts_with(at, "\r\n")) buffer_byte(&reader->word, (uint8_t)*at);
    at += size ? size : 1;
  }
  advance(reader, (size_t)(end + 1 - reader->place.at));
  return json_string(buffer_string(&reader->word));
}

// A new reference, or NULL and an error. Some programs leave the quotes off a word.
static json_t *read_scalar(Reader *reader, uint32_t line) {
  reader->word.size = 0;
  if (peek(reader) == '"') return read_string(reader, reader->place.line);
  take_word(reader, &reader->word);
  const char *word = buffer_string(&reader->word), *key = buffer_string(&reader->key);
  Numeral numeral = numeral_read(word, MARK_POINT);
  if (value_is_number(numeral.value) && !numeral.grouped && !numeral.out_of_range) return value_json(numeral.value);
  if (strcasecmp(word + (*word == '+' || *word == '-'), "inf") == 0) {
    builder_error(reader->builder, line, "'%.80s' is infinite, which no value may be", key);
    return NULL;
  }
  bool nan = strcasecmp(word, "nan") == 0;
  if (reader->item)
    builder_note(reader->builder, line,
                 nan ? "NaN in '%.80s' was read as no value"
                     : "'%.80s' has a value without quotes that is no number of 64 bits; it was read as text",
                 key);
  return nan ? json_null() : json_string(word);
}

static bool skip_value(Reader *reader, uint32_t line) {
  if (peek(reader) == '[') return read_list(reader, skip_value);
  json_t *value = read_scalar(reader, line);
  json_decref(value);
  return value != NULL;
}

// A key that comes again makes a list, which is how NetworkX writes one.
static bool read_attribute(Reader *reader, uint32_t line) {
  if (peek(reader) == '[') return read_list(reader, read_attribute);
  json_t *value = read_scalar(reader, line);
  if (!value) return false;
  const char *key = buffer_string(&reader->key);
  json_t *earlier = json_object_get(reader->item, key);
  if (json_is_array(earlier))
    json_array_append_new(earlier, value);
  else if (json_is_string(earlier) && strcmp(json_string_value(earlier), "_networkx_list_start") == 0)
    json_object_set_new(reader->item, key, json_pack("[o]", value));
  else
    json_object_set_new(reader->item, key, earlier ? json_pack("[Oo]", earlier, value) : value);
  return true;
}

static bool take_id(Reader *reader, const char *key, const char *whose, uint32_t line, Symbol *id) {
  const json_t *value = json_object_get(reader->item, key);
  if (!value || json_is_array(value)) return BUILDER_FAIL(reader->builder, line, "this %s needs one '%s'", whose, key);
  *id = builder_id(reader->builder, json_item_text(&reader->items, value), line);
  json_object_del(reader->item, key);
  return true;
}

static bool build_item(Reader *reader, bool is_node, uint32_t line) {
  static const char *const RESERVED[] = {"label", NULL};
  Builder *builder = reader->builder;
  Symbol ends[2];
  if (is_node) {
    if (!take_id(reader, "id", "node", line, &ends[0])) return false;
    Described node = json_item(&reader->items, reader->item, RESERVED, line);
    return builder_node(builder, ends[0], &node);
  }
  if (!take_id(reader, "source", "edge", line, &ends[0]) || !take_id(reader, "target", "edge", line, &ends[1]))
    return false;
  const json_t *own = json_object_get(reader->item, "directed");
  bool directed = json_is_integer(own) ? json_integer_value(own) != 0 : reader->directed;
  if (json_is_integer(own)) json_object_del(reader->item, "directed");
  if (reader->multigraph) json_object_del(reader->item, "key");
  if (json_object_del(reader->item, "id") == 0) builder_note(builder, line, "an edge's id was left out");
  Described edge = json_item(&reader->items, reader->item, RESERVED, line);
  return builder_edge(builder, ends[0], ends[1], directed, &edge);
}

static bool read_item(Reader *reader, bool is_node, uint32_t line) {
  uint32_t column = reader->builder->column;
  reader->key.size = 0;
  reader->item = json_object();
  bool read = read_list(reader, read_attribute);
  if (read) reader->builder->column = column;
  read = read && build_item(reader, is_node, line);
  json_decref(reader->item);
  reader->item = NULL;
  return read;
}

static bool read_flag(Reader *reader, bool *flag, uint32_t line) {
  json_t *value = read_scalar(reader, line);
  if (!value) return false;
  const char *text = json_item_text(&reader->items, value);
  *flag = strcmp(text, "1") == 0 || strcasecmp(text, "true") == 0;
  bool read = *flag || strcmp(text, "0") == 0 || strcasecmp(text, "false") == 0 ||
              BUILDER_FAIL(reader->builder, line, "'%s' must be 0 or 1", buffer_string(&reader->key));
  json_decref(value);
  return read;
}

static bool read_in_graph(Reader *reader, uint32_t line) {
  if (key_is(reader, "directed")) return read_flag(reader, &reader->directed, line);
  if (key_is(reader, "multigraph")) return read_flag(reader, &reader->multigraph, line);
  bool is_node = key_is(reader, "node");
  if (reader->building && (is_node || key_is(reader, "edge"))) return read_item(reader, is_node, line);
  if (reader->building) builder_note(reader->builder, line, "an attribute of the graph as a whole was left out");
  return skip_value(reader, line);
}

static bool read_in_file(Reader *reader, uint32_t line) {
  if (!key_is(reader, "graph")) return skip_value(reader, line);
  if (reader->has_graph) return BUILDER_FAIL(reader->builder, line, "this is a second graph; a file must hold one");
  reader->has_graph = true;
  reader->key.size = 0;
  Place start = reader->place;
  if (!read_list(reader, read_in_graph)) return false;
  reader->place = start;
  reader->building = true;
  return read_list(reader, read_in_graph);
}

bool gml_read(Builder *builder, Slice bytes) {
  Reader reader = {.builder = builder, .items.builder = builder};
  Buffer text = {0};
  builder->labels_may_name = true;
  bool read = builder_decode(builder, bytes, &text);
  reader.place = (Place){buffer_string(&text), 1, 1};
  if (read && peek(&reader) == '<')
    read = BUILDER_FAIL(builder, reader.place.line,
                        "this is XML, not GML; if it is GraphML, its name must end in .graphml");
  read = read && read_pairs(&reader, read_in_file) &&
         (reader.has_graph || BUILDER_FAIL(builder, 0, "the file has no 'graph [ ... ]'"));
  json_items_free(&reader.items);
  buffer_free(&reader.key);
  buffer_free(&reader.word);
  buffer_free(&text);
  return read;
}
