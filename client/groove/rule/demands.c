#include "client/groove/rule/demands.h"

#include "proto/base/text.h"

// A rule as GROOVE would have it in a file.
typedef struct {
  Import *import;
  Gxl gxl;
} Sketch;

static Sketch sketch_of(Import *import, Position position, Texts ids) {
  Sketch sketch = {import, {.position = position}};
  FOR_EACH (const char, id, ids) import_push(import, &sketch.gxl.nodes, (GxlItem){position, .id = id});
  return sketch;
}

static void draw(Sketch *sketch, uint32_t source, const char *label, uint32_t target) {
  import_push(sketch->import, &sketch->gxl.edges,
              (GxlItem){sketch->gxl.position, .source = source, .target = target, .label = label});
}

static GrooveRule *finish(Sketch *sketch, Alphabet *alphabet, const char *name, const char *remark) {
  GrooveRule *rule = rule_read(sketch->import, &sketch->gxl, (Matching){0}, alphabet);
  rule->name = name;
  rule->remark = remark;
  return rule;
}

// Rules tell edges apart only by their labels and their ends.
static void check_distinct(Import *import, const Alphabet *alphabet, EdgeTypes all, const EdgeType *own) {
  FOR_EACH (const EdgeType, other, all) {
    if (other->label == own->label && (other->source != own->source || other->target != own->target) &&
        types_overlap(alphabet, own->source, other->source) &&
        (!own->target || types_overlap(alphabet, own->target, other->target)))
      caption_refuse(import, own->caption,
                     "it cannot be translated where another edge type refines or overlaps this one");
  }
}

static GrooveRule *multiplicity_rule(Import *import, Alphabet *alphabet, const EdgeType *type, bool incoming) {
  enum { OWNER, OTHER, LEVEL };
  Multiplicity allowed = incoming ? type->caption->in : type->caption->out;
  if (type->label->kind == LETTER_FLAG || (incoming && !type->target))
    caption_refuse(import, type->caption, "this multiplicity cannot be translated");
  const Letter *owner = incoming ? type->target : type->source, *other = incoming ? type->source : type->target;
  Sketch sketch = sketch_of(import, type->caption->position, import_split(import, "owner other level", " "));
  draw(&sketch, OWNER, owner->prefixed, OWNER);
  draw(&sketch, OTHER, other ? other->prefixed : import_text(import, "%s:", sort_name(type->label->sort)), OTHER);
  draw(&sketch, LEVEL, "forall=edges:", LEVEL);
  draw(&sketch, OTHER, "@", LEVEL);
  draw(&sketch, incoming ? OTHER : OWNER, import_text(import, ":%s", type->label->name), incoming ? OWNER : OTHER);
  Texts breaches = {0};
  if (allowed.least) import_push(import, &breaches, import_text(import, "edges.count < %u", allowed.least));
  if (allowed.most != UINT32_MAX) import_push(import, &breaches, import_text(import, "edges.count > %u", allowed.most));
  draw(&sketch, OWNER, import_text(import, "test:%s", import_join(import, breaches, " | ")), OWNER);
  return finish(&sketch, alphabet,
                import_text(import, "wrong-%s-%s-%s", owner->name, type->label->name, incoming ? "in" : "out"),
                import_text(import, "Matches a node that breaks `%s` in the type graph.", type->caption->whole));
}

static const char *quoted(Import *import, const Letter *letter) {
  text_quoted(&import->scratch, letter->name, '\'');
  return import_take(import);
}

// The types at its ends matter only if its label is also that of an edge type which is no `part:`.
static const char *containment_step(Import *import, const Alphabet *alphabet, EdgeTypes all, const EdgeType *type) {
  FOR_EACH (const EdgeType, other, all) {
    if (other->label != type->label || other->caption->part) continue;
    check_distinct(import, alphabet, all, type);
    return import_text(import, "type:%s.%s.type:%s", quoted(import, type->source), quoted(import, type->label),
                       quoted(import, type->target));
  }
  return quoted(import, type->label);
}

static GrooveRule *containment_rule(Import *import, Alphabet *alphabet, EdgeTypes all, const EdgeType *first) {
  Texts labels = {0};
  FOR_EACH (const EdgeType, type, all) {
    const char *step = type->caption->part && type->target ? containment_step(import, alphabet, all, type) : NULL;
    if (step && !texts_have(labels, step)) import_push(import, &labels, step);
  }
  Sketch sketch = sketch_of(import, first->caption->position, import_split(import, "whole", " "));
  draw(&sketch, 0, import_text(import, "(%s)+", import_join(import, labels, "|")), 0);
  return finish(&sketch, alphabet, "part-of-itself", "Matches a node on a cycle of the type graph's `part:` edges.");
}

GrooveRules demands_read(Import *import, EdgeTypes edge_types, Alphabet *alphabet) {
  GrooveRules rules = {0};
  const EdgeType *part = NULL;
  FOR_EACH (const EdgeType, type, edge_types) {
    if (!part && type->caption->part && type->target) part = type;
    for (int incoming = 0; incoming < 2; incoming++) {
      Multiplicity allowed = incoming ? type->caption->in : type->caption->out;
      if (allowed.least == 0 && allowed.most == UINT32_MAX) continue;
      check_distinct(import, alphabet, edge_types, type);
      import_push(import, &rules, multiplicity_rule(import, alphabet, type, incoming));
    }
  }
  if (part) import_push(import, &rules, containment_rule(import, alphabet, edge_types, part));
  return rules;
}
