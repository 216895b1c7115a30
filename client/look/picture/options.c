#include "client/look/picture/options.h"

#include "client/run/fields.h"
#include "proto/base/text.h"

// NULL gives no names.
static const char **split_at_commas(const char *text, Arena *arena, size_t *count) {
  const char **names = arena_new(arena, text ? strlen(text) + 1 : 1, sizeof *names);
  for (*count = 0; text && *text;) {
    text += strspn(text, " ");
    size_t size = strcspn(text, ",");
    if (size) names[(*count)++] = arena_text(arena, text, size);
    text += size + (text[size] == ',');
  }
  return names;
}

bool picture_options_of_flags(const LookOptions *flags, Arena *arena, PictureOptions *options, Error *error) {
  size_t count;
  const char **keys = split_at_commas(flags->place, arena, &count);
  if (flags->place && count != 2) return FAIL(error, STATUS_INVALID, "--place needs two keys, as in --place x,y");
  if (flags->hide && !text_valid(slice_of_string(flags->hide)))
    return FAIL(error, STATUS_INVALID, "--hide is not UTF-8");
  *options = (PictureOptions){.place = {keys[0], count ? keys[1] : NULL}, .most_nodes = flags->max_nodes};
  options->hide = split_at_commas(flags->hide, arena, &options->hide_count);
  return true;
}

static const char *text_at(const json_t *list, size_t i, Arena *arena) {
  const char *text = json_string_value(json_array_get(list, i));
  return arena_string(arena, text ? text : "");
}

PictureOptions picture_options_of_event(const json_t *event, Arena *arena) {
  const json_t *given = json_object_get(event, "options");
  const json_t *hide = json_object_get(given, "hide"), *place = json_object_get(given, "place");
  PictureOptions options = {json_array_size(hide), arena_new(arena, json_array_size(hide) + 1, sizeof(char *)),
                            .most_nodes = field_number(given, "max-nodes")};
  for (size_t i = 0; i < options.hide_count; i++) options.hide[i] = text_at(hide, i, arena);
  for (size_t i = 0; place && i < 2; i++) options.place[i] = text_at(place, i, arena);
  return options;
}

bool picture_hides(const PictureOptions *options, const char *name) {
  for (size_t i = 0; name && i < options->hide_count; i++)
    if (strcmp(options->hide[i], name) == 0) return true;
  return false;
}
