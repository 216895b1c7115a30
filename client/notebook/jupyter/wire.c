#include "client/notebook/jupyter/wire.h"

#include "client/link/local.h"
#include "client/run/fields.h"
#include "proto/base/system.h"
#include "proto/graph/value.h"

#include <errno.h>
#include <inttypes.h>
#include <pthread.h>
#include <sodium.h>
#include <stdlib.h>
#include <time.h>
#include <zmq.h>

#define DELIMITER "<IDS|MSG>"
#define REQUEST_SUFFIX "_request"

enum { CONNECTION_FILE_BYTES = 1 << 16, LINGER_MILLISECONDS = 500, SIGNED_PARTS = 4 };

struct Wire {
  void *context;
  void *sockets[CHANNEL_COUNT];
  pthread_mutex_t publishing;
  char *key; // empty if messages are not signed
  char session[20];
};

static bool bind_channel(Wire *wire, Channel channel, const json_t *connection, Error *error) {
  static const struct {
    const char *port;
    int type;
  } CHANNELS[] = {[CHANNEL_SHELL] = {"shell_port", ZMQ_ROUTER},
                  [CHANNEL_CONTROL] = {"control_port", ZMQ_ROUTER},
                  [CHANNEL_HEARTBEAT] = {"hb_port", ZMQ_REP},
                  [CHANNEL_STDIN] = {"stdin_port", ZMQ_ROUTER},
                  [CHANNEL_IOPUB] = {"iopub_port", ZMQ_PUB}};
  uint64_t port = field_number(connection, CHANNELS[channel].port);
  if (!port) return FAIL(error, STATUS_INVALID, "the connection file has no `%s`", CHANNELS[channel].port);
  const char *address = field_is(connection, "ip", "localhost") ? "127.0.0.1" : field_text(connection, "ip");
  Buffer endpoint = {0};
  buffer_printf(&endpoint, field_is(connection, "transport", "ipc") ? "ipc://%s-%" PRIu64 : "tcp://%s:%" PRIu64,
                address, port);

  // With a high-water mark, a cell that prints much would lose output, or the message that says it has ended.
  const int linger = LINGER_MILLISECONDS, unlimited = 0, version_6 = strchr(address, ':') != NULL;
  void *socket = wire->sockets[channel] = zmq_socket(wire->context, CHANNELS[channel].type);
  bool ok = socket && zmq_setsockopt(socket, ZMQ_LINGER, &linger, sizeof linger) == 0 &&
            zmq_setsockopt(socket, ZMQ_SNDHWM, &unlimited, sizeof unlimited) == 0 &&
            zmq_setsockopt(socket, ZMQ_IPV6, &version_6, sizeof version_6) == 0 &&
            zmq_bind(socket, buffer_string(&endpoint)) == 0;
  if (!ok)
    ok = FAIL(error, STATUS_UNAVAILABLE, "cannot listen on %s: %s", buffer_string(&endpoint), zmq_strerror(errno));
  buffer_free(&endpoint);
  return ok;
}

static json_t *read_connection(const char *path, Error *error) {
  Buffer text = {0};
  json_t *connection = NULL;
  bool ok = file_read(path, CONNECTION_FILE_BYTES, &text, error);
  if (ok) connection = json_loads(buffer_string(&text), 0, NULL);
  buffer_free(&text);
  if (ok && !json_is_string(json_object_get(connection, "key")))
    ok = FAIL(error, STATUS_INVALID, "%s is not a Jupyter connection file", path);
  const char *scheme = field_text(connection, "signature_scheme");
  if (ok && *scheme && strcmp(scheme, "hmac-sha256") != 0)
    ok =
        FAIL(error, STATUS_INVALID, "%s asks for signatures by %s, and this kernel has only hmac-sha256", path, scheme);
  if (ok) return connection;
  json_decref(connection);
  return NULL;
}

Wire *wire_open(const char *connection_file, Error *error) {
  json_t *connection = read_connection(connection_file, error);
  if (!connection) return NULL;
  Wire *wire = memory_new(1, sizeof *wire);
  pthread_mutex_init(&wire->publishing, NULL);
  wire->key = memory_string(field_text(connection, "key"));
  snprintf(wire->session, sizeof wire->session, "%016" PRIx64, random_id());
  wire->context = messaging_new(error);
  bool ok = wire->context && (sodium_init() >= 0 || FAIL(error, STATUS_UNAVAILABLE, "cannot start libsodium"));
  for (Channel channel = 0; ok && channel < CHANNEL_COUNT; channel++)
    ok = bind_channel(wire, channel, connection, error);
  json_decref(connection);
  if (ok) return wire;
  wire_close(wire);
  return NULL;
}

void wire_shut(Wire *wire) { zmq_ctx_shutdown(wire->context); }

void wire_close(Wire *wire) {
  for (Channel channel = 0; channel < CHANNEL_COUNT; channel++)
    if (wire->sockets[channel]) zmq_close(wire->sockets[channel]);
  if (wire->context) zmq_ctx_term(wire->context);
  pthread_mutex_destroy(&wire->publishing);
  free(wire->key);
  free(wire);
}

void *wire_socket(const Wire *wire, Channel channel) { return wire->sockets[channel]; }

typedef struct {
  char hex[2 * crypto_auth_hmacsha256_BYTES + 1];
} Signature;

// Of the header, the parent's header, the metadata and the content.
static Signature sign(const Wire *wire, const Buffer parts[SIGNED_PARTS]) {
  Signature signature = {0};
  if (!*wire->key) return signature;
  crypto_auth_hmacsha256_state state;
  crypto_auth_hmacsha256_init(&state, (const uint8_t *)wire->key, strlen(wire->key));
  for (size_t i = 0; i < SIGNED_PARTS; i++) crypto_auth_hmacsha256_update(&state, parts[i].data, parts[i].size);
  uint8_t digest[crypto_auth_hmacsha256_BYTES];
  crypto_auth_hmacsha256_final(&state, digest);
  sodium_bin2hex(signature.hex, sizeof signature.hex, digest, sizeof digest);
  return signature;
}

static void receive_frames(void *socket, Request *request) {
  zmq_msg_t frame;
  zmq_msg_init(&frame);
  for (bool more = true; more && zmq_msg_recv(&frame, socket, ZMQ_DONTWAIT) >= 0; more = zmq_msg_more(&frame)) {
    Buffer bytes = {0};
    buffer_append(&bytes, zmq_msg_data(&frame), zmq_msg_size(&frame));
    vector_push(&request->frames, bytes);
  }
  zmq_msg_close(&frame);
}

// NULL, or what is wrong with the frames.
static const char *unpack(const Wire *wire, Request *request) {
  Buffer *frames = request->frames.items;
  size_t at = 0;
  while (at < request->frames.count && !slice_equal(buffer_slice(&frames[at]), slice_of_string(DELIMITER))) at++;
  if (request->frames.count - at < 2 + SIGNED_PARTS) return "parts are missing";
  request->route_length = at;
  Buffer *given = &frames[at + 1], *parts = &frames[at + 2];
  Signature right = sign(wire, parts);
  if (*wire->key && (given->size != strlen(right.hex) || sodium_memcmp(given->data, right.hex, given->size) != 0))
    return "its signature is wrong";
  request->header = json_loadb(buffer_string(&parts[0]), parts[0].size, 0, NULL);
  request->content = json_loadb(buffer_string(&parts[3]), parts[3].size, JSON_ALLOW_NUL, NULL);
  request->type = field_text(request->header, "msg_type");
  return *request->type ? NULL : "it has no type";
}

bool wire_receive(Wire *wire, Channel channel, Request *request) {
  *request = (Request){.channel = channel};
  receive_frames(wire->sockets[channel], request);
  if (!request->frames.count) return false;
  const char *fault = unpack(wire, request);
  if (!fault) return true;
  log_event("ignored a message from Jupyter: %s", fault);
  request_free(request);
  return false;
}

void request_free(Request *request) {
  for (size_t i = 0; i < request->frames.count; i++) buffer_free(&request->frames.items[i]);
  free(request->frames.items);
  json_decref(request->header);
  json_decref(request->content);
}

static json_t *header_new(const Wire *wire, const char *type) {
  struct timespec now;
  struct tm parts;
  char id[20], date[48];
  clock_gettime(CLOCK_REALTIME, &now);
  size_t length = strftime(date, sizeof date, "%Y-%m-%dT%H:%M:%S", gmtime_r(&now.tv_sec, &parts));
  snprintf(date + length, sizeof date - length, ".%06dZ", (int)(now.tv_nsec / 1000));
  snprintf(id, sizeof id, "%016" PRIx64, random_id());
  return json_pack("{s:s, s:s, s:s, s:s, s:s, s:s}", "msg_id", id, "session", wire->session, "username", "pergola",
                   "date", date, "msg_type", type, "version", JUPYTER_PROTOCOL);
}

// Sends all that follows the route.
static void send_signed(const Wire *wire, void *socket, const Request *cause, const char *type, json_t *content) {
  json_t *header = header_new(wire, type);
  Buffer parts[SIGNED_PARTS] = {0};
  json_text(&parts[0], header);
  json_text(&parts[1], cause->header);
  buffer_print(&parts[2], "{}");
  json_text(&parts[3], content);
  Signature signature = sign(wire, parts);
  zmq_send(socket, DELIMITER, strlen(DELIMITER), ZMQ_SNDMORE);
  zmq_send(socket, signature.hex, strlen(signature.hex), ZMQ_SNDMORE);
  for (size_t i = 0; i < SIGNED_PARTS; i++) {
    zmq_send(socket, parts[i].data, parts[i].size, i + 1 < SIGNED_PARTS ? ZMQ_SNDMORE : 0);
    buffer_free(&parts[i]);
  }
  json_decref(header);
  json_decref(content);
}

void wire_reply(Wire *wire, const Request *request, json_t *content) {
  void *socket = wire->sockets[request->channel];
  for (size_t i = 0; i < request->route_length; i++)
    zmq_send(socket, request->frames.items[i].data, request->frames.items[i].size, ZMQ_SNDMORE);
  Buffer type = {0};
  buffer_printf(&type, "%.*s_reply", (int)(strlen(request->type) - strlen(REQUEST_SUFFIX)), request->type);
  send_signed(wire, socket, request, buffer_string(&type), content);
  buffer_free(&type);
}

void wire_publish(Wire *wire, const Request *cause, const char *type, json_t *content) {
  pthread_mutex_lock(&wire->publishing);
  zmq_send(wire->sockets[CHANNEL_IOPUB], type, strlen(type), ZMQ_SNDMORE);
  send_signed(wire, wire->sockets[CHANNEL_IOPUB], cause, type, content);
  pthread_mutex_unlock(&wire->publishing);
}

void wire_beat(Wire *wire) {
  void *socket = wire->sockets[CHANNEL_HEARTBEAT];
  Request ping = {0};
  receive_frames(socket, &ping);
  for (size_t i = 0; i < ping.frames.count; i++)
    zmq_send(socket, ping.frames.items[i].data, ping.frames.items[i].size, i + 1 < ping.frames.count ? ZMQ_SNDMORE : 0);
  request_free(&ping);
}
