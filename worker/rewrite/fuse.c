#include "worker/rewrite/fuse.h"

#include <stdlib.h>

// A node that some merge names.
typedef struct {
  uint32_t node;
  uint32_t leader; // a place among the members; in the end, the node that stays, or NO_ITEM if none does
  bool absorbed;   // it stands after the first in some merge
  uint16_t level;
} Member;

typedef struct {
  Change *change;
  Runtime *runtime;
  Authors *authors;
  uint32_t old_count; // of nodes
  IdMap places;       // by node plus 1: among the members, plus 1
  VECTOR(Member) members;
  VECTOR(Attribute) attributes;
} Fusing;

static uint32_t leader_of(Member *members, uint32_t place) {
  while (members[place].leader != place) place = members[place].leader = members[members[place].leader].leader;
  return place;
}

static uint32_t enrol(Fusing *f, uint32_t node, bool absorbed, uint16_t level) {
  uint64_t *place = id_map_insert(&f->places, (uint64_t)node + 1);
  if (!*place) {
    vector_push(&f->members, (Member){node, (uint32_t)f->members.count, false, level});
    *place = f->members.count;
  }
  f->members.items[*place - 1].absorbed |= absorbed;
  return leader_of(f->members.items, (uint32_t)*place - 1);
}

static int compare_members(const void *left, const void *right) {
  const Member *a = left, *b = right;
  if (a->leader != b->leader) return a->leader < b->leader ? -1 : 1;
  return a->absorbed != b->absorbed ? a->absorbed - b->absorbed : (a->node > b->node) - (a->node < b->node);
}

// Puts each class in a row, with the node that stays first.
static void find_classes(Fusing *f) {
  for (size_t i = 0; i < f->change->merges.count; i++) {
    Merge merge = f->change->merges.items[i];
    uint32_t kept = enrol(f, merge.kept, false, merge.level), absorbed = enrol(f, merge.absorbed, true, merge.level);
    f->members.items[absorbed].leader = kept;
  }
  Member *members = f->members.items;
  for (uint32_t i = 0; i < f->members.count; i++) members[i].leader = leader_of(members, i);
  qsort(members, f->members.count, sizeof *members, compare_members);
  for (uint32_t i = 0; i < f->members.count; i++) *id_map_find(&f->places, (uint64_t)members[i].node + 1) = i + 1;
}

// NULL if the node is deleted.
static KindId *kind_of(const Fusing *f, uint32_t node) {
  return node < f->old_count ? change_node_kind(f->change, node) : &f->change->new_nodes.items[node - f->old_count];
}

// The label counts as the attribute with the key NO_LABEL. The first `settled` attributes outrank this one.
static void offer(Fusing *f, Attribute offered, size_t settled) {
  size_t i = 0;
  while (i < f->attributes.count && f->attributes.items[i].key != offered.key) i++;
  if (i == f->attributes.count) vector_push(&f->attributes, offered);
  if (i < settled || value_identical(f->attributes.items[i].value, offered.value)) return;
  Buffer text = {0};
  if (offered.key == NO_LABEL)
    buffer_print(&text, "their labels, ");
  else
    buffer_printf(&text, "`%.100s`, ", kinds_text(f->runtime->kinds, offered.key));
  value_literal(&text, f->attributes.items[i].value);
  buffer_print(&text, " and ");
  value_literal(&text, offered.value);
  runtime_fail(f->runtime, STATUS_FAILED, (Position){0}, "two merged nodes of equal rank differ in %s",
               buffer_string(&text));
  buffer_free(&text);
}

static KindId united_kind(Fusing *f, const Member *first, const Member *end) {
  Kinds *kinds = f->runtime->kinds;
  size_t settled = f->attributes.count = 0;
  for (const Member *member = first; member < end && !f->runtime->failed; member++) {
    if (member > first && member->absorbed != member[-1].absorbed) settled = f->attributes.count;
    const Kind *kind = kinds_get(kinds, *kind_of(f, member->node));
    if (kind->label != NO_LABEL) offer(f, (Attribute){NO_LABEL, value_string(kinds_text(kinds, kind->label))}, settled);
    for (uint32_t i = 0; i < kind->attribute_count; i++) offer(f, kind->attributes[i], settled);
  }
  Symbol label = NO_LABEL;
  for (size_t i = 0; i < f->attributes.count; i++) {
    if (f->attributes.items[i].key != NO_LABEL) continue;
    label = kinds_symbol(kinds, f->attributes.items[i].value.string);
    f->attributes.items[i] = f->attributes.items[--f->attributes.count];
  }
  return kinds_intern(kinds, label, f->attributes.items, f->attributes.count);
}

static void credit(const Fusing *f, bool is_edge, uint32_t item, uint16_t level) {
  if (f->authors) f->authors->of_old[is_edge].items[item] = level;
}

static void renew_edges(Fusing *f, const ItemList *edges, uint16_t level) {
  Change *change = f->change;
  FOR_EACH_ITEM (number, edges) {
    const KindId *kind = change_edge_kind(change, number);
    if (!kind) continue;
    Edge edge = change->host->graph.edges[number];
    vector_push(&change->new_edges, (Edge){edge.source, edge.target, *kind});
    if (f->authors) vector_push(&f->authors->of_new[true], level);
    credit(f, true, number, level);
    change_withdraw_edge(change, number);
    change_delete_edge(change, number);
  }
}

static void dissolve(Fusing *f, const Member *member, bool stays) {
  if (member->node >= f->old_count || !kind_of(f, member->node)) return;
  const Incidence *incidence = &f->change->host->incidence.items[member->node];
  renew_edges(f, &incidence->out, member->level);
  renew_edges(f, &incidence->in, member->level);
  if (stays) return;
  credit(f, false, member->node, member->level);
  change_withdraw_node(f->change, member->node);
  change_delete_node(f->change, member->node);
}

static void fuse_class(Fusing *f, Member *first, const Member *end) {
  uint32_t heir = first->node;
  for (const Member *member = first; member < end; member++)
    if (!kind_of(f, member->node)) heir = NO_ITEM;
  KindId kind = heir == NO_ITEM ? 0 : united_kind(f, first, end);
  if (heir != NO_ITEM && *kind_of(f, heir) != kind) {
    *kind_of(f, heir) = kind;
    if (heir < f->old_count) credit(f, false, heir, first->level);
  }
  // Among equals the heir is chosen by number, which must not decide what edges count as new.
  bool has_rivals = first[1].absorbed == first->absorbed;
  for (Member *member = first; member < end; member++) {
    member->leader = heir;
    if (member->node != heir || has_rivals) dissolve(f, member, member->node == heir);
  }
}

static uint32_t heir_of(const Fusing *f, uint32_t node) {
  const uint64_t *place = id_map_find(&f->places, (uint64_t)node + 1);
  return place ? f->members.items[*place - 1].leader : node;
}

// Leaves out the new nodes that do not stay, and gives the new edges their final ends.
static void close_ranks(Fusing *f) {
  Change *change = f->change;
  uint32_t *numbers = memory_new(change->new_nodes.count + 1, sizeof *numbers), count = 0;
  for (uint32_t i = 0; i < change->new_nodes.count; i++) {
    if (heir_of(f, f->old_count + i) != f->old_count + i) continue;
    if (f->authors) f->authors->of_new[false].items[count] = f->authors->of_new[false].items[i];
    change->new_nodes.items[count] = change->new_nodes.items[i];
    numbers[i] = f->old_count + count++;
  }
  change->new_nodes.count = count;
  if (f->authors) f->authors->of_new[false].count = count;
  count = 0;
  for (size_t i = 0; i < change->new_edges.count; i++) {
    Edge edge = change->new_edges.items[i];
    uint32_t source = heir_of(f, edge.source), target = heir_of(f, edge.target);
    if (source == NO_ITEM || target == NO_ITEM) continue;
    if (f->authors) f->authors->of_new[true].items[count] = f->authors->of_new[true].items[i];
    change->new_edges.items[count++] =
        (Edge){source < f->old_count ? source : numbers[source - f->old_count],
               target < f->old_count ? target : numbers[target - f->old_count], edge.kind};
  }
  change->new_edges.count = count;
  if (f->authors) f->authors->of_new[true].count = count;
  free(numbers);
}

void fuse_nodes(Change *change, Runtime *runtime, Authors *authors) {
  if (change->merges.count == 0) return;
  Fusing f = {change, runtime, authors, .old_count = change->host->graph.node_count};
  find_classes(&f);
  for (Member *first = f.members.items, *last = first + f.members.count, *end = first; first < last; first = end) {
    while (end < last && end->leader == first->leader) end++;
    fuse_class(&f, first, end);
  }
  close_ranks(&f);
  id_map_free(&f.places);
  free(f.members.items);
  free(f.attributes.items);
}
