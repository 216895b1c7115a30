// What a user asks of the pictures of graphs, by flags or by a view's options.
#pragma once

#include "client/look/look.h"

// All zeros is the default.
typedef struct {
  size_t hide_count;
  const char **hide;    // labels and keys
  const char *place[2]; // the keys of x and y, or NULL
  uint64_t most_nodes;
} PictureOptions;

// The texts of both live in the arena.
bool picture_options_of_flags(const LookOptions *flags, Arena *arena, PictureOptions *options, Error *error);
PictureOptions picture_options_of_event(const json_t *event, Arena *arena);

bool picture_hides(const PictureOptions *options, const char *name);
