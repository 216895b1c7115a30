// CURVE keys and their files. docs/cluster.md describes the directory.
//
//     DIR/coordinator.key, DIR/worker.key, DIR/client.key     private, mode 0600
//     DIR/coordinator.pub                                     what workers and clients need beside their own key
//     DIR/workers.allow, DIR/clients.allow                    public keys that the coordinator admits, with names
#pragma once

#include "proto/base/error.h"
#include "proto/base/memory.h"

typedef enum { ROLE_COORDINATOR, ROLE_WORKER, ROLE_CLIENT } Role;

// In Z85.
typedef struct {
  char text[41];
} Key;

enum { KEY_NAME_BYTES = 64 };

typedef struct {
  Key key;
  char name[KEY_NAME_BYTES]; // may be empty
} NamedKey;
typedef VECTOR(NamedKey) KeyList;

typedef struct {
  Key public_key, secret_key, coordinator_key;
  KeyList workers, clients; // the coordinator's allow-lists, sorted
} Keys;

// Makes the directory and all six files. It never overwrites a key.
bool keys_generate(const char *directory, Error *error);
// Makes a further key pair in the new directory `out`, with a copy of coordinator.pub, and adds it to the allow-list
// of its role in `directory`, under the name unless that is NULL.
bool keys_add(const char *directory, Role role, const char *name, const char *out, Error *error);

// Reads only the files that the role needs, and warns on standard error of a private key that others can read. The
// caller frees the keys, also after a failure.
bool keys_load(const char *directory, Role role, Keys *keys, Error *error);
// Reads a coordinator's allow-lists again. After a failure they are as they were.
bool keys_reload(const char *directory, Keys *keys, Error *error);
// The name, which may be empty, under which the role's allow-list has this public key; NULL if it is not there.
const char *keys_admit(const Keys *keys, Role role, const char *key);
void keys_free(Keys *keys);
