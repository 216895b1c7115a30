#include "proto/base/hash.h"
#include "proto/base/text.h"
#include "proto/graph/value.h"
#include "tests/unit/unit.h"

#include <math.h>
#include <stdio.h>

#define BYTES(literal) ((Slice){(const uint8_t *)(literal), sizeof(literal) - 1})

static void assert_decodes(Slice bytes, const char *text, const char *encoding) {
  Buffer out = {0};
  const char *found;
  Error error;
  require(text_decode(bytes, "file", &out, &found, &error));
  assert_string_equal(buffer_string(&out), text);
  assert_string_equal(found, encoding);
  buffer_free(&out);
}

static void assert_refused_at(Slice bytes, uint32_t line, uint32_t column) {
  Buffer out = {0};
  Error error;
  require(!text_decode(bytes, "file", &out, NULL, &error));
  assert_int_equal(error.status, STATUS_INVALID);
  assert_int_equal(error.line, line);
  assert_int_equal(error.column, column);
  buffer_free(&out);
}

static void files_are_read_as_they_were_saved(void **state) {
  (void)state;
  assert_decodes(BYTES(""), "", "UTF-8");
  assert_decodes(BYTES("\xef\xbb\xbfZ\xc3\xbc"), "Zü", "UTF-8");
  assert_decodes(BYTES("Z\xfc \x80"), "Zü €", "Windows-1252");
  assert_decodes(BYTES("\xff\xfeZ\0\xfc\0\x3d\xd8\x00\xde"), "Zü😀", "UTF-16LE");
  assert_decodes(BYTES("\0Z\0\xfc"), "Zü", "UTF-16BE");
  assert_decodes(BYTES("\xff\xfe\0\0Z\0\0\0"), "Z", "UTF-32LE");
  assert_refused_at(BYTES("one\nZ\xc3\xbc Z\xfc"), 2, 5);
  assert_refused_at(BYTES("\xff\xfeZ\0\x3d\xd8"), 1, 2);
  assert_refused_at(BYTES("some text\r\nand more\0"), 2, 9);
}

static void malformed_utf8_is_invalid(void **state) {
  (void)state;
  const Slice malformed[] = {BYTES("\xc0\x80"), BYTES("\xed\xa0\x80"), BYTES("\xf4\x90\x80\x80"),
                             BYTES("\xe2\x82"), BYTES("\x80"),         BYTES("a\0b")};
  for (size_t i = 0; i < COUNT_OF(malformed); i++) assert_false(text_valid(malformed[i]));
  assert_true(text_valid(BYTES("葡萄😀")));
}

static void text_stays_text(void **state) {
  (void)state;
  Buffer out = {0};
  text_quoted(&out, "a\"\\\n\x1b[2J\xc2\x9b\xffü", '"');
  assert_string_equal(buffer_string(&out), "\"a\\\"\\\\\\n\\u001b[2J\\u009b\\xffü\"");
  buffer_free(&out);
  char room[9];
  text_copy(room, sizeof room, "葡萄葡萄");
  assert_string_equal(room, "葡...");
}

static const char *float_text(Buffer *out, double real) {
  out->size = 0;
  value_text(out, value_float(real));
  return buffer_string(out);
}

static void floats_are_the_shortest_text_that_reads_back(void **state) {
  (void)state;
  // As Python's repr gives them.
  static const char *const texts[] = {"0.0",
                                      "1.0",
                                      "-0.1",
                                      "0.30000000000000004",
                                      "1e+16",
                                      "1e-05",
                                      "0.0001",
                                      "5e-324",
                                      "123456.789",
                                      "1000000000000000.0",
                                      "1.7976931348623157e+308",
                                      "5.960464477539063e-08"};
  Buffer out = {0};
  for (size_t i = 0; i < COUNT_OF(texts); i++) assert_string_equal(float_text(&out, strtod(texts[i], NULL)), texts[i]);
  assert_string_equal(float_text(&out, -0.0), "0.0");
  uint64_t seed = 1;
  for (int i = 0; i < 20000; i++) {
    double real = ldexp(random_below(&seed, UINT32_MAX) / 3.0, (int)random_below(&seed, 2000) - 1050);
    assert_true(strtod(float_text(&out, real), NULL) == real);
  }
  buffer_free(&out);
}

static void integers_and_floats_compare_exactly(void **state) {
  (void)state;
  assert_int_equal(value_compare_numbers(value_integer(1), value_float(1)), 0);
  assert_true(value_compare_numbers(value_integer((1LL << 53) + 1), value_float(0x1p53)) > 0);
  assert_true(value_compare_numbers(value_float(0x1p63), value_integer(INT64_MAX)) > 0);
  assert_true(value_compare_numbers(value_integer(-1), value_float(-1.5)) > 0);
  assert_false(value_identical(value_integer(1), value_float(1)));
}

static void a_map_keeps_what_it_is_given(void **state) {
  (void)state;
  IdMap map = {0};
  for (uint64_t key = 1; key <= 5000; key++) *id_map_insert(&map, key << 20) = key;
  assert_int_equal(map.count, 5000);
  for (uint64_t key = 1; key <= 5000; key++) {
    assert_int_equal(*id_map_insert(&map, key << 20), key);
    assert_null(id_map_find(&map, (key << 20) + 1));
  }
  id_map_free(&map);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(files_are_read_as_they_were_saved),
      cmocka_unit_test(malformed_utf8_is_invalid),
      cmocka_unit_test(text_stays_text),
      cmocka_unit_test(floats_are_the_shortest_text_that_reads_back),
      cmocka_unit_test(integers_and_floats_compare_exactly),
      cmocka_unit_test(a_map_keeps_what_it_is_given),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
