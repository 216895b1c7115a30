// Keeps count of the labels and keys that a program matches and makes, to warn of one that is matched but never made,
// and of a key that is compared with a number but holds only text.
#pragma once

#include "coordinator/lang/define/definition.h"

// All zeros is empty. Texts are borrowed. Among what is made, MENTION_NUMBER stands for a key that may hold something
// other than text.
typedef struct {
  VECTOR(Mention) made, matched; // each once
  IdMap made_keys, matched_keys;
  bool anything_made; // some graph or label is known only when the program runs
} Labels;

void labels_make(Labels *labels, const char *text, bool of_edge);
void labels_make_key(Labels *labels, const char *key, bool of_edge, bool only_text);
// Notes all that a graph has. Texts that are new are copied into the arena.
void labels_note_graph(Labels *labels, Arena *arena, const Graph *graph, const Kinds *kinds);
// Notes what is written in the definition: what it makes, or what it matches.
void labels_note_made(Labels *labels, const Compiled *compiled);
void labels_note_matched(Labels *labels, const Compiled *compiled);
// Notes the mentions that depend on no argument.
void labels_note_mentions(Labels *labels, Mentions mentions);
// Notes the labels that an argument gives; NULL if it is not known yet. Returns whether the parameter is a label.
bool labels_note_argument(Labels *labels, const Compiled *compiled, uint32_t parameter, const char *text,
                          Position position);
// Notes that the argument is a number.
void labels_note_number(Labels *labels, const Compiled *compiled, uint32_t parameter);

// Warns of what was matched since the last call.
void labels_warn(Labels *labels, Problems *problems);
// Makes `to`, which is empty, know what `from` makes.
void labels_copy(Labels *to, const Labels *from);
void labels_free(Labels *labels);
