// Checks calls of the built-in functions.
#include "coordinator/lang/check/checker.h"

// Arithmetic on constants is done now, so that a count is checked before anything runs.
static Term *folded(Checker *c, Term *term) {
  Value result = function_start(term->function, term->count);
  Error error;
  for (uint32_t i = 0; i < term->count; i++) {
    const Term *operand = term->operands[i];
    if (operand->kind != TERM_CONSTANT) return term;
    if (result.type == VALUE_NULL) {
      result = operand->value;
    } else if (!function_arithmetic(term->function, result, operand->value, &result, &error)) {
      complain(c->problems, term->position, "%s", error.message);
      return &c->unknown;
    }
  }
  return term_constant(c, result, term->position);
}

static void check_tag(Checker *c, const Term *tag) {
  Error error;
  if (tag->kind == TERM_CONSTANT && !require_store_name(tag->value.string, &error))
    complain(c->problems, tag->position, "%s", error.message);
}

static bool only_declares(const Term *term) {
  for (uint32_t i = 0; i < term->count; i++)
    if (term->operands[i]->type != TYPE_DECLARATION) return false;
  return term->count > 0;
}

// What is special to each function, once its arguments are checked.
static Term *finished(Checker *c, Term *term, const Invocation *call) {
  Term *first = term->count ? term->operands[0] : &c->unknown;
  Term *last = term->count ? term->operands[term->count - 1] : &c->unknown;
  switch (term->function) {
  case FUNCTION_ADD:
  case FUNCTION_SUBTRACT:
  case FUNCTION_MULTIPLY: return folded(c, term);
  case FUNCTION_PLANT: return check_plant(c, term);
  case FUNCTION_HARVEST: return check_harvest(c, term);
  case FUNCTION_FIRST:
    if (first->type == TYPE_GRAPE) return step_apply(c, first, step_new(c, STEP_SELECT, call));
    if (!(first->type & ~(Types)TYPE_GRAPES)) term->type = first->type;
    break;
  case FUNCTION_FLATTEN:
    term->type = (first->type & TYPE_GRAPES) | (first->type & ~(Types)TYPE_GRAPES ? TYPE_LIST : 0);
    break;
  case FUNCTION_LIST:
    if (only_declares(term)) term->type = TYPE_DECLARATION;
    break;
  case FUNCTION_DO:
  case FUNCTION_TIME:
    if (term->count) term->type = last->type;
    break;
  case FUNCTION_VIEW: term->type &= first->type; break;
  case FUNCTION_COMMIT:
    term->type &= first->type;
    check_tag(c, last);
    break;
  case FUNCTION_GRAPE:
    c->program->labels.anything_made = true;
    check_tag(c, last);
    break;
  case FUNCTION_UNCOMMIT: check_tag(c, last); break;
  case FUNCTION_TRANSITIONS: c->program->labels.anything_made = true; break;
  case FUNCTION_HISTORY:
  case FUNCTION_TRACES:
    labels_make(&c->program->labels, "Graph", false);
    labels_make(&c->program->labels, "occ", true);
    labels_make_key(&c->program->labels, "rule", true, true);
    labels_make_key(&c->program->labels, "step", true, false);
    break;
  default: break;
  }
  return term;
}

Term *check_function(Checker *c, Invocation *call) {
  Function function = (Function)call->variant;
  const Signature *signature = function_signature(function);
  const Form *last = call->arguments.count ? &call->arguments.items[call->arguments.count - 1] : NULL;
  bool replace = function == FUNCTION_COMMIT && last && form_is_keyword(last, "replace");
  call->arguments.count -= replace;
  Forms options = has_options(function) ? take_options(call) : (Forms){0};
  if (!check_argument_count(c, call, signature->least, signature->most == ANY_NUMBER ? UINT32_MAX : signature->most,
                            signature->usage))
    return &c->unknown;

  // Worksheets wrap declarations in these.
  bool declares =
      call->top_level && (function == FUNCTION_LIST || function == FUNCTION_DO || function == FUNCTION_TIME);
  Term *term = term_new(c, TERM_FUNCTION, signature->result, call->head->position, call->name);
  term->function = function;
  if (call->input) term_add(c, term, take_value(c, call, signature->first));
  for (uint32_t i = 0; i < call->arguments.count && !c->too_large; i++) {
    const Form *argument = &call->arguments.items[i];
    term_add(c, term,
             declares ? check_expression(c, argument, true)
                      : check_value(c, argument, term->count ? signature->others : signature->first, call->name));
  }
  if (options.count) term_add(c, term, check_options(c, term, options));
  if (c->too_large) return &c->unknown;
  term = finished(c, term, call);
  if (replace) term_add(c, term, term_constant(c, value_boolean(true), last->position));
  if (term->type & TYPE_GRAPE) c->makes_grape = true;
  return term;
}
