// The successors of a distinct stage, kept as changes until the coordinator says which are new.
#pragma once

#include "worker/engine.h"
#include "worker/shard/workspace.h"

// Followed in its page by its node writes, its edge writes and its bindings.
typedef struct {
  uint32_t name[2]; // a member's graph id, or a successor's call
  uint32_t node_count, edge_count, node_writes, edge_writes;
  SproutId parent;        // of a routine's successor: 0 for the member, and so on through the records after that
  uint32_t binding_count; // NO_ITEM marks a member, whose patch applies to the member before it
} OfferRecord;

struct Offer {
  Workspace *workspace;
  Prepared *prepared;
  uint64_t ticket;
  Origin origin;
  Berth *berth; // holds the only member, if that is large; its record then has no patch
  size_t successors, bytes;
  Pages pages;
  // Of a routine, whose records have the graphs between members and successors too. For each member, a count and
  // then the successors, named as parents are.
  VECTOR(SproutId) results;
};

// Keeps the workspace and the stage alive until it is destroyed.
Offer *offer_new(Workspace *workspace, Prepared *prepared, uint64_t ticket, Origin origin);
void offer_destroy(Offer *offer);

// Notes the loader's latest member.
void offer_add_member(Offer *offer);
// Adds a successor of that member.
void offer_add(Offer *offer, const Patch *change, const Derivation *derivation);

// Adds all the successors of that member that a routine has made, with their ancestors.
void offer_add_sprouts(Offer *offer, Tree *tree, const SproutId *successors, size_t count);

// Writes the successors whose bits are set, and looks for the goal among them or, of a routine, reports them. False if
// the runtime failed.
bool offer_build(Offer *offer, Slice verdict, Output *output, Roster *roster, Goal *goal);
