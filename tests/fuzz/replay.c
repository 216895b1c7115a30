// Runs a fuzz target on each file of a directory, without libFuzzer.
#include "proto/base/system.h"
#include "tests/fuzz/fuzz.h"

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>

static void replay(const char *path) {
  fprintf(stderr, "%s\n", path);
  Buffer bytes = {0};
  Error error;
  ensure(file_read(path, SIZE_MAX, &bytes, &error));
  // With no spare room after it, so that a sanitizer sees a read past the end.
  uint8_t *input = memory_resize(bytes.data, bytes.size ? bytes.size : 1, 1);
  LLVMFuzzerTestOneInput(input, bytes.size);
  free(input);
}

int main(int argc, char **argv) {
  ensure(argc == 2);
  Buffer pattern = {0};
  buffer_printf(&pattern, "%s/*", argv[1]);
  glob_t files;
  ensure(glob(buffer_string(&pattern), 0, NULL, &files) == 0);
  for (size_t i = 0; i < files.gl_pathc; i++) replay(files.gl_pathv[i]);
  globfree(&files);
  buffer_free(&pattern);
  return 0;
}
