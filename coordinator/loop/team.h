// The coordinator's helper threads, which do what costs time for each successor. They start when they are first needed.
#pragma once

#include "coordinator/loop/task.h"

typedef struct Team Team;

// Work in parts that may be done at once. The owner sets the first five fields, zeroes the rest, and keeps it until it
// is done.
typedef struct Chore {
  void (*work)(void *context, unsigned part);
  void *context;
  unsigned parts;
  size_t items; // in all the parts
  Task *task;   // woken when it is done

  bool done;
  unsigned begun, ended;   // parts
  unsigned wanted, roused; // threads
  double seconds;          // of all its parts
  struct Chore *next;
} Chore;

// With at most `size` threads. It makes the eventfd `wake`, which must not block, readable when a chore has ended.
Team *team_new(unsigned size, int wake);
// No chore may be unfinished.
void team_destroy(Team *team);
unsigned team_size(const Team *team);

// Calls as many threads as the chore is worth, going by what items have cost. If none, it is done before this returns.
void team_start(Team *team, Chore *chore);
// On every turn of the loop: marks the chores that have ended as done, and wakes their tasks.
void team_collect(Team *team);
// Blocks until the chore is done, for a task that has been stopped and so cannot sleep.
void team_await(Team *team, Chore *chore);
