// Brings a shard's members into hosts, each by the fewest patches from a graph that is already there.
//
// A few hosts are kept by graph id, within a shard and from one to the next. So ranges may jump between blocks, and a
// large graph whose block is a change to the last member costs only that change.
#pragma once

#include "proto/wire/shard.h"
#include "worker/certify/certifier.h"
#include "worker/expression/runtime.h"
#include "worker/host/host.h"

// A graph of this many items is worth sending and keeping as a change.
enum { LARGE_GRAPH_ITEMS = 256 };

typedef struct {
  Host host;
  GraphId id;         // of the graph in the host; 0 for none
  uint64_t base_cost; // of a block on that graph, if it was a member
  size_t pins;        // while there are any, the host keeps this graph
  BlockReader *reader;
  Buffer unpacked;    // what it reads, unless that came plain
  GraphId block_end;  // the reader is at the graph after `id`, if that is below this
  uint64_t last_used; // the loader's clock
} Berth;

// All zeros but for the first two fields is ready for use.
typedef struct {
  Runtime *runtime;
  Certifier *certifier;

  const Shard *shard;
  VECTOR(Berth *) berths;
  Berth *berth;     // of the latest member
  Berth *certified; // whose graph is the certifier's parent, or NULL
  Berth *nameless; // whose graph was made for the shard with `maker`, and has no id until a shard follows that; or NULL
  uint64_t maker;
  uint64_t clock, shard_start;
  Packer packer;
  Patch patch;
  bool stepped; // `patch` turned the previous member of this shard into the latest
  bool missed;
  VECTOR(const Block *) route;
} Loader;

void loader_free(Loader *loader);

// The shard is borrowed until loader_end.
void loader_begin(Loader *loader, const Shard *shard);
void loader_end(Loader *loader);
// Of any graph that it holds.
size_t loader_most_items(const Loader *loader);

// Leaves the graph in loader->berth, perhaps not indexed. False if the runtime failed, or else with `missed` set.
bool loader_load(Loader *loader, GraphId id);

// For a user that has changed the latest member for good. With `held`, its answer says so of what that has become.
void loader_forget_member(Loader *loader, bool held);

// Drops the graphs with this id or a higher one.
void loader_forget_from(Loader *loader, GraphId first);

// The certifier, with the latest member as its parent and no successors seen before this member was loaded.
static inline Certifier *loader_certifier(Loader *loader) {
  if (loader->certified != loader->berth)
    certifier_set_parent(loader->certifier, &loader->berth->host.graph, loader->runtime->kinds);
  loader->certified = loader->berth;
  return loader->certifier;
}

// The base_cost of a block whose base is this member, or UINT64_MAX if the shard does not tell.
uint64_t loader_base_cost(const Loader *loader, GraphId id);
