#include "client/files/csv/list_files.h"

#include "client/files/csv/csv.h"
#include "proto/base/system.h"
#include "proto/graph/file_name.h"

#include <ctype.h>
#include <dirent.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

// The word in an edge list's name, and those that a node list may have in its place. Longer words come first.
static const char *const WORDS[][4] = {
    {"edge_list", "node_list", "nodes"},
    {"edge-list", "node-list", "nodes"},
    {"edgelist", "nodelist", "nodes"},
    {"edges", "nodes", "vertices"},
    {"links", "nodes", "vertices"},
    {"relationships", "nodes"},
    {"relations", "nodes"},
    {"rels", "nodes"},
    {"edge", "node", "nodes", "vertex"},
    {"link", "node"},
};

typedef struct {
  Arena arena;
  const char *folder;         // with its slash, or empty
  VECTOR(const char *) names; // X.nodes.csv, and then the guesses
} Candidates;

static bool is_lower(char c) { return c >= 'a' && c <= 'z'; }

// The last place where the name has this word by itself, as in got-edges, EDGES_2 or GotEdges, but not in hedges.
static const char *find_word(const char *name, const char *end, const char *word) {
  size_t size = strlen(word);
  const char *found = NULL;
  for (const char *at = name; at + size <= end; at++)
    if (strncasecmp(at, word, size) == 0 && !is_lower(at[size]) &&
        (at == name || !isalpha((unsigned char)at[-1]) || (is_lower(at[-1]) && !is_lower(*at))))
      found = at;
  return found;
}

static Candidates candidates_for(const char *path) {
  Candidates all = {0};
  const char *name = file_base_name(path), *end = strrchr(name, '.');
  const char *extension = strlen(end) > strlen(".csv") ? ".csv" : end; // .edges has no node list of its own sort
  all.folder = arena_text(&all.arena, path, (size_t)(name - path));
  Buffer text = {0};
  buffer_printf(&text, "%.*s.nodes%s", (int)(end - name), name, extension);
  vector_push(&all.names, arena_string(&all.arena, buffer_string(&text)));
  for (size_t i = 0; i < COUNT_OF(WORDS) && all.names.count == 1; i++) {
    const char *at = find_word(name, end, WORDS[i][0]);
    for (size_t k = 1; at && k < COUNT_OF(WORDS[i]) && WORDS[i][k]; k++) {
      const char *after = at + strlen(WORDS[i][0]);
      text.size = 0;
      buffer_append(&text, name, (size_t)(at - name));
      for (const char *letter = WORDS[i][k]; *letter; letter++)
        buffer_byte(&text, (uint8_t)(is_lower(at[letter != WORDS[i][k]]) ? *letter : toupper(*letter)));
      buffer_printf(&text, "%.*s%s", (int)(end - after), after, extension);
      vector_push(&all.names, arena_string(&all.arena, buffer_string(&text)));
    }
  }
  buffer_free(&text);
  return all;
}

static void candidates_free(Candidates *candidates) {
  free(candidates->names.items);
  arena_free(&candidates->arena);
}

// Overwrites `path` with the file's. Files from Windows may have their names in any letter case.
static bool find_file(const char *folder, const char *name, Buffer *path) {
  path->size = 0;
  buffer_printf(path, "%s%s", folder, name);
  if (access(buffer_string(path), F_OK) == 0) return true;
  DIR *directory = opendir(*folder ? folder : ".");
  char *own = (char *)path->data + strlen(folder);
  bool found = false;
  for (const struct dirent *entry; directory && (entry = readdir(directory));) {
    if (strcasecmp(entry->d_name, name) != 0 || (found && strcmp(entry->d_name, own) > 0)) continue;
    memcpy(own, entry->d_name, strlen(name));
    found = true;
  }
  if (directory) closedir(directory);
  return found;
}

// The place among the candidates of the first that exists, or their number.
static size_t find_candidate(const Candidates *candidates, Buffer *path) {
  size_t i = 0;
  while (i < candidates->names.count && !find_file(candidates->folder, candidates->names.items[i], path)) i++;
  return i;
}

static const char *kept_name(Builder *builder, const char *name) {
  return kinds_text(builder->kinds, kinds_symbol(builder->kinds, name));
}

static bool find_node_list(Builder *builder, CsvFile *list) {
  Candidates candidates = candidates_for(builder->file);
  Buffer text = {0};
  size_t found = find_candidate(&candidates, &text), count = candidates.names.count;
  if (found < count) {
    *list = (CsvFile){kept_name(builder, buffer_string(&text)), .guessed = found > 0};
  } else {
    text.size = 0;
    for (size_t i = 0; i < count; i++)
      buffer_printf(&text, "%s%s", !i ? "" : i + 1 < count ? ", " : " or ", candidates.names.items[i]);
    builder_note(
        builder, 0,
        "there is no node list called %s, so the nodes have no labels or attributes; :nodes \"FILE\" names one",
        buffer_string(&text));
  }
  buffer_free(&text);
  candidates_free(&candidates);
  return found < count;
}

bool list_files_read(Builder *builder, Slice bytes) {
  const ReadOptions *options = &builder->options;
  size_t count = options->node_list_count;
  CsvFile *lists = memory_new(count + 1, sizeof *lists);
  Buffer *contents = memory_new(count + 1, sizeof *contents);
  for (size_t i = 0; i < count; i++) lists[i].name = kept_name(builder, options->node_lists[i]);
  if (!options->node_lists) count = find_node_list(builder, lists);
  bool read = true;
  for (size_t i = 0; read && i < count; i++) {
    read = file_read(lists[i].name, MOST_FILE_BYTES, &contents[i], builder->error);
    lists[i].bytes = buffer_slice(&contents[i]);
  }
  read = read && csv_read(builder, &(CsvFile){.name = builder->file, .bytes = bytes}, lists, count);
  for (size_t i = 0; i < count; i++) buffer_free(&contents[i]);
  free(contents);
  free(lists);
  return read;
}

bool list_files_write(const Outgoing *outgoing, Buffer *out, Error *error) {
  Candidates candidates = candidates_for(outgoing->file);
  Buffer path = {0}, nodes = {0};
  // An X.nodes.csv that is there already would be read in preference to X's usual partner. A partner that is there
  // without X belongs to another list, as nodes.csv may to edges.csv when X is links.csv.
  bool partnered =
      candidates.names.count > 1 && !find_file(candidates.folder, candidates.names.items[0], &path) &&
      (access(outgoing->file, F_OK) == 0 || !find_file(candidates.folder, candidates.names.items[1], &path));
  path.size = 0;
  buffer_printf(&path, "%s%s", candidates.folder, candidates.names.items[partnered]);
  csv_write_list(outgoing, false, csv_separator(outgoing->file), &nodes);
  csv_write_list(outgoing, true, csv_separator(outgoing->file), out);
  bool written = file_write(buffer_string(&path), buffer_slice(&nodes), error);
  if (written && strcmp(outgoing->file, outgoing->pattern) == 0)
    outgoing_note(outgoing, "the nodes are in %s", buffer_string(&path));
  buffer_free(&path);
  buffer_free(&nodes);
  candidates_free(&candidates);
  return written;
}
