// From the store into graph files.
#pragma once

#include "client/look/fetch/archive.h"

// As graph_file_write, for the next `count` members.
bool members_to_file(Archive *archive, Members members, uint64_t count, const char *path, const char *ids,
                     Buffer *notes, Error *error);
