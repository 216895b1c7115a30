#include "client/groove/rule/reading.h"
#include "client/groove/rule/scopes.h"

GrooveRule *rule_read(Import *import, const Gxl *gxl, Matching matching, Alphabet *alphabet) {
  GrooveRule *rule = import_new(import, GrooveRule);
  *rule = (GrooveRule){.remark = gxl_property(gxl, "remark"), .position = gxl->position, .matching = matching};
  RuleReading reading = {import, alphabet, rule};
  Drawing drawing = read_nodes(&reading, gxl), of_values = {0};
  FOR_EACH (Drawn, drawn, drawing) {
    if (!read_structure(&reading, drawn)) import_push(import, &of_values, drawn);
  }
  read_values(&reading, of_values);
  FOR_EACH (const RuleNode, node, rule->nodes) rule->changes |= duty_changes(node->duty);
  FOR_EACH (const RuleEdge, edge, rule->edges) rule->changes |= duty_changes(edge->duty);
  rule_find_scopes(import, rule);
  rule_bind_values(import, rule);
  return rule;
}
