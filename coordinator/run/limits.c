#include "coordinator/run/limits.h"

#include "proto/base/system.h"

#include <math.h>

enum {
  LEAST_MEMORY = 256 << 20, // a small --memory is meant for the index, which can spill
  MOST_RESERVE = 512 << 20, // of the disk
  RESERVE_PART = 8,
};

uint64_t limits_memory(uint64_t option, uint64_t allowed) {
  uint64_t third = allowed / 3, least = third < LEAST_MEMORY ? third : LEAST_MEMORY;
  return !option ? third : option > least ? option : least;
}

static void enforce_deadline(Run *run) {
  if (!run->task || run->record.deadline == 0 || clock_unix() < run->record.deadline) return;
  Error why;
  error_set(&why, STATUS_STOPPED, (Position){0}, "the run took longer than the %g s that --timeout allows",
            run->record.timeout);
  task_stop(run->task, &why);
}

static uint64_t activity_of(const Run *run) { return run->progress.steps + run->progress.graphs; }

// The store's growth goes to the runs by how much each has done meanwhile. What `gc` frees gives none of them credit.
static void share_out_growth(Runs *runs) {
  uint64_t bytes = store_bytes(runs->store), total = 0;
  for (size_t i = 0; i < runs->live.count; i++)
    total += activity_of(runs->live.items[i]) - runs->live.items[i]->activity;
  for (size_t i = 0; total && i < runs->live.count; i++) {
    Run *run = runs->live.items[i];
    double part = (double)(activity_of(run) - run->activity) / (double)total;
    run->disk_bytes = fmax(0, run->disk_bytes + part * ((double)bytes - (double)runs->store_bytes));
    run->activity = activity_of(run);
  }
  runs->store_bytes = bytes;
}

void limits_watch(Runs *runs) {
  for (size_t i = 0; i < runs->live.count; i++) enforce_deadline(runs->live.items[i]);
  share_out_growth(runs);
  DiskRoom room = store_disk_room(runs->store);
  runs->disk_capacity = runs->store_bytes + room.left;
  runs->disk_reserve = room.total / RESERVE_PART < MOST_RESERVE ? room.total / RESERVE_PART : MOST_RESERVE;
}

// Within the reserve a run may take half of what it found, so small ones go on working.
static void guard_disk(Runs *runs) {
  uint64_t bytes = store_bytes(runs->store), left = bytes < runs->disk_capacity ? runs->disk_capacity - bytes : 0;
  if (left >= runs->disk_reserve) return;
  share_out_growth(runs);
  for (size_t i = 0; i < runs->live.count; i++) {
    Run *run = runs->live.items[i];
    if (!run->task || run->disk_bytes <= (double)left) continue;
    Error why;
    error_set(
        &why, STATUS_UNAVAILABLE, (Position){0},
        "the disk of the store in %s is nearly full: this run has written about %s, and the last %s are left to others",
        runs->directory, size_text((uint64_t)run->disk_bytes).text, size_text(left).text);
    task_stop(run->task, &why);
  }
}

static uint64_t need_of(const Run *run) { return run->memory.bytes + run->memory.expected; }

// A run's share is what the others leave, so only the largest is stopped.
static void guard_memory(Runs *runs) {
  Run *largest = NULL;
  uint64_t total = 0;
  for (size_t i = 0; i < runs->live.count; i++) {
    Run *run = runs->live.items[i];
    total += need_of(run);
    if (run->task && (!largest || need_of(run) > need_of(largest))) largest = run;
  }
  if (!largest || total <= runs->memory) return;
  Error why;
  error_set(&why, STATUS_STOPPED, (Position){0},
            "the run needs more than its share of memory: %s for its grapes, histories and rows, and all runs together "
            "may hold %s; %s --memory raises that",
            size_text(need_of(largest)).text, size_text(runs->memory).text,
            runs->service ? "the coordinator's" : "a larger");
  task_stop(largest->task, &why);
}

void limits_enforce(Runs *runs) {
  guard_memory(runs);
  guard_disk(runs);
}
