// The subcommands. client/cli/table.c says what each takes and does.
#pragma once

#include "client/cli/arguments.h"

#define DEFAULT_STORE ".pergola"

typedef bool CommandFunction(const Arguments *arguments, Signals *signals, Error *error);

CommandFunction command_run, command_check, command_wait, command_resume;                     // programs.c
CommandFunction command_show, command_trace, command_history, command_report, command_export; // results.c
CommandFunction command_coordinator, command_worker, command_keygen;                          // service.c
CommandFunction command_status, command_cancel;                                               // status.c
CommandFunction command_tags, command_gc;                                                     // upkeep.c
CommandFunction command_verify, command_backup, command_import, command_repl, command_kernel,
    command_help; // one file each
