#include "worker/certify/label/symmetry.h"

#include "worker/certify/label/sets.h"

#include <stdlib.h>

enum { MAX_GENERATORS = 32, MAX_GENERATOR_ENTRIES = 8 << 20, MIXTURES = 4 };

void symmetry_start(Symmetry *symmetry, uint32_t node_count) {
  symmetry->node_count = node_count;
  symmetry->parts.count = symmetry->generators.count = 0;
  vector_reserve(&symmetry->innermost, node_count);
  vector_reserve(&symmetry->orbits, node_count);
  for (uint32_t node = 0; node < node_count; node++) {
    symmetry->innermost.items[node] = NO_ITEM;
    symmetry->orbits.items[node] = node;
  }
}

void symmetry_add_family(Symmetry *symmetry, const uint32_t *nodes, uint32_t size, uint32_t count) {
  uint32_t eldest = (uint32_t)symmetry->parts.count;
  for (uint32_t i = size; i < size * count; i++) join_sets(symmetry->orbits.items, nodes[i - size], nodes[i]);
  for (uint32_t part = eldest; part < eldest + count; part++, nodes += size) {
    vector_push(&symmetry->parts, (Sibling){.size = size, .eldest = eldest, .outer = NO_ITEM});
    for (uint32_t i = 0; i < size; i++) {
      uint32_t *outermost = &symmetry->innermost.items[nodes[i]];
      while (*outermost != NO_ITEM && *outermost != part) outermost = &symmetry->parts.items[*outermost].outer;
      *outermost = part;
    }
  }
}

uint32_t *symmetry_add_generator(Symmetry *symmetry) {
  size_t start = symmetry->generators.count, end = start + symmetry->node_count;
  if (symmetry_generator_count(symmetry) == MAX_GENERATORS || end > MAX_GENERATOR_ENTRIES) return NULL;
  for (uint32_t node = 0; node < symmetry->node_count; node++) vector_push(&symmetry->generators, node);
  return symmetry->generators.items + start;
}

void symmetry_finish(Symmetry *symmetry, const Layout *layout) {
  vector_reserve(&symmetry->row, symmetry->node_count);
  vector_reserve(&symmetry->place, symmetry->node_count);
  memcpy(symmetry->row.items, layout->row.items, symmetry->node_count * sizeof(uint32_t));
  memcpy(symmetry->place.items, layout->place.items, symmetry->node_count * sizeof(uint32_t));
}

void symmetry_free(Symmetry *symmetry) {
  free(symmetry->row.items);
  free(symmetry->place.items);
  free(symmetry->parts.items);
  free(symmetry->innermost.items);
  free(symmetry->generators.items);
  free(symmetry->orbits.items);
}

static uint32_t seat_of(Symmetry *symmetry, Sibling *part) {
  if (part->round != symmetry->round) {
    Sibling *eldest = &symmetry->parts.items[part->eldest];
    if (eldest->family_round != symmetry->round) eldest->seats_taken = 0;
    part->round = eldest->family_round = symmetry->round;
    part->seat = part->eldest + eldest->seats_taken++;
  }
  return part->seat;
}

void symmetry_move_forward(Symmetry *symmetry, uint32_t *nodes, size_t count) {
  symmetry->round++;
  for (size_t i = 0; i < count; i++) {
    if (nodes[i] >= symmetry->node_count) continue;
    uint32_t place = symmetry->place.items[nodes[i]];
    for (uint32_t index = symmetry->innermost.items[nodes[i]]; index != NO_ITEM;) {
      Sibling *part = &symmetry->parts.items[index];
      place += (seat_of(symmetry, part) - index) * part->size; // wraps round for a move to the front
      index = part->outer;
    }
    nodes[i] = symmetry->row.items[place];
  }
}

// Follows an automorphism with each of the first `count` generators.
static void add_products(Symmetry *symmetry, const uint32_t *nodes, const uint32_t *images, size_t count) {
  uint32_t size = symmetry->node_count, *product;
  if (memcmp(nodes, images, size * sizeof *nodes) == 0) return;
  for (size_t generator = 0; generator < count && (product = symmetry_add_generator(symmetry)); generator++)
    for (uint32_t i = 0; i < size; i++) product[nodes[i]] = symmetry->generators.items[generator * size + images[i]];
}

// Moving all nodes forward permutes the parts as the list has them: first in reverse, and then at random.
void symmetry_mix(Symmetry *symmetry) {
  size_t count = symmetry_generator_count(symmetry);
  if (count == 0 || symmetry->parts.count == 0) return;
  uint32_t size = symmetry->node_count, *nodes = memory_new(size, 2 * sizeof *nodes), *images = nodes + size;
  for (uint64_t mixture = 0; mixture < MIXTURES; mixture++) {
    for (uint32_t i = 0; i < size; i++) {
      uint32_t place = mixture ? (uint32_t)(number_key(mixture << 32 | i).low % (i + 1)) : i;
      nodes[i] = nodes[place];
      nodes[place] = symmetry->row.items[size - 1 - i];
    }
    memcpy(images, nodes, size * sizeof *nodes);
    symmetry_move_forward(symmetry, images, size);
    add_products(symmetry, nodes, images, count);
  }
  free(nodes);
}

bool symmetry_apply(const Symmetry *symmetry, size_t generator, const uint32_t *nodes, size_t count, uint32_t *images) {
  const uint32_t *image_of = symmetry->generators.items + generator * symmetry->node_count;
  for (size_t i = 0; i < count; i++) {
    images[i] = nodes[i] < symmetry->node_count ? image_of[nodes[i]] : nodes[i];
    if (images[i] == NO_ITEM) return false;
  }
  return true;
}
