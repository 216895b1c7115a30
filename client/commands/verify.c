// The coordinator checks checksums and references. It never decodes a graph, so that part is done here.
#include "client/commands/commands.h"
#include "client/commands/target.h"
#include "client/look/fetch/block_cache.h"
#include "client/look/text/words.h"
#include "client/run/fields.h"
#include "client/system/streams.h"
#include "worker/certify/certifier.h"

#include <inttypes.h>

enum { BATCH_BYTES = 1 << 20, MOST_KINDS_BYTES = 64 << 20 };

typedef struct {
  Link *link;
  BlockCache *bases;
  BlockReader *reader;
  Certifier *certifier;
  Kinds *kinds;
  Graph graph;
  GraphId held;      // which graph `graph` is, or 0
  GraphId next, end; // a writer may add graphs faster than they can be checked, so later ones are left out
  uint64_t certificates;
} Verifier;

static bool damaged(GraphId id, const char *fault, Error *error) {
  return FAIL(error, STATUS_UNAVAILABLE, "the store is damaged: graph #%" PRIu64 " %s", id, fault);
}

static bool check_certificate(Verifier *verifier, GraphId id, const uint8_t *bytes, Error *error) {
  Hash stored, computed;
  memcpy(&stored, bytes, sizeof stored);
  if (!hash_known(stored)) return true;
  if (!certify(verifier->certifier, &verifier->graph, verifier->kinds, &computed))
    return FAIL(error, STATUS_INTERRUPTED, "interrupted");
  verifier->certificates++;
  return hash_equal(stored, computed) || damaged(id, "does not have the certificate that is stored for it", error);
}

static bool load_base(Verifier *verifier, GraphId base, Error *error) {
  if (kinds_memory(verifier->kinds) > MOST_KINDS_BYTES) {
    kinds_destroy(verifier->kinds);
    verifier->kinds = kinds_new();
    verifier->held = 0;
  }
  if (!base) verifier->graph.node_count = verifier->graph.edge_count = 0;
  return !base || base == verifier->held ||
         block_load_graph(block_cache_source(verifier->bases), base, verifier->kinds, &verifier->graph, error);
}

static bool check_block(Verifier *verifier, Block block, Slice certificates, Error *error) {
  BlockHeader header;
  if (block.first < verifier->next || !block_header(block.bytes, &header) || header.base >= block.first ||
      certificates.size != header.count * sizeof(Hash))
    return damaged(block.first, "begins a malformed block", error);
  if (!load_base(verifier, header.base, error)) return false;
  if (!block_reader_open(verifier->reader, block.bytes, verifier->kinds, &header))
    return damaged(block.first, "begins a malformed block", error);
  for (uint32_t i = 0; i < header.count; i++) {
    GraphId id = block.first + i;
    Derivation derivation;
    if (!block_reader_advance(verifier->reader, &verifier->graph)) return damaged(id, "cannot be decoded", error);
    if (!block_reader_derivation(verifier->reader, &derivation) || derivation.parent >= id)
      return damaged(id, "has a malformed derivation", error);
    if (!check_certificate(verifier, id, certificates.data + i * sizeof(Hash), error)) return false;
  }
  verifier->next = block.first + header.count;
  verifier->held = verifier->next - 1;
  return true;
}

static bool check_batch(Verifier *verifier, bool *more, Error *error) {
  Draft *request = link_request(verifier->link, "blocks");
  draft_number(request, "graph", verifier->next);
  draft_number(request, "bytes", BATCH_BYTES);
  draft_flag(request, "scan", true);
  draft_flag(request, "certificates", true);
  Message *reply = link_ask(verifier->link, error);
  if (!reply) return false;
  size_t count = message_length(reply, "blocks");
  bool ok = link_sound(reply, error);
  for (size_t i = 0; ok && i < count && verifier->next < verifier->end; i++) {
    Block block = {message_number_at(reply, "firsts", i), message_bytes_at(reply, "blocks", i)};
    Slice certificates = message_bytes_at(reply, "certificates", i);
    ok = link_sound(reply, error) && check_block(verifier, block, certificates, error);
  }
  *more = count > 0 && verifier->next < verifier->end;
  message_destroy(reply);
  return ok;
}

static bool check_graphs(Link *link, GraphId end, uint64_t *certificates, Error *error) {
  Verifier verifier = {.link = link,
                       .bases = block_cache_new(link),
                       .reader = block_reader_new(),
                       .certifier = certifier_new(signals_pending(link_signals(link))),
                       .kinds = kinds_new(),
                       .next = 1,
                       .end = end};
  bool ok = true;
  for (bool more = true; ok && more;) ok = check_batch(&verifier, &more, error);
  *certificates = verifier.certificates;
  graph_free(&verifier.graph);
  certifier_destroy(verifier.certifier);
  block_reader_destroy(verifier.reader);
  kinds_destroy(verifier.kinds);
  block_cache_destroy(verifier.bases);
  return ok;
}

// Gives the counts of what was checked.
static json_t *check_references(Link *link, GraphId *end, Error *error) {
  if (!link_contact(link, error)) return NULL;
  link_request(link, "verify");
  Message *reply = link_ask(link, error);
  if (!reply) return NULL;
  json_t *counts =
      json_pack("{sI sI sI}", "blocks", (json_int_t)message_number(reply, "blocks"), "graphs",
                (json_int_t)message_number(reply, "graphs"), "records", (json_int_t)message_number(reply, "records"));
  *end = message_number(reply, "end");
  bool comparable = message_number(reply, "scheme") == certificate_scheme();
  bool ok = link_sound(reply, error) &&
            (comparable || FAIL(error, STATUS_UNAVAILABLE,
                                "checksums and references are sound, but this release has another certificate scheme "
                                "than the coordinator, so it cannot check certificates"));
  message_destroy(reply);
  if (!ok) json_decref(counts);
  return ok ? counts : NULL;
}

static void print_verified(const json_t *verified) {
  Buffer text = {0};
  buffer_print(&text, "the store is sound: ");
  words_count(&text, field_number(verified, "graphs"), "graph");
  buffer_print(&text, " in ");
  words_count(&text, field_number(verified, "blocks"), "block");
  buffer_print(&text, ", ");
  words_count(&text, field_number(verified, "certificates"), "certificate");
  buffer_print(&text, ", ");
  words_count(&text, field_number(verified, "records"), "record");
  stream_lines(stdout, buffer_string(&text));
  buffer_free(&text);
}

bool command_verify(const Arguments *arguments, Signals *signals, Error *error) {
  Link *link = target_open(arguments, (Needs){.use = STORE_READ}, signals, error);
  if (!link) return false;
  GraphId end = 0;
  json_t *verified = check_references(link, &end, error);
  uint64_t certificates = 0;
  bool ok = verified && check_graphs(link, end, &certificates, error);
  if (ok) json_object_set_new(verified, "certificates", json_integer((json_int_t)certificates));
  if (ok && arguments->json) output_json(verified);
  if (ok && !arguments->json) print_verified(verified);
  json_decref(verified);
  return link_close(link, ok, error);
}
