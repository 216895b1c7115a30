// Notebooks: each cell is a run that goes on in the session of the cell before.
#pragma once

#include "coordinator/run/runs.h"

// From inside a task. Gives the caller the session as that cell left it, or a new one for cell 0. If it is not in
// memory, the cells are replayed from their journals.
bool notebook_take(Runs *runs, RunId last_cell, Task *task, Session **session, Error *error);
// Takes over a session, for the cell after this one.
void notebook_put(Runs *runs, RunId last_cell, Session *session);
void notebook_drop(Runs *runs, RunId last_cell);
// Says that a further cell has begun. If this one was stopped, it can then no longer be resumed.
void notebook_supersede(Runs *runs, RunId cell);
// Closes those that were last used before this time.
void notebooks_expire(Runs *runs, double before);

// Appends a run and the cells before it, latest first.
bool notebook_cells(Runs *runs, RunId last_cell, RunIds *cells, Error *error);
