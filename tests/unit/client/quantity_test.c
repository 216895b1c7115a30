#include "client/cli/quantity.h"
#include "proto/base/memory.h"
#include "tests/unit/unit.h"

static void numbers_are_digits_alone(void **state) {
  (void)state;
  uint64_t number;
  assert_true(quantity_number("010", 10, &number));
  assert_int_equal(number, 10);
  assert_true(quantity_number("18446744073709551615", UINT64_MAX, &number));
  assert_false(quantity_number("11", 10, &number));
  const char *const refused[] = {
      "", "0", "-1", "+1", " 1", "1 ", "1.0", "1e3", "0x10", "1,000", "18446744073709551616"};
  for (size_t i = 0; i < COUNT_OF(refused); i++) assert_false(quantity_number(refused[i], UINT64_MAX, &number));
}

static void sizes_have_binary_units(void **state) {
  (void)state;
  const struct {
    const char *text;
    uint64_t bytes;
  } sizes[] = {{"1", 1},          {"512B", 512},        {"4k", 4096},       {"64M", 64 << 20}, {"64MB", 64 << 20},
               {"1.5G", 3 << 29}, {"2GiB", 1ULL << 31}, {"1t", 1ULL << 40}, {".5K", 512}};
  uint64_t bytes;
  for (size_t i = 0; i < COUNT_OF(sizes); i++) {
    assert_true(quantity_size(sizes[i].text, &bytes));
    assert_int_equal(bytes, sizes[i].bytes);
  }
  const char *const refused[] = {"",    "M",   "0",    "0G",   "1.5", "-1M",  "1 M",      "1MM",
                                 "1iB", "1Mi", "1e3M", "0x1M", "inf", "1,5G", "8388608T", "."};
  for (size_t i = 0; i < COUNT_OF(refused); i++) assert_false(quantity_size(refused[i], &bytes));
}

static void seconds_are_plain_decimals(void **state) {
  (void)state;
  double seconds;
  assert_true(quantity_seconds("0.25", &seconds) && seconds == 0.25);
  assert_true(quantity_seconds("30", &seconds) && seconds == 30);
  const char *const refused[] = {"", ".", "0", "0.0", "-1", "1s", "1e1", "nan", "inf", "0,5", "1.2.3", "1000000001"};
  for (size_t i = 0; i < COUNT_OF(refused); i++) assert_false(quantity_seconds(refused[i], &seconds));
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(numbers_are_digits_alone),
                                     cmocka_unit_test(sizes_have_binary_units),
                                     cmocka_unit_test(seconds_are_plain_decimals)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
