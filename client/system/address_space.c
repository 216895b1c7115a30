#include "client/system/address_space.h"

#include <limits.h>
#include <malloc.h>
#include <sys/resource.h>

// A worker thread's stack and a heap of glibc's each reserve 64 MB. Stacks get a quarter of the space, heaps an eighth.
enum { SPACE_FOR_A_THREAD = 256 << 20, THREADS_FOR_A_HEAP = 2 };

unsigned address_space_threads(void) {
  struct rlimit limit;
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur / SPACE_FOR_A_THREAD >= UINT_MAX) return UINT_MAX;
  return limit.rlim_cur < SPACE_FOR_A_THREAD ? 1 : (unsigned)(limit.rlim_cur / SPACE_FOR_A_THREAD);
}

void address_space_economise(void) {
#ifdef M_ARENA_MAX
  unsigned threads = address_space_threads();
  if (threads < UINT_MAX) mallopt(M_ARENA_MAX, (int)((threads - 1) / THREADS_FOR_A_HEAP + 1));
#endif
}
