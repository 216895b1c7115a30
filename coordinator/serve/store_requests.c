// Reading from the store, and looking after it.
#include "coordinator/serve/request.h"

#include "coordinator/run/cleanup.h"
#include "proto/base/system.h"

#include <inttypes.h>
#include <stdlib.h>

enum { REPLY_BYTES = 8 << 20 };

// Replies with the record under `key`. *found says whether there is one.
static bool reply_record(Request *request, const char *name, RecordKey key, bool *found, Error *error) {
  Buffer value = {0};
  *found = false;
  bool valid = key.name ? key.name[0] && strlen(key.name) <= STORE_MAX_NAME_BYTES : key.number != 0;
  bool ok = message_sound(request->message, error) && (!valid || store_get(request->store, key, &value, found, error));
  draft_bytes(&request->reply, name, buffer_slice(&value));
  buffer_free(&value);
  return ok;
}

bool serve_submission(Request *request, Error *error) {
  Submission submission;
  RunId run = message_number(request->message, "run");
  Message *message = submission_get(request->store, run, &submission, error);
  if (!message) return false;
  // The token would let any client pass for the one that submitted, and nobody else has a use for it.
  Draft copy = {0};
  draft_start(&copy, "submit");
  submission_write(&copy, &submission);
  draft_bytes(&request->reply, "submission", buffer_slice(&copy.bytes));
  buffer_free(&copy.bytes);
  message_destroy(message);
  return true;
}

bool serve_definition(Request *request, Error *error) {
  bool is_call = message_has(request->message, "call"), found;
  RecordKey key = {is_call ? TABLE_CALLS : TABLE_SCHEMAS,
                   .number = message_number(request->message, is_call ? "call" : "schema")};
  return reply_record(request, "definition", key, &found, error) &&
         (found || FAIL(error, STATUS_UNAVAILABLE, "definition %" PRIx64 " is not in the store", key.number));
}

bool serve_bundle(Request *request, Error *error) {
  GraphId anchor = message_number(request->message, "anchor");
  uint64_t number = message_number(request->message, "number");
  BundleSource source = store_bundle_source(request->store);
  Buffer bundle = {0};
  bool ok = message_sound(request->message, error) && source.find(source.context, anchor, number, &bundle, error);
  draft_bytes(&request->reply, "bundle", buffer_slice(&bundle));
  buffer_free(&bundle);
  return ok;
}

bool serve_grape(Request *request, Error *error) {
  const char *tag = message_string(request->message, "tag");
  bool found;
  if (tag)
    return reply_record(request, "grape", (RecordKey){TABLE_TAGS, .name = tag}, &found, error) &&
           (found || FAIL(error, STATUS_INVALID, "there is no tag \"%s\"; `pergola tags` lists them", tag));
  RecordKey key = {TABLE_GRAPES, .number = message_number(request->message, "run"),
                   .index = message_number(request->message, "grape")};
  RunRecord record;
  if (!reply_record(request, "grape", key, &found, error)) return false;
  if (found) request_reads(request, key.number);
  if (found) return true;
  if (!runs_record(request->desk->runs, key.number, &record, error)) return false;
  return record.collected
             ? FAIL(error, STATUS_INVALID,
                    "the graphs of run %" PRIu64 " have been freed by gc; only tags keep results", key.number)
             : FAIL(error, STATUS_INVALID, "run %" PRIu64 " has no grape %" PRIu64, key.number, key.index);
}

typedef struct {
  json_t *list;
  Error *error;
  bool ok;
} TagListing;

static bool list_tag(void *context, RecordKey key, Slice value) {
  TagListing *listing = context;
  Grape *grape = grape_decode(value);
  if (!grape) return listing->ok = FAIL(listing->error, STATUS_UNAVAILABLE, "the tag \"%s\" is damaged", key.name);
  json_array_append_new(listing->list,
                        json_pack("{ss sI sI sI}", "name", key.name, "graphs", (json_int_t)grape->last->size,
                                  "elements", (json_int_t)grape->length, "total", (json_int_t)grape_total(grape)));
  grape_release(grape);
  return true;
}

bool serve_tags(Request *request, Error *error) {
  TagListing listing = {json_array(), error, true};
  bool ok = store_scan(request->store, (RecordKey){.table = TABLE_TAGS}, list_tag, &listing, error) && listing.ok;
  draft_json(&request->reply, "tags", listing.list);
  json_decref(listing.list);
  return ok;
}

typedef VECTOR(Block) Blocks;

static uint32_t graphs_in(Block block) {
  BlockHeader header;
  return block_header(block.bytes, &header) ? header.count : 1;
}

static bool gather_blocks(Request *request, Arena *arena, Blocks *blocks, Error *error) {
  GraphId id = message_number(request->message, "graph");
  uint64_t wanted = message_number(request->message, "bytes");
  bool scan = message_flag(request->message, "scan");
  if (!message_sound(request->message, error)) return false;
  for (size_t size = 0; blocks->count == 0 || (size < wanted && size < REPLY_BYTES); scan = true) {
    Block block;
    if (!(scan ? store_next_block : store_find_block)(request->store, id, &block, error)) return false;
    if (block.first == 0 || (blocks->count && block.bytes.size > REPLY_BYTES)) break;
    vector_push(blocks, (Block){block.first, slice_copy(arena, block.bytes)});
    size += block.bytes.size;
    id = block.first + graphs_in(block);
  }
  return true;
}

bool serve_blocks(Request *request, Error *error) {
  Arena arena = {0};
  Blocks blocks = {0};
  bool certificates = message_flag(request->message, "certificates");
  bool ok = gather_blocks(request, &arena, &blocks, error);
  blocks_write(&request->reply, blocks.items, blocks.count);
  if (certificates) draft_array(&request->reply, "certificates", blocks.count);
  for (size_t i = 0; ok && certificates && i < blocks.count; i++) {
    Hash hashes[BLOCK_MAX_GRAPHS];
    uint32_t count = graphs_in(blocks.items[i]);
    ok = store_read_certificates(request->store, blocks.items[i].first, count, hashes, error);
    draft_bytes(&request->reply, NULL, (Slice){(const uint8_t *)hashes, ok ? count * sizeof(Hash) : 0});
  }
  free(blocks.items);
  arena_free(&arena);
  return ok;
}

// Frees the array.
static void reply_runs(Request *request, const char *key, RunIds *runs) {
  draft_array(&request->reply, key, runs->count);
  for (size_t i = 0; i < runs->count; i++) draft_number(&request->reply, NULL, runs->items[i]);
  free(runs->items);
}

bool serve_gc(Request *request, Error *error) {
  Desk *desk = request->desk;
  double keep_unread = message_real(request->message, "keep_unread");
  GcOptions options = {.discard = message_number(request->message, "run"),
                       .keep_unread = keep_unread > 0 ? keep_unread : KEEP_UNREAD_SECONDS,
                       .dry_run = message_flag(request->message, "dry_run")};
  if (!message_sound(request->message, error)) return false;
  readers_note(&desk->readers, desk->router, &request->route, 0);
  readers_list(&desk->readers, desk->router, &options.being_read);
  GcReport report;
  bool ok = collect_garbage(desk->runs, &options, &report, error);
  if (ok && !options.dry_run)
    request_log(request, "gc freed %" PRIu64 " graphs, %s", report.freed.graphs, size_text(report.freed.bytes).text);
  draft_number(&request->reply, "graphs", report.freed.graphs);
  draft_number(&request->reply, "bytes", report.freed.bytes);
  reply_runs(request, "runs", &report.runs);
  reply_runs(request, "unread", &report.unread);
  reply_runs(request, "being_read", &report.being_read);
  free(options.being_read.items);
  return ok;
}

// Overwrites `whole` with the runs whose grapes must all be there.
static bool list_whole_runs(Runs *runs, RunIds *whole, Error *error) {
  RunRecords records = {0};
  bool ok = runs_list(runs, &records, error);
  whole->count = 0;
  for (size_t i = 0; i < records.count; i++)
    if (!records.items[i].collected && !records.items[i].rolled_back) vector_push(whole, records.items[i].id);
  free(records.items);
  return ok;
}

// What a `rollback` frees during the check is no fault.
static bool any_rolled_back(Runs *runs, const RunIds *ids) {
  RunRecord record;
  for (size_t i = 0; i < ids->count; i++)
    if (runs_record(runs, ids->items[i], &record, &(Error){0}) && record.rolled_back) return true;
  return false;
}

bool serve_verify(Request *request, Error *error) {
  Runs *runs = request->desk->runs;
  RunIds whole = {0};
  Verified verified = {0};
  bool ok;
  do
    ok = list_whole_runs(runs, &whole, error) &&
         store_verify(request->store, whole.items, whole.count, task_pace(request->task), &verified, error);
  while (!ok && any_rolled_back(runs, &whole));
  draft_number(&request->reply, "blocks", verified.blocks);
  draft_number(&request->reply, "graphs", verified.graphs);
  draft_number(&request->reply, "records", verified.records);
  draft_number(&request->reply, "end", verified.end);
  draft_number(&request->reply, "scheme", scheduler_pool(runs->scheduler)->options.certificate_scheme);
  free(whole.items);
  return ok;
}
