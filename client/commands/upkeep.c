// tags and gc.
#include "store/upkeep.h"
#include "client/commands/commands.h"
#include "client/commands/listing.h"
#include "client/commands/target.h"
#include "client/look/text/words.h"
#include "client/run/fields.h"
#include "client/system/streams.h"
#include "proto/base/system.h"
#include "proto/base/text.h"

static void print_tags(const json_t *tags) {
  static const char *const HEADINGS[] = {"TAG", ">GRAPHS", ">ELEMENTS", ">TOTAL"};
  static const char *const COUNTS[] = {"graphs", "elements", "total"};
  if (!json_array_size(tags)) {
    say("there are no tags; a program makes one with (commit GRAPE \"name\")");
    return;
  }
  Listing listing = {.headings = HEADINGS, .columns = COUNT_OF(HEADINGS)};
  for (size_t i = 0; i < json_array_size(tags); i++) {
    const json_t *tag = json_array_get(tags, i);
    text_printable(listing_cell(&listing), field_text(tag, "name"), false);
    for (size_t j = 0; j < COUNT_OF(COUNTS); j++) words_number(listing_cell(&listing), field_number(tag, COUNTS[j]));
  }
  listing_print(&listing, stdout);
}

bool command_tags(const Arguments *arguments, Signals *signals, Error *error) {
  Link *link = target_open(arguments, (Needs){.use = STORE_READ}, signals, error);
  if (!link) return false;
  link_request(link, "tags");
  json_t *reply = link_ask_json(link, (const char *[]){"tags", NULL}, error);
  const json_t *tags = json_object_get(reply, "tags");
  for (size_t i = 0; arguments->json && i < json_array_size(tags); i++) output_json(json_array_get(tags, i));
  if (reply && !arguments->json) print_tags(tags);
  bool ok = reply != NULL;
  json_decref(reply);
  return link_close(link, ok, error);
}

// Such as `runs 3, 4 and 9`.
static void append_runs(Buffer *out, const json_t *runs) {
  enum { MOST_NAMED = 10 };
  size_t count = json_array_size(runs);
  buffer_print(out, count == 1 ? "run " : "runs ");
  for (size_t i = 0; i < count && i < MOST_NAMED; i++)
    buffer_printf(out, "%s%" JSON_INTEGER_FORMAT,
                  i == 0          ? ""
                  : i + 1 < count ? ", "
                                  : " and ",
                  json_integer_value(json_array_get(runs, i)));
  if (count > MOST_NAMED) buffer_printf(out, " and %zu more", count - MOST_NAMED);
}

static void append_line(Buffer *out, const char *before, const json_t *runs, const char *after) {
  if (!json_array_size(runs)) return;
  buffer_printf(out, "\n%s the results of ", before);
  append_runs(out, runs);
  buffer_print(out, after);
}

static void print_freed(const json_t *freed, bool dry_run, bool compacted) {
  Buffer text = {0};
  buffer_print(&text, dry_run ? "would free " : "freed ");
  words_count(&text, field_number(freed, "graphs"), "graph");
  buffer_printf(&text, " (%s)", size_text(field_number(freed, "bytes")).text);
  if (dry_run)
    append_line(&text, "would drop", json_object_get(freed, "runs"), "");
  else
    buffer_print(&text, compacted ? "; the disk space is given back"
                                  : "; the store keeps the space for new graphs, since another process has it open");
  const char *kept = dry_run ? "would keep" : "kept";
  append_line(&text, kept, json_object_get(freed, "being_read"), ", which a client is reading");
  append_line(&text, kept, json_object_get(freed, "unread"),
              ", which no client has collected; --run RUN discards them");
  stream_lines(stdout, buffer_string(&text));
  buffer_free(&text);
}

// The first release ignores keys that it does not know, and would collect in earnest. It ignores "brief" too.
static bool knows_dry_runs(Link *link, Error *error) {
  draft_flag(link_request(link, "status"), "brief", true);
  json_t *reply = link_ask_json(link, (const char *[]){"runs", NULL}, error);
  bool knows = reply && (!json_object_get(reply, "runs") ||
                         FAIL(error, STATUS_UNAVAILABLE, "the coordinator is of a release that has no --dry-run"));
  json_decref(reply);
  return knows;
}

bool command_gc(const Arguments *arguments, Signals *signals, Error *error) {
  Link *link = target_open(arguments, (Needs){.use = STORE_CHANGE}, signals, error);
  if (!link) return false;
  signals_set_policy(signals, SIGNALS_FATAL); // a collection cannot be asked to stop, and is safe to kill
  const char *store = link_options(link)->store;
  if (!link_contact(link, error) || (arguments->dry_run && !knows_dry_runs(link, error)))
    return link_close(link, false, error);
  Draft *request = link_request(link, "gc");
  if (arguments->run) draft_number(request, "run", arguments->run);
  draft_real(request, "keep_unread", arguments->keep_unread);
  draft_flag(request, "dry_run", arguments->dry_run);
  json_t *freed = link_ask_json(link, (const char *[]){"graphs", "bytes", "runs", "unread", "being_read", NULL}, error);
  bool ok = link_close(link, freed != NULL, error), compacted = false;
  if (ok && store && !arguments->dry_run && !store_compact(store, &compacted, error)) {
    error_prefix(error, "the graphs are freed, but the disk space could not be given back: ");
    ok = false;
  }
  if (ok) json_object_set_new(freed, "compacted", json_boolean(compacted));
  if (ok && arguments->json) output_json(freed);
  if (ok && !arguments->json) print_freed(freed, arguments->dry_run, compacted);
  json_decref(freed);
  return ok;
}
