#include "client/commands/target.h"

#include "client/cli/table.h"
#include "client/commands/commands.h"
#include "client/system/cores.h"
#include "client/system/directory.h"
#include "proto/wire/connection.h"
#include "store/store.h"

#include <inttypes.h>

#define STORE_NAMED (TAKES(STORE) | TAKES(TEMP))
#define ONLY_HERE (STORE_NAMED | TAKES(WORKERS) | TAKES(COORDINATOR_THREADS) | TAKES(MEMORY) | TAKES(MAX_STORE))
#define ONLY_ELSEWHERE (TAKES(CONNECT) | TAKES(KEYS) | TAKES(INSECURE) | TAKES(DETACH))

static const char *first_name(OptionSet options) { return option_get((OptionId)__builtin_ctzll(options))->name; }

static bool means_a_coordinator(const Arguments *arguments, Needs needs) {
  if (arguments->given & STORE_NAMED) return false;
  if (arguments->connect || !command_takes(arguments->command, OPTION_STORE)) return true;
  if (arguments->store || (arguments->given & ONLY_HERE)) return false;
  return (arguments->given & ONLY_ELSEWHERE) || (needs.suits_a_cluster && !directory_exists(DEFAULT_STORE));
}

bool target_choose(const Arguments *arguments, Needs needs, LinkOptions *options, Error *error) {
  OptionSet here = arguments->given & ONLY_HERE, elsewhere = arguments->given & ONLY_ELSEWHERE;
  if ((here & STORE_NAMED) == STORE_NAMED) return FAIL(error, STATUS_INVALID, "give --store or --temp, not both");
  if (here && elsewhere)
    return FAIL(error, STATUS_INVALID, "%s is for a store on this machine, and %s for a coordinator; give only one",
                first_name(here), first_name(elsewhere));

  if (means_a_coordinator(arguments, needs)) {
    *options = (LinkOptions){.endpoint = arguments->connect ? arguments->connect : DEFAULT_ENDPOINT,
                             .keys = arguments->keys,
                             .insecure = arguments->insecure};
    return !here || FAIL(error, STATUS_INVALID,
                         "%s is for a store on this machine, but PERGOLA_CONNECT names a coordinator; add --store DIR",
                         first_name(here));
  }
  *options = (LinkOptions){.use = needs.use,
                           .command = arguments->command->name,
                           .coordinator_threads = (unsigned)arguments->coordinator_threads,
                           .memory = arguments->memory,
                           .max_store = arguments->max_store};
  if (!arguments->temp) options->store = arguments->store ? arguments->store : DEFAULT_STORE;
  if (needs.runs_programs) options->workers = arguments->workers ? (unsigned)arguments->workers : cores_available();
  return true;
}

Link *target_open(const Arguments *arguments, Needs needs, Signals *signals, Error *error) {
  LinkOptions options;
  return target_choose(arguments, needs, &options, error) ? link_open(&options, signals, error) : NULL;
}

Link *target_open_notebook(const Arguments *arguments, Signals *signals, Buffer *note, Error *error) {
  LinkOptions options;
  if (!target_choose(arguments, (Needs){.use = STORE_CREATE, .runs_programs = true}, &options, error)) return NULL;
  Link *link = link_open(&options, signals, error);
  if (link || !options.store || !store_has_writer(options.store)) return link;
  buffer_printf(note,
                "the store %s is in use, so this session has a temporary one: its results and tags will not be kept",
                options.store);
  options.store = NULL;
  return link_open(&options, signals, error);
}

static void shell_word(Buffer *out, const char *word) {
  static const char PLAIN[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+.,:/@";
  if (!word[strspn(word, PLAIN)]) {
    buffer_print(out, word);
    return;
  }
  buffer_byte(out, '\'');
  for (; *word; word++) {
    if (*word == '\'') buffer_print(out, "'\\'");
    buffer_byte(out, (uint8_t)*word);
  }
  buffer_byte(out, '\'');
}

void target_command(Buffer *out, const Arguments *arguments, const Link *link, const char *verb, uint64_t run) {
  const LinkOptions *options = link_options(link);
  buffer_printf(out, "pergola %s %" PRIu64 " %s ", verb, run, options->endpoint ? "--connect" : "--store");
  shell_word(out, options->endpoint ? options->endpoint : options->store);
  if (arguments->texts[OPTION_KEYS]) {
    buffer_print(out, " --keys ");
    shell_word(out, arguments->keys);
  }
  if (arguments->insecure) buffer_print(out, " --insecure");
}
