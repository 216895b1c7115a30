// The shards that a squad holds, and the engines that work on them. For one thread at a time, apart from job_do.
//
// An engine belongs to no thread: any may take it up, with the offers that it holds.
#pragma once

#include "worker/engine.h"

typedef struct Job Job;
typedef struct Lane Lane;

// All zeros but for `threads` is empty.
typedef struct {
  unsigned threads; // how many jobs run at once, unless that shuts a run out
  unsigned running;
  Job *first;
  VECTOR(Lane *) lanes; // the latest used is last
} Jobs;

// No job may be running.
void jobs_free(Jobs *jobs);
// For a squad that stops, so that its threads free its engines together: abandons all jobs, and hands over a lane that
// is not at work, or NULL.
Lane *jobs_retire_lane(Jobs *jobs);
void lane_destroy(Lane *lane);

// Takes in a "shard", a "verdict" or a "revoke", and returns whether it keeps the message.
bool jobs_take(Jobs *jobs, Message *message);
// Drops all, and stops those that are running.
void jobs_abandon(Jobs *jobs);

// How many jobs could begin now.
size_t jobs_ready(const Jobs *jobs);
// Begins the most pressing of those, or gives NULL. Engines forget what they cached under another incarnation.
Job *jobs_begin(Jobs *jobs, uint64_t incarnation);
// Does the work, while other threads use the jobs.
void job_do(Job *job);
// Gives the answer to send, which holds until the next call here, or NULL.
Draft *jobs_end(Jobs *jobs, Job *job);
