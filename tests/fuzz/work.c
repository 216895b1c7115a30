#include "tests/fuzz/work.h"

#include "tests/fuzz/fuzz.h"
#include "worker/forecast.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <time.h>

enum { MOST_OUTPUTS = 50 };

typedef struct {
  sem_t finished;
  atomic_bool stop;
} Watchdog;

static void *watch(void *argument) {
  Watchdog *watchdog = argument;
  struct timespec deadline;
  clock_gettime(CLOCK_REALTIME, &deadline);
  deadline.tv_sec++;
  sem_timedwait(&watchdog->finished, &deadline);
  watchdog->stop = true;
  return NULL;
}

void ensure_answer(const Answer *answer) {
  Draft draft = {0};
  answer_write(&draft, answer);
  Message *message = message_parse(buffer_slice(&draft.bytes));
  Answer again;
  Error error;
  ensure(message && answer_read(message, &again, &error));
  ensure(again.failed == answer->failed && again.block_count == answer->block_count);
  ensure(slice_equal(again.certificates, answer->certificates) && slice_equal(again.data, answer->data));
  message_destroy(message);
  buffer_free(&draft.bytes);
}

static void answer_shard(Engine *engine, const Shard *shard, Buffer *forecast) {
  Answer answer;
  Offer *offer;
  if (!answer_or_forecast(engine, shard, forecast, &answer, &offer)) return;
  ensure_answer(&answer);
  if (!offer) return;
  size_t count = answer.certificates.size / sizeof(Hash);
  uint8_t *verdict = memory_new(count / 8 + 1, 1);
  for (size_t i = 0; i < count; i += 2) bit_set(verdict, i);
  if (engine_finish(engine, offer, (Slice){verdict, (count + 7) / 8}, &answer)) ensure_answer(&answer);
  free(verdict);
}

void work_on(Shard shard) {
  if (!shard.max_outputs || shard.max_outputs > MOST_OUTPUTS) shard.max_outputs = MOST_OUTPUTS;
  Watchdog watchdog = {.stop = false};
  pthread_t thread;
  ensure(sem_init(&watchdog.finished, 0, 0) == 0 && pthread_create(&thread, NULL, watch, &watchdog) == 0);
  Engine *engine = engine_new(&watchdog.stop);
  Buffer forecast = {0};
  answer_shard(engine, &shard, &forecast);
  buffer_free(&forecast);
  engine_destroy(engine);
  sem_post(&watchdog.finished);
  pthread_join(thread, NULL);
  sem_destroy(&watchdog.finished);
}
