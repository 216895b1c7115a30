#include "client/groove/read/caption.h"

#include "proto/base/text.h"

#include <stdlib.h>

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

static const struct {
  const char *prefix;
  Aspect aspect;
} ASPECTS[] = {{"path", ASPECT_NONE},    {"rem", ASPECT_REMARK},    {"id", ASPECT_ID},
               {"let", ASPECT_LET},      {"test", ASPECT_TEST},     {"prod", ASPECT_PRODUCT},
               {"arg", ASPECT_ARGUMENT}, {"par", ASPECT_PARAMETER}, {"parout", ASPECT_PARAMETER},
               {"parin", ASPECT_INPUT},  {"ask", ASPECT_INPUT},     {"color", ASPECT_COLOUR},
               {"or", ASPECT_OR},        {"nested", ASPECT_NESTED}, {"sub", ASPECT_SUBTYPE},
               {"edge", ASPECT_COSMETIC}};

const char *sort_name(ValueType sort) {
  return sort == VALUE_BOOLEAN ? "bool" : sort == VALUE_INTEGER ? "int" : sort == VALUE_FLOAT ? "real" : "string";
}

ValueType sort_named(const char *text, size_t size) {
  ValueType sort = VALUE_STRING;
  while (sort != VALUE_NULL && !slice_equal(slice_of_string(sort_name(sort)), (Slice){(const uint8_t *)text, size}))
    sort--;
  return sort;
}

void caption_refuse(Import *import, const Caption *caption, const char *reason) {
  import_refuse(import, caption->position, "the label `%.200s`: %s", caption->whole, reason);
}

static uint32_t read_bound(Import *import, const Caption *caption, const char *text, size_t size) {
  if (size == 1 && *text == '*') return UINT32_MAX;
  if (size == 0 || size > 9 || strspn(text, "0123456789") < size)
    caption_refuse(import, caption, "a multiplicity is written as 1, 0..1 or 1..*");
  return (uint32_t)strtoul(text, NULL, 10);
}

// multiplicity = bound ('..' bound)?
static Multiplicity read_multiplicity(Import *import, const Caption *caption, const char *text) {
  const char *dots = strstr(text, ".."), *last = dots ? dots + 2 : text;
  uint32_t least = read_bound(import, caption, text, dots ? (size_t)(dots - text) : strlen(text));
  return (Multiplicity){least == UINT32_MAX ? 0 : least, read_bound(import, caption, last, strlen(last))};
}

static int place_among(const char *word, const char *const *words, int count) {
  while (count-- && !same_text(word, words[count])) {
  }
  return count;
}

// Whether it is one of those that more prefixes may follow. `content` stands between `=` and the colon, or is NULL.
static bool take_qualifier(Import *import, Caption *caption, const char *word, const char *content) {
  static const char *const duties[] = {NULL, "use", "del", "new", "not", "cnew"};
  static const char *const quantities[] = {"forall", "forallx", "exists", "existsx"};
  int duty = place_among(word, duties, COUNT_OF(duties));
  int quantity = place_among(word, quantities, COUNT_OF(quantities));
  if (duty >= 0) {
    if (caption->duty) caption_refuse(import, caption, "it has two roles");
    caption->duty = (Duty)duty;
  } else if (quantity >= 0) {
    caption->quantifies = true;
    caption->quantity = (Quantity)quantity;
  } else if (content && (same_text(word, "in") || same_text(word, "out"))) {
    *(*word == 'i' ? &caption->in : &caption->out) = read_multiplicity(import, caption, content);
    return true;
  } else {
    caption->abstract |= same_text(word, "abs");
    caption->part |= same_text(word, "part");
    return same_text(word, "abs") || same_text(word, "part") || same_text(word, "import");
  }
  if (content) caption->level = content;
  return true;
}

static void take_aspect(Import *import, Caption *caption, const char *word, const char *content) {
  caption->sort = sort_named(word, strlen(word));
  caption->aspect = ASPECT_SORT;
  if (caption->sort != VALUE_NULL && !content) return;
  for (size_t i = 0; i < COUNT_OF(ASPECTS); i++) {
    caption->aspect = ASPECTS[i].aspect;
    if (!same_text(word, ASPECTS[i].prefix) || (content && caption->aspect != ASPECT_PARAMETER)) continue;
    if (content) caption->text = content;
    return;
  }
  caption_refuse(import, caption,
                 import_text(import, "the prefix `%.50s:` is not known; put a colon first if it is plain text", word));
}

// label = (word ('=' content)? ':')* ':'? text
static Caption caption_parse(Import *import, const GxlItem *edge) {
  if (!edge->label) import_refuse(import, edge->position, "this <edge> has no label");
  Caption caption = {edge->position, edge->label, edge->label, .in.most = UINT32_MAX, .out.most = UINT32_MAX};
  for (;;) {
    const char *at = caption.text, *end = at + strspn(at, LETTERS), *colon = strchr(end, ':');
    if (*at == ':') {
      caption.aspect = ASPECT_LITERAL;
      caption.text++;
    }
    if (end == at || !colon || (end != colon && *end != '=') || text_starts_with(at, "type:") ||
        text_starts_with(at, "flag:"))
      return caption;
    const char *word = arena_text(&import->arena, at, (size_t)(end - at));
    const char *content = end == colon ? NULL : arena_text(&import->arena, end + 1, (size_t)(colon - end - 1));
    caption.text = colon + 1;
    if (take_qualifier(import, &caption, word, content)) continue;
    take_aspect(import, &caption, word, content);
    return caption;
  }
}

const Caption *captions_read(Import *import, const Gxl *gxl, bool **remarks) {
  const GxlItem *edges = gxl->edges.items;
  bool *is_remark = *remarks = arena_new(&import->arena, gxl->nodes.count, sizeof(bool));
  for (size_t i = 0; i < gxl->edges.count; i++)
    is_remark[edges[i].source] |= edges[i].source == edges[i].target && same_text(edges[i].label, "rem:");
  Caption *captions = arena_new(&import->arena, gxl->edges.count, sizeof *captions);
  for (size_t i = 0; i < gxl->edges.count; i++) {
    bool silent = is_remark[edges[i].source] || is_remark[edges[i].target] ||
                  (edges[i].source == edges[i].target && same_text(edges[i].label, ""));
    captions[i] = silent ? (Caption){.aspect = ASPECT_REMARK} : caption_parse(import, &edges[i]);
  }
  return captions;
}
