#include "client/commands/profile.h"

#include "client/commands/listing.h"
#include "client/look/text/words.h"
#include "client/run/describe.h"
#include "client/run/fields.h"
#include "proto/base/text.h"

void profile_print(const json_t *profile, FILE *stream) {
  static const char *const HEADINGS[] = {"RULE", ">MATCHES", ">KEPT", ">TIME", ">SHARE"};
  if (!json_array_size(profile)) {
    fputs("the profile has no rules\n", stream);
    return;
  }
  Listing listing = {.headings = HEADINGS, .columns = COUNT_OF(HEADINGS)};
  double total = profile_seconds(profile);
  for (size_t i = 0; i < json_array_size(profile); i++) {
    const json_t *entry = json_array_get(profile, i);
    text_printable(listing_cell(&listing), field_text(entry, "rule"), false);
    words_number(listing_cell(&listing), field_number(entry, "matches"));
    words_number(listing_cell(&listing), field_number(entry, "kept"));
    describe_duration(listing_cell(&listing), field_real(entry, "seconds"));
    describe_share(listing_cell(&listing), entry, total);
  }
  listing_print(&listing, stream);
}
