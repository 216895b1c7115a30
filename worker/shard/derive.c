// STAGE_DERIVE: the successors of one member, by branch and then by match.
#include "proto/base/limits.h"
#include "proto/rule/application.h"
#include "worker/shard/goal.h"
#include "worker/shard/pass.h"

// A derivation records every binding, in up to 4 bytes.
_Static_assert(LIMIT_BINDINGS <= LIMIT_MESSAGE_BYTES / 16, "a derivation fits in a message beside its graph");
_Static_assert(ANSWER_BYTES / sizeof(OfferRecord) < MOST_SIGHTINGS, "a pass is full before its sightings are");

// One branch at work on one member.
typedef struct {
  Pass *pass;
  const PreparedBranch *prepared;
  uint64_t matches;
} Attempt;

// Tries the tests on the successor, and the goal if it is sure to be kept.
static bool passes_tests(Pass *pass, const PreparedBranch *branch, const Patch *change) {
  Workspace *workspace = pass->workspace;
  Runtime *runtime = &workspace->runtime;
  const Prepared *stage = pass->prepared;
  bool seeks_goal = !pass->offer && goal_is_open(stage, pass->answer->goal);
  pass->fruitful |= !branch->tests_successors;
  if (!branch->tests_successors && !seeks_goal) return true;
  host_try(pass->host, change, &workspace->undo);
  bool passes = trials_hold(stage->schema, runtime, pass->host) && trials_hold(branch->after, runtime, pass->host);
  pass->fruitful |= passes;
  passes = passes && trials_hold(stage->tests, runtime, pass->host);
  if (passes && seeks_goal) pass->answer->goal = goal_try(stage, runtime, pass->host);
  host_undo(pass->host, &workspace->undo);
  pass->failed_on_successor = runtime->failed;
  return passes && !runtime->failed;
}

static void offer_successor(Pass *pass, const Patch *change, const Derivation *derivation) {
  Workspace *workspace = pass->workspace;
  Hash certificate;
  SuccessorResult result = certify_successor(loader_certifier(&workspace->loader), change, &certificate);
  if (result == SUCCESSOR_STOPPED) {
    workspace->loader.certified = NULL;
    runtime_halt(&workspace->runtime);
    return;
  }
  if (result == SUCCESSOR_REPEAT && !pass->transitions) return;
  size_t known = workspace->sightings.list.count, target = sightings_add(&workspace->sightings, certificate);
  if (target == known) offer_add(pass->offer, change, derivation);
  if (pass->transitions)
    transitions_add(pass->transitions, transitions_label(pass->transitions, &derivation->call, 1), target);
  if (target == known || pass->transitions) pass_gave(pass, pass_answer_bytes(pass));
}

// One application of the rule, to so many matches at once. False if the runtime failed.
static bool apply(Pass *pass, const PreparedBranch *branch, const uint32_t *bindings, size_t binding_count,
                  size_t matches) {
  Workspace *workspace = pass->workspace;
  const Patch *change =
      effect_apply(&branch->effect, &workspace->runtime, pass->host, bindings, matches, &workspace->change, NULL);
  if (!change) return false;
  pass->answer->derived++;
  if (passes_tests(pass, branch, change)) {
    pass->answer->passed++;
    Derivation derivation = {pass->member, branch->branch->call, (uint32_t)binding_count, bindings};
    if (pass->offer) {
      offer_successor(pass, change, &derivation);
    } else {
      output_add(pass->output, &pass->host->graph, change, &derivation);
      pass_gave(pass, output_size(pass->output));
    }
  }
  pass_worked(pass);
  return !workspace->runtime.failed;
}

static uint32_t place_of(const Attempt *attempt) {
  return (uint32_t)(attempt->prepared - attempt->pass->prepared->branches);
}

// A full pass pauses only when it meets another match, so that no shard is left with nothing to do.
static Flow apply_match(void *context, const Valuation *match) {
  Attempt *attempt = context;
  const PreparedBranch *branch = attempt->prepared;
  if (attempt->pass->full)
    return pass_pause(attempt->pass,
                      (Bookmark){place_of(attempt), .earlier_matches = attempt->matches, .bindings = match->bindings},
                      match->binding_count);
  if (!apply(attempt->pass, branch, match->bindings, match->binding_count, 1)) return FLOW_FAILED;
  return ++attempt->matches >= branch->branch->limit ? FLOW_DONE : FLOW_ON;
}

static void apply_in_parallel(Attempt *attempt) {
  Pass *pass = attempt->pass;
  const PreparedBranch *branch = attempt->prepared;
  MatchSet *matches = &pass->workspace->matches;
  if (pass->full) {
    pass_pause(pass, (Bookmark){.branch = place_of(attempt)}, 0);
    return;
  }
  if (match_set_gather(matches, &branch->effect, branch->matcher, pass->host, branch->branch->limit, pass->conflict))
    apply(pass, branch, matches->bindings.items, matches->bindings.count, matches->count);
  attempt->matches += matches->count;
}

// The matcher takes an application with levels as it stands, where it only seeks the items of a plain match.
static bool bookmark_fits(const Pass *pass) {
  const Bookmark *from = &pass->from;
  const Definition *rule = pass->prepared->stage.branches[from->branch].rule.definition;
  size_t length = rule->pattern.item_count;
  return (!rule->level_count ||
          application_fits(rule, &pass->host->graph, from->bindings, from->binding_count, &length)) &&
         length == from->binding_count;
}

Flow derive_member(Pass *pass) {
  Runtime *runtime = &pass->workspace->runtime;
  const Prepared *stage = pass->prepared;
  if (pass->offer) offer_add_member(pass->offer);
  Bookmark from = pass->from;
  if (from.bindings && !bookmark_fits(pass)) {
    runtime_fail(runtime, STATUS_INVALID, (Position){0}, "malformed shard: it resumes at no place in its stage");
    return FLOW_FAILED;
  }
  stopwatch_start(&pass->stopwatch);
  for (uint32_t i = from.branch; i < stage->stage.branch_count; from = (Bookmark){.branch = ++i}) {
    const PreparedBranch *branch = &stage->branches[i];
    Attempt attempt = {pass, branch, from.earlier_matches};
    // A bookmark inside the search shows that the member has passed.
    bool admitted =
        from.bindings || from.position || !branch->before.count || trials_hold(branch->before, runtime, pass->host);
    if (admitted && attempt.matches < branch->branch->limit) {
      if (branch->tests_successors || stage->goal.count)
        host_reserve(pass->host, branch->effect.new_node_count, branch->effect.top_label);
      if (branch->branch->parallel)
        apply_in_parallel(&attempt);
      else
        pass_search(pass, branch->matcher, from, branch->branch->limit == UINT64_MAX, apply_match, &attempt);
    }
    stopwatch_lap(&pass->stopwatch, branch->branch->call, attempt.matches - from.earlier_matches);
    if (runtime->failed) return FLOW_FAILED;
    if (pass_ends_inside(pass, i)) return FLOW_DONE;
  }
  if (pass->transitions) transitions_end_member(pass->transitions);
  if (pass->offer && pass->offer->bytes >= ANSWER_BYTES) pass->full = true;
  pass->answer->barren += !pass->fruitful;
  return FLOW_ON;
}
