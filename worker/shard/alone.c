// STAGE_ROUTINE: runs the stage's steps on one member, and reports how far they came.
//
// A loop that lies in no other step can pause between two rounds, if it has just one graph then and nothing looks back
// over its earlier elements. There, too, what has been made is written out now and then, and the garden starts anew.
#include "proto/base/system.h"
#include "worker/shard/sweep.h"

// Beside these, a garden and an answer may take so many bytes for each item of a large graph.
enum { GARDEN_BYTES = 16 << 20, GARDEN_BYTES_AN_ITEM = 128, ANSWER_BYTES_AN_ITEM = 16 };
// A garden that is written out at this size stays in the processor's cache.
enum { RIPE_BYTES = 128 << 10 };
// The coordinator makes an element of every few bytes of a loop's roster, in one turn and past its limit of memory.
enum { ROSTER_BYTES = 128 << 10 };

// Of one member. The shard's sightings must hold these, beside those of the members before it.
enum { MOST_OFFERED = MOST_SIGHTINGS - ANSWER_BYTES / sizeof(OfferRecord) };

// A loop that cannot pause is left to the coordinator after so long, where it shows its progress and is journalled.
#define PATIENT_SECONDS 1.0
// If another worker goes on after a pause, that costs it as much loading as this shard had.
#define LOADINGS_A_STINT 8

// A routine at work on one member.
typedef struct {
  Sweep *sweep;
  Garden *garden;
  Interpreter interpreter;
  size_t items;           // of the garden's root
  const Routine *current; // the outermost step in progress

  // The latest place from which it could go on, and what it had there.
  Milestone milestone;
  VineId grape;
  uint64_t derived;

  bool paused;
  bool barren; // of a distinct stage, whose later steps are tests, after the first
  bool moved;  // the garden's root is no longer the member
} Stint;

static const Stage *stage_of(const Stint *stint) { return &stint->sweep->prepared->stage; }

static void start_garden(Stint *stint, GraphId id) {
  garden_start(stint->garden, stint->sweep->host, id, stage_of(stint)->whole_grape);
  stint->items = graph_items(&stint->sweep->host->graph);
  stint->interpreter.most_bytes = GARDEN_BYTES + GARDEN_BYTES_AN_ITEM * stint->items;
  const Output *output = stint->sweep->output;
  uint64_t limit = stint->sweep->shard->max_graphs;
  stint->interpreter.most_sprouts = limit ? limit - (output->next - output->origin.floor) : UINT64_MAX;
  stint->grape = FIRST_VINE;
}

static void keep_members(Garden *garden, Vine vine) {
  for (uint32_t i = 0; i < vine.count; i++) tree_keep(&garden->tree, garden_member(garden, vine, i));
}

static void list_members(Roster *roster, const Garden *garden, Vine vine) {
  for (uint32_t i = 0; i < vine.count; i++)
    roster_add_graph(roster, garden->tree.sprouts.items[garden_member(garden, vine, i)].id);
}

// Writes the grape's last element with its ancestors; of a `whole_grape` stage, all its new ones, and reports them.
static void write_grape(Stint *stint, VineId grape) {
  Garden *garden = stint->garden;
  Roster *roster = stint->sweep->roster;
  garden->gathered.count = 0;
  keep_members(garden, garden_vine(garden, grape));
  for (; stage_of(stint)->whole_grape && grape != FIRST_VINE; grape = garden_vine(garden, grape).earlier) {
    if (grape == NO_VINE) {
      roster_close_group(roster, ENTRY_CUT, (Milestone){0});
      break;
    }
    keep_members(garden, garden_vine(garden, grape));
    garden_gather(garden, grape);
  }
  output_add_tree(stint->sweep->output, &garden->tree);
  while (garden->gathered.count) {
    list_members(roster, garden, garden_vine(garden, garden->gathered.items[--garden->gathered.count]));
    roster_close_group(roster, ENTRY_DONE, (Milestone){0});
  }
}

static void move_on(Stint *stint) {
  Tree *tree = &stint->garden->tree;
  SproutId graph = garden_member(stint->garden, garden_vine(stint->garden, stint->grape), 0);
  stint->sweep->output->origin.compress = true; // a long chain's patches are much alike
  write_grape(stint, stint->grape);
  tree_go(tree, graph);
  start_garden(stint, tree->sprouts.items[graph].id);
  stint->moved = true;
}

static bool is_overdue(const Sweep *sweep, double grace) {
  double allowed = 1e-6 * (double)sweep->shard->max_microseconds + LOADINGS_A_STINT * sweep->loading;
  return sweep->full && clock_lately() - sweep->start > allowed + grace;
}

static bool next_round(void *owner, const Routine *loop, uint64_t rounds, VineId *grape) {
  Stint *stint = owner;
  Sweep *sweep = stint->sweep;
  const Stage *stage = stage_of(stint);
  sweep_worked(sweep);
  // Whether these give up must not depend on the clock: the one's offer may be made again, and the other may stop
  // short of a failure.
  if (stage->distinct || stint->interpreter.probing) return true;
  bool outermost = loop == stint->current && !sweep->prepared->looks_back;
  if (!outermost || garden_vine(stint->garden, *grape).count > 1)
    return !(outermost && stage->whole_grape) && !is_overdue(sweep, PATIENT_SECONDS);

  Milestone here = {(uint64_t)(loop - sweep->prepared->routines), rounds};
  bool advanced = here.part != stint->milestone.part || here.rounds != stint->milestone.rounds;
  stint->milestone = here;
  stint->grape = *grape;
  stint->derived = stint->interpreter.derived;
  if (garden_bytes(stint->garden) >= RIPE_BYTES) move_on(stint);
  *grape = stint->grape;
  size_t extra = ANSWER_BYTES_AN_ITEM * stint->items;
  stint->paused = advanced && (sweep_answer_bytes(sweep) >= ANSWER_BYTES + extra ||
                               sweep->roster->bytes.size >= ROSTER_BYTES + extra || is_overdue(sweep, 0));
  return !stint->paused;
}

static bool run_steps(Stint *stint) {
  const Prepared *prepared = stint->sweep->prepared;
  VineId grape = FIRST_VINE;
  for (Milestone next = stint->milestone; next.part < prepared->stage.step_count;
       next = (Milestone){next.part + 1, 0}) {
    stint->current = &prepared->routines[next.part];
    if (!routine_run(&stint->interpreter, stint->current, next.rounds, &grape)) return false;
    if (!stint->sweep->offer || next.part == 0) stint->barren = !garden_vine(stint->garden, grape).count;
  }
  // Only the coordinator's own round can tell which step is to blame that no graph is left.
  if (prepared->stage.whole_grape && !garden_vine(stint->garden, grape).count) return false;
  if (stint->sweep->offer && garden_vine(stint->garden, grape).count > MOST_OFFERED) return false;
  stint->grape = grape;
  stint->derived = stint->interpreter.derived;
  return true;
}

static void list_stint(Stint *stint, bool finished) {
  Sweep *sweep = stint->sweep;
  write_grape(stint, stint->grape);
  if (!stage_of(stint)->whole_grape) {
    if (!finished && !sweep->shard->milestones) roster_close_group(sweep->roster, ENTRY_DONE, (Milestone){0});
    list_members(sweep->roster, stint->garden, garden_vine(stint->garden, stint->grape));
    if (finished && sweep->shard->milestones) roster_close_group(sweep->roster, ENTRY_DONE, (Milestone){0});
  }
  if (!finished) roster_close_group(sweep->roster, stint->paused ? ENTRY_PAUSED : ENTRY_STUCK, stint->milestone);
}

static uint32_t label_of(Sweep *sweep, const Tree *tree, SproutId sprout) {
  CallIds *calls = &sweep->workspace->calls;
  uint32_t depth = tree->sprouts.items[sprout].depth;
  vector_reserve(calls, depth);
  for (uint32_t i = depth; i--; sprout = tree->sprouts.items[sprout].parent)
    calls->items[i] = tree->sprouts.items[sprout].call;
  return transitions_label(sweep->transitions, calls->items, depth);
}

static void offer_results(Stint *stint) {
  Sweep *sweep = stint->sweep;
  Garden *garden = stint->garden;
  Sightings *sightings = &sweep->workspace->sightings;
  Vine results = garden_vine(garden, stint->grape);
  for (uint32_t i = 0; i < results.count; i++) {
    SproutId result = garden_member(garden, results, i);
    Hash certificate;
    if (!garden_certify(garden, result, &certificate)) return;
    size_t known = sightings->list.count, target = sightings_add(sightings, certificate);
    if (target == known) garden_gather(garden, result);
    if (sweep->transitions) transitions_add(sweep->transitions, label_of(sweep, &garden->tree, result), target);
  }
  offer_add_sprouts(sweep->offer, &garden->tree, garden->gathered.items, garden->gathered.count);
  if (sweep->transitions) transitions_end_member(sweep->transitions);
}

// Leaves the loader the one large result that the next shard is likely to go on from, or else gives it its member back,
// unless the way there is forgotten.
static void leave_garden(Stint *stint) {
  Sweep *sweep = stint->sweep;
  Loader *loader = &sweep->workspace->loader;
  Tree *tree = &stint->garden->tree;
  Vine last = garden_vine(stint->garden, stint->grape);
  SproutId result = last.count == 1 ? garden_member(stint->garden, last, 0) : ROOT;
  // Another branch may want the member too. Loading it again must not cost more than the work that was done on it.
  bool outgrown = stint->paused || (size_t)tree->sprouts.items[result].depth * ITEMS_A_MOVE >= stint->items;
  bool held = !sweep->offer && !stint->garden->runtime->failed && stint->items >= LARGE_GRAPH_ITEMS &&
              last.count == 1 && (stint->moved || (outgrown && result != ROOT && sweep->output->origin.only_member));
  if (held || !stint->moved) tree_go(tree, held ? result : ROOT);
  if (held) sweep->answer->held = tree->sprouts.items[result].id;
  loader->certified = tree->follower ? loader->berth : NULL;
  if (held || stint->moved) loader_forget_member(loader, held);
}

Flow routine_member(Sweep *sweep) {
  Workspace *workspace = sweep->workspace;
  Runtime *runtime = &workspace->runtime;
  Answer *answer = sweep->answer;
  Garden *garden = &workspace->garden;
  Stint stint = {sweep, garden,
                 .interpreter = {garden, &workspace->change, &workspace->matches, sweep->conflict, &sweep->stopwatch,
                                 sweep->prepared->schema, .narrow = sweep->prepared->stage.whole_grape,
                                 .next_round = next_round, .owner = &stint}};
  if (sweep->shard->milestones) stint.milestone = sweep->shard->milestones[answer->finished];
  if (sweep->offer) offer_add_member(sweep->offer);
  garden->tree.follower =
      sweep->offer && workspace->loader.certified == workspace->loader.berth ? garden->certifier : NULL;
  start_garden(&stint, sweep->member);

  stopwatch_start(&sweep->stopwatch);
  bool finished = run_steps(&stint);
  if (runtime->failed && runtime->error.status != STATUS_STOPPED) runtime_recover(runtime);
  if (!runtime->failed && !sweep->offer)
    list_stint(&stint, finished);
  else if (!runtime->failed && finished)
    offer_results(&stint);
  leave_garden(&stint);
  if (runtime->failed) return FLOW_FAILED;

  answer->stuck = sweep->offer && !finished;
  uint32_t results = finished ? garden_vine(garden, stint.grape).count : 0;
  answer->derived += stint.derived;
  answer->passed += results;
  answer->barren += finished && stint.barren;
  sweep->outputs += results;
  sweep->full |= sweep->outputs >= sweep->shard->max_outputs || sweep_answer_bytes(sweep) >= ANSWER_BYTES;
  return answer->stuck ? FLOW_DONE : FLOW_ON;
}
