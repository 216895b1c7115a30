#include "client/groove/read/start_graph.h"

#include "client/groove/read/phrase.h"

#include <stdlib.h>

typedef struct {
  Import *import;
  Alphabet *alphabet;
  StartGraph start;
  VECTOR(uint32_t) named; // by the symbol of a name: its node, plus 1
} Uniting;

// What a node of a file is.
typedef struct {
  Value value; // null unless it is a value node
  const char *name;
  uint32_t node;
} Image;

static Value constant_of(Uniting *u, const Caption *caption, const Phrase *phrase) {
  if (phrase->kind != PHRASE_LITERAL) caption_refuse(u->import, caption, "a value in a start graph must be a constant");
  if ((phrase->prefix && phrase->prefix != phrase->value.type) ||
      (caption->sort && caption->sort != phrase->value.type))
    caption_refuse(u->import, caption, "the constant is not of that sort");
  alphabet_note_value(u->alphabet, phrase->value);
  return phrase->value;
}

static uint32_t node_for(Uniting *u, const GxlItem *item, const char *name) {
  uint32_t fresh = (uint32_t)u->start.nodes.count;
  if (name) {
    Symbol symbol = kinds_symbol(u->import->names, name);
    scratch_reserve(&u->import->arena, &u->named, symbol + 1);
    if (u->named.items[symbol]) return u->named.items[symbol] - 1;
    u->named.items[symbol] = fresh + 1;
  }
  import_push(u->import, &u->start.nodes, (StartNode){item->position, item->id, name});
  return fresh;
}

static void add_fact(Uniting *u, const Caption *caption, Image source, Image target, bool loop) {
  Import *import = u->import;
  const char *name = caption->text;
  LetterKind kind = caption->aspect == ASPECT_NONE ? letter_kind_of(caption->text, &name) : LETTER_PLAIN;
  if (source.value.type) caption_refuse(import, caption, "no edge can start at a value");
  if (caption->aspect == ASPECT_LET && loop)
    target.value = constant_of(u, caption, phrase_parse_assignment(import, caption, &name));
  else if (caption->aspect > ASPECT_LITERAL)
    caption_refuse(import, caption, "it means nothing here in a start graph");
  if (kind != LETTER_PLAIN && !loop) caption_refuse(import, caption, "a type or a flag must be a loop");
  ValueType sort = target.value.type;
  Letter *letter = kind == LETTER_TYPE ? alphabet_type(import, u->alphabet, caption, name)
                                       : alphabet_letter(import, u->alphabet, sort ? LETTER_FIELD : kind, sort, name);
  if (letter->abstract) caption_refuse(import, caption, "this type is abstract");
  import_push(import, &u->start.facts, (Fact){source.node, sort ? source.node : target.node, letter, target.value});
}

// False if the loop is an edge, and not about its node.
static bool read_image(Uniting *u, const Caption *caption, Image *image) {
  if (caption->aspect == ASPECT_ID) image->name = caption->text;
  if (caption->aspect == ASPECT_SORT) {
    if (image->value.type) caption_refuse(u->import, caption, "its node has a value already");
    image->value = constant_of(u, caption, phrase_parse(u->import, caption));
  }
  return caption->aspect == ASPECT_ID || caption->aspect == ASPECT_SORT || caption->aspect == ASPECT_COLOUR;
}

static void add_graph(Uniting *u, const Gxl *gxl) {
  bool *remarks, *of_node = arena_new(&u->import->arena, gxl->edges.count, sizeof(bool));
  const Caption *captions = captions_read(u->import, gxl, &remarks);
  const GxlItem *edges = gxl->edges.items;
  Image *images = arena_new(&u->import->arena, gxl->nodes.count, sizeof *images);
  for (size_t i = 0; i < gxl->edges.count; i++) {
    if (captions[i].duty || captions[i].quantifies)
      caption_refuse(u->import, &captions[i], "it belongs in a rule, not in a start graph");
    of_node[i] = edges[i].source == edges[i].target && read_image(u, &captions[i], &images[edges[i].source]);
  }
  for (size_t i = 0; i < gxl->nodes.count; i++)
    if (!remarks[i] && !images[i].value.type) images[i].node = node_for(u, &gxl->nodes.items[i], images[i].name);
  for (size_t i = 0; i < gxl->edges.count; i++)
    if (!of_node[i] && captions[i].aspect != ASPECT_REMARK)
      add_fact(u, &captions[i], images[edges[i].source], images[edges[i].target], edges[i].source == edges[i].target);
}

static int compare_facts(const void *left, const void *right) {
  const Fact *a = left, *b = right;
  if (a->source != b->source) return a->source < b->source ? -1 : 1;
  if (a->letter != b->letter) return a->letter->number < b->letter->number ? -1 : 1;
  if (a->value.type == VALUE_STRING) return strcmp(a->value.string, b->value.string);
  if (a->value.type == VALUE_BOOLEAN) return a->value.boolean - b->value.boolean;
  return a->value.type ? value_compare_numbers(a->value, b->value) : (a->target > b->target) - (a->target < b->target);
}

static void drop_repeats(StartGraph *start) {
  Fact *facts = start->facts.items;
  size_t count = 0;
  if (facts) qsort(facts, start->facts.count, sizeof *facts, compare_facts);
  for (size_t i = 0; i < start->facts.count; i++)
    if (count == 0 || compare_facts(&facts[count - 1], &facts[i])) facts[count++] = facts[i];
  start->facts.count = count;
}

static void mark_what_is_several(Uniting *u) {
  const Fact *facts = u->start.facts.items;
  for (size_t node = 0, i = 0; node < u->start.nodes.count; node++) {
    uint32_t types = 0;
    for (size_t first = i; i < u->start.facts.count && facts[i].source == node; i++) {
      types += facts[i].letter->kind == LETTER_TYPE;
      facts[i].letter->is_edge |= i > first && facts[i - 1].letter == facts[i].letter;
    }
    if (u->alphabet->typed && types != 1)
      import_refuse(u->import, u->start.nodes.items[node].position,
                    "with a type graph each node needs one type, but this one has %u", types);
    u->alphabet->types_are_flags |= types > 1;
  }
}

StartGraph start_graph_read(Import *import, const Gxl *graphs, size_t count, Alphabet *alphabet) {
  Uniting uniting = {import, .alphabet = alphabet};
  for (size_t i = 0; i < count; i++) add_graph(&uniting, &graphs[i]);
  drop_repeats(&uniting.start);
  mark_what_is_several(&uniting);
  return uniting.start;
}

Graph start_graph_build(Import *import, const StartGraph *start, const Alphabet *alphabet, Kinds *kinds) {
  Graph graph = {arena_new(&import->arena, start->nodes.count, sizeof(KindId)),
                 .edges = arena_new(&import->arena, start->facts.count, sizeof(Edge))};
  VECTOR(Attribute) attributes = {0};
  for (size_t i = 0; graph.node_count < start->nodes.count; graph.node_count++) {
    Symbol label = NO_LABEL;
    for (attributes.count = 0; i < start->facts.count && start->facts.items[i].source == graph.node_count; i++) {
      Fact fact = start->facts.items[i];
      const Letter *letter = fact.letter;
      if (letter_is_label(alphabet, letter)) {
        label = kinds_symbol(kinds, letter->name);
      } else if (letter->is_edge) {
        Attribute value = {kinds_symbol(kinds, VALUE_KEY), fact.value};
        KindId kind = kinds_intern(kinds, kinds_symbol(kinds, letter->prefixed), &value, 1);
        graph.edges[graph.edge_count++] = (Edge){fact.source, fact.target, kind};
      } else {
        FOR_EACH (const Letter, implied, letter->supertypes) {
          import_push(import, &attributes,
                      (Attribute){kinds_symbol(kinds, letter_key(implied)),
                                  fact.value.type ? fact.value : value_boolean(true)});
        }
      }
    }
    graph.nodes[graph.node_count] = kinds_intern(kinds, label, attributes.items, attributes.count);
  }
  return graph;
}
