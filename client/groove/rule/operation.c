#include "client/groove/rule/operation.h"

// GROOVE compares reals with this tolerance.
#define NEAR "abs($0 - $1) <= (abs(@0) + abs(@1) + 1e-7) * 1e-7"
#define CHOICE "case when @0 then @1 else @2 end"
#define LESSER "case when $0 < $1 then @0 else @1 end"
#define GREATER "case when $0 > $1 then @0 else @1 end"
// Java and Pergola agree on plain decimal numerals, and on what is no number at all.
#define BY_NUMERAL(none, plain)                                                                                        \
  "case when $0 contains '.' or toFloat(@0) is null then " none                                                        \
  " when toString(int32(toInteger(@0))) = $0 then " plain                                                              \
  " else error('cannot tell how GROOVE reads the integer ' + $0) end"
#define BY_TRUTH(known)                                                                                                \
  "case when $0 = toLower(@0) or not toLower(@0) in ['true', 'false'] then " known                                     \
  " else error('cannot tell how GROOVE reads the boolean ' + $0) end"

enum {
  WHOLE = OPERATION_WHOLE,
  FOLD = OPERATION_WHOLE | OPERATION_FOLDS,
  FOLD_SOME = FOLD | OPERATION_NEEDS_ONE,
  UNITS = OPERATION_UNITS,
};

static const Operation OPERATIONS[] = {
    {"eq", "bbb>b", "$0 = $1", 0, NULL},
    {"neq", "bbb>b", "$0 <> $1", 0, NULL},
    {"and", "bbb>b", "$0 and $1", 0, NULL},
    {"or", "bbb>b", "$0 or $1", 0, NULL},
    {"not", "bb>b", "not $0", 0, NULL},
    {"bigand", "bb>b", "min(#, @0)", FOLD_SOME, NULL},
    {"bigor", "bb>b", "max(#, @0)", FOLD_SOME, NULL},

    {"eq", "iii>b", "$0 = $1", 0, NULL},
    {"neq", "iii>b", "$0 <> $1", 0, NULL},
    {"lt", "iii>b", "$0 < $1", 0, NULL},
    {"le", "iii>b", "$0 <= $1", 0, NULL},
    {"gt", "iii>b", "$0 > $1", 0, NULL},
    {"ge", "iii>b", "$0 >= $1", 0, NULL},
    {"ite", "ibii>i", CHOICE, WHOLE, NULL},
    {"add", "iii>i", "int32($0 + $1)", WHOLE, NULL},
    {"sub", "iii>i", "int32($0 - $1)", WHOLE, NULL},
    {"mul", "iii>i", "int32($0 * $1)", WHOLE, NULL},
    {"div", "iii>i", "int32($0 / $1)", WHOLE | OPERATION_DIVIDES, NULL},
    {"mod", "iii>i", "$0 % $1", OPERATION_DIVIDES, NULL},
    {"neg", "ii>i", "int32(-$0)", WHOLE, NULL},
    {"abs", "ii>i", "int32(abs(@0))", WHOLE, NULL},
    {"min", "iii>i", LESSER, WHOLE, NULL},
    {"max", "iii>i", GREATER, WHOLE, NULL},
    {"toString", "ii>s", "toString(@0)", WHOLE, NULL},
    {"toReal", "ii>r", "toFloat(@0)", WHOLE | OPERATION_NEGATES, NULL},
    {"sum", "ii>i", "int32(sum(#, @0))", FOLD, NULL},
    {"prod", "ii>i", "int32(product(#, @0))", FOLD, NULL},
    {"bigmin", "ii>i", "min(#, @0)", FOLD_SOME, NULL},
    {"bigmax", "ii>i", "max(#, @0)", FOLD_SOME, NULL},

    {"eq", "rrr>b", NEAR, 0, NULL},
    {"neq", "rrr>b", "not " NEAR, 0, NULL},
    {"lt", "rrr>b", "$0 < $1 and not " NEAR, 0, NULL},
    {"le", "rrr>b", "$0 < $1 or " NEAR, 0, NULL},
    {"gt", "rrr>b", "$0 > $1 and not " NEAR, 0, NULL},
    {"ge", "rrr>b", "$0 > $1 or " NEAR, 0, NULL},
    {"ite", "rbrr>r", CHOICE, WHOLE, NULL},
    {"add", "rrr>r", "$0 + $1", 0, NULL},
    {"sub", "rrr>r", "$0 - $1", OPERATION_NEGATES, NULL},
    {"mul", "rrr>r", "$0 * $1", 0, "$0 * $1 = 0 and ($0 < 0 xor $1 < 0)"},
    {"div", "rrr>r", "$0 / $1", 0, "$0 / $1 = 0 and ($0 < 0 xor $1 < 0)"},
    {"neg", "rr>r", "-$0", OPERATION_NEGATES, "$0 = 0"},
    {"abs", "rr>r", "abs(@0)", WHOLE, NULL},
    {"min", "rrr>r", LESSER, WHOLE, NULL},
    {"max", "rrr>r", GREATER, WHOLE, NULL},
    {"toString", "rr>s",
     "case when $0 = 0 or 0.001 <= abs(@0) < 1e7 then toString(@0) "
     "else error('cannot tell how GROOVE writes the real ' + $0) end",
     WHOLE, NULL},
    {"toInt", "rr>i",
     "case when $0 > 2147483647 then 2147483647 when $0 < -2147483648 then -2147483648 else toInteger(@0) end", WHOLE,
     NULL},
    {"sum", "rr>r", "toFloat(sum(#, @0))", FOLD | OPERATION_BY_ORDER, NULL},
    {"prod", "rr>r", "toFloat(product(#, @0))", FOLD | OPERATION_BY_ORDER, "product(#, @0) = 0 and min(#, @0) < 0"},
    {"bigmin", "rr>r", "min(#, @0)", FOLD_SOME, NULL},
    {"bigmax", "rr>r", "max(#, @0)", FOLD_SOME, NULL},

    {"eq", "sss>b", "$0 = $1", 0, NULL},
    {"neq", "sss>b", "$0 <> $1", 0, NULL},
    {"lt", "sss>b", "$0 < $1", UNITS, NULL},
    {"le", "sss>b", "$0 <= $1", UNITS, NULL},
    {"gt", "sss>b", "$0 > $1", UNITS, NULL},
    {"ge", "sss>b", "$0 >= $1", UNITS, NULL},
    {"ite", "sbss>s", CHOICE, WHOLE, NULL},
    {"add", "sss>s", "$0 + $1", 0, NULL},
    {"concat", "sss>s", "$0 + $1", 0, NULL},
    {"length", "ss>i", "size(@0)", WHOLE | UNITS, NULL},
    {"substring", "ssii>s", "case when 0 <= $1 <= $2 <= size(@0) then substring(@0, @1, $2 - $1) else '' end",
     WHOLE | UNITS, NULL},
    {"suffix", "ssi>s", "case when $1 >= 0 then substring(@0, @1) else '' end", WHOLE | UNITS, NULL},
    {"lookup", "sss>i", "indexOf(@0, @1)", WHOLE | UNITS, NULL},
    {"isInt", "ss>b", BY_NUMERAL("false", "true"), WHOLE | OPERATION_DIGITS, NULL},
    {"toInt", "ss>i", BY_NUMERAL("0", "toInteger(@0)"), WHOLE | OPERATION_DIGITS, NULL},
    {"isBool", "ss>b", BY_TRUTH("$0 in ['true', 'false']"), WHOLE, NULL},
    {"toBool", "ss>b", BY_TRUTH("$0 = 'true'"), WHOLE, NULL},
};

static ValueType sort_of_letter(char letter) {
  return letter == 'b' ? VALUE_BOOLEAN : letter == 'i' ? VALUE_INTEGER : letter == 'r' ? VALUE_FLOAT : VALUE_STRING;
}

const Operation *operation_next(const char *name, const Operation *previous) {
  for (const Operation *at = previous ? previous + 1 : OPERATIONS; at < OPERATIONS + COUNT_OF(OPERATIONS); at++)
    if (strcmp(at->name, name) == 0) return at;
  return NULL;
}

ValueType operation_owner(const Operation *operation) { return sort_of_letter(operation->signature[0]); }
uint32_t operation_arity(const Operation *operation) { return (uint32_t)strcspn(operation->signature, ">") - 1; }
ValueType operation_result(const Operation *operation) {
  return operation_operand(operation, operation_arity(operation) + 1);
}
ValueType operation_operand(const Operation *operation, uint32_t place) {
  return sort_of_letter(operation->signature[1 + place]);
}
