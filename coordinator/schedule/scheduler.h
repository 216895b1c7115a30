// Runs stages over elements on the workers, for several runs at once.
//
// Whatever the workers do, and however the members were split, a pass hands over its results in the members' order.
#pragma once

#include "coordinator/loop/team.h"
#include "coordinator/schedule/plan.h"
#include "coordinator/schedule/pool.h"

typedef struct Scheduler Scheduler;

// `options` needs no callbacks. The store and the team stay borrowed.
Scheduler *scheduler_new(Store *store, Team *team, const PoolOptions *options);
// No pass may be running.
void scheduler_destroy(Scheduler *scheduler);
const Pool *scheduler_pool(const Scheduler *scheduler);
Team *scheduler_team(const Scheduler *scheduler);

// Takes over a message for which pool_understands is true.
void scheduler_receive(Scheduler *scheduler, const Envelope *envelope, Message *message);
// On every turn of the loop: gives shards to the workers that have room.
void scheduler_dispatch(Scheduler *scheduler);
// Several times a second. `stalled` is as for pool_watch.
void scheduler_watch(Scheduler *scheduler, double now, double stalled);

// From inside the share's task. It ends early, with success, once a STAGE_FIND has found a member, or
// with an answer that is `stuck`. The index then has nothing of the members from there on.
bool scheduler_pass(Scheduler *scheduler, Share *share, const PassPlan *plan, Error *error);
