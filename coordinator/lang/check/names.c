// What a name means where it stands, and what to say when it means nothing or the wrong thing.
#include "coordinator/lang/check/checker.h"

// Suggestions look no further back, so that many errors among many names do not take long.
enum { NAMES_SUGGESTED = 2000 };

// Longer suffixes come before those that they end with.
static const struct {
  const char *suffix;
  Spelling spelling;
} SUFFIXES[] = {
    {"#", SPELLING_DISTINCT}, {"<1", SPELLING_FIRST},   {"<", SPELLING_FIRST},   {"*<n", SPELLING_PARALLEL_LIMITED},
    {"<n", SPELLING_LIMITED}, {"*", SPELLING_PARALLEL}, {"-", SPELLING_NEGATED}, {"-drop", SPELLING_DROP},
    {"-show", SPELLING_SHOW}};

#define FORMULA "the formula of `holds` or `where`"

// The words of the language that are no names by themselves, and where each belongs.
static const char *const WORDS[][2] = {
    {"node", "a pattern"},
    {"edge", "a pattern"},
    {"condition", "a pattern"},
    {"NAC", "a pattern"},
    {"global", "a rule"},
    {"read", "a rule"},
    {"delete", "a rule"},
    {"set", "a rule"},
    {"create", "a rule"},
    {"IF", "a cond-constraint"},
    {"THEN", "a cond-constraint"},
    {"nodes", "a measure"},
    {"edges", "a measure"},
    {"sum", "a measure"},
    {"min", "a measure"},
    {"max", "a measure"},
    {"distance", "a measure"},
    {"link", "a pattern"},
    {"path", "a pattern"},
    {"group", "a pattern"},
    {"forall", "a rule"},
    {"exists", "a rule"},
    {"maybe", "a rule"},
    {"columns", "a query"},
    {"either", "a rule"},
    {"merge", "a rule"},
    {"deadlock", FORMULA},
    {"implies", FORMULA},
    {"EX", FORMULA},
    {"AX", FORMULA},
    {"EF", FORMULA},
    {"AF", FORMULA},
    {"EG", FORMULA},
    {"AG", FORMULA},
    {"EU", FORMULA},
    {"AU", FORMULA},
};

static bool binds_definition(const Binding *binding, DefinitionKind kind) {
  return binding->kind == BINDING_DEFINITION && binding->compiled->definition.kind == kind;
}

static bool binds_test(const Binding *binding) {
  return binding->kind == BINDING_TEST || binds_definition(binding, DEFINITION_CONSTRAINT) ||
         binds_definition(binding, DEFINITION_CONDITIONAL);
}

static bool has_spelling(const Binding *binding, Spelling spelling) {
  switch (spelling) {
  case SPELLING_NEGATED: return binds_test(binding);
  case SPELLING_DROP: return binding->kind == BINDING_SCHEMA;
  case SPELLING_SHOW:
    return binding->kind == BINDING_DEFINITION || binding->kind == BINDING_TEST || binding->kind == BINDING_SCHEMA;
  default: return binds_definition(binding, DEFINITION_RULE);
  }
}

bool meaning_is_definition(const Meaning *m, DefinitionKind kind) {
  return m->bound && m->spelling != SPELLING_SHOW && binds_definition(&m->binding, kind);
}

bool meaning_is_test(const Meaning *m) { return m->bound && m->spelling != SPELLING_SHOW && binds_test(&m->binding); }

static size_t horizon_of(const Checker *c, const Frame *frame) {
  return frame ? frame->defn->horizon : c->program->bindings.count;
}

// A name that was declared as it is written comes before one that is another's spelling.
static Binding *find_spelled(const Program *program, const char *name, size_t horizon, Spelling *spelling) {
  Slice whole = slice_of_string(name);
  Binding *binding = program_find(program, whole, horizon);
  for (size_t i = 0; !binding && i < COUNT_OF(SUFFIXES); i++) {
    size_t size = strlen(SUFFIXES[i].suffix);
    if (size >= whole.size || strcmp(name + whole.size - size, SUFFIXES[i].suffix) != 0) continue;
    Binding *base = program_find(program, (Slice){whole.data, whole.size - size}, horizon);
    if (!base || !(base->kind == BINDING_BROKEN || has_spelling(base, SUFFIXES[i].spelling))) continue;
    binding = base;
    *spelling = SUFFIXES[i].spelling;
  }
  return binding;
}

static const Local *find_local(const Frame *frame, const char *name) {
  for (uint32_t i = 0; i < frame->defn->parameter_count; i++)
    if (strcmp(frame->locals[i].name, name) == 0) return &frame->locals[i];
  return NULL;
}

Meaning name_resolve(Checker *c, const Form *symbol) {
  Meaning m = {.symbol = symbol, .frame = c->frame};
  for (; m.frame; c->effort++) {
    c->effort += m.frame->defn->parameter_count / 16;
    if (!(m.local = find_local(m.frame, m.symbol->text))) break;
    if (!m.local->form || m.local->form->kind != FORM_SYMBOL) return m;
    m.symbol = m.local->form;
    m.frame = m.frame->caller;
    m.local = NULL;
  }
  Binding *binding = find_spelled(c->program, m.symbol->text, horizon_of(c, m.frame), &m.spelling);
  if (binding) {
    binding->captured |= m.frame != NULL;
    m.bound = true;
    m.binding = *binding;
  } else {
    m.builtin = builtin_find(m.symbol->text);
  }
  return m;
}

static void each_name(const Program *program, size_t first, size_t horizon, NameVisitor visit, void *context) {
  Buffer spelled = {0};
  for (size_t i = horizon; i-- > first;) {
    const Binding *binding = &program->bindings.items[i];
    if (program_find(program, slice_of_string(binding->name), horizon) != binding) continue;
    visit(context, binding->name);
    for (size_t j = 0; j < COUNT_OF(SUFFIXES); j++) {
      if (!has_spelling(binding, SUFFIXES[j].spelling)) continue;
      spelled.size = 0;
      buffer_print(&spelled, binding->name);
      buffer_print(&spelled, SUFFIXES[j].suffix);
      visit(context, buffer_string(&spelled));
    }
  }
  buffer_free(&spelled);
  for (size_t i = 0; builtin_at(i).name; i++) visit(context, builtin_at(i).name);
}

void check_each_name(const Program *program, NameVisitor visit, void *context) {
  each_name(program, 0, program->bindings.count, visit, context);
  for (size_t i = 0; i < COUNT_OF(WORDS); i++) visit(context, WORDS[i][0]);
}

static void offer(void *guess, const char *name) { guess_offer(guess, name); }

static bool is_conditional(const char *name) {
  static const char *const common[] = {"if", "if-not", "when", "when-not", "cond"};
  for (size_t i = 0; i < COUNT_OF(common); i++)
    if (strcmp(name, common[i]) == 0) return true;
  return false;
}

static bool is_clojure(const char *name) {
  static const char *const common[] = {
      "->>",     "/",       "<",       "<=",     "=",      ">",         ">=",     "apply",    "assert", "atom",
      "case",    "comment", "comp",    "concat", "conj",   "cons",      "dec",    "defmacro", "defn-",  "distinct",
      "doall",   "doseq",   "dotimes", "empty?", "filter", "fn",        "for",    "format",   "get",    "import",
      "inc",     "into",    "iterate", "last",   "let",    "load-file", "loop",   "map",      "mapv",   "nth",
      "partial", "pprint",  "print",   "prn",    "range",  "recur",     "reduce", "remove",   "repeat", "require",
      "rest",    "second",  "slurp",   "some",   "sort",   "spit",      "str",    "take",     "vec"};
  for (size_t i = 0; i < COUNT_OF(common); i++)
    if (strcmp(name, common[i]) == 0) return true;
  return strchr(name, '/') != NULL;
}

static const char *home_of(const char *name) {
  for (size_t i = 0; i < COUNT_OF(WORDS); i++)
    if (strcmp(name, WORDS[i][0]) == 0) return WORDS[i][1];
  return NULL;
}

static void refuse_unknown(Checker *c, const Meaning *m) {
  const char *name = m->symbol->text;
  Position position = m->symbol->position;
  if (c->trial && strcmp(name, c->trial) == 0) {
    complain(c->problems, position, "`%s` calls itself, but a `defn` cannot be recursive; repeat with ->* or ->n*",
             name);
  } else if (home_of(name)) {
    complain(c->problems, position, "`%s` belongs inside %s, and means nothing here", name, home_of(name));
  } else if (strcmp(name, "unit") == 0) {
    complain(c->problems, position,
             "`unit` is GrapeVine's, and Pergola does not have it; write the steps as a `defn`, "
             "with tests before and after them for its conditions");
  } else if (is_conditional(name)) {
    complain(c->problems, position,
             "`%s` is Clojure that Pergola does not have; choose for each graph with `try`, "
             "as in (try (-> TEST then-step) else-step)",
             name);
  } else if (is_clojure(name)) {
    complain(c->problems, position, "`%s` is Clojure that Pergola does not have; --keep-going runs the other forms",
             name);
  } else {
    Guess guess = {.written = name};
    size_t horizon = horizon_of(c, m->frame);
    if (m->frame) guess_offer_all(&guess, m->frame->defn->parameters, m->frame->defn->parameter_count);
    if (!problems_full(c->problems))
      each_name(c->program, horizon > NAMES_SUGGESTED ? horizon - NAMES_SUGGESTED : 0, horizon, offer, &guess);
    complain(c->problems, position, "`%s` is not declared%s", name,
             *guess_hint(&guess) ? guess.hint : "; a name must be declared before it is used");
  }
}

static const char *description_of(const Meaning *m) {
  static const char *const definitions[] = {"a rule", "a constraint", "a constraint", "a query"};
  static const char *const others[] = {[BINDING_VALUE] = "a value",
                                       [BINDING_TEST] = "a test",
                                       [BINDING_SCHEMA] = "a schema",
                                       [BINDING_ORDER] = "an order",
                                       [BINDING_DEFN] = "a `defn`"};
  if (m->local) return "a value";
  if (!m->bound) return "built in";
  if (m->spelling == SPELLING_SHOW) return "a function that draws";
  return m->binding.kind == BINDING_DEFINITION ? definitions[m->binding.compiled->definition.kind]
                                               : others[m->binding.kind];
}

Term *name_refuse(Checker *c, const Meaning *m, const char *wanted) {
  if (m->local && m->local->takes_form)
    *m->local->takes_form = true;
  else if (!m->local && !m->bound && !m->builtin.name)
    refuse_unknown(c, m);
  else if (m->local ? !m->local->term || m->local->term->kind != TERM_UNKNOWN
                    : !m->bound || m->binding.kind != BINDING_BROKEN)
    complain(c->problems, m->symbol->position, "`%s` is %s, but here there must be %s", m->symbol->text,
             description_of(m), wanted);
  return &c->unknown;
}

bool name_invocation(Checker *c, const Form *form, const char *wanted, Invocation *call, Meaning *meaning) {
  for (;;) {
    const Form *head = form->kind == FORM_LIST && form->count ? form->items : form;
    if (head->kind != FORM_SYMBOL) {
      complain_expected(c->problems, head->kind == FORM_INVALID ? head : form, wanted);
      return false;
    }
    *meaning = name_resolve(c, head);
    *call = (Invocation){form, head, meaning->symbol->text, .variant = meaning->builtin.variant};
    if (head != form) call->arguments = form_items(form, 1);
    if (!meaning->local || !meaning->local->form || call->arguments.count) return true;
    form = meaning->local->form;
    c->frame = meaning->frame->caller;
  }
}

bool name_declarable(Checker *c, const Form *form) {
  if (form->kind != FORM_SYMBOL) complain_expected(c->problems, form, "a name to declare");
  if (form_is_symbol(form, "_")) complain(c->problems, form->position, "`_` is the last grape, and cannot be declared");
  return form->kind == FORM_SYMBOL && !form_is_symbol(form, "_");
}
