// The pergola command. client/cli/table.c lists all that it can do.
#include "client/cli/help.h"
#include "client/commands/commands.h"
#include "client/system/address_space.h"
#include "client/system/open_files.h"
#include "client/system/streams.h"

#include <stdlib.h>

static bool print_help(FILE *stream, const Command *command) {
  Buffer text = {0};
  if (command)
    help_command(&text, command);
  else
    help_overview(&text);
  stream_drain(stream, &text);
  buffer_free(&text);
  return true;
}

static bool dispatch(int count, char *const *words, Signals *signals, Error *error) {
  if (count < 1) return print_help(stderr, NULL) && FAIL_SILENTLY(error, STATUS_INVALID);
  if (count == 1 && strcmp(words[0], "--version") == 0) {
    puts("pergola " PERGOLA_VERSION);
    return true;
  }
  Arguments arguments;
  bool ok = arguments_parse(&arguments, count, words, error);
  const Command *command = arguments.command;
  if (ok) {
    ok = arguments.help ? print_help(stdout, command) : command->run(&arguments, signals, error);
  } else {
    say_error(error);
    fprintf(stderr, "See `pergola %s%s--help`.\n", command ? command->name : "", command ? " " : "");
    error->message[0] = '\0';
  }
  arguments_free(&arguments);
  return ok;
}

static void *allocate_json(size_t size) { return memory_resize(NULL, size, 1); }

// SIGTERM is how a service is meant to end, however soon it comes.
static SignalPolicy first_policy(const char *word) {
  const Command *command = command_find(word, &(Error){0});
  bool serves = command && (command->run == command_coordinator || command->run == command_worker);
  return serves ? SIGNALS_DEFERRED : SIGNALS_FATAL;
}

int main(int argc, char **argv) {
  streams_reserve();
  address_space_economise();
  open_files_raise_limit();
  json_set_alloc_funcs(allocate_json, free); // so that JSON is counted, and never silently cut short
  Error error = {0};
  Signals *signals = signals_new(first_policy(argc > 1 ? argv[1] : ""), &error);
  if (!signals) {
    say_error(&error);
    return (int)error.status;
  }
  bool ok = dispatch(argc - 1, argv + 1, signals, &error);
  // Lost output is the cause of whatever failure it led to, unless the command has explained that itself.
  if (ok || error.message[0]) ok = output_flush(&error) && ok;
  if (!ok) say_error(&error);
  Status status = ok ? STATUS_OK : error.status == STATUS_INTERRUPTED ? signals_status(signals) : error.status;
  signals_destroy(signals);
  return (int)status;
}
