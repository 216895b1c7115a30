// A fuzzer gets little from a seed that is refused at once. tests/fuzz/record-shards makes these again.
#include "proto/base/system.h"
#include "tests/unit/unit.h"
#include "worker/engine.h"

#include <glob.h>

static void answer_seed(const char *path) {
  Buffer bytes = {0};
  Error error;
  assert_true(file_read(path, SIZE_MAX, &bytes, &error));
  Message *message = message_parse(buffer_slice(&bytes));
  Shard shard;
  require(message && shard_read(message, &shard, &error));
  atomic_bool never = false;
  Engine *engine = engine_new(&never);
  Answer answer;
  Offer *offer;
  assert_true(engine_answer(engine, &shard, &answer, &offer));
  if (answer.failed || answer.missed) fail_msg("%s is out of date: run tests/fuzz/record-shards", path);
  if (offer) engine_drop(offer);
  engine_destroy(engine);
  message_destroy(message);
  buffer_free(&bytes);
}

static void the_engine_answers_each_seed_shard(void **state) {
  (void)state;
  glob_t files;
  assert_int_equal(glob("tests/fuzz/inputs/message/shard-*", 0, NULL, &files), 0);
  for (size_t i = 0; i < files.gl_pathc; i++) answer_seed(files.gl_pathv[i]);
  globfree(&files);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_engine_answers_each_seed_shard)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
