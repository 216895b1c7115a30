#include "worker/serve/lane.h"

#include "proto/base/limits.h"
#include "proto/base/system.h"
#include "proto/wire/line.h"
#include "worker/engine.h"
#include "worker/serve.h"

#include <stdlib.h>

#define HELLO_SECONDS 1.0
#define REDIAL_SECONDS 15.0

// A shard in hand.
typedef struct Job {
  struct Job *next;
  Message *message, *verdict;
  Shard shard;
  Offer *offer;
  bool over; // answered in full or revoked; only the lane's thread may free it, since it owns the engine
} Job;

struct Lane {
  Crew *crew;
  bool logs;
  Engine *engine; // made and destroyed by the lane's thread, since nauty's memory belongs to that
  atomic_bool abandon, refused;
  Error refusal; // written once, before `refused`

  pthread_mutex_t lock; // over all that follows
  Connection *connection;
  Line line;
  Draft draft;
  bool welcome;
  double next_hello, next_redial;
  uint64_t incarnation, cached_incarnation;
  Job *jobs, *current;
};

static bool send_on_connection(void *connection, Slice message) { return connection_send(connection, message); }

static void give_up(Lane *lane, Job *job) {
  job->over = true;
  if (job == lane->current) lane->abandon = true;
}

static void begin_session(Lane *lane) {
  for (Job *job = lane->jobs; job; job = job->next) give_up(lane, job);
  double now = clock_now();
  line_open(&lane->line, random_id(), 0, now);
  lane->welcome = false;
  lane->next_hello = now;
  lane->next_redial = now + REDIAL_SECONDS;
}

static void lose_session(Lane *lane, const char *why) {
  if (lane->logs) log_event("lost the coordinator: %s; reconnecting", why);
  begin_session(lane);
}

static void redial(Lane *lane, const char *why) {
  connection_reset(lane->connection);
  lose_session(lane, why);
}

static void refuse(Lane *lane, const Error *error) {
  if (lane->refused) return;
  lane->refusal = *error;
  lane->refusal.status = STATUS_UNAVAILABLE;
  lane->refused = true;
}

static void say_hello(Lane *lane, double now) {
  Error error;
  if (connection_refused(lane->connection, &error)) refuse(lane, &error);
  if (lane->refused || now < lane->next_hello) return;
  if (now > lane->next_redial) {
    connection_reset(lane->connection);
    begin_session(lane);
  }
  lane->next_hello = now + HELLO_SECONDS;
  Draft *draft = &lane->draft;
  draft_start(draft, "hello");
  draft_number(draft, "session", lane->line.session);
  draft_number(draft, "process", lane->crew->process);
  draft_string(draft, "name", lane->crew->name);
  draft_number(draft, "threads", lane->crew->threads);
  draft_number(draft, "scheme", worker_certificate_scheme());
  draft_number(draft, "order", worker_order_version());
  connection_send(lane->connection, buffer_slice(&draft->bytes));
}

static void send_answer(Lane *lane, const Answer *answer) {
  answer_write(&lane->draft, answer);
  if (lane->draft.bytes.size > LIMIT_MESSAGE_BYTES - 1024) {
    Answer failure = {.ticket = answer->ticket, .second = answer->second, .failed = true};
    error_set(&failure.error, STATUS_FAILED, (Position){0}, "a result is larger than the limit of %s for one message",
              size_text(LIMIT_MESSAGE_BYTES).text);
    answer_write(&lane->draft, &failure);
  }
  if (!line_send(&lane->line, &lane->draft, clock_now())) redial(lane, "it takes no messages");
}

// Returns whether the lane keeps the message.
static bool take_shard(Lane *lane, Message *message) {
  Job *job = memory_new(1, sizeof *job), **end = &lane->jobs;
  Answer failure = {.failed = true};
  if (!shard_read(message, &job->shard, &failure.error)) {
    failure.ticket = job->shard.ticket;
    send_answer(lane, &failure);
    free(job);
    return false;
  }
  job->message = message;
  while (*end) end = &(*end)->next;
  *end = job;
  return true;
}

static bool take_in_session(Lane *lane, Message *message) {
  if (message_is(message, "shard")) return take_shard(lane, message);
  uint64_t ticket = message_number(message, "ticket");
  Job *job = lane->jobs;
  while (job && (job->over || job->shard.ticket != ticket)) job = job->next;
  if (job && message_is(message, "revoke")) give_up(lane, job);
  if (!job || !job->offer || job->verdict || !message_is(message, "verdict")) return false;
  job->verdict = message;
  return true;
}

static void take_welcome(Lane *lane, Message *message, double now) {
  // The coordinator is the one to give up first: it may be busy for a while, and nothing is gained by leaving it.
  line_open(&lane->line, lane->line.session, 3 * message_real(message, "timeout"), now);
  lane->welcome = true;
  lane->incarnation = message_number(message, "incarnation");
  if (lane->logs) log_event("joined the coordinator at %s", lane->crew->address.endpoint);
}

// Returns whether the lane keeps the message.
static bool take(Lane *lane, Message *message) {
  double now = clock_now();
  Error error;
  if (message_is(message, "error") && message_error(message, &error)) {
    error_prefix(&error, "the coordinator at %s refused this worker: ", lane->crew->address.endpoint);
    refuse(lane, &error);
  }
  if (message_number(message, "session") != lane->line.session) return false;
  if (message_is(message, "welcome")) {
    if (!lane->welcome) take_welcome(lane, message, now);
  } else if (message_is(message, "reset")) {
    lose_session(lane, "it has ended the session");
  } else if (lane->welcome) {
    LineOrder order = line_accept(&lane->line, message, now);
    if (order == LINE_GAP) lose_session(lane, "a message went missing");
    return order == LINE_NEXT && take_in_session(lane, message);
  }
  return false;
}

// Takes one message, having waited up to `milliseconds` for it. Returns whether one came.
static bool receive(Lane *lane, int milliseconds) {
  Message *message = connection_await(lane->connection, milliseconds, lane->crew->wake);
  if (!message) return false;
  if (!take(lane, message)) message_destroy(message);
  return true;
}

static void keep_time(Lane *lane) {
  double now = clock_now();
  if (!lane->welcome)
    say_hello(lane, now);
  else if ((line_silent(&lane->line, now) && !receive(lane, 0)) || !line_beat(&lane->line, now))
    redial(lane, "it has gone silent");
}

static void sweep_jobs(Lane *lane) {
  for (Job **link = &lane->jobs; *link;) {
    Job *job = *link;
    if (!job->over) {
      link = &job->next;
      continue;
    }
    *link = job->next;
    if (job->offer) engine_drop(lane->engine, job->offer);
    message_destroy(job->message);
    message_destroy(job->verdict);
    free(job);
  }
  if (lane->cached_incarnation != lane->incarnation) engine_forget(lane->engine);
  lane->cached_incarnation = lane->incarnation;
}

// A verdict comes before a new shard, since the coordinator's merging waits for it.
static Job *next_job(Lane *lane) {
  sweep_jobs(lane);
  Job *fresh = NULL;
  for (Job *job = lane->jobs; job; job = job->next) {
    if (job->verdict) return job;
    if (!job->offer && !fresh) fresh = job;
  }
  return fresh;
}

static void do_job(Lane *lane, Job *job) {
  lane->current = job;
  lane->abandon = false;
  Offer *offer = job->offer, *next_offer = NULL;
  Slice verdict = offer ? message_bytes(job->verdict, "fresh") : (Slice){0};
  job->offer = NULL;

  pthread_mutex_unlock(&lane->lock);
  Answer answer;
  bool answered = offer ? engine_finish(lane->engine, offer, verdict, &answer)
                        : engine_answer(lane->engine, &job->shard, &answer, &next_offer);
  pthread_mutex_lock(&lane->lock);

  lane->current = NULL;
  job->offer = next_offer;
  if (answered && !job->over) {
    answer.ticket = job->shard.ticket;
    answer.second = offer != NULL;
    send_answer(lane, &answer);
  }
  if (!next_offer) job->over = true;
}

void *lane_work(void *argument) {
  Lane *lane = argument;
  lane->engine = engine_new(&lane->abandon);
  pthread_mutex_lock(&lane->lock);
  while (!lane->crew->stopping) {
    keep_time(lane);
    // With work in hand it reads all that has come, since a verdict or a revocation may be among it.
    if (next_job(lane))
      while (receive(lane, 0)) continue;
    else
      receive(lane, (int)(1000 * BEAT_SECONDS / 2));
    Job *job = next_job(lane);
    if (job) do_job(lane, job);
  }
  if (lane->welcome) {
    draft_start(&lane->draft, "goodbye");
    line_send(&lane->line, &lane->draft, clock_now());
  } else {
    connection_reset(lane->connection); // or the unsent hellos would linger
  }
  begin_session(lane);
  sweep_jobs(lane);
  pthread_mutex_unlock(&lane->lock);
  engine_destroy(lane->engine);
  return NULL;
}

void lane_tend(Lane *lane) {
  if (lane->crew->stopping) {
    pthread_mutex_lock(&lane->lock);
    lane->abandon = true;
  } else if (pthread_mutex_trylock(&lane->lock) != 0) {
    return;
  } else if (lane->current) {
    while (receive(lane, 0)) continue;
    keep_time(lane);
  }
  pthread_mutex_unlock(&lane->lock);
}

bool lane_refused(Lane *lane, Error *error) {
  if (!lane->refused) return false;
  *error = lane->refusal;
  return true;
}

Lane *lane_new(Crew *crew, bool logs, Error *error) {
  Connection *connection = connection_new(&crew->address, error);
  if (!connection) return NULL;
  Lane *lane = memory_new(1, sizeof *lane);
  lane->crew = crew;
  lane->logs = logs;
  lane->connection = connection;
  lane->line = (Line){.send = send_on_connection, .context = connection};
  pthread_mutex_init(&lane->lock, NULL);
  begin_session(lane);
  return lane;
}

void lane_destroy(Lane *lane) {
  connection_destroy(lane->connection);
  pthread_mutex_destroy(&lane->lock);
  buffer_free(&lane->draft.bytes);
  free(lane);
}
