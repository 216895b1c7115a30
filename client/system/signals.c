#include "client/system/signals.h"

#include "client/system/directory.h"
#include "proto/base/system.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum { GRACE_SECONDS = 5 };
// timeout(1) and some shells signal a process and then its group, which is one request and not two.
static const double ECHO_SECONDS = 0.1;

struct Signals {
  pthread_t watcher;
  sigset_t watched;
  int descriptor;
  atomic_bool pending, closing;
  atomic_bool ignores_hangups, hung_up;
  atomic_int latest, policy;
  _Atomic double raised; // when `latest` came
  pthread_mutex_t lock;  // for `litter`, and to change `pending` and `descriptor` together
  char *litter;
};

static bool must_leave(const Signals *signals, int number) {
  if (signals->policy == SIGNALS_FATAL) return true;
  return signals->pending && !(signals->policy == SIGNALS_PATIENT && number == SIGINT);
}

static _Noreturn void leave(Signals *signals) {
  pthread_mutex_lock(&signals->lock);
  if (signals->litter) directory_remove(signals->litter);
  _exit((int)signals_status(signals));
}

static void *watch(void *context) {
  Signals *signals = context;
  const struct timespec grace = {.tv_sec = GRACE_SECONDS};
  for (;;) {
    int number = sigtimedwait(&signals->watched, NULL, &grace);
    if (signals->closing) return NULL;
    bool untaken = signals->pending;
    double age = clock_now() - signals->raised;
    if (untaken && age >= GRACE_SECONDS && must_leave(signals, signals->latest)) leave(signals);
    if (number == SIGHUP && signals->ignores_hangups) {
      signals->hung_up = true;
      continue;
    }
    if (number < 0 || (number == signals->latest && age < ECHO_SECONDS)) continue;
    bool leaving = must_leave(signals, number);
    signals_raise(signals, number);
    if (leaving) leave(signals);
  }
}

Signals *signals_new(SignalPolicy policy, Error *error) {
  signal(SIGPIPE, SIG_IGN);
  signal(SIGXFSZ, SIG_IGN);

  Signals *signals = memory_new(1, sizeof *signals);
  signals->policy = (int)policy;
  sigemptyset(&signals->watched);
  sigaddset(&signals->watched, SIGINT);
  sigaddset(&signals->watched, SIGTERM);
  struct sigaction hangup;
  signals->ignores_hangups = sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler == SIG_IGN; // as under nohup
  sigaddset(&signals->watched, SIGHUP);
  pthread_sigmask(SIG_BLOCK, &signals->watched, NULL);
  pthread_mutex_init(&signals->lock, NULL);

  signals->descriptor = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
  bool ok =
      signals->descriptor >= 0 || FAIL(error, STATUS_UNAVAILABLE, "cannot watch for signals: %s", strerror(errno));
  if (ok && thread_start(&signals->watcher, 0, watch, signals, error)) return signals;
  if (signals->descriptor >= 0) close(signals->descriptor);
  free(signals);
  return NULL;
}

void signals_destroy(Signals *signals) {
  signals->closing = true;
  pthread_kill(signals->watcher, SIGINT);
  pthread_join(signals->watcher, NULL);
  pthread_mutex_destroy(&signals->lock);
  close(signals->descriptor);
  free(signals->litter);
  free(signals);
}

void signals_set_policy(Signals *signals, SignalPolicy policy) { signals->policy = (int)policy; }

void signals_ignore_hangups(Signals *signals) { signals->ignores_hangups = true; }

bool signals_take_hangup(Signals *signals) { return atomic_exchange(&signals->hung_up, false); }

void signals_set_litter(Signals *signals, const char *directory) {
  pthread_mutex_lock(&signals->lock);
  free(signals->litter);
  signals->litter = directory ? memory_string(directory) : NULL;
  pthread_mutex_unlock(&signals->lock);
}

const atomic_bool *signals_pending(const Signals *signals) { return &signals->pending; }

int signals_descriptor(const Signals *signals) { return signals->descriptor; }

bool signals_check(const Signals *signals, Error *error) {
  return !signals->pending || FAIL(error, STATUS_INTERRUPTED, "interrupted");
}

bool signals_wait(const Signals *signals, int milliseconds) {
  poll(&(struct pollfd){.fd = signals->descriptor, .events = POLLIN}, 1, milliseconds);
  return signals->pending;
}

void signals_clear(Signals *signals) {
  pthread_mutex_lock(&signals->lock);
  eventfd_t count;
  eventfd_read(signals->descriptor, &count);
  signals->pending = false;
  pthread_mutex_unlock(&signals->lock);
}

void signals_raise(Signals *signals, int number) {
  pthread_mutex_lock(&signals->lock);
  if (!signals_ending(signals)) signals->latest = number;
  signals->raised = clock_now();
  signals->pending = true;
  eventfd_write(signals->descriptor, 1);
  pthread_mutex_unlock(&signals->lock);
}

int signals_latest(const Signals *signals) { return signals->latest; }

bool signals_ending(const Signals *signals) { return signals->latest == SIGTERM || signals->latest == SIGHUP; }

Status signals_status(const Signals *signals) { return signals_ending(signals) ? STATUS_STOPPED : STATUS_INTERRUPTED; }
