#include "client/cli/help.h"

static const struct {
  Status status;
  const char *meaning;
} EXITS[] = {
    {STATUS_OK, "Finished, even with no graphs left."},
    {STATUS_FAILED, "The run failed: an expect, an expression, or a loop that cannot end."},
    {STATUS_INVALID, "Bad arguments, program or input file; nothing ran."},
    {STATUS_UNAVAILABLE, "The store or the coordinator cannot be used: full, damaged, unreachable, or key refused. "
                         "Also a standard output that cannot be written."},
    {STATUS_STOPPED, "Stopped by a limit, or cancelled. What was finished is kept, and marked as unfinished."},
    {STATUS_INTERRUPTED, "The same, by Ctrl-C."},
};

// A line of text that roff takes as it is, after a request or a font change if there is one.
static void line(Buffer *out, const char *request, const char *text) {
  buffer_printf(out, "%s\\&", request);
  for (; *text; text++) {
    if (*text == '-' || *text == '\\')
      buffer_print(out, *text == '-' ? "\\-" : "\\e");
    else if (*text == '\'')
      buffer_print(out, "\\(aq");
    else
      buffer_byte(out, (uint8_t)*text);
  }
  buffer_print(out, strstr(request, "\\fB") ? "\\fR\n" : "\n");
}

static void commands_section(Buffer *out, Buffer *text) {
  buffer_print(out, ".SH COMMANDS\n");
  const Command *command;
  for (size_t i = 0; (command = command_at(i)); i++) {
    if (command->heading) buffer_printf(out, ".SS %s\n", command->heading);
    text->size = 0;
    help_usage(text, command);
    line(out, ".TP\n\\fB", buffer_string(text));
    line(out, "", command->description);
    text->size = 0;
    buffer_print(text, "Options:");
    for (OptionId id = 0; id < OPTION_COUNT; id++)
      if (option_in(command->options, id)) buffer_printf(text, " %s", option_get(id)->name);
    line(out, ".IP\n", buffer_string(text));
  }
}

static void options_sections(Buffer *out, Buffer *text) {
  buffer_print(out, ".SH OPTIONS\n");
  for (OptionId id = 0; id < OPTION_COUNT; id++) {
    text->size = 0;
    help_option_label(text, option_get(id));
    line(out, ".TP\n\\fB", buffer_string(text));
    line(out, "", option_get(id)->help);
  }
  buffer_print(out, ".SH ENVIRONMENT\n");
  for (OptionId id = 0; id < OPTION_COUNT; id++) {
    const Option *option = option_get(id);
    if (!option->variable) continue;
    line(out, ".TP\n\\fB", option->variable);
    text->size = 0;
    buffer_printf(text, "The default for %s.", option->name);
    line(out, "", buffer_string(text));
  }
}

void help_man_page(Buffer *out) {
  buffer_print(out, ".TH PERGOLA 1 \"\" \"Pergola " PERGOLA_VERSION "\" \"User Commands\"\n.nh\n.ad l\n"
                    ".SH NAME\npergola \\- " PROGRAM_SUMMARY "\n"
                    ".SH SYNOPSIS\n.B pergola\n.I COMMAND\n.RI [ options ]\n.br\n.B pergola \\-\\-version\n");
  line(out, ".SH DESCRIPTION\n",
       "Pergola runs programs of graph rewrite rules, combined in the Graph Transformation control Algebra, on one "
       "machine or on a cluster. It keeps each graph with its derivation in a store. Results go to standard output; "
       "progress and messages go to standard error.");
  Buffer text = {0};
  commands_section(out, &text);
  options_sections(out, &text);
  buffer_free(&text);
  buffer_print(out, ".SH EXIT STATUS\n");
  for (size_t i = 0; i < COUNT_OF(EXITS); i++) {
    buffer_printf(out, ".TP\n.B %d\n", (int)EXITS[i].status);
    line(out, "", EXITS[i].meaning);
  }
  buffer_print(out, ".SH SEE ALSO\n.BR dot (1)\n");
}
