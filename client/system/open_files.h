#pragma once

// Raises the limit on open files as far as this process may. The usual 1,024 is for programs that call select().
void open_files_raise_limit(void);
