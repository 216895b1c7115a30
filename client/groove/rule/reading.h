// The steps of rule_read, in their order. Each takes the edges of the file that are its own.
#pragma once

#include "client/groove/rule/parts.h"

typedef struct {
  Import *import;
  Alphabet *alphabet;
  GrooveRule *rule;
} RuleReading;

// An edge of the file.
typedef struct {
  const Caption *caption;
  RuleNode *source, *target;
} Drawn;

typedef VECTOR(Drawn *) Drawing;

// nodes.c: makes the nodes with their kinds, roles and levels, and gives the edges that say more than that.
Drawing read_nodes(const RuleReading *reading, const Gxl *gxl);

// edges.c
// The role that it has, or inherits from its ends.
Duty drawn_duty(const RuleReading *reading, const Drawn *drawn);
RuleScope *drawn_level(const RuleReading *reading, const Drawn *drawn);
// Labels, wildcards, paths, mergers and `or:`. False if it is none of these.
bool read_structure(const RuleReading *reading, const Drawn *drawn);

// values.c: attributes in both notations, and counts.
void read_values(const RuleReading *reading, Drawing drawing);
