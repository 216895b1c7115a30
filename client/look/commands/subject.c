#include "client/look/commands/subject.h"

#include "client/look/fetch/block_cache.h"
#include "client/look/text/words.h"
#include "client/system/streams.h"
#include "proto/base/text.h"
#include "proto/graph/file_name.h"

#include <inttypes.h>
#include <stdlib.h>

#define DIGITS "0123456789"
#define TAG_PREFIX "tag:"

enum { MOST_DIGITS = 18, MOST_LINES_NAMED = 12 };
enum { GRAPE_REACHED = 0 }; // as docs/protocol.md numbers it

typedef enum { TO_TAKE, TO_INSPECT, TO_REPORT } Purpose;

// Reads a number from 1 and moves past it.
static bool read_number(const char **at, uint64_t *number) {
  size_t length = strspn(*at, DIGITS);
  *number = length && length <= MOST_DIGITS ? strtoull(*at, NULL, 10) : 0;
  *at += length;
  return *number != 0;
}

static bool parse_name(const char *text, SubjectName *name, Error *error) {
  *name = (SubjectName){0};
  if (!text) return true;
  const char *at = text + (*text == '#');
  if (at[strspn(at, DIGITS ":")] != '\0') {
    name->tag = text + (strncmp(text, TAG_PREFIX, strlen(TAG_PREFIX)) == 0 ? strlen(TAG_PREFIX) : 0);
    return (*name->tag && text_valid(slice_of_string(text))) ||
           FAIL(error, STATUS_INVALID, "a tag must be UTF-8 text, and not empty");
  }
  bool sound = read_number(&at, *text == '#' ? &name->graph : &name->run);
  if (sound && name->run && *at == ':') {
    at++;
    sound = read_number(&at, &name->line);
  }
  return (sound && *at == '\0') ||
         FAIL(error, STATUS_INVALID, "'%s' is not RUN, RUN:LINE, #GRAPH or a tag: numbers count from 1", text);
}

static bool no_such_result(Subject *subject, Error *error) {
  Buffer text = {0};
  buffer_printf(&text, "run %" PRIu64 " has no grape", subject->run.id);
  if (subject->name.line) buffer_printf(&text, " on line %" PRIu64, subject->name.line);
  size_t named = 0;
  for (size_t i = 0; i < json_array_size(subject->run.events) && named <= MOST_LINES_NAMED; i++) {
    const json_t *event = json_array_get(subject->run.events, i);
    if (!json_object_get(event, "json") || !json_object_get(event, "grape")) continue;
    buffer_print(&text, named++ ? ", " : "; the lines that have one: ");
    if (named > MOST_LINES_NAMED)
      buffer_print(&text, "…");
    else
      buffer_printf(&text, "%" PRIu64, field_number(json_object_get(event, "json"), "line"));
  }
  if (!named) buffer_print(&text, " among its results");
  if (subject->warning.size) buffer_printf(&text, ". %s", buffer_string(&subject->warning));
  error_set(error, STATUS_INVALID, (Position){0}, "%s", buffer_string(&text));
  buffer_free(&text);
  return false;
}

static bool find_unfinished(Subject *subject, uint64_t line, Error *error) {
  subject->name.run = subject->run.id;
  subject->name.line = line;
  buffer_printf(&subject->title, "run %" PRIu64 ", line %" PRIu64 " so far", subject->name.run, line);
  subject->grape = archive_result(subject->archive, subject->run.id, GRAPE_REACHED, error);
  return subject->grape != NULL;
}

static bool find_result(Subject *subject, Purpose purpose, Error *error) {
  if (!run_record_fetch(archive_link(subject->archive), subject->name.run, &subject->run, error)) return false;
  run_record_warning(&subject->run, &subject->warning);
  uint64_t line = subject->name.line;
  uint64_t reached = subject->warning.size ? field_number(subject->run.status, "reached") : 0;
  const json_t *event = subject->event = run_record_grape(&subject->run, line);
  if (reached && !event && (line ? line == reached : purpose == TO_INSPECT))
    return find_unfinished(subject, reached, error);
  if (reached && line != reached)
    say("%" PRIu64 ":%" PRIu64 " names the grape as far as it got", subject->run.id, reached);
  const LookOptions *options = subject->options;
  if (!event)
    return (purpose == TO_REPORT && !line && !options->element && !options->member) || no_such_result(subject, error);
  subject->name.run = subject->run.id;
  subject->name.line = field_number(json_object_get(event, "json"), "line");
  buffer_printf(&subject->title, "run %" PRIu64 ", line %" PRIu64 " of ", subject->name.run, subject->name.line);
  const char *loaded = field_text(json_object_get(event, "json"), "file");
  text_printable(&subject->title, file_base_name(*loaded ? loaded : field_text(subject->run.status, "name")), false);
  subject->grape = archive_result(subject->archive, subject->run.id, field_number(event, "grape"), error);
  return subject->grape != NULL;
}

static bool find_tag(Subject *subject, Error *error) {
  buffer_print(&subject->title, "tag ");
  words_name(&subject->title, subject->name.tag);
  subject->grape = archive_tag(subject->archive, subject->name.tag, error);
  return subject->grape != NULL;
}

static bool find_graph(Subject *subject, Error *error) {
  GraphId parent;
  CallId call;
  if (!archive_origin(subject->archive, subject->name.graph, &parent, &call, error)) {
    if (error->missing) error->status = STATUS_INVALID;
    return false;
  }
  buffer_printf(&subject->title, "graph #%" PRIu64, subject->name.graph);
  Element *element = element_of(subject->name.graph, 0);
  subject->grape = grape_new(NULL, element);
  element_release(element);
  return true;
}

static bool out_of_range(const char *flag, uint64_t asked, const char *whole, uint64_t count, const char *noun,
                         Error *error) {
  return FAIL(error, STATUS_INVALID, "there is no %s %" PRIu64 ": the %s has %" PRIu64 " %s%s", flag, asked, whole,
              count, noun, count == 1 ? "" : "s");
}

static bool choose_element(Subject *subject, Error *error) {
  const LookOptions *options = subject->options;
  const Grape *grape = subject->grape;
  if (options->element > grape->length)
    return out_of_range("--element", options->element, "grape", grape->length, "element", error);
  subject->element_number = options->element ? options->element : grape->length;
  while (grape->length > subject->element_number) grape = grape->earlier;
  subject->element = grape->last;
  return options->member <= subject->element->size ||
         out_of_range("--member", options->member, "element", subject->element->size, "graph", error);
}

static bool visit(Link *link, const LookOptions *options, Purpose purpose, SubjectCommand command, Error *error) {
  Subject subject = {.options = options};
  if (!parse_name(options->subject, &subject.name, error)) return false;
  if (purpose == TO_REPORT && (subject.name.tag || subject.name.graph))
    return FAIL(error, STATUS_INVALID, "this command is about a run: name RUN or RUN:LINE, not '%s'", options->subject);
  Arena arena = {0};
  if (!picture_options_of_flags(options, &arena, &subject.picture_options, error)) {
    arena_free(&arena);
    return false;
  }
  subject.archive = archive_new(link);
  bool found = subject.name.tag     ? find_tag(&subject, error)
               : subject.name.graph ? find_graph(&subject, error)
                                    : find_result(&subject, purpose, error);
  bool done = found && (!subject.grape || choose_element(&subject, error)) && command(&subject, error);
  if (!done) run_record_explains(&subject.run, error);
  buffer_free(&subject.title);
  buffer_free(&subject.warning);
  grape_release(subject.grape);
  run_record_free(&subject.run);
  archive_destroy(subject.archive);
  arena_free(&arena);
  return done;
}

bool subject_visit(Link *link, const LookOptions *options, SubjectCommand command, Error *error) {
  return visit(link, options, TO_TAKE, command, error);
}

bool subject_inspect(Link *link, const LookOptions *options, SubjectCommand command, Error *error) {
  return visit(link, options, TO_INSPECT, command, error);
}

bool subject_visit_run(Link *link, const LookOptions *options, SubjectCommand command, Error *error) {
  return visit(link, options, TO_REPORT, command, error);
}

bool subject_member(const Subject *subject, uint64_t *position, GraphId *id, Error *error) {
  if (subject->element->size == 0)
    return FAIL(error, STATUS_INVALID, "element %" PRIu64 " has no graphs%s", subject->element_number,
                subject->grape->length > 1 ? ": `pergola history` lists the others, and --element picks one" : "");
  *position = subject->options->member ? subject->options->member - 1 : 0;
  *id = element_graph(subject->element, *position);
  return true;
}

json_t *subject_json(const Subject *subject) {
  const SubjectName *name = &subject->name;
  if (name->tag) return json_pack("{ss}", "tag", name->tag);
  if (name->graph) return json_pack("{sI}", "of", (json_int_t)name->graph);
  return json_pack("{sI sI ss sb}", "run", (json_int_t)name->run, "line", (json_int_t)name->line, "state",
                   field_text(subject->run.status, "state"), "finished", subject->warning.size == 0);
}
