#include "client/run/gallery.h"

#include "client/look/picture/render.h"
#include "client/run/fields.h"
#include "client/system/directory.h"
#include "proto/base/system.h"
#include "proto/graph/file_name.h"

#include <ctype.h>
#include <inttypes.h>

enum { LONGEST_STEM = 60 };

// The name may have come from a coordinator, so only plain characters pass.
static void append_stem(Buffer *out, const char *program) {
  const char *name = file_base_name(program);
  size_t start = out->size;
  for (; *name && *name != '.' && out->size - start < LONGEST_STEM; name++) {
    bool plain = (unsigned char)*name < 0x80 && isalnum((unsigned char)*name);
    if (plain || (out->size > start && strchr("-_ ", *name))) buffer_byte(out, *name == ' ' ? '-' : (uint8_t)*name);
  }
  if (out->size == start) buffer_print(out, "program");
}

static void append_name(Gallery *gallery, const Picture *picture, uint64_t line, Buffer *path) {
  size_t start = path->size;
  append_stem(path, gallery->program);
  if (line) buffer_printf(path, "-%" PRIu64, line);
  buffer_printf(path, "-%s", picture->name);
  const char *name = buffer_string(path) + start;
  if (!gallery->uses) gallery->uses = json_object();
  uint64_t use = field_number(gallery->uses, name) + 1;
  json_object_set_new(gallery->uses, name, json_integer((json_int_t)use));
  if (use > 1) buffer_printf(path, ".%" PRIu64, use);
}

bool gallery_add(Gallery *gallery, const Picture *picture, uint64_t line, Buffer *path, Buffer *note, Error *error) {
  if (!directory_make(gallery->directory, error)) return false;
  path->size = 0;
  buffer_print(path, gallery->directory);
  if (path->data[path->size - 1] != '/') buffer_byte(path, '/');
  append_name(gallery, picture, line, path);

  Buffer svg = {0};
  Error trouble;
  bool drawn = picture_render(picture, "svg", &svg, &trouble);
  if (!drawn && trouble.status == STATUS_INTERRUPTED) {
    buffer_free(&svg);
    *error = trouble;
    return false;
  }
  if (!drawn && !gallery->explained) {
    buffer_printf(note, "writing DOT instead of SVG: %s", trouble.message);
    gallery->explained = !graphviz_installed();
  }
  buffer_print(path, drawn ? ".svg" : ".dot");
  bool ok = file_write(buffer_string(path), buffer_slice(drawn ? &svg : &picture->dot), error);
  buffer_free(&svg);
  return ok;
}

void gallery_free(Gallery *gallery) { json_decref(gallery->uses); }
