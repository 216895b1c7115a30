// A session runs programs: it holds the names that they declared, their values, and `_`. A file has a session of its
// own; the cells of a notebook share one.
#pragma once

#include "coordinator/algebra/context.h"
#include "coordinator/eval/rerun.h"
#include "proto/wire/submission.h"

typedef struct Session Session;

Session *session_new(void);
void session_destroy(Session *session);

// Checks a submission as the next program of this session, changing nothing. If it may not run, returns false and
// appends every error to `report`, each with its position, source line and caret; `error` is the first of them.
// With `keep_going` only what concerns the whole submission is an error here.
bool session_check(const Session *session, const Submission *submission, Buffer *report, Error *error);

// Runs a submission's forms in order, emitting their events, and copies what it needs to keep. A form that fails with
// STATUS_FAILED or STATUS_INVALID gets an "error" event. Returns false with the error that ended the run or, under
// `keep_going`, with the first one. The forms that finished stay in the session.
bool session_run(Session *session, const Submission *submission, Rerun rerun, Context *context, Error *error);

// The grape that the form in hand, or the one that was stopped, has got to, and the form's line; or NULL. It is
// borrowed.
Grape *session_reached(const Session *session, uint32_t *line);
// Lets go of that of the stopped form, which may be large.
void session_forget_reached(Session *session);

// Adds to `roots` every member that a name or `_` needs, or that an event told a client to fetch.
typedef VECTOR(Span) SpanVector;
void session_roots(const Session *session, SpanVector *roots);
