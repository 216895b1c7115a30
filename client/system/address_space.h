// Living under `ulimit -v`, which counts what threads reserve even though they never touch most of it.
#pragma once

// Keeps malloc from reserving a heap for each thread. Call it before any starts.
void address_space_economise(void);
// How many worker threads leave most of the space for graphs: at least 1, and UINT_MAX if there is no limit.
unsigned address_space_threads(void);
