// Every command and option, once. Parsing, --help, the man page and the bash completion all read this table.
#pragma once

#include "client/cli/arguments.h"

// What an option's value or an operand is. It decides how the text is parsed, and how it is completed.
typedef enum {
  INPUT_NONE,      // a flag
  INPUT_TEXT,      //
  INPUT_FILE,      //
  INPUT_DIRECTORY, //
  INPUT_CHOICE,    // one of the words of the placeholder, which are separated by |
  INPUT_COMMAND,   // a command's name
  INPUT_DEFINE,    // name=value, repeatable
  INPUT_NUMBER,    // a whole number from 1
  INPUT_THREADS,   // the same, up to MOST_THREADS
  INPUT_SIZE,      // bytes
  INPUT_SECONDS,   //
} InputKind;

enum { MOST_THREADS = 1024 };

typedef struct {
  const char *name; // with its dashes
  InputKind kind;
  const char *placeholder;
  size_t offset; // of its field in Arguments
  const char *help;
  const char *letter;   // a short spelling with its dash, or NULL
  const char *variable; // of the environment, which sets its default; or NULL
} Option;

typedef struct {
  const char *placeholder; // NULL if the command takes none
  InputKind kind;
  bool required;
} Operand;

typedef struct Command {
  const char *name;
  Operand operand;
  OptionSet options;
  // An error with an empty message has been reported already.
  bool (*run)(const Arguments *arguments, Signals *signals, Error *error);
  const char *summary, *description;
  const char *heading; // of the group that it begins, or NULL
} Command;

const Option *option_get(OptionId id);
// In the order of the help; NULL after the last.
const Command *command_at(size_t index);
// Fails with STATUS_INVALID, suggesting a near name.
const Command *command_find(const char *name, Error *error);
// Its own options, and --help.
static inline bool command_takes(const Command *command, OptionId id) {
  return option_in(command->options | TAKES(HELP), id);
}

#define PROGRAM_SUMMARY "distributed graph rewriting engine"
