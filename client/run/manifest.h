// The files on a program's side of a run: those that it reads, gathered for its submission, and those it may write.
#pragma once

#include "client/look/present.h"
#include "coordinator/lang/survey.h"

// For one program, or for the cells of one notebook.
typedef struct Manifest Manifest;

Manifest *manifest_new(void);
void manifest_destroy(Manifest *manifest);
const Survey *manifest_survey(const Manifest *manifest);

// Checks the submission's program as survey_check does, and fills in its files and graphs, which hold until the next
// check. What the user should know about the graph files is appended to `notes`, safe on a terminal.
bool manifest_check(Manifest *manifest, Submission *submission, Findings *findings, Buffer *notes);
// For a detached run: another command will write its files, so their folders need not exist here.
void manifest_write_elsewhere(Manifest *manifest);

// Writes the file of a "harvest" event, but only if a program that was checked here names it. If none was, it fetches
// the run's program and checks that.
bool manifest_harvest(Manifest *manifest, Link *link, Presenter *presenter, uint64_t run, const json_t *event,
                      Error *error);
// What the file that was written last could not hold, as lines that are safe on a terminal; or "".
const char *manifest_remarks(Manifest *manifest);
