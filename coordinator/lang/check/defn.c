// A `defn` is written out at each call. That lets its steps fuse with their neighbours, lets it take steps and tests as
// arguments, and has every call checked with the arguments that it really gets.
#include "coordinator/lang/check/checker.h"

static Term *check_body(Checker *c, const Frame *frame, const Invocation *call) {
  Forms body = frame->defn->body;
  Invocation sequence = {call->form, call->head, "do", .arguments = body, .variant = FUNCTION_DO};
  c->frame = frame;
  Term *term = body.count == 1 ? check_expression(c, body.items, false) : check_function(c, &sequence);
  c->frame = frame->caller;
  return term;
}

// Checks the body by itself, with parameters that could be anything, and learns which of them stand for forms.
static const Defn *read_defn(Checker *c, const Invocation *call, const char *name, const Form *parameters, Forms body) {
  const char *const *names = definition_parameters(c->arena, c->problems, parameters);
  if (!names) return NULL;
  Defn *defn = arena_new(c->arena, 1, sizeof *defn);
  bool *takes_form = arena_new(c->arena, parameters->count, sizeof *takes_form);
  *defn = (Defn){parameters->count, names, takes_form, body, c->program->bindings.count};
  Local *locals = arena_new(c->arena, defn->parameter_count, sizeof *locals);
  for (uint32_t i = 0; i < defn->parameter_count; i++) locals[i] = (Local){names[i], &c->unknown, NULL, &takes_form[i]};
  bool made_grape = c->makes_grape;
  c->trial = name;
  check_body(c, &(Frame){defn, locals, NULL}, call);
  c->trial = NULL;
  c->makes_grape = made_grape;
  return defn;
}

// defn = '(' 'defn' name string? parameters expression+ ')'
Term *check_defn(Checker *c, Invocation *call) {
  if (!check_declaration_start(c, call)) return &c->unknown;
  Forms parts = call->arguments;
  const char *name = parts.items->text;
  uint32_t parameters = parts.count > 1 && parts.items[1].kind == FORM_STRING ? 2 : 1;
  size_t errors = c->problems->errors;
  const Defn *defn = NULL;
  if (parts.count > parameters + 1)
    defn = read_defn(c, call, name, &parts.items[parameters], forms_after(parts, parameters + 1));
  else
    complain(c->problems, call->head->position, "`%s` needs parameters and a body, as in (defn %s [g] (-> g ...))",
             name, name);
  bool sound = defn && c->problems->errors == errors && !c->too_large;
  program_bind(c->program, (Binding){sound ? BINDING_DEFN : BINDING_BROKEN, name, .defn = defn});
  return declaration_new(c, call, name, NULL);
}

// Gives a parameter its value, and returns the TERM_LET that must hold it, if it needs one. A threaded grape is
// never `shareable`: the steps around it must know whether it is used more than once.
static Term *bind_value(Checker *c, Local *local, Term *value, bool shareable) {
  local->term = value;
  if (value->kind == TERM_CONSTANT || value->kind == TERM_UNKNOWN || (shareable && value->kind == TERM_VARIABLE))
    return NULL;
  Term *let = term_with_slot(c, TERM_LET, 0, value->position, local->name);
  term_add(c, let, value);
  local->term = term_variable(c, let, value->type, value->position);
  local->term->uses = arena_new(c->arena, 1, sizeof *local->term->uses);
  return let;
}

static bool reads(const Term *term, const Term *let) { return term->kind == TERM_VARIABLE && term->slot == let->slot; }

// Puts the body inside a TERM_LET, or does without it if the body only applies steps to its value.
static Term *wrapped(Checker *c, Term *let, const Local *local, Term *body) {
  if (c->too_large) return &c->unknown;
  Term *value = let->operands[0];
  if (*local->term->uses == 1 && reads(body, let)) return value;
  if (*local->term->uses == 1 && body->kind == TERM_APPLY && reads(body->operands[0], let)) {
    for (uint32_t i = 1; i < body->count; i++) value = step_apply(c, value, body->operands[i]);
    return value;
  }
  let->type = body->type;
  term_add(c, let, body);
  return let;
}

static Term *written_out(Checker *c, const Frame *frame, const Invocation *call) {
  if (c->problems->callee) return check_body(c, frame, call);
  c->problems->callee = call->name;
  c->problems->call = call->head->position;
  Term *body = check_body(c, frame, call);
  c->problems->callee = NULL;
  return body;
}

Term *check_defn_call(Checker *c, Invocation *call, const Defn *defn) {
  uint32_t threaded = call->input != NULL, count = call->arguments.count + threaded;
  if (count != defn->parameter_count) {
    complain(c->problems, call->head->position, "`%s` takes %u argument%s, but has %u%s", call->name,
             defn->parameter_count, defn->parameter_count == 1 ? "" : "s", count,
             threaded ? ", with the one that is threaded in" : "");
    return &c->unknown;
  }
  Local *locals = arena_new(c->arena, count, sizeof *locals);
  Term **lets = arena_new(c->arena, count, sizeof *lets);
  c->effort += 1 + count / 2;
  for (uint32_t i = 0; i < count; i++) {
    locals[i].name = defn->parameters[i];
    if (i == 0 && call->input)
      lets[i] = bind_value(c, &locals[i], call->input, false);
    else if (defn->takes_form[i])
      locals[i].form = &call->arguments.items[i - threaded];
    else
      lets[i] = bind_value(c, &locals[i], check_expression(c, &call->arguments.items[i - threaded], false), true);
  }
  Term *term = written_out(c, &(Frame){defn, locals, c->frame}, call);
  for (uint32_t i = count; i--;)
    if (lets[i]) term = wrapped(c, lets[i], &locals[i], term);
  return term;
}
