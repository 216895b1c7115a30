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

// defn = '(' 'defn' name string? parameters expression+ ')'
Term *check_defn(Checker *c, Invocation *call) {
  if (!check_declaration_start(c, call)) return &c->unknown;
  const char *name = call->arguments.items->text;
  Forms rest = forms_after(call->arguments, 1);
  if (rest.count && rest.items->kind == FORM_STRING) rest = forms_after(rest, 1);
  size_t errors = c->problems->errors;
  Defn *defn = arena_new(c->arena, 1, sizeof *defn);
  if (rest.count < 2)
    complain(c->problems, call->head->position, "`%s` needs parameters and a body, as in (defn %s [g] (-> g ...))",
             name, name);
  else
    defn->parameters = definition_parameters(c->arena, c->problems, rest.items);

  if (defn->parameters) {
    defn->parameter_count = rest.items->count;
    defn->takes_form = arena_new(c->arena, defn->parameter_count, sizeof *defn->takes_form);
    defn->body = forms_after(rest, 1);
    defn->horizon = c->program->bindings.count;
    Local *locals = arena_new(c->arena, defn->parameter_count, sizeof *locals);
    for (uint32_t i = 0; i < defn->parameter_count; i++)
      locals[i] = (Local){defn->parameters[i], &c->unknown, NULL, &defn->takes_form[i]};
    bool made_grape = c->makes_grape;
    c->trial = name;
    check_body(c, &(Frame){defn, locals, NULL}, call);
    c->trial = NULL;
    c->makes_grape = made_grape;
  }
  bool sound = c->problems->errors == errors && !c->too_large;
  program_bind(c->program, (Binding){sound ? BINDING_DEFN : BINDING_BROKEN, name, .defn = defn});
  return declaration_new(c, call, name, NULL);
}

// Gives a parameter its value, and returns the TERM_LET that must hold it, if it needs one.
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
    const Form *written = i < threaded ? NULL : &call->arguments.items[i - threaded];
    locals[i].name = defn->parameters[i];
    if (written && defn->takes_form[i])
      locals[i].form = written;
    else
      lets[i] = bind_value(c, &locals[i], written ? check_expression(c, written, false) : call->input, written != NULL);
  }
  Term *term = written_out(c, &(Frame){defn, locals, c->frame}, call);
  for (uint32_t i = count; i--;)
    if (lets[i]) term = wrapped(c, lets[i], &locals[i], term);
  return term;
}
