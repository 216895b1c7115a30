#include "store/disk/errand.h"

#include "proto/base/system.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

static sigset_t size_signal(void) {
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, SIGXFSZ);
  return set;
}

sigset_t size_signal_block(void) {
  sigset_t set = size_signal(), before;
  pthread_sigmask(SIG_BLOCK, &set, &before);
  return before;
}

void size_signal_restore(const sigset_t *mask) {
  sigset_t set = size_signal();
  sigtimedwait(&set, NULL, &(struct timespec){0}); // or it would arrive now
  pthread_sigmask(SIG_SETMASK, mask, NULL);
}

bool errand_init(Errand *errand, Error *error) {
  *errand = (Errand){.descriptor = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)};
  return errand->descriptor >= 0 || FAIL(error, STATUS_UNAVAILABLE, "cannot make a descriptor: %s", strerror(errno));
}

void errand_destroy(Errand *errand) {
  Error ignored;
  if (errand->started) errand_finish(errand, &ignored);
  if (errand->threaded) {
    errand->work = NULL;
    sem_post(&errand->called);
    pthread_join(errand->thread, NULL);
  }
  if (errand->descriptor >= 0) close(errand->descriptor);
}

static void run(Errand *errand) {
  errand->succeeded = errand->work(errand->context, &errand->error);
  errand->ended = true;
  eventfd_write(errand->descriptor, 1);
}

static void *serve(void *argument) {
  Errand *errand = argument;
  for (;;) {
    while (sem_wait(&errand->called) != 0) continue;
    if (!errand->work) return NULL;
    run(errand);
  }
}

void errand_start(Errand *errand, ErrandWork work, void *context) {
  errand->work = work;
  errand->context = context;
  errand->started = true;
  errand->ended = false;
  if (!errand->threaded)
    errand->threaded =
        sem_init(&errand->called, 0, 0) == 0 && thread_start(&errand->thread, 0, serve, errand, &(Error){0});
  if (errand->threaded)
    sem_post(&errand->called);
  else
    run(errand);
}

bool errand_ended(Errand *errand, int milliseconds) {
  if (milliseconds) poll(&(struct pollfd){.fd = errand->descriptor, .events = POLLIN}, 1, milliseconds);
  return errand->ended;
}

bool errand_finish(Errand *errand, Error *error) {
  while (!errand->ended || eventfd_read(errand->descriptor, &(eventfd_t){0}) != 0) errand_ended(errand, -1);
  errand->started = false;
  if (!errand->succeeded) *error = errand->error;
  return errand->succeeded;
}
