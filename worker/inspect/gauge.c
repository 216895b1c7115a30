#include "worker/inspect/gauge.h"

typedef struct Gauge {
  const Measure *measure;
  Matcher *matcher;
  Term term;
  Gauges operands;
  Distance *distance; // made when first needed
} Gauge;

typedef struct {
  Runtime *runtime;
  Certifier *certifier;
  const Host *host;
} Reading;

typedef struct {
  const Gauge *gauge;
  Value value; // null until a row gives one
} Aggregate;

Gauges gauges_compile(Runtime *runtime, Arena *arena, const Measure *measures, uint32_t count) {
  Gauge *gauges = arena_new(arena, count, sizeof *gauges);
  for (uint32_t i = 0; i < count; i++) {
    const Measure *measure = gauges[i].measure = &measures[i];
    gauges[i].operands = gauges_compile(runtime, arena, measure->operands, measure->operand_count);
    if (measure->kind < MEASURE_COUNT || measure->kind > MEASURE_MAX) continue;
    Compilation compilation = {runtime, arena, measure->query};
    gauges[i].matcher = matcher_new(&compilation);
    if (measure->kind != MEASURE_COUNT)
      gauges[i].term = term_compile(&compilation, &measure->formula.expr, measure->position.file);
  }
  return (Gauges){count, gauges};
}

void gauges_release(Gauges gauges) {
  for (uint32_t i = 0; i < gauges.count; i++) {
    if (gauges.gauges[i].distance) distance_destroy(gauges.gauges[i].distance);
    gauges_release(gauges.gauges[i].operands);
  }
}

static Flow count_row(void *context, const Valuation *match) {
  (void)match;
  ++*(int64_t *)context;
  return FLOW_ON;
}

static Flow aggregate_row(void *context, const Valuation *match) {
  Aggregate *aggregate = context;
  const Measure *measure = aggregate->gauge->measure;
  Runtime *runtime = match->runtime;
  runtime_release_strings(runtime);
  Value value = term_evaluate(&aggregate->gauge->term, match), *so_far = &aggregate->value;
  if (value.type != VALUE_NULL && !value_is_number(value))
    runtime_fail(runtime, STATUS_FAILED, aggregate->gauge->term.position, "a measure needs numbers, not %s",
                 value_description(value));
  if (runtime->failed) return FLOW_FAILED;
  if (value.type == VALUE_NULL) return FLOW_ON;
  if (so_far->type != VALUE_NULL && measure->kind == MEASURE_SUM)
    *so_far = value_arithmetic(runtime, measure->position, EXPR_ADD, *so_far, value);
  else if (so_far->type == VALUE_NULL ||
           value_compare_numbers(value, *so_far) * (measure->kind == MEASURE_MIN ? -1 : 1) > 0)
    *so_far = value;
  return runtime->failed ? FLOW_FAILED : FLOW_ON;
}

static Distance *prepare_distance(const Reading *reading, Slice block) {
  Kinds *kinds = reading->runtime->kinds;
  BlockReader *reader = block_reader_new();
  BlockHeader header;
  Graph target = {0};
  Distance *distance = NULL;
  if (block_reader_open(reader, block, kinds, &header) && block_reader_advance(reader, &target))
    distance = distance_new(reading->certifier, &target, kinds, reading->runtime->stop);
  else
    runtime_fail(reading->runtime, STATUS_INVALID, (Position){0}, "malformed shard: a distance has no sound target");
  graph_free(&target);
  block_reader_destroy(reader);
  return distance;
}

static Value read_distance(Gauge *gauge, const Reading *reading) {
  if (!gauge->distance) gauge->distance = prepare_distance(reading, gauge->measure->target);
  int64_t estimate = 0;
  Error error;
  if (gauge->distance && !distance_estimate(gauge->distance, &reading->host->graph, &estimate, &error))
    runtime_fail(reading->runtime, error.status, gauge->measure->position, "%s", error.message);
  return value_integer(estimate);
}

static Value read_gauge(Gauge *gauge, const Reading *reading);

static Value combine(Gauge *gauge, const Reading *reading, ExprOperator op) {
  Gauges operands = gauge->operands;
  bool from_first = op == EXPR_SUBTRACT && operands.count > 1;
  Value result = from_first ? read_gauge(operands.gauges, reading) : value_integer(op == EXPR_MULTIPLY);
  for (uint32_t i = from_first; i < operands.count && !reading->runtime->failed; i++)
    result = value_arithmetic(reading->runtime, gauge->measure->position, op, result,
                              read_gauge(&operands.gauges[i], reading));
  return result;
}

static Value read_gauge(Gauge *gauge, const Reading *reading) {
  const Host *host = reading->host;
  switch (gauge->measure->kind) {
  case MEASURE_NUMBER: return gauge->measure->number;
  case MEASURE_NODES: return value_integer(host->graph.node_count);
  case MEASURE_EDGES: return value_integer(host->graph.edge_count);
  case MEASURE_ADD: return combine(gauge, reading, EXPR_ADD);
  case MEASURE_SUBTRACT: return combine(gauge, reading, EXPR_SUBTRACT);
  case MEASURE_MULTIPLY: return combine(gauge, reading, EXPR_MULTIPLY);
  case MEASURE_DISTANCE: return read_distance(gauge, reading);
  case MEASURE_COUNT: {
    int64_t rows = 0;
    matcher_run(gauge->matcher, host, NULL, count_row, &rows);
    return value_integer(rows);
  }
  default: {
    Aggregate aggregate = {gauge, value_null()};
    matcher_run(gauge->matcher, host, NULL, aggregate_row, &aggregate);
    return aggregate.value.type == VALUE_NULL ? value_integer(0) : aggregate.value;
  }
  }
}

bool gauges_read(Gauges gauges, Runtime *runtime, Certifier *certifier, const Host *host, Buffer *out) {
  for (uint32_t i = 0; i < gauges.count && !runtime->failed; i++)
    value_encode(out, read_gauge(&gauges.gauges[i], &(Reading){runtime, certifier, host}));
  return !runtime->failed;
}
