// The report's rules, constraints and queries.
#include "client/look/report/report.h"

#include "client/look/picture/events.h"

void report_definitions(Report *report) {
  buffer_print(&report->html, "<div class=\"gallery wide\">\n");
  for (size_t i = 0; i < report->traced_rules.count; i++) {
    Call rule = {report->traced_rules.items[i].definition, NULL};
    bool seen = false;
    for (size_t j = 0; j < i; j++)
      seen |= strcmp(report->traced_rules.items[j].definition->name, rule.definition->name) == 0;
    if (seen) continue;
    Pictures pictures = {0};
    call_picture(rule, &pictures);
    buffer_print(&report->html, "<article class=\"card\">");
    if (!report_picture(report, &pictures.items[0])) report_text(report, "<h3>", pictures.items[0].caption, "</h3>");
    buffer_print(&report->html, "</article>\n");
    pictures_free(&pictures);
  }
  buffer_print(&report->html, "</div>\n");
}
