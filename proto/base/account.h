// Accounts: how much memory some work holds, whoever frees it in the end.
//
// What memory.h allocates is charged to the thread's current account until it is freed, on any thread. Large blocks are
// counted exactly. Small ones are sampled, so that the figure is within a few percent from 100 MB on, and costs nearly
// nothing. The program is linked with --wrap=free, which is how this learns of each free().
#pragma once

#include <stdatomic.h>
#include <stddef.h>

// All zeros is empty.
typedef struct {
  atomic_size_t bytes;
  size_t expected; // see account_expect
} Account;

// Makes it this thread's current account, and returns the one before. NULL is none, as at first.
Account *account_switch(Account *account);
// Says how much more the work of the current account is going to take at a stroke, so that it can be stopped before.
// That holds until the next call.
void account_expect(size_t bytes);
// Forgets what is still charged to it. Call this before the account goes away, when it is no thread's current one.
void account_close(Account *account);

// For memory.c: a block was allocated, or is about to be freed or moved.
void account_charge(void *block, size_t bytes);
void account_credit(const void *block);
