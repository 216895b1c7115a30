// Certificates that the index took as new for a piece whose graphs then never came. The pieces that it is done again in
// inherit the debt, and each has those back that it is the first to offer.
#pragma once

#include "proto/base/hash.h"

typedef struct Debt Debt;

// With one reference. It takes over one to `earlier`, which may be NULL, and stands for that too.
Debt *debt_new(const Hash *certificates, size_t count, Debt *earlier);
// NULL is fine for these two.
Debt *debt_retain(Debt *debt);
void debt_release(Debt *debt);

// Sets the bit of each offered certificate that is still owed, which it then no longer is.
void debt_repay(Debt *debt, Slice offered, uint8_t *verdict);
