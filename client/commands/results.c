// show, trace, history, report and export.
#include "client/commands/commands.h"
#include "client/commands/target.h"

typedef bool Look(Link *link, const LookOptions *options, Error *error);

static bool look_with(Look *look, const Arguments *arguments, Signals *signals, Error *error) {
  LookOptions options = arguments->look;
  options.subject = arguments->operand;
  options.json = arguments->json;
  Link *link = target_open(arguments, (Needs){.use = STORE_READ}, signals, error);
  return link && link_close(link, look(link, &options, error), error);
}

bool command_show(const Arguments *arguments, Signals *signals, Error *error) {
  return look_with(look_show, arguments, signals, error);
}

bool command_trace(const Arguments *arguments, Signals *signals, Error *error) {
  return look_with(look_trace, arguments, signals, error);
}

bool command_history(const Arguments *arguments, Signals *signals, Error *error) {
  return look_with(look_history, arguments, signals, error);
}

bool command_report(const Arguments *arguments, Signals *signals, Error *error) {
  return look_with(look_report, arguments, signals, error);
}

bool command_export(const Arguments *arguments, Signals *signals, Error *error) {
  return look_with(look_export, arguments, signals, error);
}
