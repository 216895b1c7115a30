#include "client/notebook/notebook.h"

#include "client/look/text/words.h"
#include "client/notebook/manual.h"
#include "client/system/streams.h"
#include "proto/base/text.h"

#define WHITE_SPACE " \t\r\n,"
#define WORD_ENDS WHITE_SPACE "()[]{}\"';"

static bool announce(Audience audience, const char *kind, const char *text, Error *error) {
  json_t *event = json_pack("{s:s, s:s}", "event", kind, "text", text);
  bool ok = audience.event(audience.context, 0, event, error);
  json_decref(event);
  return ok;
}

static bool refuse(Audience audience, const char *report, Error *error) {
  return announce(audience, "error", report, error) && FAIL_SILENTLY(error, STATUS_INVALID);
}

static bool submit(Notebook *notebook, const Submission *submission, Audience audience, Error *error) {
  uint64_t run;
  link_set_listener(notebook->link, (LinkListener){audience.news, audience.context});
  bool accepted = run_submit(notebook->link, submission, &notebook->limits, &run, error);
  link_set_listener(notebook->link, (LinkListener){0});
  if (!accepted) return link_report(notebook->link) && refuse(audience, link_report(notebook->link), error);
  notebook->last_run = run;
  RunFate fate;
  return run_follow(notebook->link, run, true, audience, &fate, error);
}

bool notebook_run(Notebook *notebook, const char *name, Slice text, Audience audience, Error *error) {
  Submission submission = {
      .program = {name, text}, .hold = notebook->hold, .notebook = true, .after = notebook->last_run};
  Findings findings = {0};
  Buffer notes = {0};
  bool sound = manifest_check(notebook->manifest, &submission, &findings, &notes);
  bool ok = !notes.size || announce(audience, "note", buffer_string(&notes), error);
  // Once the two differ, only the coordinator knows which names are declared.
  if (ok && !sound && !notebook->diverged) {
    ok = refuse(audience, buffer_string(&findings.report), error);
  } else {
    ok = ok && submit(notebook, &submission, audience, error);
    notebook->diverged |= !ok;
  }
  buffer_free(&notes);
  findings_free(&findings);
  return ok;
}

void notebook_close(Notebook *notebook) {
  if (!notebook->last_run) return;
  signals_clear(link_signals(notebook->link));
  link_set_hurry(notebook->link, true);
  draft_number(link_request(notebook->link, "close"), "run", notebook->last_run);
  Error ignored;
  message_destroy(link_ask(notebook->link, &ignored));
}

json_t *notebook_complete(const Manifest *manifest, Slice text, size_t *start) {
  *start = text.size;
  while (*start && !strchr(WORD_ENDS, text.data[*start - 1])) --*start;
  Buffer word = {0};
  if (*start < text.size) buffer_append(&word, text.data + *start, text.size - *start);
  json_t *names = survey_complete(manifest_survey(manifest), buffer_string(&word));
  buffer_free(&word);
  return names;
}

// Of the word that touches byte `at`. False if it is no known name.
static bool describe_word(const Manifest *manifest, Slice text, size_t at, Buffer *out) {
  enum { MOST_WIDTH = 5000 };
  size_t end = at;
  while (at && !strchr(WORD_ENDS, text.data[at - 1])) at--;
  while (end < text.size && !strchr(WORD_ENDS, text.data[end])) end++;
  if (at == end) return false;
  Buffer word = {0}, said = {0};
  buffer_append(&word, text.data + at, end - at);
  const char *name = buffer_string(&word);
  json_t *names = survey_complete(manifest_survey(manifest), name);
  if (json_array_size(names) && strcmp(json_string_value(json_array_get(names, 0)), name) == 0) {
    survey_describe(manifest_survey(manifest), name, &said);
    if (!said.size) manual_describe(name, &said);
  }
  words_cut(&said, 0, MOST_WIDTH);
  text_printable(out, buffer_string(&said), true);
  bool known = said.size > 0;
  json_decref(names);
  buffer_free(&word);
  buffer_free(&said);
  return known;
}

bool notebook_describe(const Manifest *manifest, Slice text, size_t at, Buffer *out) {
  if (describe_word(manifest, text, at, out)) return true;
  for (size_t depth = 0; at--;) {
    depth += text.data[at] == ')';
    if (text.data[at] == '(' && !depth--) return describe_word(manifest, text, at + 1, out);
  }
  return false;
}

bool notebook_blank(Slice text) {
  for (size_t i = 0; i < text.size; i++)
    if (!text.data[i] || !strchr(WHITE_SPACE, text.data[i])) return false;
  return true;
}
