#include "client/cli/help.h"

static void command_names(Buffer *out) {
  const Command *command;
  for (size_t i = 0; (command = command_at(i)); i++) buffer_printf(out, i ? " %s" : "%s", command->name);
}

// Sets `how` to the arguments of compgen that complete this kind of input.
static void how_to_complete(Buffer *out, InputKind kind, const char *placeholder) {
  buffer_print(out, "how=(");
  if (kind == INPUT_FILE || kind == INPUT_DIRECTORY) {
    buffer_print(out, kind == INPUT_FILE ? "-f" : "-d");
  } else {
    buffer_print(out, "-W '");
    if (kind == INPUT_COMMAND) command_names(out);
    if (kind == INPUT_CHOICE)
      for (; *placeholder; placeholder++) buffer_byte(out, *placeholder == '|' ? ' ' : (uint8_t)*placeholder);
    buffer_byte(out, '\'');
  }
  buffer_byte(out, ')');
}

static void command_case(Buffer *out, const Command *command) {
  buffer_printf(out, "    %s) options='", command->name);
  for (OptionId id = 0; id < OPTION_COUNT; id++)
    if (option_in(command->options, id)) buffer_printf(out, "%s ", option_get(id)->name);
  buffer_print(out, "--help' ");
  how_to_complete(out, command->operand.kind, command->operand.placeholder);
  buffer_print(out, " ;;\n");
}

static void option_case(Buffer *out, const Option *option) {
  buffer_printf(out, "    %s", option->name);
  if (option->letter) buffer_printf(out, " | %s", option->letter);
  buffer_print(out, ") ");
  how_to_complete(out, option->kind, option->placeholder);
  buffer_print(out, " ;;\n");
}

void help_bash_completion(Buffer *out) {
  buffer_print(out, "# shellcheck shell=bash\n"
                    "# Completion for pergola, from `pergola help --bash`.\n"
                    "_pergola() {\n"
                    "  local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} options='' how=()\n"
                    "  # Bash splits --name=value into three words.\n"
                    "  if [[ $word == = ]]; then\n"
                    "    word=''\n"
                    "  elif [[ $previous == = ]]; then\n"
                    "    previous=${COMP_WORDS[COMP_CWORD - 2]}\n"
                    "  fi\n"
                    "  case ${COMP_WORDS[1]} in\n");
  const Command *command;
  for (size_t i = 0; (command = command_at(i)); i++) command_case(out, command);
  buffer_print(out, "  esac\n"
                    "  if ((COMP_CWORD == 1)); then options='--help --version' ");
  how_to_complete(out, INPUT_COMMAND, NULL);
  buffer_print(out, "; fi\n"
                    "  if [[ $word == -* ]]; then how=(-W \"$options\"); fi\n"
                    "  case $previous in\n");
  for (OptionId id = 0; id < OPTION_COUNT; id++)
    if (option_get(id)->kind != INPUT_NONE) option_case(out, option_get(id));
  buffer_print(out, "  esac\n"
                    "  if [[ ${how[0]} == -[fd] ]]; then compopt -o filenames 2>/dev/null; fi\n"
                    "  mapfile -t COMPREPLY < <(compgen \"${how[@]}\" -- \"$word\")\n"
                    "}\n"
                    "complete -F _pergola pergola\n");
}
