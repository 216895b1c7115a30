#include "client/cli/help.h"
#include "client/commands/commands.h"
#include "client/system/streams.h"

bool command_help(const Arguments *arguments, Signals *signals, Error *error) {
  (void)signals;
  if (arguments->man + arguments->bash + (arguments->operand != NULL) > 1)
    return FAIL(error, STATUS_INVALID, "give only one of COMMAND, --man and --bash");
  const Command *command = arguments->operand ? command_find(arguments->operand, error) : NULL;
  if (arguments->operand && !command) return false;

  Buffer text = {0};
  if (command)
    help_command(&text, command);
  else if (arguments->man)
    help_man_page(&text);
  else if (arguments->bash)
    help_bash_completion(&text);
  else
    help_overview(&text);
  stream_drain(stdout, &text);
  buffer_free(&text);
  return true;
}
