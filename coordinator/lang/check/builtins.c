// The built-in names. A program's own names come before them.
#include "coordinator/lang/check/checker.h"

// The functions of functions.h follow these.
static const Builtin FORMS[] = {
    {"->", check_thread, 0},
    {"||", check_alternative, STEP_ALTERNATIVE},
    {"try", check_alternative, STEP_TRY},
    {"each", check_each, 0},
    {"skip", check_simple_step, STEP_SEQUENCE},
    {"all", check_simple_step, STEP_ALL},
    {"dist", check_simple_step, STEP_DISTINCT},
    {"cut", check_simple_step, STEP_CUT},
    {"select", check_select, 0},
    {"schema", check_schema_step, STEP_CONSTRAIN},
    {"schema-drop", check_schema_step, STEP_UNCONSTRAIN},
    {"->*", check_loop, STEP_LOOP},
    {"explore", check_loop, STEP_EXPLORE},
    {"holds", check_question, TERM_HOLDS},
    {"where", check_question, TERM_WHERE},
    {"->n*", check_loop, STEP_REPEAT},
    {"->?*", check_search, 0},
    {"->?+", check_search, SEARCH_DISTINCT},
    {"->*?", check_search, SEARCH_FILTERED},
    {"->*?#", check_search, SEARCH_DISTINCT | SEARCH_FILTERED},

    {"nodelabels", check_ready_made, TEST_NODE_LABELS},
    {"edgelabels", check_ready_made, TEST_EDGE_LABELS},
    {"sourceroles", check_ready_made, TEST_SOURCE_ROLES},
    {"targetroles", check_ready_made, TEST_TARGET_ROLES},
    {"to-one", check_ready_made, TEST_TO_ONE},
    {"from-one", check_ready_made, TEST_FROM_ONE},
    {"unique", check_ready_made, TEST_UNIQUE},
    {"enforce", check_ready_made, TEST_ENFORCE},
    {"not", check_logic, TEST_NOT},
    {"and", check_logic, TEST_ALL},
    {"or", check_logic, TEST_CLAUSE},
    {"applies", check_logic, TEST_APPLIES},

    {"rule", check_definition, DEFINITION_RULE},
    {"constraint", check_definition, DEFINITION_CONSTRAINT},
    {"cond-constraint", check_definition, DEFINITION_CONDITIONAL},
    {"query", check_definition, DEFINITION_QUERY},
    {"constraint-clause", check_grouping, BINDING_TEST},
    {"order", check_grouping, BINDING_ORDER},
    {"def", check_def, 0},
    {"defn", check_defn, 0},
    {"ns", check_namespace, 0},
    {"use", check_namespace, 0},
    {"load", check_load, 0},
    {"measure", check_measured, 0},
    {"expect", check_expect, 0},
};

Builtin builtin_at(size_t index) {
  if (index < COUNT_OF(FORMS)) return FORMS[index];
  Function function = (Function)(index - COUNT_OF(FORMS));
  if (function >= FUNCTION_TOTAL) return (Builtin){0};
  return (Builtin){function_signature(function)->name, check_function, (int)function};
}

Builtin builtin_find(const char *name) {
  for (size_t i = 0;; i++) {
    Builtin builtin = builtin_at(i);
    if (!builtin.name || strcmp(builtin.name, name) == 0) return builtin;
  }
}
