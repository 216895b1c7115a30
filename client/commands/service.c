// coordinator, worker and keygen.
#include "client/commands/commands.h"
#include "client/link/local.h"
#include "client/system/cores.h"
#include "client/system/open_files.h"
#include "client/system/streams.h"
#include "proto/base/system.h"
#include "worker/serve.h"

#include <zmq.h>

enum { HEALTH_CHECK_MILLISECONDS = 200 };

typedef bool Service(const Arguments *arguments, const Address *address, Signals *signals, Error *error);

static bool serve_as(Role role, Service *service, const char *endpoint, const Arguments *arguments, Signals *signals,
                     Error *error) {
  Keys keys = {0};
  Address address = {.context = messaging_new(error),
                     .endpoint = endpoint ? endpoint : DEFAULT_ENDPOINT,
                     .keys = arguments->keys ? &keys : NULL,
                     .insecure = arguments->insecure};
  if (!address.context) return false;
  bool ok = (!arguments->keys || keys_load(arguments->keys, role, &keys, error)) && address_check(&address, error) &&
            service(arguments, &address, signals, error);
  zmq_ctx_term(address.context);
  keys_free(&keys);
  return ok;
}

static bool told_to_end(Signals *signals) {
  if (!signals_wait(signals, HEALTH_CHECK_MILLISECONDS)) return false;
  signals_clear(signals);
  log_event("shutting down");
  return true;
}

static bool coordinate(const Arguments *arguments, const Address *address, Signals *signals, Error *error) {
  CoordinatorOptions options = {.listen = *address,
                                .store = {.directory = arguments->store ? arguments->store : DEFAULT_STORE,
                                          .writable = true,
                                          .role = "pergola coordinator",
                                          .max_bytes = arguments->max_store},
                                .key_directory = arguments->keys,
                                .memory = arguments->memory,
                                .threads = (unsigned)arguments->coordinator_threads,
                                .worker_timeout = arguments->worker_timeout,
                                .service = true};
  signals_ignore_hangups(signals);
  Local *local = local_start(&options, 0, error);
  if (!local) return false;
  log_event("listening on %s", local_endpoint(local));
  while (local_check(local, error) && !told_to_end(signals))
    if (signals_take_hangup(signals)) local_reload(local);
  return local_stop(local, error);
}

// Short of files, ZeroMQ aborts, or keeps trying to connect without a word.
static bool has_files_for(unsigned threads, Error *error) {
  size_t needed = worker_files(threads), spare = open_files_spare(needed);
  return spare == needed ||
         FAIL(error, STATUS_UNAVAILABLE,
              "a worker with --threads %u needs %zu more open files than its limit allows; raise that "
              "with `ulimit -Hn`, or LimitNOFILE under systemd",
              threads, needed - spare);
}

static bool work(const Arguments *arguments, const Address *address, Signals *signals, Error *error) {
  unsigned threads = arguments->threads ? (unsigned)arguments->threads : cores_available();
  Worker *worker = has_files_for(threads, error) ? worker_start(address, threads, true, error) : NULL;
  if (!worker) return false;
  bool refused = false;
  while (!refused && !told_to_end(signals)) refused = worker_refused(worker, error);
  worker_stop(worker);
  return !refused;
}

bool command_coordinator(const Arguments *arguments, Signals *signals, Error *error) {
  return serve_as(ROLE_COORDINATOR, coordinate, arguments->listen, arguments, signals, error);
}

bool command_worker(const Arguments *arguments, Signals *signals, Error *error) {
  return serve_as(ROLE_WORKER, work, arguments->connect, arguments, signals, error);
}

bool command_keygen(const Arguments *arguments, Signals *signals, Error *error) {
  if (!arguments->add != !arguments->out)
    return FAIL(error, STATUS_INVALID, "--add and --out go together: keygen DIR --add worker|client --out DIR2");
  if (arguments->name && !arguments->add) return FAIL(error, STATUS_INVALID, "--name is for the key that --add makes");
  signals_set_policy(signals, SIGNALS_DEFERRED); // half a set of keys is of no use
  const char *directory = arguments->operand;
  Buffer text = {0};
  bool ok;
  if (arguments->add) {
    ok = keys_add(directory, strcmp(arguments->add, "worker") == 0 ? ROLE_WORKER : ROLE_CLIENT, arguments->name,
                  arguments->out, error);
    buffer_printf(&text,
                  "Made a %s's key in %s, and added it to %s/%ss.allow. SIGHUP makes a coordinator read that again.\n",
                  arguments->add, arguments->out, directory, arguments->add);
  } else {
    ok = keys_generate(directory, error);
    buffer_printf(&text,
                  "Made keys in %s. Give each machine only the files of its role, and start it with --keys:\n"
                  "  coordinator  coordinator.key  coordinator.pub  workers.allow  clients.allow\n"
                  "  worker       worker.key       coordinator.pub\n"
                  "  client       client.key       coordinator.pub\n",
                  directory);
  }
  if (ok) stream_lines(stdout, buffer_string(&text));
  buffer_free(&text);
  return ok;
}
