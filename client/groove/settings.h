// What `system.properties` says.
#pragma once

#include "client/groove/read/properties.h"
#include "client/groove/rule/rule.h"

// What becomes of a state that breaks a demand.
typedef enum { POLICY_ERROR, POLICY_REMOVE, POLICY_SILENT, POLICY_OFF } Policy;

typedef struct {
  Matching matching;
  bool stores_outputs;
  Policy type_policy;
  Property start_graphs, type_graphs, action_policies;
  Texts enabling;
} Settings;

// It refuses those that cannot be translated. `folder` is for messages.
Settings settings_read(Import *import, const char *folder, Properties properties);
Policy settings_policy(Import *import, const Settings *settings, const char *rule);
// `own` is what the rule's file says.
bool settings_enable(const Settings *settings, const char *rule, bool own);
