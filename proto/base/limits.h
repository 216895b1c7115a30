// The limits that docs/language.md states. Past one, input is refused with a message that names it.
#pragma once

enum {
  LIMIT_PROGRAM_BYTES = 16 << 20, // one program file
  LIMIT_NESTING = 200,            // forms, expressions, NACs and clauses inside one another
  LIMIT_PATTERN_ITEMS = 1000,     // nodes and edges that one definition matches, its NACs included
  LIMIT_CREATED_ITEMS = 1000000,  // nodes and edges that one rule creates
  LIMIT_STRING_BYTES = 16 << 20,  // one label, key or string value
  LIMIT_GRAPH_ITEMS = 50000000,   // nodes and edges of one graph
  LIMIT_MESSAGE_BYTES = 1 << 30,  // one message, and so one encoded graph or submission
};
