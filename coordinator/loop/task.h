// Tasks: runs and requests written as plain sequential code, taking turns on the coordinator's one thread.
//
// Each has a stack of its own, and gives up its turn only inside task_sleep and its Pace. So nothing needs a lock, and
// a step costs no switch between threads. Like a thread, a task has its own current account of memory.
#pragma once

#include "proto/base/error.h"
#include "proto/base/memory.h"

typedef struct Task Task;

// All zeros is empty.
typedef struct {
  VECTOR(Task *) all;
} Tasks;

// The body starts at the next turn. The task is freed when its body returns.
Task *task_start(Tasks *tasks, void (*body)(Task *task, void *argument), void *argument);
// Gives a turn to each task that is awake.
void tasks_turn(Tasks *tasks);
// When the next turn is needed, by clock_now: 0 if at once, or infinity.
double tasks_next_turn(const Tasks *tasks);
void tasks_wake_all(Tasks *tasks);
// Stops every task, lets each run to its end, and frees the list.
void tasks_finish(Tasks *tasks, const Error *why);

void task_wake(Task *task);
// Wakes the task, and makes every wait of its fail from now on. The first reason stays.
void task_stop(Task *task, const Error *why);

// From inside the task. Waits until it is woken or clock_now passes `until`; callers wait for a condition in a loop.
bool task_sleep(Task *task, double until, Error *error);
// Ends the turn if it has been long.
Pace task_pace(Task *task);
