// What show, trace and history have in common: each puts out a page of something as text, JSON or a picture.
#pragma once

#include "client/look/commands/subject.h"
#include "client/look/picture/canvas.h"
#include "client/look/text/json_stream.h"

typedef struct {
  uint64_t first, count; // of the things on it, counted from 0
  uint64_t number, page_count;
} Page;

// The page of `total` things that the options ask for. JSON is all one page unless they name a page or its size.
bool page_choose(const LookOptions *options, uint64_t total, uint64_t usual_size, Page *page, Error *error);

typedef struct {
  SubjectCommand text, json, picture;
} Outputs;

// Calls the one that the options ask for.
bool output_subject(Link *link, const LookOptions *options, Outputs outputs, Error *error);

// Begins the text with the run's warning, and the title without ending its line.
void output_text_start(Subject *subject, Buffer *text);
// Frees the text, having printed it with a line on the other pages if it is `complete`.
bool output_text_finish(Buffer *text, bool complete, Page page, Error *error);
// Begins an object on standard output with the subject's keys, those of `more` (which it releases), and the page's.
JsonStream output_json_start(const Subject *subject, json_t *more, Page page);
// Ends the object and frees the stream.
bool output_json_finish(JsonStream *stream, bool complete, Error *error);
// A canvas with the run's warning and the page's number.
Canvas output_picture_start(Subject *subject, Page page);
// Frees the canvas, having written it to the -o file if it is `complete`. `what` goes before the subject's title.
bool output_picture_finish(Subject *subject, Canvas *canvas, bool complete, const char *what, Error *error);
