#include "coordinator/lang/define/parts.h"

// global = '(' 'global' flag* ')'
uint32_t read_flags(Handles *h, const Form *global, DefinitionKind kind) {
  static const char *const names[] = {"INJ", "ID", "DANG", "GLUE", "SPO", "SIMPLE"};
  static const uint32_t meanings[] = {MATCH_INJECTIVE, MATCH_IDENTIFICATION, MATCH_DANGLING, GLUE, SPO, RULE_SIMPLE};
  size_t known = kind == DEFINITION_RULE ? COUNT_OF(names) : 1;
  uint32_t flags = 0;
  for (const Form *flag = global->items + 1; flag < global->items + global->count; flag++) {
    size_t i = 0;
    while (i < known && !form_is_symbol(flag, names[i])) i++;
    if (i < known)
      flags |= meanings[i];
    else
      complain_expected(h->problems, flag,
                        known > 1 ? "one of the flags INJ, ID, DANG, GLUE, SPO and SIMPLE"
                                  : "INJ, the only flag outside rules");
  }
  return flags;
}

Forms read_matching(Handles *h, Definition *d, Forms forms) {
  Form *items = arena_new(h->arena, forms.count, sizeof *items);
  uint32_t count = 0;
  const Form *homo = NULL;
  for (uint32_t place = 0; place < forms.count; place++) {
    const Form *form = &forms.items[place];
    if (form_is_keyword(form, "iso"))
      d->flags |= MATCH_INJECTIVE;
    else if (d->kind != DEFINITION_RULE && form_has_head(form, "global"))
      d->flags |= read_flags(h, form, d->kind);
    else if (form_is_keyword(form, "homo"))
      homo = form;
    else
      items[count++] = *form;
  }
  if (homo && (d->flags & MATCH_INJECTIVE))
    complain(h->problems, homo->position, "`:homo` contradicts the injective matching of `%s`", d->name);
  return (Forms){items, count};
}

void find_parts(Handles *h, Forms forms, const char *const *heads, size_t count, size_t single, const char *known,
                const Form **parts) {
  for (const Form *form = forms.items; form && form < forms.items + forms.count; form++) {
    size_t part = 0;
    while (part < count && !form_has_head(form, heads[part])) part++;
    if (part < single && parts[part]) {
      complain(h->problems, form->position, "there is already a `%s` part, at line %u; put the two together",
               heads[part], parts[part]->position.line);
    } else if (part < count) {
      parts[part] = form;
    } else if (form_head(form)) {
      Guess guess = {.written = form_head(form)};
      guess_offer_all(&guess, heads, count);
      complain(h->problems, form->items[0].position, "`%s` is not %s%s", guess.written, known, guess_hint(&guess));
    } else {
      complain_expected(h->problems, form, known);
    }
  }
}
