// The successors of a distinct stage, kept as changes until the coordinator says which are new.
#pragma once

#include "worker/engine.h"
#include "worker/shard/workspace.h"

// A patch with its bindings, whose arrays follow those of the record before it in the offer.
typedef struct {
  uint64_t name;  // a member's graph id, or a successor's call
  bool is_member; // then the patch applies to the member before, else to the latest member
  uint32_t node_count, edge_count;
  uint32_t node_writes, edge_writes, binding_count;
} OfferRecord;

// All zeros is ready for offer_start.
struct Offer {
  Workspace *workspace;
  Prepared *prepared;
  uint64_t ticket;
  Origin origin;
  Seat *seat; // holds the only member, if that is large; it then has no record of its own patch

  VECTOR(OfferRecord) records;
  VECTOR(NodeWrite) nodes;
  VECTOR(EdgeWrite) edges;
  VECTOR(uint32_t) bindings;
  VECTOR(Hash) certificates;
  VECTOR(uint32_t) table; // open addressing over `certificates`: a place there plus one, or 0
  Host host;              // for going through the members again
};

// Keeps the workspace and the stage alive until offer_close, after which the offer can be started again.
void offer_start(Offer *offer, Workspace *workspace, Prepared *prepared, uint64_t ticket, Origin origin);
void offer_close(Offer *offer);
void offer_free(Offer *offer);

// Notes the loader's latest member.
void offer_add_member(Offer *offer);
// Adds a successor of that member, unless one with this certificate is there already. Says whether it did.
bool offer_add(Offer *offer, Hash certificate, const Patch *change, const Derivation *derivation);
static inline size_t offer_size(const Offer *offer) {
  return offer->nodes.count * sizeof(NodeWrite) + offer->edges.count * sizeof(EdgeWrite) +
         offer->bindings.count * sizeof(uint32_t) + offer->records.count * sizeof(OfferRecord);
}

// Writes the successors whose bits are set, and looks for the goal among them. False if the runtime failed.
bool offer_build(Offer *offer, Slice verdict, Output *output, Goal *goal);
