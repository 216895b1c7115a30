#include "coordinator/space/recorder.h"

#include <math.h>
#include <stdlib.h>

// Of listings, for one bundle: enough that the pages which LMDB leaves part empty do not count.
enum { LISTED_BYTES = 96 << 10 };

// Makes one bundle.
typedef struct Binder {
  const Index *index;
  VECTOR(Listing) listings;
  size_t listed_bytes;
  Chore chore;
  struct Binder *next;

  Buffer bundle;
  bool malformed;
  uint64_t transitions, movers;
  uint64_t first_source, last_source;
  uint64_t unbroken_end; // the least state after the first source that is no source
} Binder;

static void note_source(Binder *binder, uint64_t state) {
  if (!binder->movers) binder->first_source = binder->unbroken_end = state;
  binder->movers += !binder->movers || state != binder->last_source;
  binder->unbroken_end += state == binder->unbroken_end;
  binder->last_source = state;
}

static bool bind_listing(Binder *binder, Listing *listing, BundleWriter *writer, Numbers *labels) {
  uint32_t *targets = listing->offering.firsts;
  for (size_t i = 0; i < listing->offered; i++) targets[i] = index_number(binder->index, targets[i]);
  if (!label_table_read(&writer->labels, listing->labels, labels)) return false;
  Cursor in = cursor_over(listing->transitions);
  uint64_t state = listing->first_state, end = state + listing->state_count;
  for (bool noted = false; cursor_left(&in) && state < end;) {
    uint32_t label = cursor_below(&in, labels->count + 1), place = label ? cursor_below(&in, listing->offered) : 0;
    if (in.failed) return false;
    if (label && !noted) note_source(binder, state);
    if (label) bundle_add(writer, (Transition){(uint32_t)state, labels->items[label - 1], targets[place]});
    noted = label != 0;
    binder->transitions += noted;
    state += !noted;
  }
  return cursor_finished(&in) && state + 1 >= end;
}

static void make_bundle(void *context, unsigned part) {
  Binder *binder = context;
  (void)part;
  BundleWriter writer = {0};
  Numbers labels = {0};
  buffer_room(&writer.body, 2 * binder->listed_bytes);
  for (size_t i = 0; i < binder->listings.count && !binder->malformed; i++)
    binder->malformed = !bind_listing(binder, &binder->listings.items[i], &writer, &labels);
  bundle_finish(&writer, &binder->bundle);
  free(labels.items);
}

static void binder_destroy(Binder *binder) {
  if (!binder) return;
  for (size_t i = 0; i < binder->listings.count; i++) offering_free(&binder->listings.items[i].offering);
  free(binder->listings.items);
  buffer_free(&binder->bundle);
  free(binder);
}

static Team *team_of(const Recorder *recorder) { return scheduler_team(recorder->workshop->scheduler); }

static void start_open(Recorder *recorder) {
  Binder *binder = recorder->open;
  recorder->open = NULL;
  *(recorder->oldest ? &recorder->newest->next : &recorder->oldest) = binder;
  recorder->newest = binder;
  recorder->started++;
  binder->chore =
      (Chore){make_bundle, binder, 1, binder->listed_bytes / 2 + 1, .task = recorder->workshop->share->task};
  team_start(team_of(recorder), &binder->chore);
}

static bool store_bundle(Recorder *recorder, Binder *binder, Error *error) {
  Store *store = recorder->workshop->store;
  Census *census = &recorder->census;
  if (binder->malformed) return FAIL(error, STATUS_UNAVAILABLE, "a worker sent malformed transitions");
  if (!binder->transitions) return true;
  if (!store_check_room(store, binder->bundle.size, error)) return false;
  if ((census->transitions += binder->transitions) >= UINT32_MAX)
    return FAIL(error, STATUS_FAILED, "this space is larger than the limit of about 4 billion transitions");
  store_give(store, (RecordKey){TABLE_BUNDLES, .number = recorder->anchor, .index = census->bundles++},
             &binder->bundle);
  census->movers += binder->movers - (binder->first_source + 1 == recorder->after_source);
  if (binder->first_source <= census->first_unmoving) census->first_unmoving = binder->unbroken_end;
  recorder->after_source = binder->last_source + 1;
  return true;
}

static void drop_oldest(Recorder *recorder) {
  Binder *binder = recorder->oldest;
  recorder->oldest = binder->next;
  recorder->started--;
  binder_destroy(binder);
}

// Stores the bundles that are made, in order, and waits until at most `allowed` are left.
static bool store_made(Recorder *recorder, size_t allowed, Error *error) {
  while (recorder->oldest && (recorder->oldest->chore.done || recorder->started > allowed)) {
    if (!recorder->oldest->chore.done) {
      if (!task_sleep(recorder->workshop->share->task, INFINITY, error)) return false;
    } else {
      if (!store_bundle(recorder, recorder->oldest, error)) return false;
      drop_oldest(recorder);
    }
  }
  return true;
}

bool recorder_add(Recorder *recorder, Listing listing, Error *error) {
  enum { LISTING_BYTES = 256 }; // so that a bundle does not hold very many messages
  if (!recorder->open) {
    recorder->open = memory_new(1, sizeof(Binder));
    recorder->open->index = recorder->index;
  }
  vector_push(&recorder->open->listings, listing);
  recorder->open->listed_bytes += listing.transitions.size + LISTING_BYTES;
  if (recorder->open->listed_bytes >= LISTED_BYTES) start_open(recorder);
  return store_made(recorder, 2 * (size_t)team_size(team_of(recorder)) + 2, error);
}

bool recorder_flush(Recorder *recorder, Error *error) {
  if (recorder->open) start_open(recorder);
  return store_made(recorder, 0, error);
}

void recorder_close(Recorder *recorder) {
  binder_destroy(recorder->open);
  while (recorder->oldest) {
    team_await(team_of(recorder), &recorder->oldest->chore);
    drop_oldest(recorder);
  }
}
