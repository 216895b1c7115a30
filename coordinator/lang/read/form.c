#include "coordinator/lang/read/form.h"

bool form_is_symbol(const Form *form, const char *text) {
  return form->kind == FORM_SYMBOL && strcmp(form->text, text) == 0;
}

bool form_is_keyword(const Form *form, const char *text) {
  return form->kind == FORM_KEYWORD && strcmp(form->text, text) == 0;
}

const char *form_head(const Form *form) {
  return form->kind == FORM_LIST && form->count && form->items[0].kind == FORM_SYMBOL ? form->items[0].text : NULL;
}

bool form_has_head(const Form *form, const char *head) { return form_head(form) && form_is_symbol(form->items, head); }

bool form_literal(const Form *form, Value *value) {
  switch (form->kind) {
  case FORM_STRING: *value = value_string(form->text); return true;
  case FORM_INTEGER: *value = value_integer(form->integer); return true;
  case FORM_FLOAT: *value = value_float(form->real); return true;
  case FORM_BOOLEAN: *value = value_boolean(form->boolean); return true;
  case FORM_NIL: *value = value_null(); return true;
  default: return false;
  }
}

void form_describe(Buffer *out, const Form *form) {
  switch (form->kind) {
  case FORM_LIST:
    if (form_head(form))
      buffer_printf(out, "`(%s%s)`", form_head(form), form->count > 1 ? " ..." : "");
    else
      buffer_print(out, form->count ? "a list that starts with no name" : "`()`");
    break;
  case FORM_VECTOR: buffer_print(out, "a vector"); break;
  case FORM_MAP: buffer_print(out, "a map"); break;
  case FORM_SYMBOL: buffer_printf(out, "`%s`", form->text); break;
  case FORM_KEYWORD: buffer_printf(out, "`:%s`", form->text); break;
  case FORM_STRING: buffer_print(out, "a string"); break;
  case FORM_INTEGER:
  case FORM_FLOAT: buffer_print(out, "a number"); break;
  case FORM_BOOLEAN: buffer_print(out, form->boolean ? "`true`" : "`false`"); break;
  case FORM_NIL: buffer_print(out, "`nil`"); break;
  case FORM_INVALID: buffer_print(out, form->text); break;
  }
}
