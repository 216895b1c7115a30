#include "client/cli/arguments.h"

#include "client/cli/quantity.h"
#include "client/cli/table.h"
#include "coordinator/lang/report/guess.h"
#include "proto/base/text.h"

#include <stdlib.h>

static void *field_of(Arguments *arguments, const Option *option) { return (char *)arguments + option->offset; }

static bool is_choice(const char *choices, const char *word) {
  for (const char *at = choices;; at++) {
    size_t length = strcspn(at, "|");
    if (length == strlen(word) && strncmp(at, word, length) == 0) return true;
    at += length;
    if (!*at) return false;
  }
}

static bool set_value(Arguments *arguments, const Option *option, const char *text, Error *error) {
  void *field = field_of(arguments, option);
  const char *wanted = option->placeholder;
  switch (option->kind) {
  case INPUT_DEFINE:
    if (!strchr(text, '=') || *text == '=') break;
    if (!text_valid(slice_of_string(text))) return FAIL(error, STATUS_INVALID, "`-D %s` is not UTF-8", text);
    vector_push(&arguments->defines, text);
    return true;
  case INPUT_NUMBER:
    if (quantity_number(text, INT64_MAX, field)) return true;
    wanted = "a whole number from 1";
    break;
  case INPUT_THREADS:
    if (quantity_number(text, MOST_THREADS, field)) return true;
    return FAIL(error, STATUS_INVALID, "%s needs a whole number from 1 to %d, not `%s`", option->name, MOST_THREADS,
                text);
  case INPUT_SIZE:
    if (quantity_size(text, field)) return true;
    wanted = "a size such as 64M or 2G";
    break;
  case INPUT_SECONDS:
    if (quantity_seconds(text, field)) return true;
    wanted = "a number of seconds above 0, such as 30 or 0.5";
    break;
  default:
    if (!*text || (option->kind == INPUT_CHOICE && !is_choice(option->placeholder, text))) break;
    *(const char **)field = text;
    return true;
  }
  return FAIL(error, STATUS_INVALID, "%s needs %s, not `%s`", option->letter ? option->letter : option->name, wanted,
              text);
}

static bool find_option(const Command *command, const char *name, OptionId *found, Error *error) {
  Guess guess = {.written = name};
  const char *abbreviated = NULL;
  for (OptionId id = 0; id < OPTION_COUNT; id++) {
    const Option *option = option_get(id);
    if (strcmp(option->name, name) == 0 || (option->letter && strcmp(option->letter, name) == 0)) {
      *found = id;
      if (command_takes(command, id)) return true;
      const char *advice = "";
      if (id == OPTION_WORKERS && command_takes(command, OPTION_THREADS)) advice = "; did you mean `--threads`?";
      if (id == OPTION_THREADS && command_takes(command, OPTION_WORKERS)) advice = "; did you mean `--workers`?";
      if (id == OPTION_CONNECT && command_takes(command, OPTION_LISTEN)) advice = "; did you mean `--listen`?";
      if (id == OPTION_CONNECT && command_takes(command, OPTION_TEMP)) advice = "; `submit` runs on a cluster";
      return FAIL(error, STATUS_INVALID, "`%s` takes no %s%s", command->name, name, advice);
    }
    if (!command_takes(command, id)) continue;
    guess_offer(&guess, option->name);
    if (!abbreviated && strncmp(option->name, name, strlen(name)) == 0) abbreviated = option->name;
  }
  if (abbreviated) return FAIL(error, STATUS_INVALID, "unknown option `%s`; did you mean `%s`?", name, abbreviated);
  return FAIL(error, STATUS_INVALID, "unknown option `%s`%s", name, guess_hint(&guess));
}

// --name, --name=value, --name value, -x, -xvalue or -x value. Advances *at if it takes the next word.
static bool read_option(Arguments *arguments, char *const *words, int count, int *at, Error *error) {
  const char *word = words[*at];
  size_t length = strcspn(word, "=");
  const char *value = word[length] ? word + length + 1 : NULL;
  for (OptionId id = 0; id < OPTION_COUNT; id++) {
    const Option *option = option_get(id);
    if (option->letter && option->kind != INPUT_NONE && word[1] == option->letter[1] && word[2]) {
      length = 2;
      value = word + 2;
    }
  }
  char name[80];
  snprintf(name, sizeof name, "%.*s", (int)length, word);
  OptionId id = OPTION_HELP;
  if (!find_option(arguments->command, name, &id, error)) return false;

  const Option *option = option_get(id);
  arguments->given |= (OptionSet)1 << id;
  if (option->kind == INPUT_NONE) {
    *(bool *)field_of(arguments, option) = true;
    return !value || FAIL(error, STATUS_INVALID, "%s takes no value", name);
  }
  // `--store --json` is a forgotten value far more often than a directory's name.
  if (!value && *at + 1 < count && strncmp(words[*at + 1], "--", 2) != 0) value = words[++*at];
  if (!value) return FAIL(error, STATUS_INVALID, "%s needs a value: %s %s", name, name, option->placeholder);
  arguments->texts[id] = value;
  return set_value(arguments, option, value, error);
}

static bool read_operand(Arguments *arguments, const char *word, Error *error) {
  const Command *command = arguments->command;
  const char *placeholder = command->operand.placeholder;
  if (!placeholder) return FAIL(error, STATUS_INVALID, "`%s` takes only options, not `%s`", command->name, word);
  if (arguments->operand)
    return FAIL(error, STATUS_INVALID, "`%s` takes one %s, but got `%s` and `%s`", command->name, placeholder,
                arguments->operand, word);
  if (!*word) return FAIL(error, STATUS_INVALID, "%s is empty", placeholder);
  arguments->operand = word;
  if (command->operand.kind != INPUT_NUMBER || quantity_number(word, INT64_MAX, &arguments->run)) return true;
  return FAIL(error, STATUS_INVALID, "%s must be a run's number, as `pergola status` lists it, not `%s`", placeholder,
              word);
}

static void read_environment(Arguments *arguments) {
  for (OptionId id = 0; id < OPTION_COUNT; id++) {
    const Option *option = option_get(id);
    if (!option->variable || !command_takes(arguments->command, id) || option_in(arguments->given, id)) continue;
    const char *value = getenv(option->variable);
    if (value && *value) *(const char **)field_of(arguments, option) = value;
  }
}

bool arguments_parse(Arguments *arguments, int count, char *const *words, Error *error) {
  *arguments = (Arguments){0};
  const char *name = words[0];
  if (strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0) name = "help";
  if (*name == '-') return FAIL(error, STATUS_INVALID, "the command comes first, then options such as `%s`", name);
  const Command *command = arguments->command = command_find(name, error);
  if (!command) return false;

  bool options_ended = false;
  for (int at = 1; at < count && !arguments->help; at++) {
    const char *word = words[at];
    if (options_ended || word[0] != '-' || !word[1]) {
      if (!read_operand(arguments, word, error)) return false;
    } else if (strcmp(word, "--") == 0) {
      options_ended = true;
    } else if (!read_option(arguments, words, count, &at, error)) {
      return false;
    }
  }
  read_environment(arguments);
  if (arguments->help || arguments->operand || !command->operand.required) return true;
  return FAIL(error, STATUS_INVALID, "`%s` needs a %s", command->name, command->operand.placeholder);
}

void arguments_free(Arguments *arguments) { free(arguments->defines.items); }
