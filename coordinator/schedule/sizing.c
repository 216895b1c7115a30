#include "coordinator/schedule/sizing.h"

#include <math.h>

// A shard should take long enough to hide the messages around it, and not so long that another run has to wait.
#define SHARD_SECONDS 0.02
#define SHARED_SHARD_SECONDS 0.002
#define LONGEST_SHARD_SECONDS 0.5
// What one more piece costs: its messages, and finding its place in a block.
#define PIECE_SECONDS 50e-6
// Below this, the pieces at the end of a step cost more than they even out.
#define LAST_PIECE_SECONDS 400e-6
// A search that takes longer is worth the messages and the loading that it costs to share it.
#define DIVIDED_SECONDS 0.004

enum {
  FIRST_SHARD_MEMBERS = 16, // while a stage's cost is unknown
  MOST_EXTRA_DEPTH = 8,
};

// A seat that is far away gets more shards rather than longer ones, since it is idle at the end of each step for as
// long as the last one's messages take.
static double shard_seconds(const Seat *seat, bool shared) {
  double seconds = shared ? SHARED_SHARD_SECONDS + 2 * seat->round_trip : SHARD_SECONDS + seat->round_trip / 4;
  return fmin(seconds, LONGEST_SHARD_SECONDS);
}

// Enough to last until the next ones arrive. While runs share the seat, a reserve would only make one of them wait.
size_t seat_capacity(const Seat *seat, bool shared) {
  if (shared) return seat->threads;
  return seat->threads * (2 + (size_t)fmin(2 * seat->round_trip / shard_seconds(seat, shared), MOST_EXTRA_DEPTH));
}

// Pieces shrink towards the end of a step, so that the threads finish together and little is left to judge and build.
// A short step is cut once, into as many pieces as pay for themselves.
static double piece_seconds(double whole, double unsent, double threads, double round_trip) {
  double single_wave = fmax(whole / threads, sqrt(whole * PIECE_SECONDS));
  double last = fmax(LAST_PIECE_SECONDS, threads * PIECE_SECONDS) + round_trip;
  return threads == 1 || single_wave < 2 * last ? single_wave : fmax(unsent / (2 * threads), last);
}

// A step that takes no longer is narrow: one thread does it sooner than several could be told of it.
static double narrow_seconds(const Seat *seat) {
  return fmin(LAST_PIECE_SECONDS + 2 * seat->round_trip, shard_seconds(seat, false));
}

// A sequel is taken to be as large as the round in hand, until it is larger.
static double whole_seconds(const Pass *pass) {
  return fmax((double)pass->lineup.plan.members->size, (double)pass->lineup.share->members) *
         pass->lineup.cost->seconds;
}

// Where rounds overlap there is no end to even out. Half of a round's pieces are computed while the others are judged,
// built and merged.
static double overlapping_seconds(double whole, double threads) {
  return fmax(whole / (2 * threads), sqrt(whole * PIECE_SECONDS));
}

uint64_t piece_size(const Pass *pass, const Seat *seat, uint64_t unsent, bool shared) {
  const Lineup *lineup = &pass->lineup;
  if (lineup->share->shard_size) return lineup->share->shard_size;
  double whole = whole_seconds(pass), left = (double)unsent, threads = (double)seat->pool->threads;
  Cost cost = *lineup->cost;
  if (cost.seconds == 0)
    return (uint64_t)fmin(FIRST_SHARD_MEMBERS, ceil((double)pass->lineup.plan.members->size / threads));
  bool overlaps = (pass->sequel || lineup->early) && !shared && whole > narrow_seconds(seat);
  double seconds = overlaps ? overlapping_seconds(whole, threads)
                            : piece_seconds(whole, left * cost.seconds, threads, seat->round_trip);
  double size = fmin(fmin(seconds, shard_seconds(seat, shared)) / cost.seconds, MAX_OUTPUTS / 2.0 / (cost.outputs + 1));
  size = fmax(size, 1);
  return (uint64_t)(lineup->early ? round(size) : ceil(left / fmax(round(left / size), 1)));
}

// A narrow round is left to be forecast, and a loop on one graph to go to a worker whole.
bool worth_beginning(const Pass *sequel, const Seat *seat, uint64_t size) {
  return pass_uncut(sequel) >= size && sequel->lineup.plan.members->size > 1 &&
         (sequel->lineup.share->shard_size || whole_seconds(sequel) > narrow_seconds(seat));
}

// Another run's graphs would spoil the ids.
uint64_t widest_forecast(const Pass *pass, const Seat *seat, bool shared) {
  const Lineup *lineup = &pass->lineup;
  const Forecast *forecast = lineup->plan.forecast;
  if (shared || pass->place || lineup->share->shard_size || !forecast || !forecast_rounds(forecast)) return 0;
  double seconds = narrow_seconds(seat);
  uint64_t widest = (uint64_t)(seconds / fmax(lineup->cost->seconds, seconds / WIDEST_FORECAST));
  return lineup->plan.members->size <= widest ? widest : 0;
}

uint64_t window_size(const Piece *piece, const Seat *seat, bool shared) {
  if (piece->lineup->share->shard_size) return piece->lineup->share->shard_size;
  double each = piece->lineup->position_seconds, left = (double)piece_positions(piece) * each;
  double seconds = piece_seconds(left, left, (double)seat->pool->threads, seat->round_trip);
  return (uint64_t)ceil(fmax(fmin(seconds, shard_seconds(seat, shared)), DIVIDED_SECONDS / 2) / each);
}

bool worth_dividing(const Piece *piece, const Seat *seat) {
  const Lineup *lineup = piece->lineup;
  bool searches = lineup->plan.kind == STAGE_DERIVE || lineup->plan.kind == STAGE_QUERY;
  return searches && piece->count == 1 && lineup->plan.members->size - piece->place < seat->pool->threads;
}

double allowed_seconds(const Piece *piece, const Seat *seat, bool shared) {
  if (worth_dividing(piece, seat) && !piece->resume.size && !piece->widest) return DIVIDED_SECONDS + seat->round_trip;
  return 0.05 + 4 * shard_seconds(seat, shared);
}
