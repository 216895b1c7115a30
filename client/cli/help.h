// The table as text: for the terminal, for man, and for bash.
#pragma once

#include "client/cli/table.h"

void help_overview(Buffer *out);
void help_command(Buffer *out, const Command *command);
void help_man_page(Buffer *out);
void help_bash_completion(Buffer *out);

// Such as `show [SUBJECT] [options]`, and `-o, --output FILE`.
void help_usage(Buffer *out, const Command *command);
void help_option_label(Buffer *out, const Option *option);
