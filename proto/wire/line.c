#include "proto/wire/line.h"

// Beats cannot overtake a large message, so one is announced, and is given as long as the slowest link would need.
enum { LARGE_MESSAGE_BYTES = 1 << 20, SLOWEST_BYTES_A_SECOND = 1 << 20 };

void line_open(Line *line, uint64_t session, double patience, double now) {
  *line = (Line){session, 0, 0, patience, now, now + patience, line->send, line->context};
}

static bool send_numbered(Line *line, Draft *draft, double now) {
  draft_number(draft, "session", line->session);
  draft_number(draft, "sequence", ++line->sent);
  line->spoke = now;
  return line->send(line->context, buffer_slice(&draft->bytes));
}

static bool send_beat(Line *line, size_t coming, double now) {
  Draft beat = {0};
  draft_start(&beat, "beat");
  if (coming) draft_number(&beat, "coming", coming);
  bool sent = send_numbered(line, &beat, now);
  buffer_free(&beat.bytes);
  return sent;
}

bool line_send(Line *line, Draft *draft, double now) {
  bool large = draft->bytes.size >= LARGE_MESSAGE_BYTES;
  bool sent = (!large || send_beat(line, draft->bytes.size, now)) && send_numbered(line, draft, now);
  if (draft->bytes.size >= 8 * LARGE_MESSAGE_BYTES) buffer_free(&draft->bytes);
  return sent;
}

bool line_beat(Line *line, double now) {
  return line->patience == 0 || now < line->spoke + BEAT_SECONDS || send_beat(line, 0, now);
}

LineOrder line_accept(Line *line, Message *message, double now) {
  uint64_t sequence = message_number(message, "sequence");
  if (message_number(message, "session") != line->session || sequence <= line->received) return LINE_STALE;
  if (sequence != ++line->received) return LINE_GAP;
  uint64_t coming = message_is(message, "beat") ? message_number(message, "coming") : 0;
  line->deadline = now + line->patience + (double)(uint32_t)coming / SLOWEST_BYTES_A_SECOND;
  return LINE_NEXT;
}
