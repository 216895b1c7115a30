// The ZAP handler: it admits only the keys on the allow-lists, and tells the coordinator which list a key is on.
#pragma once

#include "proto/wire/connection.h"

typedef struct Gate Gate;

// Makes `guarded`, which is not bound yet, a CURVE server behind the gate. A ZeroMQ context can have one gate.
Gate *gate_new(const Address *address, void *guarded, bool logs, Error *error);
void gate_destroy(Gate *gate);

// When this is readable, call gate_answer.
void *gate_socket(const Gate *gate);
void gate_answer(Gate *gate);

// `user` is the User-Id of a message that came through the gate.
bool gate_user_has_role(const char *user, Role role);
