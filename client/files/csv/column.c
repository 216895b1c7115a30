#include "client/files/csv/column.h"

#include "client/files/types.h"
#include "proto/base/text.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <strings.h>

static void sample(Sample *first, bool applies, const char *cell, uint32_t line) {
  if (!applies || first->line) return;
  first->line = line;
  snprintf(first->text, sizeof first->text, "%s", cell);
  text_mend(first->text);
}

bool is_number(const char *cell) {
  return value_is_number(numeral_read(cell, MARK_POINT).value) || value_is_number(numeral_read(cell, MARK_COMMA).value);
}

bool is_gap(const char *cell) {
  static const char *const GAPS[] = {"NA", "N/A",    "#N/A",    "<NA>",    "NaN",   "null",  "None",  "\\N",
                                     "-",  "\u2013", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"};
  for (size_t i = 0; i < COUNT_OF(GAPS); i++)
    if (strcasecmp(cell, GAPS[i]) == 0) return true;
  return false;
}

static void observe_spelling(Column *column, Value value, const char *cell, uint32_t line) {
  enum { MOST_BYTES = 8, MOST_SPELLINGS = 100000 };
  size_t size = strlen(cell);
  if (column->twins[0].line || value.type != VALUE_FLOAT || value_as(value, VALUE_INTEGER).type != VALUE_NULL ||
      size > MOST_BYTES || *cell == '.' || cell[strspn(cell, "0123456789.")] ||
      column->spellings.count > MOST_SPELLINGS)
    return;
  uint64_t bits, *earlier;
  memcpy(&bits, &value.real, sizeof bits);
  earlier = id_map_insert(&column->spellings, bits);
  if (*earlier && *earlier != size) {
    char other[MOST_BYTES + 1] = {0};
    memset(other, '0', *earlier);
    memcpy(other, cell, size < *earlier ? size : *earlier);
    sample(&column->twins[0], true, other, line);
    sample(&column->twins[1], true, cell, line);
  }
  *earlier = size;
}

void column_free(Column *column) { id_map_free(&column->spellings); }

static void observe_number(Column *column, const Numeral *read, const char *cell, uint32_t line) {
  sample(&column->number, true, cell, line);
  for (DecimalMark mark = 0; mark < MARK_COUNT; mark++) {
    Value value = read[mark].value;
    bool whole = value.type == VALUE_INTEGER;
    sample(&column->code, read[mark].code || read[mark].out_of_range, cell, line);
    sample(&column->with[mark].misfit, value.type == VALUE_NULL, cell, line);
    sample(&column->with[mark].whole, whole, cell, line);
    sample(&column->with[mark].fraction, value.type == VALUE_FLOAT, cell, line);
    sample(&column->with[mark].grouped, read[mark].grouped, cell, line);
    sample(&column->with[mark].beyond_float, whole && value_as(value, VALUE_FLOAT).type == VALUE_NULL, cell, line);
  }
  Value point = read[MARK_POINT].value, comma = read[MARK_COMMA].value;
  observe_spelling(column, point, cell, line);
  sample(&column->ambiguous, value_is_number(point) && value_is_number(comma) && !value_identical(point, comma), cell,
         line);
}

void column_observe(Column *column, const char *cell, uint32_t line) {
  if (!*cell || column->type == VALUE_STRING) return;
  Numeral read[MARK_COUNT];
  read[MARK_POINT] = numeral_read(cell, MARK_POINT);
  read[MARK_COMMA] = strpbrk(cell, ".,") ? numeral_read(cell, MARK_COMMA) : read[MARK_POINT];
  if (value_is_number(read[MARK_POINT].value) || value_is_number(read[MARK_COMMA].value))
    observe_number(column, read, cell, line);
  else if (boolean_read(cell).type == VALUE_BOOLEAN)
    sample(&column->boolean, true, cell, line);
  else
    sample(is_gap(cell) ? &column->gap : &column->text, true, cell, line);
}

static DecimalMark other_mark(DecimalMark mark) { return mark == MARK_POINT ? MARK_COMMA : MARK_POINT; }

bool column_needs_mark(const Column *column, DecimalMark mark) {
  return !column->text.line && !column->code.line && !column->with[mark].misfit.line &&
         column->with[other_mark(mark)].misfit.line;
}

static bool settle_mark(Column *column, DecimalMark usual, char separator, Builder *builder) {
  const Sample *comma = &column->with[MARK_POINT].misfit, *point = &column->with[MARK_COMMA].misfit;
  if (comma->line && point->line)
    return BUILDER_FAIL(builder, comma->line,
                        "the column '%.80s' has '%s' here and '%s' on line %" PRIu32 "; use one decimal mark, or write "
                        "the heading as '%.80s:string'",
                        column->name, comma->text, point->text, point->line, column->name);
  column->mark = comma->line ? MARK_COMMA : MARK_POINT;
  const Sample *doubt = &column->ambiguous;
  if (comma->line || point->line || !doubt->line) return true;

  DecimalMark written = strchr(doubt->text, ',') ? MARK_COMMA : MARK_POINT;
  if (column->type != VALUE_NULL)
    column->mark = column->type == VALUE_FLOAT ? written : other_mark(written);
  else if (usual != MARK_COUNT)
    column->mark = usual;
  else if (written == MARK_COMMA || separator == ';')
    return BUILDER_FAIL(builder, doubt->line,
                        "'%s' in the column '%.80s' is ambiguous: write the heading as '%.80s:int' if the mark "
                        "separates thousands, or as '%.80s:float' if it starts the decimals",
                        doubt->text, column->name, column->name, column->name);
  // Only a file with commas between its cells is all but sure to use the decimal point.
  if (column->type == VALUE_NULL && column->mark == written && (written == MARK_COMMA || separator != ','))
    builder_note(builder, doubt->line, "the mark in '%s' in the column '%.80s' was read as a decimal mark", doubt->text,
                 column->name);
  return true;
}

static bool settle_as_text(Column *column, const Sample *cause, const char *because, Builder *builder) {
  column->type = VALUE_STRING;
  builder_note(builder, cause->line, "the column '%.80s' was read as text, because '%s' %s", column->name, cause->text,
               because);
  return true;
}

// As "app_version" and "AppVersion" do in "version", but not "conversion".
static bool ends_in_word(const char *name, const char *word) {
  if (strlen(name) < strlen(word)) return false;
  const char *at = name + strlen(name) - strlen(word);
  return strcasecmp(at, word) == 0 &&
         (at == name || !isalpha((uint8_t)at[-1]) || (islower((uint8_t)at[-1]) && isupper((uint8_t)*at)));
}

// 1.5 and 1.50 may be one price, while 1.1 and 1.10 are two versions. Only the heading can tell.
static bool twins_differ(const Column *column, Builder *builder) {
  static const char *const CODES[] = {"version", "release", "revision", "section", "chapter", "code"};
  bool codes = false;
  for (size_t i = 0; i < COUNT_OF(CODES); i++) codes |= ends_in_word(column->name, CODES[i]);
  const Sample *twins = column->twins;
  if (codes)
    builder_note(builder, twins->line,
                 "the column '%.80s' was read as text, because '%s' and '%s' would become one value", column->name,
                 twins[0].text, twins[1].text);
  else
    builder_note(
        builder, twins->line,
        "'%s' and '%s' in the column '%.80s' became one value; the heading '%.80s:string' would keep them apart",
        twins[0].text, twins[1].text, column->name, column->name);
  return codes;
}

static bool infer_number(Column *column, DecimalMark usual, char separator, Builder *builder) {
  if (column->text.line || column->boolean.line)
    return settle_as_text(column, column->text.line ? &column->text : &column->boolean, "is not a number", builder);
  if (column->code.line) return settle_as_text(column, &column->code, "would change as a number", builder);
  if (!settle_mark(column, usual, separator, builder)) return false;

  const Sample *whole = &column->with[column->mark].whole, *fraction = &column->with[column->mark].fraction;
  const Sample *grouped = &column->with[column->mark].grouped, *large = &column->with[column->mark].beyond_float;
  if (fraction->line && large->line) return settle_as_text(column, large, "would change as a float", builder);
  if (column->mark == MARK_POINT && column->twins[0].line && twins_differ(column, builder)) {
    column->type = VALUE_STRING;
    return true;
  }
  column->type = fraction->line ? VALUE_FLOAT : VALUE_INTEGER;
  if (fraction->line && whole->line)
    builder_note(builder, whole->line, "the column '%.80s' has decimals, so whole numbers such as '%s' became floats",
                 column->name, whole->text);
  if (grouped->line)
    builder_note(builder, grouped->line, "'%s' in the column '%.80s' was read as a number with thousands separators",
                 grouped->text, column->name);
  if (column->mark == MARK_COMMA && fraction->line && separator == ',')
    builder_note(builder, fraction->line, "the column '%.80s' was read with decimal commas, as in '%s'", column->name,
                 fraction->text);
  return true;
}

bool column_settle(Column *column, DecimalMark usual, char separator, Builder *builder) {
  if (column->type == VALUE_INTEGER || column->type == VALUE_FLOAT) {
    if (!settle_mark(column, usual, separator, builder)) return false;
  } else if (column->type == VALUE_NULL && column->number.line) {
    if (!infer_number(column, usual, separator, builder)) return false;
  } else if (column->type == VALUE_NULL) {
    if (column->boolean.line && column->text.line)
      return settle_as_text(column, &column->text, "is neither true nor false", builder);
    column->type = column->boolean.line ? VALUE_BOOLEAN : VALUE_STRING;
  }
  if (column->type != VALUE_STRING && column->gap.line)
    builder_note(builder, column->gap.line, "'%s' in the column '%.80s' was read as no value", column->gap.text,
                 column->name);
  return true;
}

bool column_value(const Column *column, const char *cell, uint32_t line, Builder *builder, Value *value) {
  if (!*cell || column->type == VALUE_STRING) {
    *value = *cell ? value_string(cell) : value_null();
    return true;
  }
  *value = value_as(column->type == VALUE_BOOLEAN ? boolean_read(cell) : numeral_read(cell, column->mark).value,
                    column->type);
  return value->type != VALUE_NULL || is_gap(cell) ||
         BUILDER_FAIL(builder, line, "'%.80s' in the column '%.80s' is not %s", cell, column->name,
                      value_type_name(column->type));
}
