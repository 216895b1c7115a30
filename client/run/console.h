// Shows runs on the standard streams: results as text or JSON lines, and a progress line on a terminal.
#pragma once

#include "client/run/follow.h"
#include "client/run/manifest.h"

typedef struct {
  bool json, graphs, quiet;
  double progress;      // seconds between lines of progress, or 0 for one that a terminal redraws
  bool interactive;     // results answer what was just typed, so they name no line
  const char *pictures; // a directory, or NULL for the default
  const char *program;  // the file's name
} ConsoleOptions;

// How many graphs of each result such a console fetches.
uint64_t console_hold(const ConsoleOptions *options);

typedef struct Console Console;

// All stays borrowed.
Console *console_new(const ConsoleOptions *options, Link *link, Manifest *manifest);
void console_destroy(Console *console);
Audience console_audience(Console *console);
// Takes the progress line off the terminal.
void console_settle(Console *console);
