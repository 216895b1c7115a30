// Checks what gives a value: literals, names, and calls, whether their first argument is written or threaded in.
#include "coordinator/lang/check/checker.h"

bool check_argument_count(Checker *c, const Invocation *call, uint32_t least, uint32_t most, const char *usage) {
  uint32_t count = call->arguments.count + (call->input != NULL);
  if (count >= least && count <= most) return true;
  complain(c->problems, call->head->position, "`%s` has too %s arguments%s; it is written %s", call->name,
           count < least ? "few" : "many", call->input ? ", with the one that is threaded in" : "", usage);
  return false;
}

Term *check_value(Checker *c, const Form *form, Types wanted, const char *user) {
  return term_typed(c, check_expression(c, form, false), wanted, user);
}

Term *take_value(Checker *c, Invocation *call, Types wanted) {
  Term *input = call->input;
  call->input = NULL;
  if (input) {
    Error error;
    if (require_type(input->type, wanted, call->name, &error)) return input;
    complain(c->problems, call->head->position, "%s", error.message);
    return &c->unknown;
  }
  if (!call->arguments.count) {
    complain(c->problems, call->head->position, "`%s` needs %s as its first argument, as in (%s g) or (-> g %s)",
             call->name, wanted == TYPE_GRAPES ? "a grape" : "a value", call->name, call->name);
    return &c->unknown;
  }
  const Form *first = call->arguments.items;
  call->arguments = forms_after(call->arguments, 1);
  return check_value(c, first, wanted, call->name);
}

static void refuse_arguments(Checker *c, const Definition *definition, const Invocation *call) {
  Buffer names = {0};
  for (uint32_t i = 0; i < definition->parameter_count; i++)
    buffer_printf(&names, "%s%s", i ? " " : " [", definition->parameters[i]);
  if (names.size) buffer_byte(&names, ']');
  complain(c->problems, call->head->position, "`%s` takes %u argument%s%s, but has %u", call->name,
           definition->parameter_count, definition->parameter_count == 1 ? "" : "s", buffer_string(&names),
           call->arguments.count);
  buffer_free(&names);
}

static void note_label(Checker *c, const Compiled *compiled, uint32_t parameter, const Term *argument) {
  bool known = argument->kind == TERM_CONSTANT;
  c->effort += (compiled->definition.item_count + compiled->mentions.of_parameters) / 256;
  const char *text = known && argument->type == TYPE_STRING ? argument->value.string : NULL;
  bool is_label = labels_note_argument(&c->program->labels, compiled, parameter, text, argument->position);
  if (argument->type == TYPE_NUMBER) labels_note_number(&c->program->labels, compiled, parameter);
  if (is_label && known && (text ? !*text : argument->type == TYPE_NIL))
    complain(c->problems, argument->position, "`%s` makes a label of its parameter `%s`, which cannot be nil or empty",
             compiled->definition.name, compiled->definition.parameters[parameter]);
}

Term *check_call(Checker *c, const Compiled *compiled, const Invocation *call) {
  const Definition *definition = &compiled->definition;
  Term *term = term_new(c, TERM_CALL, 0, call->head->position, call->name);
  term->definition = definition;
  // A test is encoded with all its parts, each time that it is named.
  if (definition->kind != DEFINITION_RULE) term->weight += (uint32_t)compiled->weight;
  if (call->arguments.count != definition->parameter_count) refuse_arguments(c, definition, call);
  for (uint32_t i = 0; i < call->arguments.count; i++) {
    Term *argument = check_value(c, &call->arguments.items[i], TYPE_SCALAR, call->name);
    if (!c->trial && i < definition->parameter_count) note_label(c, compiled, i, argument);
    term_add(c, term, argument);
  }
  // In a notebook, what makes the label may still come in a later cell.
  if (c->submission->notebook && !c->trial) labels_note_matched(&c->program->labels, compiled);
  return term;
}

static Term *check_query(Checker *c, Invocation *call, const Compiled *query) {
  Term *term = term_new(c, TERM_QUERY, TYPE_LIST, call->head->position, call->name);
  term_add(c, term, take_value(c, call, TYPE_GRAPES));
  term_add(c, term, check_call(c, query, call));
  return term;
}

static Term *check_show(Checker *c, const Invocation *call, const Binding *shown) {
  if (!check_argument_count(c, call, 0, 0, "with none")) return &c->unknown;
  Term *term = term_new(c, TERM_SHOW, TYPE_NIL, call->head->position, shown->name);
  if (shown->kind == BINDING_DEFINITION)
    term->definition = &shown->compiled->definition;
  else
    term_add(c, term, shown->term);
  return term;
}

// `(s g)`, where the parameter s stands for a list such as `(put 1)`.
static Term *check_parameter_step(Checker *c, Invocation *call, const Meaning *meaning) {
  Term *input = take_value(c, call, TYPE_ANY);
  if (!check_argument_count(c, call, 0, 0, "with a grape alone, since it stands for a whole step")) return &c->unknown;
  c->frame = meaning->frame->caller;
  return check_threaded(c, input, (Forms){meaning->local->form, 1});
}

static Term *dispatch(Checker *c, Invocation *call, const Meaning *m) {
  if (m->builtin.name) return m->builtin.check(c, call);
  if (m->local && m->local->form) return check_parameter_step(c, call, m);
  if (m->bound && m->binding.kind != BINDING_BROKEN) {
    if (m->spelling == SPELLING_SHOW) return check_show(c, call, &m->binding);
    if (m->binding.kind == BINDING_DEFN) return check_defn_call(c, call, m->binding.defn);
    if (m->binding.kind == BINDING_SCHEMA || meaning_is_test(m)) return check_test_step(c, call, m);
    if (meaning_is_definition(m, DEFINITION_RULE)) return check_rule_step(c, call, m);
    if (meaning_is_definition(m, DEFINITION_QUERY)) return check_query(c, call, m->binding.compiled);
  }
  c->makes_grape = true; // it may have been meant to give one
  const Form *first = call->arguments.items;
  if (call->top_level && !m->bound && form_is_symbol(m->symbol, "unit") && first && first->kind == FORM_SYMBOL)
    program_bind(c->program, (Binding){BINDING_BROKEN, .name = first->text});
  return name_refuse(c, m, "a step or a function");
}

static Term *check_invocation(Checker *c, const Form *form, Term *input, bool top_level) {
  if (!checker_descend(c, form->position)) return &c->unknown;
  const Frame *frame = c->frame;
  Invocation call;
  Meaning meaning;
  Term *term = &c->unknown;
  const Form *head = form->kind == FORM_LIST && form->count ? form->items : form;
  if (head->kind == FORM_KEYWORD) {
    complain(c->problems, head->position,
             "`:%s` would take a value from a row, as (:h :id) does in GrapeVine, and Pergola does not have that; "
             "choose values with `columns` in the query, or match the item again in the rule that needs it",
             head->text);
  } else if (name_invocation(c, form, input ? "a step" : "a form such as (step grape)", &call, &meaning)) {
    call.input = input;
    call.top_level = top_level;
    term = dispatch(c, &call, &meaning);
  }
  c->frame = frame;
  c->depth--;
  return term;
}

Term *check_threaded(Checker *c, Term *input, Forms forms) {
  for (uint32_t i = 0; i < forms.count; i++) input = check_invocation(c, &forms.items[i], input, false);
  return input;
}

// thread = '(' '->' expression step* ')'
Term *check_thread(Checker *c, Invocation *call) {
  Term *input = take_value(c, call, TYPE_ANY);
  return check_threaded(c, input, call->arguments);
}

static Term *check_name(Checker *c, const Form *symbol) {
  Meaning m = name_resolve(c, symbol);
  if (m.local && m.local->form) {
    const Frame *frame = c->frame;
    c->frame = m.frame->caller;
    Term *term = check_expression(c, m.local->form, false);
    c->frame = frame;
    return term;
  }
  if (m.local) return term_copy(c, m.local->term, symbol->position);
  if (m.bound && m.binding.kind == BINDING_VALUE) return term_copy(c, m.binding.term, symbol->position);
  if (form_is_symbol(m.symbol, "_")) {
    if (!c->program->has_grape && !c->trial)
      complain(c->problems, symbol->position, "`_` is the last grape of an earlier form, but there is none yet");
    return term_new(c, TERM_LAST, TYPE_GRAPE, symbol->position, "_");
  }
  bool takes_nothing = m.builtin.check == check_function && !function_signature((Function)m.builtin.variant)->most;
  return name_refuse(c, &m,
                     takes_nothing || m.spelling == SPELLING_SHOW
                         ? "a value; call it by putting it in brackets"
                         : "a value, such as the grape (newgrape) that steps start from");
}

static Term *check_vector(Checker *c, const Form *vector) {
  if (!checker_descend(c, vector->position)) return &c->unknown;
  Invocation call = {vector, vector, "list", .arguments = form_items(vector, 0), .variant = FUNCTION_LIST};
  Term *list = check_function(c, &call);
  c->depth--;
  return list;
}

Term *check_expression(Checker *c, const Form *form, bool top_level) {
  Value value;
  if (c->too_large) return &c->unknown;
  if (form_literal(form, &value)) return term_constant(c, value, form->position);
  if (form->kind == FORM_SYMBOL) return check_name(c, form);
  if (form->kind == FORM_VECTOR || (form->kind == FORM_LIST && !form->count)) return check_vector(c, form);
  if (form->kind == FORM_LIST) return check_invocation(c, form, NULL, top_level);
  if (form->kind == FORM_KEYWORD)
    complain(c->problems, form->position, "a keyword is not a value; for the text, write \"%s\"", form->text);
  else
    complain_expected(c->problems, form, "a value");
  return &c->unknown;
}

static void check_expectation(Checker *c, Term *expect, const Form *key, Types subject, unsigned *seen) {
  static const char *const keys[] = {":graphs",    ":steps",   ":total", ":states", ":transitions",
                                     ":deadlocks", ":derived", ":rows",  ":value"};
  unsigned found = 0;
  while (found < COUNT_OF(keys) && !form_is_keyword(key, keys[found] + 1)) found++;
  if (found == COUNT_OF(keys)) {
    complain_expected(c->problems, key,
                      "one of :graphs, :steps, :total, :derived, :rows and :value, or for a space :states, "
                      ":transitions and :deadlocks");
    return;
  }
  Term *term = term_new(c, TERM_EXPECTATION, 0, key->position, keys[found]);
  term->expectation = (Expectation)found;
  Error error;
  if (*seen & (1U << found)) complain(c->problems, key->position, "the key `%s` is in this map twice", term->name);
  *seen |= 1U << found;
  if (!require_type(subject, expectation_subject(term->expectation), term->name, &error))
    complain(c->problems, key->position, "%s", error.message);
  Types wanted = found == EXPECT_VALUE ? TYPE_SCALAR | TYPE_LIST : found == EXPECT_STEPS ? TYPE_LIST : TYPE_NUMBER;
  term_add(c, term, check_value(c, key + 1, wanted, term->name));
  term_add(c, expect, term);
}

// expect = '(' 'expect' map expression ')'
Term *check_expect(Checker *c, Invocation *call) {
  if (!check_argument_count(c, call, 2, 2, "(expect {:graphs 1} g)")) return &c->unknown;
  const Form *map = call->arguments.items;
  if (map->kind != FORM_MAP) {
    complain_expected(c->problems, map, "a map such as {:graphs 1}");
    return &c->unknown;
  }
  Term *subject = call->input ? call->input : check_expression(c, map + 1, false);
  Term *term = term_new(c, TERM_EXPECT, subject->type, call->head->position, call->name);
  term_add(c, term, subject);
  unsigned seen = 0;
  for (uint32_t i = 0; i < map->count; i += 2) check_expectation(c, term, &map->items[i], subject->type, &seen);
  return term;
}
