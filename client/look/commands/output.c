#include "client/look/commands/output.h"

#include "client/look/picture/render.h"
#include "client/look/text/words.h"
#include "client/system/streams.h"

#include <inttypes.h>

bool page_choose(const LookOptions *options, uint64_t total, uint64_t usual_size, Page *page, Error *error) {
  uint64_t size = options->page_size ? options->page_size : options->json && !options->page ? UINT64_MAX : usual_size;
  *page = (Page){.number = options->page ? options->page : 1, .page_count = total ? (total - 1) / size + 1 : 1};
  if (page->number > page->page_count)
    return FAIL(error, STATUS_INVALID, "there is no --page %" PRIu64 ": the last is %" PRIu64, page->number,
                page->page_count);
  page->first = (page->number - 1) * size;
  page->count = total - page->first < size ? total - page->first : size;
  return true;
}

bool output_subject(Link *link, const LookOptions *options, Outputs outputs, Error *error) {
  if (options->output && options->json)
    return FAIL(error, STATUS_INVALID, "-o writes a picture and --json prints text: give one of them");
  if (!options->output && (options->hide || options->place || options->max_nodes))
    return FAIL(error, STATUS_INVALID, "--hide, --place and --max-nodes are for pictures: add -o FILE");
  if (options->output && !picture_writable(options->output, error)) return false;
  return subject_inspect(link, options,
                         options->output ? outputs.picture
                         : options->json ? outputs.json
                                         : outputs.text,
                         error);
}

void output_text_start(Subject *subject, Buffer *text) {
  if (subject->warning.size) buffer_printf(text, "%s\n", buffer_string(&subject->warning));
  buffer_print(text, buffer_string(&subject->title));
}

bool output_text_finish(Buffer *text, bool complete, Page page, Error *error) {
  if (complete && page.page_count > 1) {
    buffer_print(text, "\npage ");
    words_number(text, page.number);
    buffer_print(text, " of ");
    words_number(text, page.page_count);
    if (page.number < page.page_count) buffer_printf(text, "; --page %" PRIu64 " shows the next", page.number + 1);
    buffer_byte(text, '\n');
  }
  if (complete) fputs(buffer_string(text), stdout);
  buffer_free(text);
  return complete && output_flush(error);
}

JsonStream output_json_start(const Subject *subject, json_t *more, Page page) {
  JsonStream stream = {.file = stdout};
  json_t *object = subject_json(subject);
  json_object_update_new(object, more);
  json_object_set_new(object, "page", json_integer((json_int_t)page.number));
  json_object_set_new(object, "pages", json_integer((json_int_t)page.page_count));
  json_stream_open(&stream, object);
  return stream;
}

bool output_json_finish(JsonStream *stream, bool complete, Error *error) {
  buffer_print(&stream->text, "}\n");
  return json_stream_finish(stream, complete, error) && output_flush(error);
}

Canvas output_picture_start(Subject *subject, Page page) {
  Canvas canvas = {.options = subject->picture_options};
  buffer_print(&canvas.notes.line, buffer_string(&subject->warning));
  card_paragraph(&canvas.notes, ROLE_DELETED);
  if (page.page_count > 1)
    canvas_note(&canvas, "page %" PRIu64 " of %" PRIu64 "; --page shows another", page.number, page.page_count);
  return canvas;
}

bool output_picture_finish(Subject *subject, Canvas *canvas, bool complete, const char *what, Error *error) {
  Buffer title = {0};
  Pictures pictures = {0};
  buffer_printf(&title, "%s%s", what, buffer_string(&subject->title));
  bool written = canvas_finish(canvas, complete, "picture", buffer_string(&title), &pictures) &&
                 picture_write(&pictures.items[0], subject->options->output, error);
  if (written && subject->warning.size) say("%s", buffer_string(&subject->warning));
  pictures_free(&pictures);
  buffer_free(&title);
  return written;
}
