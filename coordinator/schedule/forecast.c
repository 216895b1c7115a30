#include "coordinator/schedule/forecast.h"

// A forecast is as long as the trust is high, so wrong ones waste only a small part of a loop's work.
enum { LEAST_TRUST = 8, MOST_TRUST = 512, DISTRUST = 32 };
// Where every step can be undone, duplicates lie in the last two elements. A few older graphs help elsewhere.
enum { KNOWN_ELEMENTS = 2, OLDER_KNOWN = 256, MOST_KNOWN = 4 * WIDEST_FORECAST };

static void drop_rounds(Forecast *forecast) {
  message_destroy(forecast->message);
  forecast->message = NULL;
  forecast->rounds = (Cursor){0};
}

void forecast_free(Forecast *forecast) {
  drop_rounds(forecast);
  buffer_free(&forecast->known);
  *forecast = (Forecast){0};
}

void forecast_refute(Forecast *forecast) {
  drop_rounds(forecast);
  forecast->trust = forecast->trust / 2 - DISTRUST;
}

void forecast_suspend(Forecast *forecast) {
  if (forecast->trust > 0) forecast->trust = -forecast->trust;
}

bool forecast_begin_round(Forecast *forecast, const Element *members) {
  Buffer *known = &forecast->known;
  size_t wanted = (forecast->earlier + members->size + OLDER_KNOWN) * sizeof(Hash);
  if (known->size > wanted) {
    memmove(known->data, known->data + known->size - wanted, wanted);
    known->size = wanted;
  }
  forecast->earlier = members->size;
  forecast->trust += forecast->trust < MOST_TRUST;
  forecast->recorded += forecast->recorded <= KNOWN_ELEMENTS;

  const Span *span = members->spans.items;
  if (!cursor_left(&forecast->rounds))
    drop_rounds(forecast);
  else if (members->spans.count != 1 || span->first != forecast->members.first ||
           span->count != forecast->members.count)
    forecast_refute(forecast);
  return forecast->message != NULL;
}

void forecast_record(Forecast *forecast, const Hash *certificates, size_t count) {
  if (forecast->known.size / sizeof(Hash) + count > MOST_KNOWN) forecast->known.size = forecast->recorded = 0;
  if (forecast->recorded) buffer_append(&forecast->known, certificates, count * sizeof(Hash));
}

uint64_t forecast_rounds(const Forecast *forecast) {
  if (!forecast->rounds_left || forecast->trust < LEAST_TRUST || forecast->recorded <= KNOWN_ELEMENTS) return 0;
  return (uint64_t)forecast->trust > forecast->rounds_left ? forecast->rounds_left + 1 : (uint64_t)forecast->trust;
}

void forecast_receive(Forecast *forecast, Message *message, const Answer *answer) {
  drop_rounds(forecast);
  forecast->message = message;
  forecast->rounds = cursor_over(answer->forecast);
  forecast->members = (IdRange){answer->floor, 0};
}

Message *forecast_next_answer(Forecast *forecast, Answer *answer) {
  Message *message = message_parse(cursor_sized(&forecast->rounds));
  if (message && answer_read(message, answer, &(Error){0})) return message;
  message_destroy(message);
  return NULL;
}

bool forecast_confirm(Forecast *forecast, Slice verdict, uint64_t fresh) {
  forecast->members = (IdRange){forecast->members.first + forecast->members.count, fresh};
  return slice_equal(cursor_sized(&forecast->rounds), verdict);
}
