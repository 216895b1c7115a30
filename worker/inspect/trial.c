#include "worker/inspect/trial.h"

#include <stdlib.h>

typedef struct Trial {
  TestKind kind;
  bool negated;
  bool seeks_violation; // a conditional constraint holds when its matcher finds nothing
  Matcher *matcher;
  Trials parts;
  uint32_t label_count;
  const Symbol *labels; // each once
  Symbol subject, key;
} Trial;

static bool among_labels(const Trial *trial, Symbol label) {
  for (uint32_t i = 0; i < trial->label_count; i++)
    if (trial->labels[i] == label) return true;
  return false;
}

static Trial compile_trial(Runtime *runtime, Arena *arena, const Test *test) {
  Symbol *labels = arena_new(arena, test->label_count, sizeof *labels);
  Trial trial = {.kind = test->kind,
                 .negated = test->negated,
                 .parts = trials_compile(runtime, arena, (TestList){test->part_count, test->parts}),
                 .labels = labels,
                 .subject = kinds_symbol(runtime->kinds, test->subject),
                 .key = kinds_symbol(runtime->kinds, test->key)};
  for (uint32_t i = 0; i < test->label_count; i++) {
    Symbol label = kinds_symbol(runtime->kinds, test->labels[i]);
    if (!among_labels(&trial, label)) labels[trial.label_count++] = label;
  }
  if (test->kind == TEST_CONSTRAINT) {
    trial.matcher = matcher_new(&(Compilation){runtime, arena, test->call});
    trial.seeks_violation = test->call.definition->kind == DEFINITION_CONDITIONAL;
  }
  return trial;
}

Trials trials_compile(Runtime *runtime, Arena *arena, TestList tests) {
  Trial *trials = arena_new(arena, tests.count, sizeof *trials);
  for (uint32_t i = 0; i < tests.count; i++) trials[i] = compile_trial(runtime, arena, &tests.tests[i]);
  return (Trials){tests.count, trials};
}

static Flow one_is_enough(void *context, const Valuation *match) {
  (void)context;
  (void)match;
  return FLOW_DONE;
}

static bool all_labelled(const Trial *trial, const Host *host, bool edges) {
  size_t count = 0;
  for (uint32_t i = 0; i < trial->label_count; i++) {
    const Labelled *labelled = host_labelled(host, trial->labels[i]);
    count += edges ? labelled->edges.count : labelled->nodes.count;
  }
  return count == (edges ? host->graph.edge_count : host->graph.node_count);
}

static bool roles_kept(const Trial *trial, const Host *host, bool sources) {
  FOR_EACH_ITEM (number, &host_labelled(host, trial->subject)->edges) {
    Edge edge = host->graph.edges[number];
    if (!among_labels(trial, host->node_labels.items[sources ? edge.source : edge.target])) return false;
  }
  return true;
}

// Each edge is compared with the next that has its label at the same node, so each list is read once.
static bool single_valued(const Trial *trial, const Host *host, bool outward) {
  FOR_EACH_ITEM (number, &host_labelled(host, trial->subject)->edges) {
    Edge edge = host->graph.edges[number];
    ItemReader siblings = item_reader_from(
        outward ? &host->incidence.items[edge.source].out : &host->incidence.items[edge.target].in, number + 1);
    uint32_t next = item_read(&siblings);
    while (next != NO_ITEM && host->edge_labels.items[next] != trial->subject) next = item_read(&siblings);
    if (next == NO_ITEM) continue;
    if (host->graph.edges[next].source != edge.source || host->graph.edges[next].target != edge.target) return false;
  }
  return true;
}

// Any order will do in which equal values are neighbours.
static int compare_values(const void *left, const void *right) {
  Value a = *(const Value *)left, b = *(const Value *)right;
  if (value_is_number(a) && value_is_number(b)) return value_compare_numbers(a, b);
  if (a.type != b.type) return a.type < b.type ? -1 : 1;
  return a.type == VALUE_STRING ? strcmp(a.string, b.string) : a.boolean - b.boolean;
}

static bool values_unique(const Trial *trial, Runtime *runtime, const Host *host) {
  const ItemList *nodes = &host_labelled(host, trial->subject)->nodes;
  runtime_release_strings(runtime);
  Value *values = arena_new(&runtime->strings, nodes->count, sizeof *values);
  size_t count = 0;
  FOR_EACH_ITEM (node, nodes) {
    Value value = kind_attribute(kinds_get(host->kinds, host->graph.nodes[node]), trial->key);
    if (value.type != VALUE_NULL) values[count++] = value;
  }
  qsort(values, count, sizeof *values, compare_values);
  for (size_t i = 1; i < count; i++)
    if (value_equal(values[i - 1], values[i])) return false;
  return true;
}

static bool trial_holds(const Trial *trial, Runtime *runtime, const Host *host);

static bool holds_unnegated(const Trial *trial, Runtime *runtime, const Host *host) {
  switch (trial->kind) {
  case TEST_CONSTRAINT:
    return (matcher_run(trial->matcher, host, NULL, one_is_enough, NULL) == FLOW_DONE) != trial->seeks_violation;
  case TEST_CLAUSE:
    for (uint32_t i = 0; i < trial->parts.count && !runtime->failed; i++)
      if (trial_holds(&trial->parts.trials[i], runtime, host)) return true;
    return false;
  case TEST_NODE_LABELS:
  case TEST_EDGE_LABELS: return all_labelled(trial, host, trial->kind == TEST_EDGE_LABELS);
  case TEST_SOURCE_ROLES:
  case TEST_TARGET_ROLES: return roles_kept(trial, host, trial->kind == TEST_SOURCE_ROLES);
  case TEST_TO_ONE:
  case TEST_FROM_ONE: return single_valued(trial, host, trial->kind == TEST_TO_ONE);
  case TEST_UNIQUE: return values_unique(trial, runtime, host);
  case TEST_ALL: return trials_hold(trial->parts, runtime, host);
  case TEST_APPLIES: return runtime_fail(runtime, STATUS_INVALID, (Position){0}, "malformed shard: a test has steps");
  }
  return false;
}

static bool trial_holds(const Trial *trial, Runtime *runtime, const Host *host) {
  return holds_unnegated(trial, runtime, host) != trial->negated && !runtime->failed;
}

bool trials_hold(Trials trials, Runtime *runtime, const Host *host) {
  for (uint32_t i = 0; i < trials.count; i++)
    if (!trial_holds(&trials.trials[i], runtime, host)) return false;
  return true;
}
