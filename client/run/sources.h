// The files on a program's side of a run: those that it reads, gathered for its submission, and those it may write.
#pragma once

#include "client/look/present.h"
#include "coordinator/lang/survey.h"

// For one program, or for the cells of one notebook.
typedef struct Sources Sources;

Sources *sources_new(void);
void sources_destroy(Sources *sources);
const Survey *sources_survey(const Sources *sources);

// Checks the submission's program as survey_check does, and fills in its files and graphs, which hold until the next
// check. What the user should know about the graph files is appended to `notes`, safe on a terminal.
bool sources_check(Sources *sources, Submission *submission, Findings *findings, Buffer *notes);
// Whether the last check met a file that could not be read or written, which a coordinator cannot explain.
bool sources_troubled(const Sources *sources);

// Writes the file of a "harvest" event, but only if a program that was checked here names it. If none was, it fetches
// the run's program and checks that.
bool sources_harvest(Sources *sources, Link *link, Presenter *presenter, uint64_t run, const json_t *event,
                     Error *error);
