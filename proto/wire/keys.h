// CURVE keys and their files. docs/cluster.md describes the directory.
//
//     DIR/coordinator.key, DIR/worker.key, DIR/client.key     private, mode 0600
//     DIR/coordinator.pub                                     what workers and clients need beside their own key
//     DIR/workers.allow, DIR/clients.allow                    public keys that the coordinator admits, one a line
#pragma once

#include "proto/base/error.h"
#include "proto/base/memory.h"

typedef enum { ROLE_COORDINATOR, ROLE_WORKER, ROLE_CLIENT } Role;

// In Z85.
typedef struct {
  char text[41];
} Key;
typedef VECTOR(Key) KeyList;

typedef struct {
  Key public_key, secret_key, coordinator_key;
  KeyList workers, clients; // the coordinator's allow-lists
} Keys;

// Makes the directory and all six files. It never overwrites a key.
bool keys_generate(const char *directory, Error *error);
// Makes a further key pair in the new directory `out`, with a copy of coordinator.pub, and adds it to the allow-list
// of its role in `directory`.
bool keys_add(const char *directory, Role role, const char *out, Error *error);

// Reads only the files that the role needs. The caller frees the keys, also after a failure.
bool keys_load(const char *directory, Role role, Keys *keys, Error *error);
void keys_free(Keys *keys);
