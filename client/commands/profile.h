// A run's profile, as a table.
#pragma once

#include <jansson.h>
#include <stdio.h>

// `profile` is the list of docs/protocol.md.
void profile_print(const json_t *profile, FILE *stream);
