#include "coordinator/algebra/members.h"

#include <stdlib.h>

enum { TICK_ITEMS = 1 << 14 };

bool sort_paced(void *items, size_t count, size_t size, int (*compare)(const void *, const void *, void *),
                void *context, Pace pace, Error *error) {
  char *spare = memory_resize(NULL, count, size), *from = items, *to = spare;
  bool ok = true;
  for (size_t width = 1; ok && width < count; width *= 2) {
    for (size_t out = 0; ok && out < count;) {
      size_t left = out, middle = left + width < count ? left + width : count, right = middle;
      size_t end = middle + width < count ? middle + width : count;
      for (; ok && out < end; out++) {
        bool take_left =
            right == end || (left < middle && compare(from + left * size, from + right * size, context) <= 0);
        memcpy(to + out * size, from + (take_left ? left++ : right++) * size, size);
        ok = out % TICK_ITEMS || pace_tick(pace, error);
      }
    }
    char *sorted = to;
    to = from;
    from = sorted;
  }
  if (ok && from == spare) memcpy(items, from, count * size);
  free(spare);
  return ok;
}

static int compare_numbers(uint64_t a, uint64_t b) { return (a > b) - (a < b); }

void add_members(Element *to, const Element *from) {
  for (size_t i = 0; i < from->spans.count; i++)
    element_add(to, from->spans.items[i].first, from->spans.items[i].count, from->spans.items[i].schema);
}

Member *members_of(const Element *element) {
  Member *members = memory_new(element->size, sizeof *members);
  uint64_t place = 0;
  for (size_t i = 0; i < element->spans.count; i++) {
    Span span = element->spans.items[i];
    for (uint64_t j = 0; j < span.count; j++, place++) members[place] = (Member){span.first + j, span.schema, place};
  }
  return members;
}

static int compare_ranks(const void *a, const void *b, void *context) {
  (void)context;
  return compare_numbers(((const Member *)a)->rank, ((const Member *)b)->rank);
}

bool add_by_rank(Element *element, Member *members, size_t count, Pace pace, Error *error) {
  if (!sort_paced(members, count, sizeof *members, compare_ranks, NULL, pace, error)) return false;
  for (size_t i = 0; i < count; i++) element_add(element, members[i].graph, 1, members[i].schema);
  return true;
}

static int compare_stretches(const void *a, const void *b) {
  return compare_numbers(((const Stretch *)a)->first, ((const Stretch *)b)->first);
}

Places places_of(const Element *element) {
  Places places = {element->spans.count, memory_new(element->spans.count, sizeof(Stretch)), false};
  uint64_t place = 0;
  for (size_t i = 0; i < places.count; place += element->spans.items[i++].count)
    places.stretches[i] = (Stretch){element->spans.items[i].first, element->spans.items[i].count, place};
  qsort(places.stretches, places.count, sizeof(Stretch), compare_stretches);
  for (size_t i = 1; i < places.count; i++)
    places.repeats |= places.stretches[i].first - places.stretches[i - 1].first < places.stretches[i - 1].count;
  return places;
}

static int compare_with_stretch(const void *key, const void *item) {
  GraphId graph = *(const GraphId *)key;
  const Stretch *stretch = item;
  return graph < stretch->first ? -1 : graph - stretch->first >= stretch->count;
}

bool places_find(const Places *places, GraphId graph, uint64_t *place) {
  const Stretch *found = bsearch(&graph, places->stretches, places->count, sizeof(Stretch), compare_with_stretch);
  if (found) *place = found->place + (graph - found->first);
  return found != NULL;
}

static int compare_identities(const void *left, const void *right, void *context) {
  const Member *a = left, *b = right;
  (void)context;
  return a->graph != b->graph ? compare_numbers(a->graph, b->graph) : compare_numbers(a->schema, b->schema);
}

bool drop_repeats(Element **element, Pace pace, Error *error) {
  Places places = places_of(*element);
  free(places.stretches);
  if (!places.repeats) return true;
  Member *members = members_of(*element);
  Element *unique = element_new();
  unique->duplicates = (*element)->duplicates;
  bool ok = sort_paced(members, (*element)->size, sizeof *members, compare_identities, NULL, pace, error);
  size_t count = 0;
  for (size_t i = 0; ok && i < (*element)->size; i++)
    if (count == 0 || compare_identities(&members[count - 1], &members[i], NULL) != 0) members[count++] = members[i];
  ok = ok && add_by_rank(unique, members, count, pace, error);
  free(members);
  element_release(*element);
  *element = unique;
  return ok;
}
