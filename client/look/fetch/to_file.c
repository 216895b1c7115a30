#include "client/look/fetch/to_file.h"

#include "client/files/graph_file.h"

typedef struct {
  Archive *archive;
  Members members;
} Fetching;

static const Graph *next_graph(void *context, Error *error) {
  Fetching *fetching = context;
  if (!signals_check(link_signals(archive_link(fetching->archive)), error)) return NULL;
  return archive_graph(fetching->archive, members_next(&fetching->members), error);
}

bool members_to_file(Archive *archive, Members members, uint64_t count, const char *path, const char *ids,
                     Buffer *notes, Error *error) {
  GraphSource source = {next_graph, &(Fetching){archive, members}, archive_kinds(archive), count};
  return graph_file_write(path, ids, source, notes, error);
}
