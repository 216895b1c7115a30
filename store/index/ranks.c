#include "store/index/ranks.h"

#include <stdlib.h>

typedef struct {
  uint32_t bits, before;
} Word;

enum {
  PAGE_WORDS = 1 << 15,
  PAGE_BYTES = PAGE_WORDS * sizeof(Word),
  PAGES = UINT32_MAX / RANK_WORD_BITS / PAGE_WORDS + 1
};

struct Ranks {
  IndexBudget *budget;
  uint32_t words, fresh;
  Word *pages[PAGES];
};

static void append_word(Ranks *ranks, uint32_t bits) {
  Word **page = &ranks->pages[ranks->words / PAGE_WORDS];
  if (!*page) {
    *page = memory_resize(NULL, PAGE_WORDS, sizeof(Word));
    ranks->budget->used += PAGE_BYTES;
  }
  (*page)[ranks->words++ % PAGE_WORDS] = (Word){bits, ranks->fresh};
  ranks->fresh += (uint32_t)__builtin_popcount(bits);
}

Ranks *ranks_new(IndexBudget *budget) {
  Ranks *ranks = memory_new(1, sizeof *ranks);
  ranks->budget = budget;
  append_word(ranks, 0); // no offer has the ordinal 0
  return ranks;
}

void ranks_destroy(Ranks *ranks) {
  for (size_t i = 0; ranks && i < PAGES && ranks->pages[i]; i++) {
    free(ranks->pages[i]);
    ranks->budget->used -= PAGE_BYTES;
  }
  free(ranks);
}

Ordinal ranks_end(const Ranks *ranks) { return ranks->words * RANK_WORD_BITS; }

void ranks_append(Ranks *ranks, const uint8_t *fresh, size_t size) {
  size_t bytes = (size + 7) / 8, done = 0;
  uint32_t bits;
  for (; done + sizeof bits <= bytes; done += sizeof bits) {
    memcpy(&bits, fresh + done, sizeof bits);
    append_word(ranks, bits);
  }
  if (done == bytes) return;
  bits = 0;
  memcpy(&bits, fresh + done, bytes - done);
  append_word(ranks, bits);
}

uint32_t ranks_before(const Ranks *ranks, Ordinal ordinal) {
  uint32_t place = ordinal / RANK_WORD_BITS;
  Word word = ranks->pages[place / PAGE_WORDS][place % PAGE_WORDS];
  return word.before + (uint32_t)__builtin_popcount(word.bits & ((1U << ordinal % RANK_WORD_BITS) - 1));
}
