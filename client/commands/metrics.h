// A status in the text format of Prometheus.
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

// `status` is the reply of docs/protocol.md. Only a `clustered` one has a coordinator and workers to speak of.
void metrics_print(const json_t *status, bool clustered, FILE *stream);
