#include "store/disk/task.h"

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

bool task_init(Task *task, Error *error) {
  *task = (Task){.descriptor = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)};
  return task->descriptor >= 0 || FAIL(error, STATUS_UNAVAILABLE, "cannot make a descriptor: %s", strerror(errno));
}

void task_destroy(Task *task) {
  Error ignored;
  if (task->started) task_finish(task, &ignored);
  if (task->descriptor >= 0) close(task->descriptor);
}

static void *run(void *argument) {
  Task *task = argument;
  task->succeeded = task->work(task->context, &task->error);
  task->ended = true;
  eventfd_write(task->descriptor, 1);
  return NULL;
}

void task_start(Task *task, TaskWork work, void *context) {
  task->work = work;
  task->context = context;
  task->started = true;
  task->ended = false;
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  task->threaded = pthread_create(&task->thread, NULL, run, task) == 0;
  if (!task->threaded) run(task);
  size_signal_restore(&before);
}

bool task_ended(Task *task, int milliseconds) {
  if (milliseconds) poll(&(struct pollfd){.fd = task->descriptor, .events = POLLIN}, 1, milliseconds);
  return task->ended;
}

bool task_finish(Task *task, Error *error) {
  if (task->threaded) pthread_join(task->thread, NULL);
  eventfd_t count;
  eventfd_read(task->descriptor, &count);
  task->started = false;
  if (!task->succeeded) *error = task->error;
  return task->succeeded;
}
