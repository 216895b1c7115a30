#include "client/cli/help.h"

enum { PAGE_WIDTH = 80, OPTION_COLUMN = 28 };

// Fills lines that begin at `indent`, the first of which is already begun.
static void wrap(Buffer *out, const char *text, size_t indent) {
  size_t column = indent;
  while (*text) {
    size_t length = strcspn(text, " ");
    if (column > indent && column + 1 + length > PAGE_WIDTH) {
      buffer_printf(out, "\n%*s", (int)indent, "");
      column = indent;
    }
    if (column > indent) {
      buffer_byte(out, ' ');
      column++;
    }
    buffer_append(out, text, length);
    column += length;
    text += length + strspn(text + length, " ");
  }
  buffer_byte(out, '\n');
}

void help_usage(Buffer *out, const Command *command) {
  buffer_print(out, command->name);
  if (command->operand.placeholder)
    buffer_printf(out, command->operand.required ? " %s" : " [%s]", command->operand.placeholder);
  buffer_print(out, " [options]");
}

void help_option_label(Buffer *out, const Option *option) {
  if (option->letter) buffer_printf(out, "%s, ", option->letter);
  buffer_print(out, option->name);
  if (option->placeholder) buffer_printf(out, " %s", option->placeholder);
}

void help_overview(Buffer *out) {
  buffer_print(out, "Pergola, a " PROGRAM_SUMMARY ".\n\nusage: pergola COMMAND [options]\n");
  const Command *command;
  for (size_t i = 0; (command = command_at(i)); i++) {
    if (command->heading) buffer_printf(out, "\n%s:\n", command->heading);
    buffer_printf(out, "  %-13s%s\n", command->name, command->summary);
  }
  buffer_print(out, "\n`pergola COMMAND --help` lists a command's options; `pergola --version` prints\nthe version.\n");
}

void help_command(Buffer *out, const Command *command) {
  buffer_print(out, "usage: pergola ");
  help_usage(out, command);
  buffer_print(out, "\n\n");
  wrap(out, command->description, 0);
  buffer_print(out, "\nOptions:\n");
  Buffer text = {0};
  for (OptionId id = 0; id < OPTION_COUNT; id++) {
    if (!command_takes(command, id)) continue;
    const Option *option = option_get(id);
    text.size = 0;
    help_option_label(&text, option);
    buffer_printf(out, "  %-*s", OPTION_COLUMN - 2, buffer_string(&text));
    text.size = 0;
    buffer_print(&text, option->help);
    if (option->variable) buffer_printf(&text, " %s sets a default.", option->variable);
    wrap(out, buffer_string(&text), OPTION_COLUMN);
  }
  buffer_free(&text);
}
