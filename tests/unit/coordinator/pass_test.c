// A distinct pass with a real index and team, while its pieces are cut, answered in part and lost at random.
#include "coordinator/schedule/pass.h"
#include "tests/unit/store/fixture.h"

#include <sys/eventfd.h>
#include <unistd.h>

// Each member's search has so many positions, and each of those so many successors: enough to be worth the team.
enum { MEMBERS = 6, POSITIONS = 8, SUCCESSORS = 1200, ALL = MEMBERS * POSITIONS * SUCCESSORS, DIFFERENT = ALL / 2 };

typedef struct {
  uint64_t seed;
  bool handed_over; // a batch, to the team
  Hash successors[ALL];
  Buffer spots, block; // each position as a `resume`; a block of one graph
  Slice blocks[ALL];
  Pool pool;
  Process process;
  Seat seat;
  Pass *pass;
  Hashes kept;
  bool ended, ok;
  unsigned losses[PIECE_ANSWERED], windows_lost; // the first by the piece's state
} Scene;

static Answer offer_for(Scene *scene, const Piece *piece) {
  uint64_t origin = piece->place * POSITIONS, start = origin + resume_spot(buffer_slice(&piece->resume));
  uint64_t limit = origin + (piece->until ? piece->until : piece->count * POSITIONS);
  uint64_t end = limit - random_below(&scene->seed, 2) * random_below(&scene->seed, (uint32_t)(limit - start));
  Answer answer = {.finished = end / POSITIONS - piece->place, .passed = (end - start) * SUCCESSORS};
  answer.certificates = (Slice){(const uint8_t *)&scene->successors[start * SUCCESSORS], answer.passed * sizeof(Hash)};
  if (end < limit && end % POSITIONS) {
    answer.resume = (Slice){scene->spots.data + end % POSITIONS * sizeof(Spot), sizeof(Spot)};
    answer.horizon = POSITIONS;
  }
  return answer;
}

// Does one thing that the dispatcher or a worker might.
static void meddle(Scene *scene, Piece *piece) {
  Sending *sending = &piece->sendings[0];
  if (piece->state == PIECE_WAITING) {
    piece_split(piece, random_below(&scene->seed, 3));
    piece_divide(piece, random_below(&scene->seed, 4));
    sending_begin(piece, sending, &scene->seat, 1);
    piece_set_state(piece, PIECE_SENT);
  } else if (sending->seat && random_below(&scene->seed, 4) == 0) {
    scene->losses[piece->state]++;
    scene->windows_lost += piece->until && piece->state >= PIECE_JUDGING;
    sending_end(piece, sending, false);
    piece_retry(piece);
  } else if (sending->seat && sending->computing) {
    Answer graphs = {.second = true, .block_count = piece->fresh, .blocks = scene->blocks};
    Answer answer = piece->state == PIECE_SENT ? offer_for(scene, piece) : graphs;
    require(piece_take_answer(piece, sending, NULL, &answer, &(Error){0}));
  }
}

static bool take(void *user, const Outcome *outcome, Error *error) {
  (void)error;
  for (uint64_t i = 0; i < outcome->kept; i++) vector_push(&((Scene *)user)->kept, outcome->certificates[i]);
  return true;
}

static void follow(Task *task, void *argument) {
  (void)task;
  Scene *scene = argument;
  scene->ok = pass_follow(scene->pass, &(Error){0});
  pass_close(scene->pass);
  scene->ended = true;
}

// With `stop`, the run is stopped as soon as the team has a batch.
static void play(Scene *scene, Team *team, Index *index, bool stop) {
  Tasks tasks = {0};
  Element *members = element_new();
  element_add(members, 1, MEMBERS, 0);
  EncodedStage stage = {0, slice_of_string("stage")};
  PassPlan plan = {members, STAGE_DERIVE, 1, &stage, .index = index, .take = take, .user = scene};
  Share share = {.task = task_start(&tasks, follow, scene)};
  Pass *pass = scene->pass = pass_open(team, &share, &plan);
  scene->kept.count = 0;
  for (scene->ended = false; !scene->ended; tasks_turn(&tasks)) {
    scene->handed_over |= pass->judge.sitting && !pass->judge.chore.done;
    if (stop && pass->judge.sitting) break;
    if (pass->place < MEMBERS) pass_cut_piece(pass, 1 + random_below(&scene->seed, 3));
    for (Piece *piece = pass->lineup.first; piece; piece = piece->next)
      if (random_below(&scene->seed, 2)) meddle(scene, piece);
    if (pass->judge.sitting && random_below(&scene->seed, 2)) team_await(team, &pass->judge.chore);
  }
  tasks_finish(&tasks, &(Error){.status = STATUS_STOPPED});
  assert_int_equal(scene->seat.pieces.count + scene->seat.computing + scene->process.computing, 0);
  share_free(&share);
  element_release(members);
}

static void expect_first_comers(const Scene *scene) {
  bool seen[DIFFERENT] = {0};
  size_t count = 0;
  for (const Hash *successor = scene->successors; successor < scene->successors + ALL; successor++) {
    if (seen[successor->low]) continue;
    seen[successor->low] = true;
    require(count < scene->kept.count && scene->kept.items[count++].low == successor->low);
  }
  assert_int_equal(count, scene->kept.count);
}

static Scene *scene_new(void) {
  Scene *scene = memory_new(1, sizeof *scene);
  scene->seat = (Seat){&scene->pool, &scene->process, .threads = 1, .broken = true}; // so nothing is sent
  for (Spot spot = 0; spot < POSITIONS; spot++) buffer_fixed64(&scene->spots, spot);
  block_write_header(&scene->block, (BlockHeader){.count = 1});
  for (size_t i = 0; i < ALL; i++) {
    scene->successors[i] = (Hash){random_below(&scene->seed, DIFFERENT), 1};
    scene->blocks[i] = buffer_slice(&scene->block);
  }
  return scene;
}

static void scene_destroy(Scene *scene) {
  buffer_free(&scene->spots);
  buffer_free(&scene->block);
  buffer_free(&scene->pool.draft.bytes);
  free(scene->seat.pieces.items);
  free(scene->kept.items);
  free(scene);
}

static void each_new_successor_is_kept_once_and_in_order(void **state) {
  Store *store = reopen(*state, true);
  int wake = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
  Team *team = team_new(3, wake);
  Scene *scene = scene_new();
  for (unsigned round = 0; round < 40; round++) {
    IndexBudget budget = {round % 2 ? 0 : 1 << 30, 0};
    uint64_t before = store_bytes(store);
    Index *index = index_new(store, &budget, judge_shelves(team));
    bool stop = round % 5 == 4;
    index_push(index);
    play(scene, team, index, stop);
    assert_int_equal(scene->ok, !stop);
    if (!stop) expect_first_comers(scene);
    if (!stop) assert_int_equal(store_bytes(store) > before, round % 2);
    index_destroy(index);
    assert_int_equal(budget.used, 0);
  }
  for (PieceState lost = PIECE_SENT; lost < PIECE_ANSWERED; lost++) assert_true(scene->losses[lost] > 0);
  assert_true(scene->windows_lost > 0 && scene->handed_over);
  scene_destroy(scene);
  team_destroy(team);
  close(wake);
}

int main(void) {
  const struct CMUnitTest tests[] = {store_test(each_new_successor_is_kept_once_and_in_order)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
