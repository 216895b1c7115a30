// The label of an edge in one of GROOVE's files: a run of prefixes, and then text.
#pragma once

#include "client/groove/read/gxl.h"

// What a rule does with an element.
typedef enum { DUTY_UNSAID, DUTY_USE, DUTY_DELETE, DUTY_CREATE, DUTY_FORBID, DUTY_CREATE_ABSENT } Duty;

typedef enum { QUANTITY_FORALL, QUANTITY_FORALL_SOME, QUANTITY_EXISTS, QUANTITY_EXISTS_OR_NONE } Quantity;

// The prefix that says what the text is. A label has at most one.
typedef enum {
  ASPECT_NONE,
  ASPECT_LITERAL, // a lone colon
  ASPECT_REMARK,
  ASPECT_ID,
  ASPECT_SORT, // `sort`
  ASPECT_LET,
  ASPECT_TEST,
  ASPECT_PRODUCT,
  ASPECT_ARGUMENT,
  ASPECT_PARAMETER,
  ASPECT_INPUT,
  ASPECT_COLOUR,
  ASPECT_NESTED,
  ASPECT_OR,
  ASPECT_SUBTYPE,
  ASPECT_COSMETIC,
} Aspect;

typedef struct {
  uint32_t least, most; // UINT32_MAX for no bound
} Multiplicity;

typedef struct {
  Position position;
  const char *whole, *text;
  Aspect aspect;
  ValueType sort;
  Duty duty;
  const char *level; // that the role or the quantifier names, or NULL
  bool quantifies;
  Quantity quantity;
  bool abstract, part;
  Multiplicity in, out;
} Caption;

// One for each edge. Those of remarks and at remark nodes have ASPECT_REMARK, and so do loops that say nothing.
// *remarks says, by node, which are remarks.
const Caption *captions_read(Import *import, const Gxl *gxl, bool **remarks);
_Noreturn void caption_refuse(Import *import, const Caption *caption, const char *reason);

// "int", "real", "bool" or "string".
const char *sort_name(ValueType sort);
// VALUE_NULL if these bytes are none of those.
ValueType sort_named(const char *text, size_t size);
