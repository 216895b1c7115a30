// The ZAP handler: it admits only the keys on the allow-lists, and makes a peer's key the User-Id of its messages.
#pragma once

#include "proto/wire/connection.h"

typedef struct Gate Gate;

// Makes `guarded`, which is not bound yet, a CURVE server behind the gate. A ZeroMQ context can have one gate.
Gate *gate_new(const Address *address, void *guarded, bool logs, Error *error);
void gate_destroy(Gate *gate);

// When this is readable, call gate_answer.
void *gate_socket(const Gate *gate);
void gate_answer(Gate *gate);
