#pragma once

#include <stddef.h>

// Raises the limit on open files as far as this process may. The usual 1,024 is for programs that call select().
void open_files_raise_limit(void);
// How many more files the process can open now, counting no further than `most`.
size_t open_files_spare(size_t most);
