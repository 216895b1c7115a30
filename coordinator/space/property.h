// A formula of CTL whose tests have been tried, and what is asked with it. It lives in the arena of whoever built it.
#pragma once

#include "proto/graph/grape.h"
#include "proto/rule/definition.h"

typedef enum {
  PROPERTY_TEST, // `passing`
  PROPERTY_TRUE,
  PROPERTY_FALSE,
  PROPERTY_DEADLOCK,
  PROPERTY_NOT,
  PROPERTY_AND, // these two have any number of operands
  PROPERTY_OR,
  PROPERTY_IMPLIES,
  PROPERTY_EX, // from here on they speak of paths
  PROPERTY_AX,
  PROPERTY_EF,
  PROPERTY_AF,
  PROPERTY_EG,
  PROPERTY_AG,
  PROPERTY_EU,
  PROPERTY_AU,
} PropertyKind;

typedef struct Property {
  PropertyKind kind;
  uint32_t operand_count;
  struct Property *operands;
  const Element *passing; // some of the states, in their order
  uint8_t *states;        // a bit for each state in which it holds, once it is decided
} Property;

// Weak fairness to any of these calls. They are known by name and arguments, so that a space can be asked about in
// another program than the one that made it.
typedef struct {
  size_t count;
  const Call *calls;
} Demand;

typedef struct {
  Property *property;
  size_t demand_count;
  const Demand *demands;
} Question;
