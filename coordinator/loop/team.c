#include "coordinator/loop/team.h"

#include "proto/base/account.h"
#include "proto/base/system.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/eventfd.h>

// Each thread that takes up a chore rouses this many more, so the coordinator's own thread pays for only one.
enum { FAN_OUT = 3, STACK_BYTES = 1 << 20 };

// The least work that is worth rousing a thread for, and a first guess at an item.
#define THREAD_SECONDS 40e-6
#define ITEM_SECONDS 20e-9

struct Team {
  unsigned size;
  int wake;
  double item_seconds;
  atomic_bool has_ended; // some chore

  pthread_mutex_t lock; // over all that follows, and the chores' counts
  pthread_cond_t called, ended;
  VECTOR(pthread_t) threads;
  unsigned idle, calls; // threads that wait, and how many of them have been called
  Chore *chores;        // oldest first
  bool closing;
};

Team *team_new(unsigned size, int wake) {
  Team *team = memory_new(1, sizeof *team);
  team->size = size;
  team->wake = wake;
  team->item_seconds = ITEM_SECONDS;
  pthread_mutex_init(&team->lock, NULL);
  pthread_cond_init(&team->called, NULL);
  pthread_cond_init(&team->ended, NULL);
  return team;
}

void team_destroy(Team *team) {
  if (!team) return;
  pthread_mutex_lock(&team->lock);
  team->closing = true;
  pthread_cond_broadcast(&team->called);
  pthread_mutex_unlock(&team->lock);
  for (size_t i = 0; i < team->threads.count; i++) pthread_join(team->threads.items[i], NULL);
  pthread_mutex_destroy(&team->lock);
  pthread_cond_destroy(&team->called);
  pthread_cond_destroy(&team->ended);
  free(team->threads.items);
  free(team);
}

unsigned team_size(const Team *team) { return team->size; }

static void *help(void *argument);

// Finds up to `count` more threads for the chore, and releases the lock.
static void rouse_and_unlock(Team *team, Chore *chore, unsigned count) {
  unsigned signals = 0;
  for (pthread_t thread; count && chore->roused < chore->wanted && chore->begun < chore->parts; count--) {
    chore->roused++;
    if (team->calls < team->idle) {
      team->calls++;
      signals++;
    } else if (team->threads.count < team->size && thread_start(&thread, STACK_BYTES, help, team, &(Error){0})) {
      vector_push(&team->threads, thread);
    }
  }
  pthread_mutex_unlock(&team->lock);
  while (signals--) pthread_cond_signal(&team->called);
}

static void *help(void *argument) {
  Team *team = argument;
  pthread_mutex_lock(&team->lock);
  while (!team->closing) {
    Chore *chore = team->chores;
    while (chore && chore->begun == chore->parts) chore = chore->next;
    if (!chore) {
      team->idle++;
      while (!team->calls && !team->closing) pthread_cond_wait(&team->called, &team->lock);
      team->calls -= team->calls > 0;
      team->idle--;
      continue;
    }
    unsigned part = chore->begun++;
    rouse_and_unlock(team, chore, FAN_OUT);
    double start = clock_now();
    chore->work(chore->context, part);
    double seconds = clock_now() - start;
    pthread_mutex_lock(&team->lock);
    chore->seconds += seconds;
    if (++chore->ended < chore->parts) continue;
    team->has_ended = true;
    eventfd_write(team->wake, 1);
    pthread_cond_signal(&team->ended);
  }
  pthread_mutex_unlock(&team->lock);
  return NULL;
}

// False if there is no thread to do it.
static bool hand_over(Team *team, Chore *chore) {
  pthread_t thread;
  pthread_mutex_lock(&team->lock);
  if (!team->threads.count) {
    if (!thread_start(&thread, STACK_BYTES, help, team, &(Error){0})) {
      pthread_mutex_unlock(&team->lock);
      return false;
    }
    vector_push(&team->threads, thread);
    chore->roused++;
  }
  Chore **end = &team->chores;
  while (*end) end = &(*end)->next;
  *end = chore;
  rouse_and_unlock(team, chore, 1);
  return true;
}

void team_start(Team *team, Chore *chore) {
  double threads = (double)chore->items * team->item_seconds / THREAD_SECONDS;
  chore->wanted = (unsigned)fmin(threads, team->size);
  // Handing a chore over and taking it back rouses two threads.
  if (threads >= 2 && team->size && hand_over(team, chore)) return;
  Account *account = account_switch(NULL); // as on a helper thread: the index has a budget of its own
  for (unsigned part = 0; part < chore->parts; part++) chore->work(chore->context, part);
  account_switch(account);
  chore->done = true;
}

void team_collect(Team *team) {
  if (!team->has_ended) return;
  pthread_mutex_lock(&team->lock);
  team->has_ended = false;
  eventfd_read(team->wake, &(eventfd_t){0});
  for (Chore **link = &team->chores; *link;) {
    Chore *chore = *link;
    chore->done = chore->ended == chore->parts;
    if (chore->done) {
      // A table that grows makes one chore dear, so no single one may count for much.
      team->item_seconds =
          (7 * team->item_seconds + fmin(chore->seconds / (double)chore->items, 2 * team->item_seconds)) / 8;
      task_wake(chore->task);
      *link = chore->next;
    } else {
      link = &chore->next;
    }
  }
  pthread_mutex_unlock(&team->lock);
}

void team_await(Team *team, Chore *chore) {
  if (chore->done) return;
  pthread_mutex_lock(&team->lock);
  while (chore->ended < chore->parts) pthread_cond_wait(&team->ended, &team->lock);
  pthread_mutex_unlock(&team->lock);
  team_collect(team);
}
