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

static void print_freed(const json_t *freed, bool compacted) {
  Buffer text = {0};
  buffer_print(&text, "freed ");
  words_count(&text, field_number(freed, "graphs"), "graph");
  buffer_printf(&text, " (%s); %s", size_text(field_number(freed, "bytes")).text,
                compacted ? "the disk space is given back"
                          : "the store keeps the space for new graphs, since another process has it open");
  stream_lines(stdout, buffer_string(&text));
  buffer_free(&text);
}

bool command_gc(const Arguments *arguments, Signals *signals, Error *error) {
  Link *link = target_open(arguments, (Needs){.use = STORE_CHANGE}, signals, error);
  if (!link) return false;
  signals_set_policy(signals, SIGNALS_FATAL); // a collection cannot be asked to stop, and is safe to kill
  const char *store = link_options(link)->store;
  if (!link_contact(link, error)) return link_close(link, false, error);
  Draft *request = link_request(link, "gc");
  if (arguments->run) draft_number(request, "run", arguments->run);
  json_t *freed = link_ask_json(link, (const char *[]){"graphs", "bytes", NULL}, error);
  bool ok = link_close(link, freed != NULL, error), compacted = false;
  if (ok && store && !store_compact(store, &compacted, error)) {
    error_prefix(error, "the graphs are freed, but the disk space could not be given back: ");
    ok = false;
  }
  if (ok) json_object_set_new(freed, "compacted", json_boolean(compacted));
  if (ok && arguments->json) output_json(freed);
  if (ok && !arguments->json) print_freed(freed, compacted);
  json_decref(freed);
  return ok;
}
