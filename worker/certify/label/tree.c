#include "worker/certify/label/tree.h"

#include "worker/certify/label/labeller.h"
#include "worker/certify/label/orbits.h"
#include "worker/certify/label/parts.h"
#include "worker/certify/label/refiner.h"

#include <stdlib.h>

// In the trail, where no part came loose.
enum { NOTHING_LOOSE = 0 };

// A place on the current path where one node of a cell is chosen.
typedef struct {
  Interval cell;
  uint32_t chosen;
  size_t split_count, trail_length; // before the choice
  // Its stretch of `choices`. That is empty until the first choice is done with, since most forks never see a second.
  size_t first;
  uint32_t tried, count;
} Fork;

struct SearchTree {
  Layout layout;
  Interval all;
  Refiner refiner;
  Splitter splitter;
  Orbits orbits;

  VECTOR(Fork) path;
  Numbers choices;
  uint64_t draws;

  VECTOR(uint64_t) trail; // the best
  size_t trail_length;    // of the current path, which agrees with the best so far
  bool leading;           // the current path has beaten the best leaf, and writes the trail
  bool probing;           // so the trail must not be written
  bool stopped;           // which looks like a lost path at first
  Numbers best_row;
  VECTOR(Fork) best_path;
  Numbers by_node; // images or ranks

  Labeller *labeller; // for loose parts
  Numbers loose;
  Symmetry loose_symmetry;
};

SearchTree *tree_new(const atomic_bool *stop) {
  SearchTree *tree = memory_new(1, sizeof *tree);
  tree->layout.stop = stop;
  tree->labeller = labeller_new(stop, CORES_BY_TREE);
  return tree;
}

void tree_destroy(SearchTree *tree) {
  if (!tree) return;
  layout_free(&tree->layout);
  refiner_free(&tree->refiner);
  splitter_free(&tree->splitter);
  orbits_free(&tree->orbits);
  free(tree->path.items);
  free(tree->choices.items);
  free(tree->trail.items);
  free(tree->best_row.items);
  free(tree->best_path.items);
  free(tree->by_node.items);
  labeller_destroy(tree->labeller);
  free(tree->loose.items);
  symmetry_free(&tree->loose_symmetry);
  free(tree);
}

// Remembers the stop, since the flag may be lowered again.
static bool give_up(SearchTree *tree) {
  tree->stopped = true;
  return false;
}

// False if the path has lost.
static bool extend_trail(SearchTree *tree, uint64_t number) {
  size_t at = tree->trail_length++;
  if (at < tree->trail.count && number <= tree->trail.items[at]) return number == tree->trail.items[at];
  if (tree->probing) return false;
  tree->leading = true;
  tree->trail.count = at;
  vector_push(&tree->trail, number);
  return true;
}

// More cells win. A node near something rare, such as a short cycle, thus leads, and the others lose early.
static bool follow_refinement(SearchTree *tree) {
  Refiner *refiner = &tree->refiner;
  while (!refiner_done(refiner, tree->all)) {
    if (!refiner_step(refiner, &tree->layout, tree->all)) return give_up(tree);
    if (!extend_trail(tree, (uint64_t)refiner->splits.count << 32 | refiner->digest >> 32)) return false;
  }
  return true;
}

static void learn_loose_orbits(SearchTree *tree) {
  const uint32_t *loose = tree->loose.items, *orbits = tree->loose_symmetry.orbits.items;
  for (size_t i = 0; i < tree->loose.count; i++) orbits_link(&tree->orbits, loose[i], loose[orbits[i]]);
  orbits_end_group(&tree->orbits);
}

// Gives each node of a loose part a cell of its own. That tells nothing about other nodes, so nothing is left to
// refine.
static bool settle_loose_parts(SearchTree *tree) {
  Layout *layout = &tree->layout;
  Numbers *loose = &tree->loose;
  if (refiner_all_differ(&tree->refiner, tree->all)) return true;
  if (tree->probing && tree->trail_length < tree->trail.count && tree->trail.items[tree->trail_length] == NOTHING_LOOSE)
    return extend_trail(tree, NOTHING_LOOSE);
  if (!find_loose_nodes(&tree->splitter, layout, tree->all, loose)) return give_up(tree);
  if (loose->count == 0) return extend_trail(tree, NOTHING_LOOSE);
  for (size_t i = 0; i < loose->count; i++)
    layout->key.items[loose->items[i]] = (Hash){layout->shade.items[loose->items[i]], 0};
  Symmetry *symmetry = tree->leading ? &tree->loose_symmetry : NULL;
  const Layout *labelled = label_subgraph(tree->labeller, layout, loose->items, (uint32_t)loose->count, symmetry);
  if (!labelled) return give_up(tree);
  if (symmetry) learn_loose_orbits(tree);
  for (size_t i = 0; i < loose->count; i++)
    refiner_touch(&tree->refiner, layout, loose->items[i], (Hash){labelled->place.items[i], 0});
  refiner_split_touched(&tree->refiner, layout);
  refiner_rest(&tree->refiner);
  return extend_trail(tree, layout_form(labelled, (Interval){0, (uint32_t)loose->count}).low);
}

static Interval largest_cell(const SearchTree *tree) {
  Interval largest = {0};
  for (uint32_t start = 0, size; start < tree->all.end; start += size) {
    size = tree->refiner.cells.items[start].size;
    if (size > span_size(largest)) largest = (Interval){start, start + size};
  }
  return largest;
}

// Choices are drawn at random, so that no numbering makes each one a little better than the last.
static uint32_t draw(SearchTree *tree, uint32_t bound) {
  return (uint32_t)((number_key(tree->draws++).low >> 32) * bound >> 32);
}

static Fork *last_fork(const SearchTree *tree) { return &tree->path.items[tree->path.count - 1]; }

static void add_fork(SearchTree *tree) {
  Interval cell = largest_cell(tree);
  Fork fork = {.cell = cell,
               .chosen = tree->layout.row.items[cell.start + draw(tree, span_size(cell))],
               .split_count = tree->refiner.splits.count,
               .trail_length = tree->trail_length,
               .first = tree->path.count ? last_fork(tree)->first + last_fork(tree)->count : 0};
  vector_push(&tree->path, fork);
}

// Goes back to the last fork, and makes its next choice if there is one.
static bool choose_again(SearchTree *tree, bool prune) {
  Fork *fork = last_fork(tree);
  refiner_undo(&tree->refiner, &tree->layout, fork->split_count);
  tree->trail_length = fork->trail_length;
  vector_reserve(&tree->choices, fork->first + span_size(fork->cell));
  uint32_t *choices = tree->choices.items + fork->first;
  if (fork->count == 0) {
    fork->count = span_size(fork->cell);
    memcpy(choices, tree->layout.row.items + fork->cell.start, fork->count * sizeof *choices);
    choices[tree->layout.place.items[fork->chosen] - fork->cell.start] = choices[0];
    choices[fork->tried++] = fork->chosen;
    prune = true;
  }
  if (prune) fork->count = orbits_prune(&tree->orbits, &tree->layout, fork->cell, choices, fork->tried, fork->count);
  if (fork->tried == fork->count) return false;
  uint32_t *drawn = &choices[fork->tried + draw(tree, fork->count - fork->tried)];
  fork->chosen = *drawn;
  *drawn = choices[fork->tried];
  choices[fork->tried++] = fork->chosen;
  return true;
}

// False if no fork has a choice left. `learnt` tells whether orbits may have grown since the last fork's latest choice.
static bool backtrack(SearchTree *tree, bool learnt) {
  for (; tree->path.count > 0; tree->path.count--, learnt = true) {
    if (layout_stopped(&tree->layout)) return give_up(tree);
    if (choose_again(tree, learnt)) return true;
  }
  return false;
}

static void keep_leaf(SearchTree *tree) {
  tree->leading = false;
  memcpy(tree->best_row.items, tree->layout.row.items, tree->all.end * sizeof(uint32_t));
  tree->best_path.count = 0;
  for (size_t i = 0; i < tree->path.count; i++) vector_push(&tree->best_path, tree->path.items[i]);
}

// The node that has the same place in the best leaf.
static uint32_t image_of(const SearchTree *tree, uint32_t node) {
  return tree->best_row.items[tree->layout.place.items[node]];
}

// Whether the leaf has the best one's form, at the cost of the nodes in which they differ.
static bool is_image_of_best(const SearchTree *tree) {
  const Layout *layout = &tree->layout;
  for (uint32_t node = 0; node < tree->all.end; node++) {
    uint32_t image = image_of(tree, node);
    if (image == node) continue;
    Hash difference = {0};
    for (const Link *link = links_begin(layout, node), *end = links_end(layout, node); link < end; link++)
      difference = hash_add(difference, keyed(link->bundle, image_of(tree, link->node)));
    for (const Link *link = links_begin(layout, image), *end = links_end(layout, image); link < end; link++)
      difference = hash_subtract(difference, keyed(link->bundle, link->node));
    if (!hash_equal(difference, (Hash){0})) return false;
  }
  return true;
}

// The leaf is an image of the best one. So is all that lies below the fork where their paths part, which is skipped.
static void learn_automorphism(SearchTree *tree, const TreeInput *input) {
  uint32_t *images = tree->by_node.items;
  for (uint32_t node = 0; node < tree->all.end; node++) {
    images[node] = image_of(tree, node);
    orbits_link(&tree->orbits, node, images[node]);
  }
  orbits_end_group(&tree->orbits);
  if (input->found) input->found(input->context, images);
  size_t shared = 0;
  while (tree->path.items[shared].chosen == tree->best_path.items[shared].chosen) shared++;
  tree->path.count = shared + 1;
}

static bool follow_leaf(SearchTree *tree) {
  Hash form = layout_form(&tree->layout, tree->all);
  return extend_trail(tree, form.high) && extend_trail(tree, form.low);
}

static void single_out(SearchTree *tree, uint32_t node) {
  refiner_touch(&tree->refiner, &tree->layout, node, (Hash){0});
  refiner_split_touched(&tree->refiner, &tree->layout);
}

// A path that has kept up with the best is most often its image. This runs straight down to a leaf on that guess,
// taking from the best path what would cost a pass over the graph at each fork. If the guess fails, all is as before.
static bool probe(SearchTree *tree) {
  size_t split_count = tree->refiner.splits.count, trail_length = tree->trail_length;
  tree->probing = true;
  bool alike = settle_loose_parts(tree);
  for (size_t i = tree->path.count; alike && i < tree->best_path.count; i++) {
    const Fork *fork = &tree->best_path.items[i];
    // The same choice where it can be, so that the automorphism moves few nodes.
    bool same = span_holds(&tree->layout, fork->cell, fork->chosen);
    single_out(tree, same ? fork->chosen : tree->layout.row.items[fork->cell.start]);
    alike = follow_refinement(tree) && settle_loose_parts(tree);
  }
  alike = alike && refiner_all_differ(&tree->refiner, tree->all) && is_image_of_best(tree);
  tree->probing = false;
  if (alike) return true;
  refiner_undo(&tree->refiner, &tree->layout, split_count);
  tree->trail_length = trail_length;
  return false;
}

typedef enum { PATH_LOST, PATH_FORKS, PATH_IS_BEST, PATH_IS_IMAGE } Outcome;

static Outcome follow_choice(SearchTree *tree) {
  if (!follow_refinement(tree)) return PATH_LOST;
  if (!tree->leading && tree->path.count < tree->best_path.count && probe(tree)) return PATH_IS_IMAGE;
  if (tree->stopped || !settle_loose_parts(tree)) return PATH_LOST;
  if (!refiner_all_differ(&tree->refiner, tree->all)) return PATH_FORKS;
  if (!follow_leaf(tree)) return PATH_LOST;
  return tree->leading ? PATH_IS_BEST : PATH_IS_IMAGE;
}

// A loop, since a path may be nearly as long as the graph is large.
static bool walk(SearchTree *tree, const TreeInput *input) {
  for (;;) {
    Outcome outcome = follow_choice(tree);
    if (tree->stopped) return false;
    if (outcome == PATH_IS_BEST) keep_leaf(tree);
    if (outcome == PATH_IS_IMAGE) learn_automorphism(tree, input);
    if (outcome == PATH_FORKS)
      add_fork(tree);
    else if (!backtrack(tree, outcome != PATH_LOST))
      return !tree->stopped;
    single_out(tree, last_fork(tree)->chosen);
  }
}

const uint32_t *tree_rank(SearchTree *tree, const TreeInput *input) {
  uint32_t count = input->node_count;
  tree->all = (Interval){0, count};
  tree->path.count = tree->trail.count = tree->trail_length = tree->draws = 0;
  tree->leading = true;
  tree->stopped = false;
  vector_reserve(&tree->best_row, count);
  vector_reserve(&tree->by_node, count);
  splitter_reserve(&tree->splitter, count);
  orbits_start(&tree->orbits, count);
  if (!layout_load_subgraph(&tree->layout, input->layout, input->nodes, count)) return NULL;
  refiner_start(&tree->refiner, &tree->layout, tree->all);
  if (!walk(tree, input)) return NULL;

  uint32_t *ranks = tree->by_node.items;
  if (tree->best_path.count == 0) return tree->layout.place.items;
  memset(ranks, 0, count * sizeof *ranks);
  for (uint32_t i = 0; i < tree->best_path.count; i++) ranks[tree->best_path.items[i].chosen] = i + 1;
  return ranks;
}
