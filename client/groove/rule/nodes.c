// The nodes of a rule: what its loops say about them, and the tree of its levels.
#include "client/groove/read/scan.h"
#include "client/groove/rule/reading.h"
#include "proto/base/limits.h"

#include <ctype.h>

static void set_kind(const RuleReading *r, const Caption *caption, RuleNode *node, RuleNodeKind kind) {
  if (node->kind != NODE_PLAIN && (node->kind != kind || kind != NODE_PRODUCT))
    caption_refuse(r->import, caption, "its node is a value, a product or a quantifier already");
  node->kind = kind;
}

static void set_name(const RuleReading *r, const Caption *caption, RuleNode *node, const char *name) {
  const RuleNode *namesake = rule_node_named(r->rule, name);
  if (namesake ? namesake != node : node->name != NULL)
    caption_refuse(r->import, caption, "a node has one name, and a name one node");
  node->name = name;
}

// As in `del:int:f`, where `int:f` alone would be a value.
static bool names_a_field(const RuleReading *r, const Caption *caption) {
  Scan scan = {r->import, caption, .at = caption->text};
  const char *word = scan_word(&scan, "-");
  return caption->duty && word && !scan_peek(&scan) && !isdigit((unsigned char)*word) && *word != '-' &&
         !same_text(word, "true") && !same_text(word, "false");
}

// False if the loop is an edge, and not about its node.
static bool read_loop(const RuleReading *r, const Caption *caption, RuleNode *node) {
  switch (caption->aspect) {
  case ASPECT_NONE:
    if (*caption->text) return false;
    break;
  case ASPECT_SORT:
    if (names_a_field(r, caption)) return false;
    set_kind(r, caption, node, NODE_VALUE);
    node->sort = caption->sort;
    break;
  case ASPECT_ID: set_name(r, caption, node, caption->text); break;
  case ASPECT_PRODUCT: set_kind(r, caption, node, NODE_PRODUCT); break;
  case ASPECT_PARAMETER: r->rule->has_parameters |= *caption->text != '\0'; break;
  case ASPECT_COLOUR: r->rule->looks_active = true; break;
  case ASPECT_INPUT: caption_refuse(r->import, caption, "an input parameter needs a control program or an oracle");
  default: return false;
  }
  if (caption->duty && node->duty && caption->duty != node->duty)
    caption_refuse(r->import, caption, "its node has another role already");
  if (caption->duty) node->duty = caption->duty;
  if (caption->quantifies) {
    set_kind(r, caption, node, NODE_QUANTIFIER);
    node->opens = rule_add_scope(r->import, r->rule, (RuleScope){.quantity = caption->quantity, .node = node});
    if (caption->level) set_name(r, caption, node, caption->level);
  } else if (caption->level) {
    caption_refuse(r->import, caption, "a node is put on a level by an `@` edge");
  }
  return caption->aspect != ASPECT_SORT || !*caption->text;
}

// False unless it is an `in` or an `@`.
static bool read_nesting(const RuleReading *r, const Drawn *drawn) {
  const Caption *caption = drawn->caption;
  RuleNode *node = drawn->source;
  if (!drawn->target->opens || (caption->aspect != ASPECT_NONE && caption->aspect != ASPECT_NESTED)) return false;
  if (node->opens ? !same_text(caption->text, "in") : !same_text(caption->text, "@") && !same_text(caption->text, "at"))
    caption_refuse(r->import, caption,
                   "only `in` from a quantifier, and `@` from another node, can end at a quantifier");
  if (node->level && node->level != drawn->target->opens)
    caption_refuse(r->import, caption, "its source is on two levels");
  if (node->opens && scope_encloses(node->opens, drawn->target->opens))
    caption_refuse(r->import, caption, "it closes a cycle of quantifiers");
  node->level = drawn->target->opens;
  if (node->opens) node->opens->outer = node->level;
  return true;
}

static void complete_node(const RuleReading *r, RuleNode *node) {
  if (!node->level) node->level = r->rule->scopes.items[0];
  if (!node->duty) node->duty = DUTY_USE;
  if (node->opens) node->opens->outer = node->level;
  if (node->kind != NODE_PLAIN && node->duty != DUTY_USE && (node->opens || node->duty != DUTY_FORBID))
    import_refuse(r->import, node->position, "a value, a product or a quantifier cannot have this role");
}

// GROOVE passes over an edge with the old prefix `forall=q:` or `exists=q:`.
static bool is_ignored(const RuleReading *r, const Drawn *drawn) {
  const Caption *caption = drawn->caption;
  if (!caption->quantifies || (drawn->source == drawn->target && !*caption->text))
    return caption->aspect == ASPECT_REMARK;
  if (!caption->level) caption_refuse(r->import, caption, "a quantifier is a loop with no text");
  import_warn(r->import, caption->position, "GROOVE ignores an edge with a quantifier as its prefix, and so does this");
  return true;
}

Drawing read_nodes(const RuleReading *r, const Gxl *gxl) {
  bool *remarks;
  const Caption *captions = captions_read(r->import, gxl, &remarks);
  rule_add_scope(r->import, r->rule, (RuleScope){.quantity = QUANTITY_EXISTS});
  for (size_t i = 0; i < gxl->nodes.count; i++)
    rule_add_node(
        r->import, r->rule,
        (RuleNode){remarks[i] ? NODE_REMARK : NODE_PLAIN, gxl->nodes.items[i].position, .id = gxl->nodes.items[i].id});
  Drawing edges = {0}, rest = {0};
  for (size_t i = 0; i < gxl->edges.count; i++) {
    Drawn *drawn = import_new(r->import, Drawn);
    *drawn = (Drawn){&captions[i], r->rule->nodes.items[gxl->edges.items[i].source],
                     r->rule->nodes.items[gxl->edges.items[i].target]};
    bool loop = drawn->source == drawn->target;
    if (is_ignored(r, drawn) || (loop && read_loop(r, drawn->caption, drawn->source))) continue;
    if (!loop && (captions[i].aspect == ASPECT_ARGUMENT || captions[i].aspect == ASPECT_SORT))
      set_kind(r, drawn->caption, drawn->source, NODE_PRODUCT);
    import_push(r->import, &edges, drawn);
  }
  if (r->rule->scopes.count > LIMIT_NESTING / 2)
    import_refuse(r->import, gxl->position, "this rule has more than the limit of %d levels", LIMIT_NESTING / 2);
  FOR_EACH (Drawn, drawn, edges) {
    if (!read_nesting(r, drawn)) import_push(r->import, &rest, drawn);
  }
  FOR_EACH (RuleNode, node, r->rule->nodes) complete_node(r, node);
  return rest;
}
