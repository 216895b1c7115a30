#include "coordinator/schedule/debt.h"

#include <stdlib.h>

struct Debt {
  size_t references, count;
  Hash *certificates; // sorted
  uint8_t *repaid;    // a bit for each
  Debt *earlier;
};

static int compare_hashes(const void *a, const void *b) { return memcmp(a, b, sizeof(Hash)); }

Debt *debt_new(const Hash *certificates, size_t count, Debt *earlier) {
  Debt *debt = memory_new(1, sizeof *debt);
  *debt = (Debt){1, count, memory_new(count, sizeof(Hash)), memory_new(count / 8 + 1, 1), earlier};
  memcpy(debt->certificates, certificates, count * sizeof(Hash));
  qsort(debt->certificates, count, sizeof(Hash), compare_hashes);
  return debt;
}

Debt *debt_retain(Debt *debt) {
  if (debt) debt->references++;
  return debt;
}

void debt_release(Debt *debt) {
  while (debt && --debt->references == 0) {
    Debt *earlier = debt->earlier;
    free(debt->certificates);
    free(debt->repaid);
    free(debt);
    debt = earlier;
  }
}

void debt_repay(Debt *debt, Slice offered, uint8_t *verdict) {
  for (; debt; debt = debt->earlier)
    for (size_t i = 0; i < offered.size / sizeof(Hash); i++) {
      const Hash *owed =
          bsearch(offered.data + i * sizeof(Hash), debt->certificates, debt->count, sizeof(Hash), compare_hashes);
      if (!owed || bit_get(debt->repaid, (size_t)(owed - debt->certificates))) continue;
      bit_set(debt->repaid, (size_t)(owed - debt->certificates));
      bit_set(verdict, i);
    }
}
