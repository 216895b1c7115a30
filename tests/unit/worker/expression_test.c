#include "proto/base/limits.h"
#include "tests/unit/unit.h"
#include "tests/unit/worker/plain_rules.h"
#include "tests/unit/worker/rule_samples.h"

typedef struct {
  const char *postfix, *expected;
} Example;

// $0 is a node V {i 7, f 1.5, s 'ab', b true, z 0}, $1 a node without a label, $2 an edge e, and $3 is unbound.
// Appends the value as a literal, or the column of a failure and its cause.
static void work_out(const char *postfix, const char *argument, Buffer *out) {
  Desk desk;
  desk_open(&desk, 0);
  Kinds *kinds = desk.runtime.kinds;
  const Attribute attributes[] = {{kinds_symbol(kinds, "i"), value_integer(7)},
                                  {kinds_symbol(kinds, "f"), value_float(1.5)},
                                  {kinds_symbol(kinds, "s"), value_string("ab")},
                                  {kinds_symbol(kinds, "b"), value_boolean(true)},
                                  {kinds_symbol(kinds, "z"), value_integer(0)}};
  Graph graph = {0};
  graph_add_node(&graph, kinds_intern(kinds, kinds_symbol(kinds, "V"), attributes, COUNT_OF(attributes)));
  graph_add_node(&graph, kinds_intern(kinds, NO_LABEL, NULL, 0));
  graph_add_edge(&graph, 0, 1, kinds_intern(kinds, kinds_symbol(kinds, "e"), attributes, 1));
  const Item *items = (const Item[]){{0}, {0}, {.is_edge = true, .target = 1}, {.optional = true}};
  Value arguments[] = {value_string(argument), value_float(2)};
  Call call = {definition_of(&desk.arena, DEFINITION_QUERY, items, 4, 4), arguments};
  Formula formula = formula_of(&desk.arena, "%s", postfix);
  Term term = term_compile(&(Compilation){&desk.runtime, &desk.arena, call}, &formula.expr, "sample.gta");
  assert_false(desk.runtime.failed);
  Value value = term_evaluate(&term, &(Valuation){&desk.runtime, &graph, .bindings = (uint32_t[]){0, 1, 0, NO_ITEM}});
  if (desk.runtime.failed)
    buffer_printf(out, "%u: %s", desk.runtime.error.column, desk.runtime.error.message);
  else
    value_literal(out, value);
  graph_free(&graph);
  desk_close(&desk);
}

static void check(const Example *examples, size_t count, const char *argument) {
  Buffer text = {0};
  for (size_t i = 0; i < count; i++) {
    text.size = 0;
    work_out(examples[i].postfix, argument, &text);
    if (strcmp(buffer_string(&text), examples[i].expected) != 0)
      fail_msg("%s gives %s, not %s", examples[i].postfix, buffer_string(&text), examples[i].expected);
  }
  buffer_free(&text);
}

static void arithmetic(void **state) {
  (void)state;
  static const Example examples[] = {
      {"1 2 3 * +", "7"},     {"-7 2 /", "-3"},
      {"-7 2 %", "-1"},       {"7 -2 %", "1"},
      {"7 2.0 /", "3.5"},     {"-7.5 2 %", "-1.5"},
      {"2 10 ^", "1024.0"},   {"$0.i $0.f -", "5.5"},
      {"0.0 negate", "0.0"},  {"-9223372036854775808 -1 %", "0"},
      {"-3 abs", "3"},        {"-2.5 abs", "2.5"},
      {"-0.5 sign", "-1"},    {"0 sign", "0"},
      {"3 floor", "3.0"},     {"-1.5 ceil", "-1.0"},
      {"-2.5 round", "-2.0"}, {"2.5 round", "3.0"},
      {"9 sqrt", "3.0"},      {"0 exp", "1.0"},
      {"1 log", "0.0"},       {"$0.gone 1 +", "null"},
      {"null 0 /", "null"},   {"null abs", "null"},
      {"&1 $2.i *", "14.0"},
  };
  check(examples, COUNT_OF(examples), "");
}

static void failures_name_their_cause_and_place(void **state) {
  (void)state;
  static const Example examples[] = {
      {"1 $0.z /", "3: division by zero: 1 / 0"},
      {"1.5 0.0 %", "3: division by zero: 1.5 % 0.0"},
      {"9223372036854775807 1 +", "3: integer overflow: 9223372036854775807 + 1"},
      {"-9223372036854775808 1 -", "3: integer overflow: -9223372036854775808 - 1"},
      {"4294967296 4294967296 *", "3: integer overflow: 4294967296 * 4294967296"},
      {"-9223372036854775808 -1 /", "3: integer overflow: -9223372036854775808 / -1"},
      {"-9223372036854775808 abs", "2: integer overflow: abs(-9223372036854775808)"},
      {"-9223372036854775808 negate", "2: integer overflow: -(-9223372036854775808)"},
      {"10 400 ^", "3: the result is not finite: 10 ^ 400"},
      {"-1 sqrt", "2: the result is not finite: sqrt(-1)"},
      {"0 log", "2: the result is not finite: log(0)"},
      {"'1e999' toFloat", "2: the result is not finite: toFloat('1e999')"},
      {"'9223372036854775808' toInteger", "2: integer overflow: toInteger('9223372036854775808')"},
      {"'1e19' toInteger", "2: integer overflow: toInteger('1e19')"},
      {"$0.s 2 *", "3: * needs numbers, not a string"},
      {"1 true +", "3: + needs numbers, not a boolean"},
      {"'a' $0 +", "3: making a string needs a value, not a node"},
      {"1 true and", "3: and needs true or false, not an integer"},
      {"$2 size", "2: size needs a string, not an edge"},
      {"1 label", "2: label needs a node or an edge, not an integer"},
      {"1 0 / 2 0 % +", "3: division by zero: 1 / 0"},
  };
  check(examples, COUNT_OF(examples), "");
}

static void logic_has_three_values_and_stops_early(void **state) {
  (void)state;
  static const Example examples[] = {
      {"null true or", "true"},
      {"null false or", "null"},
      {"false null or", "null"},
      {"false false or", "false"},
      {"null false and", "false"},
      {"null true and", "null"},
      {"true null and", "null"},
      {"true $0.b and", "true"},
      {"true false xor", "true"},
      {"true true xor", "false"},
      {"true null xor", "null"},
      {"null not", "null"},
      {"$0.b not", "false"},
      {"true 1 0 / or", "true"},
      {"false 1 0 / and", "false"},
      {"false 1 0 / null 2 true 3 1 0 / case/7", "3"},
      {"false 1 2 case/3", "2"},
      {"$0.gone 3 1 0 / coalesce/3", "3"},
      {"null null coalesce/2", "null"},
      {"$0.i 1 7.0 in/3", "true"},
      {"$0.i 1 2 in/3", "false"},
      {"$0.i 1 null in/3", "null"},
      {"7 null 7 in/3", "true"},
      {"null 1 in/2", "null"},
      {"1 in/1", "false"},
      {"$0.gone isnull", "true"},
      {"0 isnull", "false"},
  };
  check(examples, COUNT_OF(examples), "");
}

static void comparisons_and_handles(void **state) {
  (void)state;
  static const Example examples[] = {
      {"1 1.0 =", "true"},     {"1 '1' =", "false"},     {"1 true <>", "true"},
      {"null null =", "null"}, {"1 'a' <", "null"},      {"9007199254740993 9007199254740992.0 >", "true"},
      {"'a' 'b' <", "true"},   {"'é' 'z' >", "true"},    {"2 2 <=", "true"},
      {"1 2 >=", "false"},     {"false true <", "true"}, {"$0.s 'a' 'b' + =", "true"},
      {"$0 $0 =", "true"},     {"$0 $1 =", "false"},     {"$0 $2 =", "false"},
      {"$0 0 =", "false"},     {"0 $0 =", "false"},      {"$0 $1 <", "null"},
      {"$0 $3 =", "null"},     {"$3 isnull", "true"},    {"$3.i", "null"},
      {"$0 label", "'V'"},     {"$1 label", "null"},     {"$3 $2 coalesce/2 label", "'e'"},
      {"$3 id", "null"},       {"$1 id", "1"},           {"$2 id", "2"},
  };
  check(examples, COUNT_OF(examples), "");
}

static void strings(void **state) {
  (void)state;
  static const Example examples[] = {
      {"$0.s $0.i +", "'ab7'"},
      {"0.1 0.2 + '!' +", "'0.30000000000000004!'"},
      {"'a' true +", "'atrue'"},
      {"'a' null +", "null"},
      {"'Hi_' &0 &1 template/3", "'Hi &0 or 2.0'"},
      {"'abc' 'ab' starts", "true"},
      {"'ab' 'abc' starts", "false"},
      {"'abc' 'bc' ends", "true"},
      {"'abc' 'ab' ends", "false"},
      {"'abc' '' contains", "true"},
      {"12 '1' contains", "null"},
      {"'né葡' size", "3"},
      {"2.0 toString", "'2.0'"},
      {"'_-12_' toInteger", "-12"},
      {"'1.9' toInteger", "1"},
      {"-1.9 toInteger", "-1"},
      {"true toInteger", "1"},
      {"'9223372036854775807' toInteger", "9223372036854775807"},
      {"'12a' toInteger", "null"},
      {"'' toInteger", "null"},
      {"'0x10' toFloat", "null"},
      {"'nan' toFloat", "null"},
      {"'1,5' toFloat", "null"},
      {"'1e' toFloat", "null"},
      {"'.5e1' toFloat", "5.0"},
      {"3 toFloat", "3.0"},
      {"'straße_é_ÿ_ж_ā_i_葡' toUpper", "'STRASSE É Ÿ Ж Ā I 葡'"},
      {"'ÀĀāЖΩI𐐀1' toLower", "'àāāжωi𐐨1'"},
  };
  check(examples, COUNT_OF(examples), "&0 or ");
}

static void a_string_has_a_limit(void **state) {
  (void)state;
  static const Example examples[] = {
      {"&0 &0 + isnull", "false"},
      {"&0 &0 + $0.z +", "5: a string would be longer than the limit of 16777216 bytes"},
  };
  char *half = memory_new(LIMIT_STRING_BYTES / 2 + 1, 1);
  memset(half, 'x', LIMIT_STRING_BYTES / 2);
  check(examples, COUNT_OF(examples), half);
  free(half);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(arithmetic),
      cmocka_unit_test(failures_name_their_cause_and_place),
      cmocka_unit_test(logic_has_three_values_and_stops_early),
      cmocka_unit_test(comparisons_and_handles),
      cmocka_unit_test(strings),
      cmocka_unit_test(a_string_has_a_limit),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
