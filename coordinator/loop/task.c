#include "coordinator/loop/task.h"

#include "proto/base/account.h"
#include "proto/base/system.h"

#include <math.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <ucontext.h>

// The sanitizers must be told when the stack changes.
#ifndef __has_feature
#define __has_feature(feature) 0
#endif
#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
#include <sanitizer/asan_interface.h>
#define ASAN(call) call
#else
#define ASAN(call) (void)0
#endif
#if defined(__SANITIZE_THREAD__) || __has_feature(thread_sanitizer)
#include <sanitizer/tsan_interface.h>
#define TSAN(call) call
#else
#define TSAN(call) (void)0
#endif

enum { STACK_BYTES = 16 << 20, GUARD_BYTES = 1 << 20 };
enum { LAST_BYTES = 64 << 10 }; // of a stack, which hold the frames that never return
#define TURN_SECONDS 0.005

typedef struct {
  ucontext_t registers;
  const void *stack;
  size_t stack_bytes;
  void *asan_state, *tsan_state;
} Side;

struct Task {
  Side inside, outside;
  void *mapping;
  void (*body)(Task *task, void *argument);
  void *argument;
  double wake_at, turn_ends;
  Account *account; // that was current when its latest turn ended
  bool finished, stopped;
  Error why;
};

static void arrive(Side *here, Side *from) {
  (void)here, (void)from;
  ASAN(__sanitizer_finish_switch_fiber(here->asan_state, &from->stack, &from->stack_bytes));
}

// swapcontext would do, but AddressSanitizer prints a warning when it is called.
static void switch_sides(Side *from, Side *to, bool for_good) {
  volatile bool back = false;
  getcontext(&from->registers);
  if (back) {
    arrive(from, to);
    return;
  }
  back = true;
  (void)for_good;
  ASAN(__sanitizer_start_switch_fiber(for_good ? NULL : &from->asan_state, to->stack, to->stack_bytes));
  TSAN(__tsan_switch_to_fiber(to->tsan_state, 0));
  setcontext(&to->registers);
}

// makecontext passes only ints.
static void enter(unsigned high, unsigned low) {
  Task *task = (Task *)(uintptr_t)((uint64_t)high << 32 | low); // NOLINT(performance-no-int-to-ptr)
  arrive(&task->inside, &task->outside);
  task->body(task, task->argument);
  task->finished = true;
  switch_sides(&task->inside, &task->outside, true);
}

static void prepare_stack(Task *task) {
  getcontext(&task->inside.registers);
  task->mapping = mmap(NULL, GUARD_BYTES + STACK_BYTES, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
  if (task->mapping == MAP_FAILED || mprotect(task->mapping, GUARD_BYTES, PROT_NONE) != 0) memory_exhausted();
  char *stack = (char *)task->mapping + GUARD_BYTES;
  madvise(stack, STACK_BYTES, MADV_NOHUGEPAGE);
  task->inside.stack = stack;
  task->inside.stack_bytes = STACK_BYTES;
  task->inside.registers.uc_stack = (stack_t){.ss_sp = stack, .ss_size = STACK_BYTES};
  uint64_t address = (uintptr_t)task;
  makecontext(&task->inside.registers, (void (*)(void))enter, 2, (unsigned)(address >> 32), (unsigned)address);
}

Task *task_start(Tasks *tasks, void (*body)(Task *task, void *argument), void *argument) {
  Task *task = memory_new(1, sizeof *task);
  task->body = body;
  task->argument = argument;
  vector_push(&tasks->all, task);
  return task;
}

static void free_task(Task *task) {
  TSAN(__tsan_destroy_fiber(task->inside.tsan_state));
  ASAN(__asan_unpoison_memory_region((const char *)task->inside.stack + STACK_BYTES - LAST_BYTES, LAST_BYTES));
  munmap(task->mapping, GUARD_BYTES + STACK_BYTES);
  free(task);
}

static void give_turn(Task *task, double now) {
  // A context holds its thread's signal mask, so it is made on the thread that runs it.
  if (!task->mapping) {
    prepare_stack(task);
    TSAN(task->inside.tsan_state = __tsan_create_fiber(0));
  }
  TSAN(task->outside.tsan_state = __tsan_get_current_fiber());
  task->turn_ends = now + TURN_SECONDS;
  Account *outside = account_switch(task->account);
  switch_sides(&task->outside, &task->inside, false);
  task->account = account_switch(outside);
}

void tasks_turn(Tasks *tasks) {
  double now = clock_lately();
  for (size_t i = 0; i < tasks->all.count;) {
    Task *task = tasks->all.items[i];
    if (task->wake_at <= now) {
      give_turn(task, now);
      now = clock_lately();
    }
    if (!task->finished) {
      i++;
      continue;
    }
    memmove(&tasks->all.items[i], &tasks->all.items[i + 1], (--tasks->all.count - i) * sizeof(Task *));
    free_task(task);
  }
}

double tasks_next_turn(const Tasks *tasks) {
  double next = INFINITY;
  for (size_t i = 0; i < tasks->all.count; i++)
    if (tasks->all.items[i]->wake_at < next) next = tasks->all.items[i]->wake_at;
  return next;
}

void tasks_wake_all(Tasks *tasks) {
  for (size_t i = 0; i < tasks->all.count; i++) task_wake(tasks->all.items[i]);
}

void tasks_finish(Tasks *tasks, const Error *why) {
  while (tasks->all.count) {
    for (size_t i = 0; i < tasks->all.count; i++) task_stop(tasks->all.items[i], why);
    tasks_turn(tasks);
  }
  free(tasks->all.items);
  *tasks = (Tasks){0};
}

void task_wake(Task *task) { task->wake_at = 0; }

void task_stop(Task *task, const Error *why) {
  if (!task->stopped) task->why = *why;
  task->stopped = true;
  task_wake(task);
}

static bool may_go_on(const Task *task, Error *error) {
  if (task->stopped) *error = task->why;
  return !task->stopped;
}

bool task_sleep(Task *task, double until, Error *error) {
  if (!task->stopped) {
    task->wake_at = until;
    switch_sides(&task->inside, &task->outside, false);
  }
  return may_go_on(task, error);
}

static bool tick(void *argument, Error *error) {
  Task *task = argument;
  return clock_lately() < task->turn_ends ? may_go_on(task, error) : task_sleep(task, 0, error);
}

Pace task_pace(Task *task) { return (Pace){tick, task}; }
