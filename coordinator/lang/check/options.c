// Checks the options that follow the arguments of `plant`, `harvest` and the views. They are the client's business,
// so they must be known before the run, and they travel as a JSON object.
#include "coordinator/lang/check/checker.h"

typedef enum { GIVES_TEXT, GIVES_FLAG, GIVES_COUNT, GIVES_TEXTS, GIVES_PAIR, GIVES_FILES } Gives;

enum { OF_PLANT = 1, OF_HARVEST = 2, OF_VIEWS = 4 };

typedef struct {
  const char *name, *example;
  Gives gives;
  unsigned users;
} Option;

static const Option OPTIONS[] = {
    {":ids", "\"name\"", GIVES_TEXT, OF_PLANT | OF_HARVEST}, {":nodes", "\"people.csv\"", GIVES_FILES, OF_PLANT},
    {":undirected", "true", GIVES_FLAG, OF_PLANT},           {":hide", "[\"smaller\"]", GIVES_TEXTS, OF_VIEWS},
    {":place", "[\"x\" \"y\"]", GIVES_PAIR, OF_VIEWS},       {":max-nodes", "500", GIVES_COUNT, OF_VIEWS},
};

static unsigned user_of(Function function) {
  if (function == FUNCTION_VIEW || function == FUNCTION_VIEWSTEPS || function == FUNCTION_VIEWQUERY) return OF_VIEWS;
  return function == FUNCTION_PLANT ? OF_PLANT : function == FUNCTION_HARVEST ? OF_HARVEST : 0;
}

bool has_options(Function function) { return user_of(function) != 0; }

Forms take_options(Invocation *call) {
  Forms all = call->arguments;
  uint32_t before = 0;
  while (before < all.count && all.items[before].kind != FORM_KEYWORD) before++;
  call->arguments.count = before;
  return forms_after(all, before);
}

const char *checker_path(Checker *c, const Term *written, const char *extension) {
  const char *file = written->written_in, *path = written->value.string;
  const char *slash = *path == '/' ? NULL : strrchr(file, '/');
  Buffer joined = {0};
  if (slash) buffer_append(&joined, file, (size_t)(slash + 1 - file));
  buffer_printf(&joined, "%s%s", path, extension);
  const char *result = arena_string(c->arena, buffer_string(&joined));
  buffer_free(&joined);
  return result;
}

// NULL after a complaint, or if it is a parameter of the `defn` on trial.
static json_t *scalar_of(Checker *c, const Option *option, const Form *form) {
  Types wanted = option->gives == GIVES_FLAG ? TYPE_BOOLEAN : option->gives == GIVES_COUNT ? TYPE_NUMBER : TYPE_STRING;
  if (form->kind == FORM_KEYWORD && wanted == TYPE_STRING && option->gives != GIVES_FILES)
    return json_string(form->text);
  const Term *term = check_value(c, form, wanted, option->name);
  if (term->kind == TERM_UNKNOWN || (c->trial && term->kind != TERM_CONSTANT)) return NULL;
  if (term->kind != TERM_CONSTANT)
    complain(c->problems, form->position,
             "`%s` needs a value that is known before the run: a literal, or a `def` of one", option->name);
  else if (wanted == TYPE_NUMBER && (term->value.type != VALUE_INTEGER || term->value.integer < 1))
    complain(c->problems, form->position, "`%s` needs a whole number from 1", option->name);
  else if (wanted == TYPE_STRING && !*term->value.string)
    complain(c->problems, form->position, "`%s` needs a name, but this is empty", option->name);
  else
    return option->gives == GIVES_FILES ? json_string(checker_path(c, term, "")) : value_json(term->value);
  return NULL;
}

static json_t *value_of(Checker *c, const Option *option, const Form *form) {
  if (option->gives < GIVES_TEXTS) return scalar_of(c, option, form);
  Forms items = form->kind == FORM_VECTOR ? form_items(form, 0) : (Forms){form, 1};
  if (option->gives == GIVES_PAIR && items.count != 2)
    complain(c->problems, form->position, "`%s` needs two keys, as in %s %s", option->name, option->name,
             option->example);
  json_t *list = json_array();
  for (uint32_t i = 0; i < items.count; i++) json_array_append_new(list, scalar_of(c, option, &items.items[i]));
  return list;
}

static const Option *find_option(Checker *c, const Term *function, const Form *key) {
  Buffer known = {0};
  const Option *found = NULL;
  for (size_t i = 0; i < COUNT_OF(OPTIONS); i++) {
    if (!(OPTIONS[i].users & user_of(function->function))) continue;
    if (form_is_keyword(key, OPTIONS[i].name + 1)) found = &OPTIONS[i];
    buffer_printf(&known, "%s%s %s", known.size ? ", " : "", OPTIONS[i].name, OPTIONS[i].example);
  }
  if (!found)
    complain(c->problems, key->position, "this is no option of `%s`, which takes %s", function->name,
             buffer_string(&known));
  buffer_free(&known);
  return found;
}

Term *check_options(Checker *c, const Term *function, Forms forms) {
  json_t *options = json_object();
  for (uint32_t i = 0; i < forms.count; i += 2) {
    const Form *key = &forms.items[i];
    const Option *option = find_option(c, function, key);
    if (!option) break;
    if (i + 1 == forms.count)
      complain(c->problems, key->position, "`%s` needs a value, as in %s %s", option->name, option->name,
               option->example);
    else if (json_object_get(options, key->text))
      complain(c->problems, key->position, "`%s` is given twice", option->name);
    else
      json_object_set_new(options, key->text, value_of(c, option, key + 1));
  }
  Buffer text = {0};
  json_text(&text, options);
  Term *term = term_constant(c, value_string(arena_string(c->arena, buffer_string(&text))), forms.items[0].position);
  buffer_free(&text);
  json_decref(options);
  return term;
}
