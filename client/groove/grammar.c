#include "client/groove/grammar.h"

#include "client/files/numeral.h"
#include "client/groove/rule/demands.h"
#include "client/groove/rule/layout.h"
#include "proto/base/text.h"

#include <strings.h>

enum { MOST_NAMES_LISTED = 12 };

typedef struct {
  Import *import;
  GrammarFiles files;
  Grammar *grammar;
} Loader;

typedef VECTOR(Gxl) Graphs;

static const char *mended(Import *import, const char *text) {
  char *copy = arena_string(&import->arena, text);
  text_mend(copy);
  return copy;
}

static const char *file_at(const Loader *l, size_t place) {
  return mended(l->import, import_text(l->import, "%s/%s", l->files.folder, l->files.paths[place]));
}

static Slice bytes_at(const Loader *l, size_t place) {
  Buffer *bytes = &l->import->scratch;
  if (!l->files.read(l->files.context, place, bytes, l->import->error)) import_give_up(l->import);
  Slice copy = slice_copy(&l->import->arena, buffer_slice(bytes));
  bytes->size = 0;
  return copy;
}

static Gxl graph_at(const Loader *l, size_t place) {
  return gxl_parse(l->import, file_at(l, place), bytes_at(l, place));
}

// As in `a.b` for a/b.gpr; NULL if the file has another extension.
static const char *name_at(const Loader *l, size_t place, const char *extension) {
  const char *path = l->files.paths[place], *dot = strrchr(path, '.');
  if (!same_text(dot, extension)) return NULL;
  char *name = arena_text(&l->import->arena, path, (size_t)(dot - path));
  for (char *slash = name; (slash = strchr(slash, '/'));) *slash = '.';
  return mended(l->import, name);
}

// The count of files if there is none.
static size_t place_of(const Loader *l, const char *name, const char *extension) {
  size_t place = 0;
  while (place < l->files.count && !same_text(name_at(l, place, extension), name) &&
         !(name_at(l, place, extension) && same_text(l->files.paths[place], name)))
    place++;
  return place;
}

static const char *names_with(const Loader *l, const char *extension) {
  Texts names = {0};
  for (size_t i = 0; i < l->files.count && names.count <= MOST_NAMES_LISTED; i++) {
    const char *name = name_at(l, i, extension);
    if (name) import_push(l->import, &names, names.count == MOST_NAMES_LISTED ? "..." : name);
  }
  return names.count ? import_join(l->import, names, ", ") : "none";
}

static Graphs graphs_named(const Loader *l, Texts names, const char *extension, const char *noun) {
  Graphs graphs = {0};
  FOR_EACH (const char, name, names) {
    size_t place = place_of(l, name, extension);
    if (place == l->files.count)
      import_refuse(l->import, (Position){.file = l->grammar->folder}, "there is no %s `%.200s`; the grammar has %s",
                    noun, name, names_with(l, extension));
    if (!texts_have((Texts){names.items, name_place, name_place}, name))
      import_push(l->import, &graphs, graph_at(l, place));
  }
  return graphs;
}

static Settings load_settings(const Loader *l) {
  Properties properties = {0};
  for (size_t i = 0; i < l->files.count; i++)
    if (same_text(l->files.paths[i], "system.properties"))
      properties = properties_parse(l->import, file_at(l, i), bytes_at(l, i));
  return settings_read(l->import, l->grammar->folder, properties);
}

static void load_start(const Loader *l, const char *wanted) {
  Grammar *grammar = l->grammar;
  Texts names = wanted ? import_split(l->import, wanted, place_of(l, wanted, ".gst") < l->files.count ? "" : "+")
                       : import_split(l->import, grammar->settings.start_graphs.value, " \t");
  if (!names.count)
    import_refuse(l->import, (Position){.file = grammar->folder},
                  "no start graph is named; choose one with --start, from %s", names_with(l, ".gst"));
  Graphs graphs = graphs_named(l, names, ".gst", "start graph");
  grammar->start_name = import_join(l->import, names, "+");
  grammar->start = start_graph_read(l->import, graphs.items, graphs.count, &grammar->alphabet);
}

static bool says(const Loader *l, const Gxl *gxl, const char *key, bool otherwise) {
  return property_is_true(l->import, (Property){key, gxl_property(gxl, key), gxl->position}, otherwise);
}

static int64_t priority_of(const Loader *l, const Gxl *gxl) {
  const char *text = gxl_property(gxl, "priority");
  Numeral numeral = numeral_read(text ? text : "0", MARK_POINT);
  if (numeral.value.type != VALUE_INTEGER || numeral.grouped || numeral.value.integer < 0)
    import_refuse(l->import, gxl->position, "a priority is a whole number from 0 up, not `%.100s`", text);
  return numeral.value.integer;
}

static ActionRole role_of(const Loader *l, const Gxl *gxl, const Action *action) {
  static const char *const roles[] = {"transformer", "condition", "forbidden", "invariant"};
  const char *text = gxl_property(gxl, "actionRole");
  bool transforms = action->rule->changes || action->rule->looks_active || action->priority;
  if (!text) return transforms ? ACTION_TRANSFORMER : ACTION_CONDITION;
  for (size_t role = 0; role < COUNT_OF(roles); role++) {
    if (strcasecmp(text, roles[role]) != 0) continue;
    if (role != ACTION_TRANSFORMER && action->rule->changes)
      import_refuse(l->import, gxl->position, "a rule whose actionRole is %s cannot change the graph", roles[role]);
    return (ActionRole)role;
  }
  import_refuse(l->import, gxl->position, "`%.100s` is no actionRole", text);
}

static void load_rule(const Loader *l, size_t place, const char *name) {
  Import *import = l->import;
  const Settings *settings = &l->grammar->settings;
  Gxl gxl = graph_at(l, place);
  Action *action = import_new(import, Action);
  action->policy = settings_policy(import, settings, name);
  if (!settings_enable(settings, name, says(l, &gxl, "enabled", true)) || action->policy == POLICY_OFF) return;
  if (strchr(l->files.paths[place], '.') != strrchr(l->files.paths[place], '.'))
    import_refuse(import, gxl.position,
                  "the name of a rule cannot have a dot; a priority belongs among its properties");
  if (gxl_property(&gxl, "matchFilter"))
    import_refuse(import, gxl.position, "a matchFilter calls into Java, and cannot be translated");
  Matching matching = settings->matching;
  matching.injective |= says(l, &gxl, "injective", false);
  action->rule = rule_read(import, &gxl, matching, &l->grammar->alphabet);
  action->rule->name = name;
  action->priority = priority_of(l, &gxl);
  action->role = role_of(l, &gxl, action);
  if (settings->stores_outputs && action->rule->has_parameters && action->role == ACTION_TRANSFORMER)
    import_refuse(import, gxl.position,
                  "storeOutParameters=true would keep this rule's parameters in states, which cannot be translated");
  import_push(import, &l->grammar->actions, action);
}

Grammar *grammar_read(Import *import, GrammarFiles files, const char *start) {
  Grammar *grammar = import_new(import, Grammar);
  Loader loader = {import, files, grammar};
  grammar->folder = mended(import, files.folder);
  grammar->settings = load_settings(&loader);
  Graphs types =
      graphs_named(&loader, import_split(import, grammar->settings.type_graphs.value, " \t"), ".gty", "type graph");
  EdgeTypes edge_types = type_graphs_read(import, types.items, types.count, &grammar->alphabet);
  load_start(&loader, start ? mended(import, start) : NULL);
  for (size_t i = 0; i < files.count; i++) {
    const char *name = name_at(&loader, i, ".gpr");
    if (name) load_rule(&loader, i, name);
  }
  if (grammar->settings.type_policy != POLICY_OFF)
    grammar->demands = demands_read(import, edge_types, &grammar->alphabet);
  GrooveRules all = {0};
  FOR_EACH (const Action, action, grammar->actions) import_push(import, &all, action->rule);
  FOR_EACH (GrooveRule, rule, grammar->demands) import_push(import, &all, rule);
  layout_choose(import, &grammar->alphabet, all);
  return grammar;
}
