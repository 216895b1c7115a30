// Keeps count of the labels that a program matches and makes, to warn of one that is matched but never made.
#pragma once

#include "coordinator/lang/define/definition.h"

typedef struct {
  const char *text;
  bool of_edge;
  Position position;
} LabelUse;

// All zeros is empty. Texts are borrowed.
typedef struct {
  VECTOR(LabelUse) made, matched; // each label once
  IdMap made_keys, matched_keys;
  bool anything_made; // some graph or label is known only when the program runs
} Labels;

void labels_make(Labels *labels, const char *text, bool of_edge);
// Notes the labels that are written in the definition: those that it makes, or those that it matches.
void labels_note_made(Labels *labels, const Compiled *compiled);
void labels_note_matched(Labels *labels, const Compiled *compiled);
// Notes the labels that an argument gives; NULL if it is not known yet. Returns whether the parameter is a label.
bool labels_note_argument(Labels *labels, const Compiled *compiled, uint32_t parameter, const char *text,
                          Position position);

// Warns of what was matched since the last call.
void labels_warn(Labels *labels, Problems *problems);
// Makes `to`, which is empty, know what `from` makes.
void labels_copy(Labels *to, const Labels *from);
void labels_free(Labels *labels);
