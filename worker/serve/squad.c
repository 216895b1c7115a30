#include "worker/serve/squad.h"

#include "proto/base/system.h"
#include "worker/serve/jobs.h"
#include "worker/serve/liaison.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum {
  STACK_BYTES = 64 << 20, // labelling recurses once for each vertex that it has to fix
  BELLS = 2,              // each rouses one thread, which rings for more
};

struct Squad {
  const Crew *crew;
  int epoll, bells[BELLS];

  pthread_mutex_t lock; // over all that follows
  Liaison *liaison;
  Jobs jobs;
  VECTOR(pthread_t) threads;
};

static void *work(void *argument);

static bool add_thread(Squad *squad, Error *error) {
  pthread_t thread;
  if (!thread_start(&thread, STACK_BYTES, work, squad, error)) return false;
  vector_push(&squad->threads, thread);
  return true;
}

// Sees to it that threads come for the jobs that could begin, and that one listens while there is room for more jobs.
// If none can be started, the others do the work.
static void rouse_and_unlock(Squad *squad) {
  size_t ready = jobs_ready(&squad->jobs), idle = squad->threads.count - squad->jobs.running;
  if (!squad->crew->stopping && (ready > idle || (!idle && squad->jobs.running < squad->jobs.threads)))
    add_thread(squad, &(Error){0});
  pthread_mutex_unlock(&squad->lock);
  for (size_t i = 0; i < BELLS && i < ready && i < idle; i++) eventfd_write(squad->bells[i], 1);
}

static void *work(void *argument) {
  Squad *squad = argument;
  pthread_mutex_lock(&squad->lock);
  while (!squad->crew->stopping) {
    liaison_receive(squad->liaison);
    Job *job = jobs_begin(&squad->jobs, liaison_incarnation(squad->liaison));
    if (!job) {
      pthread_mutex_unlock(&squad->lock);
      epoll_wait(squad->epoll, &(struct epoll_event){0}, 1, -1);
      pthread_mutex_lock(&squad->lock);
      continue;
    }
    rouse_and_unlock(squad);
    job_do(job);
    pthread_mutex_lock(&squad->lock);
    Draft *answer = jobs_end(&squad->jobs, job);
    if (answer) liaison_send(squad->liaison, answer);
  }
  for (Lane *lane; (lane = jobs_retire_lane(&squad->jobs)); pthread_mutex_lock(&squad->lock)) {
    pthread_mutex_unlock(&squad->lock);
    lane_destroy(lane);
  }
  pthread_mutex_unlock(&squad->lock);
  engine_leave_thread();
  return NULL;
}

void squad_tend(Squad *squad) {
  pthread_mutex_lock(&squad->lock);
  liaison_keep_time(squad->liaison);
  liaison_receive(squad->liaison);
  rouse_and_unlock(squad);
}

bool squad_refused(Squad *squad, Error *error) {
  pthread_mutex_lock(&squad->lock);
  bool refused = liaison_refused(squad->liaison, error);
  pthread_mutex_unlock(&squad->lock);
  return refused;
}

static bool take_message(void *jobs, Message *message) { return jobs_take(jobs, message); }
static void lose_jobs(void *jobs) { jobs_abandon(jobs); }

static bool listen_to(const Squad *squad, int descriptor, uint32_t events) {
  return descriptor >= 0 &&
         epoll_ctl(squad->epoll, EPOLL_CTL_ADD, descriptor, &(struct epoll_event){.events = events}) == 0;
}

Squad *squad_new(const Crew *crew, unsigned threads, bool logs, Error *error) {
  Squad *squad = memory_new(1, sizeof *squad);
  *squad = (Squad){crew, epoll_create1(EPOLL_CLOEXEC), .jobs = {.threads = threads}};
  pthread_mutex_init(&squad->lock, NULL);
  bool ok = squad->epoll >= 0 && listen_to(squad, crew->wake, EPOLLIN);
  for (size_t i = 0; i < BELLS; i++) {
    squad->bells[i] = ok ? eventfd(0, EFD_CLOEXEC) : -1;
    ok = listen_to(squad, squad->bells[i], EPOLLIN | EPOLLET);
  }
  if (!ok) error_set(error, STATUS_UNAVAILABLE, (Position){0}, "cannot start a worker: %s", strerror(errno));
  LiaisonOptions options = {crew, threads, logs, squad->epoll, take_message, lose_jobs, &squad->jobs};
  pthread_mutex_lock(&squad->lock);
  ok = ok && (squad->liaison = liaison_new(&options, error)) && add_thread(squad, error);
  pthread_mutex_unlock(&squad->lock);
  if (!ok) {
    squad_destroy(squad);
    return NULL;
  }
  squad_tend(squad);
  return squad;
}

void squad_stop(Squad *squad) {
  pthread_mutex_lock(&squad->lock);
  jobs_abandon(&squad->jobs);
  pthread_mutex_unlock(&squad->lock);
  for (size_t i = 0; i < squad->threads.count; i++) pthread_join(squad->threads.items[i], NULL);
}

void squad_destroy(Squad *squad) {
  liaison_destroy(squad->liaison);
  jobs_free(&squad->jobs);
  for (size_t i = 0; i < BELLS; i++)
    if (squad->bells[i] >= 0) close(squad->bells[i]);
  if (squad->epoll >= 0) close(squad->epoll);
  pthread_mutex_destroy(&squad->lock);
  free(squad->threads.items);
  free(squad);
}
