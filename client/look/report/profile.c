// The report's table of what each rule did and cost.
#include "client/look/report/report.h"

#include "client/look/text/words.h"
#include "client/run/describe.h"

bool report_profile(Report *report, Error *error) {
  json_t *profile = run_record_profile(archive_link(report->archive), report->run->id, error);
  if (!profile) return false;
  Buffer *html = &report->html;
  buffer_print(html, json_array_size(profile)
                         ? "<div class=\"card scroll\"><table class=\"numbers\">\n"
                           "<tr><th>rule</th><th>matches</th><th>kept</th><th>time</th><th>share</th></tr>\n"
                         : "<p class=\"faint\">The profile has no rules.</p>\n");
  double total = profile_seconds(profile);
  for (size_t i = 0; i < json_array_size(profile); i++) {
    const json_t *entry = json_array_get(profile, i);
    report_text(report, "<tr><td>", field_text(entry, "rule"), "</td><td>");
    words_number(html, field_number(entry, "matches"));
    buffer_print(html, "</td><td>");
    words_number(html, field_number(entry, "kept"));
    buffer_print(html, "</td><td>");
    describe_duration(html, field_real(entry, "seconds"));
    buffer_print(html, "</td><td>");
    describe_share(html, entry, total);
    buffer_print(html, "</td></tr>\n");
  }
  if (json_array_size(profile)) buffer_print(html, "</table></div>\n");
  json_decref(profile);
  return true;
}
