// page.css and page.js, which the build embeds through assets.c.in.
#pragma once

extern const unsigned char REPORT_STYLE[], REPORT_SCRIPT[];
