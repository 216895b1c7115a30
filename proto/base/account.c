#include "proto/base/account.h"

#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

// A block of fewer than SAMPLE_BYTES is charged with the chance bytes / SAMPLE_BYTES, and then as if it had that many.
enum { SAMPLE_BYTES = 128 << 10, BUCKET_BITS = 14, MALLOC_OVERHEAD = 16 };

typedef struct Charge {
  const void *block;
  Account *account;
  size_t bytes;
  struct Charge *next;
} Charge;

// A free() takes the lock only if its bucket is not empty.
static Charge *_Atomic buckets[1 << BUCKET_BITS];
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local Account *current;
static _Thread_local uint64_t dice;

void library_free(void *block) __asm__("__real_free");
__attribute__((used)) void counted_free(void *block) __asm__("__wrap_free");

void counted_free(void *block) {
  account_credit(block);
  library_free(block);
}

Account *account_switch(Account *account) {
  Account *before = current;
  current = account;
  return before;
}

void account_expect(size_t bytes) {
  if (current) current->expected = bytes;
}

static Charge *_Atomic *bucket_of(const void *block) {
  return &buckets[(uint64_t)(uintptr_t)block * 0x9e3779b97f4a7c15U >> (64 - BUCKET_BITS)];
}

void account_charge(void *block, size_t bytes) {
  if (!current) return;
  bytes += MALLOC_OVERHEAD;
  dice = dice * 6364136223846793005U + 1442695040888963407U;
  if ((dice >> 32) % SAMPLE_BYTES >= bytes) return;
  Charge *charge = malloc(sizeof *charge);
  if (!charge) return;
  pthread_mutex_lock(&lock);
  *charge = (Charge){block, current, bytes > SAMPLE_BYTES ? bytes : SAMPLE_BYTES, *bucket_of(block)};
  *bucket_of(block) = charge;
  current->bytes += charge->bytes;
  pthread_mutex_unlock(&lock);
}

// Drops the bucket's charges that are for this block, or to this account.
static void drop_charges(Charge *_Atomic *bucket, const void *block, const Account *account) {
  if (!atomic_load_explicit(bucket, memory_order_relaxed)) return;
  pthread_mutex_lock(&lock);
  Charge *first = *bucket;
  for (Charge **link = &first, *charge; (charge = *link);) {
    if (charge->block != block && charge->account != account) {
      link = &charge->next;
      continue;
    }
    *link = charge->next;
    charge->account->bytes -= charge->bytes;
    library_free(charge);
  }
  *bucket = first;
  pthread_mutex_unlock(&lock);
}

void account_credit(const void *block) { drop_charges(bucket_of(block), block, NULL); }

void account_close(Account *account) {
  for (size_t i = 0; account->bytes && i < (size_t)1 << BUCKET_BITS; i++) drop_charges(&buckets[i], NULL, account);
}
