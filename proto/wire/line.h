// One end of a session between a worker's squad and the coordinator.
//
// ZeroMQ loses messages when a connection breaks, and says nothing. So each message of a session is numbered, and both
// ends beat when they have nothing else to say: a loss then shows as a gap, and a dead peer as silence. Either ends the
// session, and all that was in hand is done again in another.
#pragma once

#include "proto/wire/message.h"

#define BEAT_SECONDS 0.25

typedef struct {
  uint64_t session;
  uint64_t sent, received;
  double patience; // seconds of silence that end the session; 0 for no limit
  double spoke, deadline;
  // Queues a message, or returns false.
  bool (*send)(void *context, Slice message);
  void *context;
} Line;

// Begins a session on a line whose `send` and `context` are set.
void line_open(Line *line, uint64_t session, double patience, double now);
// Numbers the draft and sends it. After false the session is over.
bool line_send(Line *line, Draft *draft, double now);
// Sends a beat if one is due.
bool line_beat(Line *line, double now);

typedef enum {
  LINE_NEXT,
  LINE_STALE, // a repeat, or of another session: ignore it
  LINE_GAP,
} LineOrder;

LineOrder line_accept(Line *line, Message *message, double now);
static inline bool line_silent(const Line *line, double now) { return line->patience > 0 && now > line->deadline; }
