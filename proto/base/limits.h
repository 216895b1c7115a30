// The limits that docs/language.md states. Past one, input is refused with a message that names it.
#pragma once

enum {
  LIMIT_PROGRAM_BYTES = 16 << 20, // one program file
  LIMIT_NESTING = 200,            // forms, expressions, NACs and clauses inside one another
  LIMIT_PATTERN_ITEMS = 1000,     // nodes and edges that one definition matches, with all that is nested in it;
                                  // also its paths, its groups, its levels, and the parts of one path
  LIMIT_AGGREGATE_NESTING = 10,   // aggregates that one needs in turn, in its expression or in its group
  LIMIT_BINDINGS = 1 << 26,       // of one derivation, which must fit in a message beside its graph
  LIMIT_CREATED_ITEMS = 1000000,  // nodes and edges that one rule creates
  LIMIT_STRING_BYTES = 16 << 20,  // one label, key or string value
  LIMIT_GRAPH_ITEMS = 50000000,   // nodes and edges of one graph
  LIMIT_MESSAGE_BYTES = 1 << 30,  // one message, and so one encoded graph or submission
};
