#include "client/cli/quantity.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define DIGITS "0123456789"

bool quantity_number(const char *text, uint64_t most, uint64_t *number) {
  if (text[strspn(text, DIGITS)]) return false;
  errno = 0;
  *number = strtoull(text, NULL, 10);
  return !errno && *number >= 1 && *number <= most;
}

// Reads digits with at most one point, and returns what follows; NULL for all else that strtod would take.
static const char *read_decimal(const char *text, double *number) {
  const char *end = text + strspn(text, DIGITS);
  if (*end == '.') end += 1 + strspn(end + 1, DIGITS);
  char *parsed;
  *number = strtod(text, &parsed);
  return end != text && parsed == end ? end : NULL;
}

bool quantity_size(const char *text, uint64_t *bytes) {
  static const char PREFIXES[] = "KMGT";
  double number;
  const char *unit = read_decimal(text, &number);
  if (!unit) return false;
  const char *prefix = *unit ? strchr(PREFIXES, toupper((unsigned char)*unit)) : NULL;
  if (prefix) {
    number = ldexp(number, 10 * (int)(prefix - PREFIXES + 1));
    unit += strcasecmp(unit + 1, "iB") == 0 ? 2 : 1;
  } else if (number != floor(number)) {
    return false;
  }
  if ((*unit && strcasecmp(unit, "B") != 0) || number < 1 || number >= 0x1p63) return false;
  *bytes = (uint64_t)number;
  return true;
}

bool quantity_seconds(const char *text, double *seconds) {
  const char *rest = read_decimal(text, seconds);
  return rest && !*rest && *seconds > 0 && *seconds <= 1e9;
}
