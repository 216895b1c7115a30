#include "client/files/numeral.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

enum {
  MAX_NUMERAL_BYTES = 400, // the largest float, written out, has 309 digits
  PHONE_DIGITS = 7,
};

// The text that is left, and what was read of it in the spelling of C.
typedef struct {
  const char *at;
  char plain[MAX_NUMERAL_BYTES + 1];
  size_t size;
} Scan;

static bool skip(Scan *scan, const char *text) {
  size_t size = strlen(text);
  if (strncmp(scan->at, text, size) != 0) return false;
  scan->at += size;
  return true;
}

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

static size_t take_digits(Scan *scan) {
  size_t before = scan->size;
  while (is_digit(*scan->at)) scan->plain[scan->size++] = *scan->at++;
  return scan->size - before;
}

// The separator that stands next, if a digit follows it.
static const char *group_separator(const Scan *scan, DecimalMark mark) {
  const char *const separators[] = {mark == MARK_POINT ? "," : ".", " ", "'", "\u2019", "\u00a0", "\u202f", "\u2009"};
  for (size_t i = 0; *scan->at && i < COUNT_OF(separators); i++) {
    size_t size = strlen(separators[i]);
    if (strncmp(scan->at, separators[i], size) == 0 && is_digit(scan->at[size])) return separators[i];
  }
  return NULL;
}

// Groups have three digits, or two before the last one as in India: 12,34,567.
static bool take_groups(Scan *scan, const char *separator) {
  size_t digits = 0;
  while (skip(scan, separator)) {
    digits = take_digits(scan);
    if (digits != 3 && (digits != 2 || *separator != ',')) return false;
  }
  return digits == 3;
}

static bool take_exponent(Scan *scan) {
  scan->plain[scan->size++] = 'e';
  if (*scan->at == '+' || *scan->at == '-') scan->plain[scan->size++] = *scan->at++;
  return take_digits(scan) > 0;
}

Numeral numeral_read(const char *text, DecimalMark mark) {
  const Numeral none = {0};
  if (strnlen(text, MAX_NUMERAL_BYTES) == MAX_NUMERAL_BYTES) return none;
  Scan scan;
  scan.at = text + strspn(text, " \t\r\n");
  scan.size = 0;
  bool plus = skip(&scan, "+");
  if (!plus && (skip(&scan, "-") || skip(&scan, "\u2212"))) scan.plain[scan.size++] = '-';

  bool zero_first = *scan.at == '0';
  size_t digits = take_digits(&scan);
  Numeral numeral = {.code = zero_first && digits > 1};
  const char *separator = digits >= 1 && digits <= 3 && !zero_first ? group_separator(&scan, mark) : NULL;
  numeral.grouped = separator != NULL;
  if (separator && !take_groups(&scan, separator)) return none;

  bool whole = !skip(&scan, mark == MARK_POINT ? "." : ",");
  if (!whole) {
    scan.plain[scan.size++] = '.';
    digits += take_digits(&scan);
  }
  if (!digits) return none;
  if (skip(&scan, "e") || skip(&scan, "E")) {
    whole = false;
    if (!take_exponent(&scan)) return none;
  }
  if (scan.at[strspn(scan.at, " \t\r\n")]) return none;
  scan.plain[scan.size] = '\0';

  if (whole) {
    numeral.code |= plus && scan.size >= PHONE_DIGITS;
    errno = 0;
    numeral.value = value_integer(strtoll(scan.plain, NULL, 10));
    numeral.out_of_range = errno == ERANGE;
    if (!numeral.out_of_range) return numeral;
  }
  errno = 0;
  double real = strtod(scan.plain, NULL);
  if (!isfinite(real) || (real == 0 && errno == ERANGE)) return none;
  numeral.value = value_float(real);
  return numeral;
}
