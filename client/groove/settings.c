#include "client/groove/settings.h"

#include <stdlib.h>
#include <strings.h>

enum { FIRST_WITHOUT_START = 3002, NEWEST_KNOWN = 3011 };

// 3.11 is 3011.
static long version_of(const char *text) {
  char *end;
  long major = strtol(text, &end, 10), minor = *end == '.' ? strtol(end + 1, NULL, 10) : 0;
  return major < 0 || major > 999 || minor < 0 || minor > 999 ? NEWEST_KNOWN + 1 : 1000 * major + minor;
}

static Policy policy_named(Import *import, Position position, const char *name) {
  static const char *const names[] = {
      [POLICY_ERROR] = "error", [POLICY_REMOVE] = "remove", [POLICY_SILENT] = "silent", [POLICY_OFF] = "off"};
  for (size_t i = 0; i < COUNT_OF(names); i++)
    if (!*name || strcasecmp(name, names[i]) == 0) return (Policy)i;
  import_refuse(import, position, "`%.100s` is not one of the policies error, remove, silent and off", name);
}

static void refuse_unless(Import *import, Property property, const char *allowed, const char *what) {
  if (*property.value && strcasecmp(property.value, allowed) != 0)
    import_refuse(import, property.position, "%s=%.200s: %s cannot be translated", property.key, property.value, what);
}

static void refuse_what_is_out_of_reach(Import *import, const char *folder, Properties properties) {
  Property control = properties_find(properties, "controlProgram");
  Texts programs = import_split(import, control.value, " \t");
  if (programs.count) {
    const char *path = import_join(import, import_split(import, programs.items[0], "."), "/");
    import_refuse(import, control.position, "control programs cannot be translated, and this grammar uses %s/%s.gcp",
                  folder, path);
  }
  refuse_unless(import, properties_find(properties, "algebraFamily"), "default", "an algebra other than the default");
  refuse_unless(import, properties_find(properties, "checkIsomorphism"), "true",
                "a grammar without the isomorphism check");
  refuse_unless(import, properties_find(properties, "parallelEdges"), "false", "a grammar with parallel edges");
  refuse_unless(import, properties_find(properties, "userOperations"), "", "calls into Java");
  refuse_unless(import, properties_find(properties, "valueOracle"), "none", "an oracle for values");
}

Settings settings_read(Import *import, const char *folder, Properties properties) {
  refuse_what_is_out_of_reach(import, folder, properties);
  Property version = properties_find(properties, "grammarVersion"), policy = properties_find(properties, "typePolicy");
  Settings settings = {.matching = {property_is_true(import, properties_find(properties, "matchInjective"), false),
                                    property_is_true(import, properties_find(properties, "checkDangling"), false),
                                    property_is_true(import, properties_find(properties, "rhsIsNAC"), false),
                                    property_is_true(import, properties_find(properties, "checkCreatorEdges"), false)},
                       .stores_outputs =
                           property_is_true(import, properties_find(properties, "storeOutParameters"), false),
                       .type_policy = policy_named(import, policy.position, policy.value),
                       .start_graphs = properties_find(properties, "startGraph"),
                       .type_graphs = properties_find(properties, "typeGraph"),
                       .action_policies = properties_find(properties, "actionPolicy"),
                       .enabling = import_split(import, properties_find(properties, "ruleEnabling").value, " \t")};
  if (settings.type_policy == POLICY_SILENT)
    import_refuse(import, policy.position, "typePolicy is error, remove or off");
  if (!*settings.start_graphs.value && version_of(version.value) < FIRST_WITHOUT_START)
    settings.start_graphs.value = "start";
  if (version_of(version.value) > NEWEST_KNOWN)
    import_warn(import, version.position,
                "this grammar is newer than version 3.11, and is given the meaning that it has there");
  return settings;
}

Policy settings_policy(Import *import, const Settings *settings, const char *rule) {
  Policy policy = POLICY_ERROR;
  Texts pairs = import_split(import, settings->action_policies.value, " \t");
  FOR_EACH (const char, pair, pairs) {
    const char *colon = strrchr(pair, ':');
    if (!colon)
      import_refuse(import, settings->action_policies.position, "`%.100s` should be a rule, a colon and a policy",
                    pair);
    if (slice_equal(slice_of_string(rule), (Slice){(const uint8_t *)pair, (size_t)(colon - pair)}))
      policy = policy_named(import, settings->action_policies.position, colon + 1);
  }
  return policy;
}

bool settings_enable(const Settings *settings, const char *rule, bool own) {
  FOR_EACH (const char, entry, settings->enabling) {
    if ((*entry == '+' || *entry == '-') && same_text(entry + 1, rule)) own = *entry == '+';
  }
  return own;
}
