#include "worker/serve/jobs.h"

#include "proto/base/limits.h"
#include "proto/base/system.h"
#include "worker/forecast.h"

#include <stdlib.h>

// An engine, and what it is doing.
struct Lane {
  Engine *engine; // NULL until its first job
  atomic_bool abandon;
  Draft draft;
  Buffer forecast;
  bool busy, stale;
  size_t jobs;  // that it has begun and not finished
  uint64_t run; // of those
  uint64_t incarnation;
};

struct Job {
  Job *next;
  Message *message, *verdict;
  Shard shard;
  Error *fault; // why the shard cannot be read, or NULL
  Lane *lane;   // once it has begun
  Offer *offer;
  bool running, answered;
  bool over; // answered in full, or revoked
};

static void free_job(Job *job) {
  if (job->offer) engine_drop(job->offer);
  if (job->lane) job->lane->jobs--;
  message_destroy(job->message);
  message_destroy(job->verdict);
  free(job->fault);
  free(job);
}

// An offer is part of its engine, so it must wait for that to be idle.
static void sweep(Jobs *jobs) {
  for (Job **link = &jobs->first; *link;) {
    Job *job = *link;
    if (!job->over || (job->lane && job->lane->busy)) {
      link = &job->next;
      continue;
    }
    *link = job->next;
    free_job(job);
  }
}

static void give_up(Job *job) {
  job->over = true;
  if (job->running) job->lane->abandon = true;
}

void jobs_abandon(Jobs *jobs) {
  for (Job *job = jobs->first; job; job = job->next) give_up(job);
}

Lane *jobs_retire_lane(Jobs *jobs) {
  jobs_abandon(jobs);
  sweep(jobs);
  for (size_t i = 0; i < jobs->lanes.count; i++) {
    Lane *lane = jobs->lanes.items[i];
    if (lane->jobs) continue;
    jobs->lanes.items[i] = jobs->lanes.items[--jobs->lanes.count];
    return lane;
  }
  return NULL;
}

void lane_destroy(Lane *lane) {
  engine_destroy(lane->engine);
  buffer_free(&lane->draft.bytes);
  buffer_free(&lane->forecast);
  free(lane);
}

void jobs_free(Jobs *jobs) {
  for (Lane *lane; (lane = jobs_retire_lane(jobs));) lane_destroy(lane);
  free(jobs->lanes.items);
}

static void add_job(Jobs *jobs, Message *message) {
  Job *job = memory_new(1, sizeof *job), **end = &jobs->first;
  Error error;
  job->message = message;
  if (!shard_read(message, &job->shard, &error)) job->fault = memcpy(memory_new(1, sizeof error), &error, sizeof error);
  while (*end) end = &(*end)->next;
  *end = job;
}

bool jobs_take(Jobs *jobs, Message *message) {
  if (message_is(message, "shard")) {
    add_job(jobs, message);
    return true;
  }
  uint64_t ticket = message_number(message, "ticket");
  Job *job = jobs->first;
  while (job && (job->over || job->shard.ticket != ticket)) job = job->next;
  if (job && message_is(message, "revoke")) give_up(job);
  if (!job || job->running || !job->offer || job->verdict || !message_is(message, "verdict")) return false;
  job->verdict = message;
  return true;
}

static bool has_a_thread(const Jobs *jobs, uint64_t run) {
  for (size_t i = 0; i < jobs->lanes.count; i++)
    if (jobs->lanes.items[i]->busy && jobs->lanes.items[i]->run == run) return true;
  return false;
}

// A match cannot be interrupted, so a run that finds every thread at work for others gets one more.
static bool could_begin(const Jobs *jobs, const Job *job) {
  return !job->over && (!job->lane || (job->verdict && !job->lane->busy)) &&
         (jobs->running < jobs->threads || !has_a_thread(jobs, job->shard.run));
}

size_t jobs_ready(const Jobs *jobs) {
  size_t ready = 0, most = jobs->running < jobs->threads ? jobs->threads - jobs->running : 1;
  for (const Job *job = jobs->first; job && ready < most; job = job->next) ready += could_begin(jobs, job);
  return ready;
}

// A verdict comes before a new shard, since the coordinator's merging waits for it.
static Job *most_pressing(const Jobs *jobs) {
  Job *fresh = NULL;
  for (Job *job = jobs->first; job; job = job->next) {
    if (!could_begin(jobs, job)) continue;
    if (job->verdict) return job;
    if (!fresh) fresh = job;
  }
  return fresh;
}

// The latest used is the likeliest to hold the shard's graphs. But a verdict would have to wait behind the shard, which
// is not to be borne if that is another run's, and needless while there are few engines: a thread's own, and one for
// an offer of each other thread.
static Lane *lane_for(Jobs *jobs, const Shard *shard) {
  Lane *shared = NULL;
  for (size_t i = jobs->lanes.count; i--;) {
    Lane *lane = jobs->lanes.items[i];
    if (!lane->jobs) return lane;
    if (!shared && !lane->busy && lane->run == shard->run) shared = lane;
  }
  if (shared && jobs->lanes.count >= 2 * jobs->threads - 1) return shared;
  vector_push(&jobs->lanes, memory_new(1, sizeof(Lane)));
  return jobs->lanes.items[jobs->lanes.count - 1];
}

Job *jobs_begin(Jobs *jobs, uint64_t incarnation) {
  sweep(jobs);
  Job *job = most_pressing(jobs);
  if (!job) return NULL;
  if (!job->lane) {
    job->lane = lane_for(jobs, &job->shard);
    job->lane->jobs++;
    job->lane->run = job->shard.run;
  }
  Lane *lane = job->lane;
  lane->stale = lane->incarnation != incarnation;
  lane->incarnation = incarnation;
  lane->abandon = false;
  lane->busy = job->running = true;
  jobs->running++;
  return job;
}

static void write_answer(Draft *draft, const Answer *answer) {
  answer_write(draft, answer);
  if (draft->bytes.size <= LIMIT_MESSAGE_BYTES - 1024) return;
  Answer failure = {.ticket = answer->ticket, .second = answer->second, .failed = true};
  error_set(&failure.error, STATUS_FAILED, (Position){0}, "a result is larger than the limit of %s for one message",
            size_text(LIMIT_MESSAGE_BYTES).text);
  answer_write(draft, &failure);
}

void job_do(Job *job) {
  Lane *lane = job->lane;
  if (!lane->engine)
    lane->engine = engine_new(&lane->abandon);
  else if (lane->stale)
    engine_forget(lane->engine);
  Offer *offer = job->offer;
  job->offer = NULL;
  Answer answer;
  double start = clock_now();
  if (job->fault) answer = (Answer){.failed = true, .error = *job->fault};
  job->answered =
      job->fault || (offer ? engine_finish(lane->engine, offer, message_bytes(job->verdict, "fresh"), &answer)
                           : answer_or_forecast(lane->engine, &job->shard, &lane->forecast, &answer, &job->offer));
  answer.ticket = job->shard.ticket;
  answer.second = offer != NULL;
  answer.microseconds = (uint64_t)(1e6 * (clock_now() - start));
  if (job->answered) write_answer(&lane->draft, &answer);
}

Draft *jobs_end(Jobs *jobs, Job *job) {
  Lane *lane = job->lane, **lanes = jobs->lanes.items;
  size_t place = jobs->lanes.count - 1;
  while (lanes[place] != lane) place--;
  memmove(lanes + place, lanes + place + 1, (jobs->lanes.count - 1 - place) * sizeof *lanes);
  lanes[jobs->lanes.count - 1] = lane;

  lane->busy = job->running = false;
  jobs->running--;
  bool wanted = job->answered && !job->over;
  job->over |= !job->offer;
  return wanted ? &lane->draft : NULL;
}
