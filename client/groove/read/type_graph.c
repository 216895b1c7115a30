#include "client/groove/read/type_graph.h"

enum { MOST_TYPES = 2000 };

typedef struct {
  Import *import;
  Alphabet *alphabet;
  EdgeTypes edges;
  uint32_t subtypings;
} Typing;

// A node of a type graph stands for a type or for a sort.
typedef struct {
  Letter *type;
  ValueType sort;
} Meaning;

static void add_supertype(Typing *t, const Caption *caption, Letter *lower, const Letter *upper) {
  if (letters_have(upper->supertypes, lower)) caption_refuse(t->import, caption, "it closes a cycle of subtypes");
  FOR_EACH (Letter, type, t->alphabet->letters) {
    if (!letters_have(type->supertypes, lower)) continue;
    FOR_EACH (Letter, above, upper->supertypes) {
      if (letters_have(type->supertypes, above)) continue;
      if (++t->subtypings > 10 * MOST_TYPES) caption_refuse(t->import, caption, "the hierarchy of types is too large");
      import_push(t->import, &type->supertypes, above);
    }
  }
}

static void read_edge(Typing *t, const Caption *caption, Meaning source, Meaning target, bool loop) {
  Import *import = t->import;
  if (!source.type || (!target.type && !target.sort))
    caption_refuse(import, caption, "it must start at a type, and end at a type or a sort");
  if (caption->aspect == ASPECT_SUBTYPE && target.type) {
    add_supertype(t, caption, source.type, target.type);
    return;
  }
  const char *name = caption->text;
  bool declares_field = caption->aspect == ASPECT_SORT && loop;
  LetterKind kind = caption->aspect == ASPECT_NONE ? letter_kind_of(caption->text, &name) : LETTER_PLAIN;
  ValueType sort = declares_field ? caption->sort : target.sort;
  if ((caption->aspect > ASPECT_LITERAL && !declares_field) || caption->duty || caption->quantifies ||
      (kind != LETTER_PLAIN && !loop))
    caption_refuse(import, caption, "it means nothing in a type graph");
  EdgeType *edge = import_new(import, EdgeType);
  *edge = (EdgeType){caption, source.type, alphabet_letter(import, t->alphabet, sort ? LETTER_FIELD : kind, sort, name),
                     sort ? NULL : target.type};
  if (sort) import_push(import, &source.type->fields, edge->label);
  import_push(import, &t->edges, edge);
}

// False if the loop is an edge, and not about its node.
static bool read_meaning(Typing *t, const Caption *caption, Meaning *meaning) {
  const char *name;
  if (caption->aspect == ASPECT_SORT && !*caption->text) {
    meaning->sort = caption->sort;
  } else if (caption->aspect == ASPECT_NONE && letter_kind_of(caption->text, &name) == LETTER_TYPE) {
    Letter *type = alphabet_type(t->import, t->alphabet, caption, name);
    if (meaning->type && meaning->type != type) caption_refuse(t->import, caption, "its node has a type already");
    meaning->type = type;
  } else {
    return caption->aspect == ASPECT_COLOUR || caption->aspect == ASPECT_COSMETIC || caption->aspect == ASPECT_ID ||
           (caption->aspect == ASPECT_NONE && !*caption->text);
  }
  return true;
}

static void read_graph(Typing *t, const Gxl *gxl) {
  if (gxl->nodes.count > MOST_TYPES)
    import_refuse(t->import, gxl->position, "this type graph has more than the limit of %d nodes", MOST_TYPES);
  bool *remarks, *of_node = arena_new(&t->import->arena, gxl->edges.count, sizeof(bool));
  const Caption *captions = captions_read(t->import, gxl, &remarks);
  const GxlItem *edges = gxl->edges.items;
  Meaning *meanings = arena_new(&t->import->arena, gxl->nodes.count, sizeof *meanings);
  for (size_t i = 0; i < gxl->edges.count; i++)
    of_node[i] = edges[i].source == edges[i].target && read_meaning(t, &captions[i], &meanings[edges[i].source]);
  for (size_t i = 0; i < gxl->edges.count; i++) {
    Meaning source = meanings[edges[i].source];
    if (of_node[i] && source.type)
      source.type->abstract |= captions[i].abstract;
    else if (!of_node[i] && captions[i].aspect != ASPECT_REMARK)
      read_edge(t, &captions[i], source, meanings[edges[i].target], edges[i].source == edges[i].target);
  }
}

EdgeTypes type_graphs_read(Import *import, const Gxl *graphs, size_t count, Alphabet *alphabet) {
  Typing typing = {import, .alphabet = alphabet};
  for (size_t i = 0; i < count; i++) read_graph(&typing, &graphs[i]);
  alphabet->typed = count > 0;
  return typing.edges;
}

bool types_overlap(const Alphabet *alphabet, const Letter *a, const Letter *b) {
  FOR_EACH (const Letter, type, alphabet->letters) {
    if (letters_have(type->supertypes, a) && letters_have(type->supertypes, b)) return true;
  }
  return false;
}
