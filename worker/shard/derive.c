// STAGE_DERIVE: the successors of one member, by branch and then by match.
#include "proto/base/limits.h"
#include "proto/rule/application.h"
#include "worker/shard/goal.h"
#include "worker/shard/sweep.h"

// A derivation records every binding, in up to 4 bytes.
_Static_assert(LIMIT_BINDINGS <= LIMIT_MESSAGE_BYTES / 16, "a derivation fits in a message beside its graph");
_Static_assert(ANSWER_BYTES / sizeof(OfferRecord) < MOST_SIGHTINGS, "a sweep is full before its sightings are");

// One branch at work on one member.
typedef struct {
  Sweep *sweep;
  const PreparedBranch *prepared;
  uint64_t matches;
} Attempt;

// Tries the tests on the successor, and the goal if it is sure to be kept.
static bool passes_tests(Sweep *sweep, const PreparedBranch *branch, const Patch *change) {
  Workspace *workspace = sweep->workspace;
  Runtime *runtime = &workspace->runtime;
  const Prepared *stage = sweep->prepared;
  bool seeks_goal = !sweep->offer && goal_is_open(stage, sweep->answer->goal);
  sweep->fruitful |= !branch->tests_successors;
  if (!branch->tests_successors && !seeks_goal) return true;
  host_try(sweep->host, change, &workspace->undo);
  bool passes = trials_hold(stage->schema, runtime, sweep->host) && trials_hold(branch->after, runtime, sweep->host);
  sweep->fruitful |= passes;
  passes = passes && trials_hold(stage->tests, runtime, sweep->host);
  if (passes && seeks_goal) sweep->answer->goal = goal_try(stage, runtime, sweep->host);
  host_undo(sweep->host, &workspace->undo);
  sweep->failed_on_successor = runtime->failed;
  return passes && !runtime->failed;
}

static void offer_successor(Sweep *sweep, const Patch *change, const Derivation *derivation) {
  Workspace *workspace = sweep->workspace;
  Hash certificate;
  SuccessorResult result = certify_successor(loader_certifier(&workspace->loader), change, &certificate);
  if (result == SUCCESSOR_STOPPED) {
    workspace->loader.certified = NULL;
    runtime_halt(&workspace->runtime);
    return;
  }
  if (result == SUCCESSOR_REPEAT && !sweep->transitions) return;
  size_t known = workspace->sightings.list.count, target = sightings_add(&workspace->sightings, certificate);
  if (target == known) offer_add(sweep->offer, change, derivation);
  if (sweep->transitions)
    transitions_add(sweep->transitions, transitions_label(sweep->transitions, &derivation->call, 1), target);
  if (target == known || sweep->transitions) sweep_gave(sweep, sweep_answer_bytes(sweep));
}

// One application of the rule, to so many matches at once. False if the runtime failed.
static bool apply(Sweep *sweep, const PreparedBranch *branch, const uint32_t *bindings, size_t binding_count,
                  size_t matches) {
  Workspace *workspace = sweep->workspace;
  const Patch *change =
      effect_apply(&branch->effect, &workspace->runtime, sweep->host, bindings, matches, &workspace->change, NULL);
  if (!change) return false;
  sweep->answer->derived++;
  if (passes_tests(sweep, branch, change)) {
    sweep->answer->passed++;
    Derivation derivation = {sweep->member, branch->branch->call, (uint32_t)binding_count, bindings};
    if (sweep->offer) {
      offer_successor(sweep, change, &derivation);
    } else {
      output_add(sweep->output, &sweep->host->graph, change, &derivation);
      sweep_gave(sweep, output_size(sweep->output));
    }
  }
  sweep_worked(sweep);
  return !workspace->runtime.failed;
}

static uint32_t place_of(const Attempt *attempt) {
  return (uint32_t)(attempt->prepared - attempt->sweep->prepared->branches);
}

// A full sweep pauses only when it meets another match, so that no shard is left with nothing to do.
static Flow apply_match(void *context, const Valuation *match) {
  Attempt *attempt = context;
  const PreparedBranch *branch = attempt->prepared;
  if (attempt->sweep->full)
    return sweep_pause(attempt->sweep,
                       (Bookmark){place_of(attempt), .earlier_matches = attempt->matches, .bindings = match->bindings},
                       match->binding_count);
  if (!apply(attempt->sweep, branch, match->bindings, match->binding_count, 1)) return FLOW_FAILED;
  return ++attempt->matches >= branch->branch->limit ? FLOW_DONE : FLOW_ON;
}

static void apply_in_parallel(Attempt *attempt) {
  Sweep *sweep = attempt->sweep;
  const PreparedBranch *branch = attempt->prepared;
  MatchSet *matches = &sweep->workspace->matches;
  if (sweep->full) {
    sweep_pause(sweep, (Bookmark){.branch = place_of(attempt)}, 0);
    return;
  }
  if (match_set_gather(matches, &branch->effect, branch->matcher, sweep->host, branch->branch->limit, sweep->conflict))
    apply(sweep, branch, matches->bindings.items, matches->bindings.count, matches->count);
  attempt->matches += matches->count;
}

// The matcher takes an application with levels as it stands, where it only seeks the items of a plain match.
static bool bookmark_fits(const Sweep *sweep) {
  const Bookmark *from = &sweep->from;
  const Definition *rule = sweep->prepared->stage.branches[from->branch].rule.definition;
  size_t length = rule->pattern.item_count;
  return (!rule->level_count ||
          application_fits(rule, &sweep->host->graph, from->bindings, from->binding_count, &length)) &&
         length == from->binding_count;
}

Flow derive_member(Sweep *sweep) {
  Runtime *runtime = &sweep->workspace->runtime;
  const Prepared *stage = sweep->prepared;
  if (sweep->offer) offer_add_member(sweep->offer);
  Bookmark from = sweep->from;
  if (from.bindings && !bookmark_fits(sweep)) {
    runtime_fail(runtime, STATUS_INVALID, (Position){0}, "malformed shard: it resumes at no place in its stage");
    return FLOW_FAILED;
  }
  stopwatch_start(&sweep->stopwatch);
  for (uint32_t i = from.branch; i < stage->stage.branch_count; from = (Bookmark){.branch = ++i}) {
    const PreparedBranch *branch = &stage->branches[i];
    Attempt attempt = {sweep, branch, from.earlier_matches};
    // A bookmark inside the search shows that the member has passed.
    bool admitted =
        from.bindings || from.position || !branch->before.count || trials_hold(branch->before, runtime, sweep->host);
    if (admitted && attempt.matches < branch->branch->limit) {
      if (branch->tests_successors || stage->goal.count)
        host_reserve(sweep->host, branch->effect.new_node_count, branch->effect.top_label);
      if (branch->branch->parallel)
        apply_in_parallel(&attempt);
      else
        sweep_search(sweep, branch->matcher, from, branch->branch->limit == UINT64_MAX, apply_match, &attempt);
    }
    stopwatch_lap(&sweep->stopwatch, branch->branch->call, attempt.matches - from.earlier_matches);
    if (runtime->failed) return FLOW_FAILED;
    if (sweep_ends_inside(sweep, i)) return FLOW_DONE;
  }
  if (sweep->transitions) transitions_end_member(sweep->transitions);
  if (sweep->offer && sweep->offer->bytes >= ANSWER_BYTES) sweep->full = true;
  sweep->answer->barren += !sweep->fruitful;
  return FLOW_ON;
}
