// Programs, as `check` and a prompt read them.
#include "coordinator/lang/survey.h"
#include "proto/base/text.h"
#include "tests/fuzz/checking.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  Slice text = {data, size};
  // The second time it is a notebook's next cell.
  Program program = {0};
  bool passes = check_text(&program, text, false);
  check_text(&program, text, true);
  program_free(&program);

  Buffer typed = {0};
  buffer_append(&typed, data, size);
  if (text_valid(text)) ensure(!survey_unfinished(buffer_string(&typed)) || !passes);
  buffer_free(&typed);
  return 0;
}
