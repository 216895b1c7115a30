// The pictures that a run's events ask for.
#pragma once

#include "client/look/fetch/archive.h"
#include "client/look/present.h"

// As present_pictures.
bool event_pictures(Archive *archive, uint64_t run, const json_t *event, uint64_t count, Pictures *pictures,
                    Error *error);

// Each adds one picture.
void call_picture(Call call, Pictures *pictures);
void test_picture(const Test *test, Pictures *pictures);
