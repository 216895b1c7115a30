// The chart of a result: for each element a bar of its graphs, with the duplicates that `dist` dropped on top.
#include "client/look/report/report.h"

#include "client/look/text/words.h"

#include <inttypes.h>

enum { MOST_BARS = 120, MOST_TICKS = 12, GRID_LINES = 4 };

static const double WIDTH = 900, HEIGHT = 220, LEFT = 76, TOP = 30, BOTTOM = 184, WIDEST_SLOT = 64;

typedef struct {
  size_t first, last; // elements, from 1
  uint64_t graphs, duplicates;
} Bar;

typedef struct {
  Bar bars[MOST_BARS];
  size_t bar_count, elements_per_bar;
  uint64_t tallest, grid_step, ceiling;
  double slot;
} Chart;

// The least of 1, 2, 5, 10, 20, ... that is at least `wanted`.
static uint64_t round_step(uint64_t wanted) {
  uint64_t power = 1;
  while (wanted / power >= 10) power *= 10;
  return wanted <= power ? power : wanted <= 2 * power ? 2 * power : wanted <= 5 * power ? 5 * power : 10 * power;
}

static uint64_t entry(const json_t *array, size_t index) {
  return (uint64_t)json_integer_value(json_array_get(array, index));
}

static void measure(Chart *chart, const json_t *steps, const json_t *duplicates) {
  size_t count = json_array_size(steps);
  chart->elements_per_bar = (count + MOST_BARS - 1) / MOST_BARS;
  for (size_t i = 0; i < count; i++) {
    Bar *bar = &chart->bars[i / chart->elements_per_bar];
    if (!bar->first) chart->bars[chart->bar_count++].first = i + 1;
    bar->last = i + 1;
    bar->graphs += entry(steps, i);
    bar->duplicates += entry(duplicates, i);
    if (bar->graphs + bar->duplicates > chart->tallest) chart->tallest = bar->graphs + bar->duplicates;
  }
  chart->grid_step = round_step((chart->tallest + GRID_LINES - 1) / GRID_LINES);
  chart->ceiling = chart->tallest ? (chart->tallest + chart->grid_step - 1) / chart->grid_step * chart->grid_step : 1;
  chart->slot = (WIDTH - LEFT) / (double)chart->bar_count;
  if (chart->slot > WIDEST_SLOT) chart->slot = WIDEST_SLOT;
}

// Anything above nothing stays visible.
static double height_of(const Chart *chart, uint64_t count) {
  double height = (BOTTOM - TOP) * (double)count / (double)chart->ceiling;
  return count && height < 1 ? 1 : height;
}

static void write_range(Buffer *out, const Bar *bar) {
  words_number(out, bar->first);
  if (bar->last == bar->first) return;
  buffer_print(out, "–");
  words_number(out, bar->last);
}

static void write_axes(Buffer *out, const Chart *chart) {
  double right = LEFT + chart->slot * (double)chart->bar_count;
  for (uint64_t level = 0; level <= chart->ceiling; level += chart->grid_step) {
    double y = BOTTOM - height_of(chart, level);
    buffer_printf(out, "<path class=\"grid\" d=\"M%g %.1fH%.1f\"/><text x=\"%g\" y=\"%.1f\" text-anchor=\"end\">", LEFT,
                  y, right, LEFT - 6, y + 4);
    words_number(out, level);
    buffer_print(out, "</text>\n");
  }
  size_t every = round_step((chart->bar_count + MOST_TICKS - 1) / MOST_TICKS);
  for (size_t i = 0; i < chart->bar_count; i += every) {
    buffer_printf(out, "<text x=\"%.1f\" y=\"%g\" text-anchor=\"middle\">", LEFT + chart->slot * ((double)i + 0.5),
                  BOTTOM + 15);
    words_number(out, chart->bars[i].first);
    buffer_print(out, "</text>\n");
  }
  buffer_printf(out, "<text x=\"%.1f\" y=\"%g\" text-anchor=\"middle\">element", (LEFT + right) / 2, HEIGHT - 4);
  if (chart->elements_per_bar > 1) buffer_printf(out, " (each bar sums %zu)", chart->elements_per_bar);
  buffer_print(out, "</text>\n");
}

// Duplicates are hatched, so that they differ from graphs by more than colour.
static void write_box(Buffer *out, bool duplicates, size_t serial, double x, double y, double width, double height) {
  if (height == 0) return;
  buffer_printf(out, "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" ", x, y, width, height);
  if (duplicates)
    buffer_printf(out, "class=\"duplicates\" fill=\"url(#hatch-%zu)\"/>", serial);
  else
    buffer_print(out, "class=\"kept\"/>");
}

static void write_legend(Buffer *out, size_t serial) {
  buffer_printf(out,
                "<pattern id=\"hatch-%zu\" width=\"5\" height=\"5\" patternUnits=\"userSpaceOnUse\" "
                "patternTransform=\"rotate(45)\"><path d=\"M0 0h5v5H0z\" fill=\"#fff4d9\"/>"
                "<path d=\"M0 0h1.5v5H0z\" fill=\"#dd9a1f\"/></pattern>\n",
                serial);
  write_box(out, false, serial, LEFT, 4, 12, 12);
  write_box(out, true, serial, LEFT + 80, 4, 12, 12);
  buffer_printf(out, "<text x=\"%g\" y=\"14\">graphs</text><text x=\"%g\" y=\"14\">duplicates dropped</text>\n",
                LEFT + 17, LEFT + 97);
}

static void write_bar(Buffer *out, const Chart *chart, size_t index, size_t serial) {
  const Bar *bar = &chart->bars[index];
  buffer_print(out, "<g class=\"bar\"><title>element ");
  write_range(out, bar);
  buffer_print(out, ": ");
  words_count(out, bar->graphs, "graph");
  buffer_print(out, ", ");
  words_count(out, bar->duplicates, "duplicate");
  buffer_print(out, "</title>");
  double x = LEFT + chart->slot * ((double)index + 0.15), width = chart->slot * 0.7;
  double graphs = height_of(chart, bar->graphs), duplicates = height_of(chart, bar->duplicates);
  write_box(out, false, serial, x, BOTTOM - graphs, width, graphs);
  write_box(out, true, serial, x, BOTTOM - graphs - duplicates, width, duplicates);
  buffer_print(out, "</g>\n");
}

static void write_table(Buffer *out, const Chart *chart) {
  buffer_print(out, "<details><summary>The chart as a table</summary><table class=\"numbers\">\n"
                    "<tr><th>element</th><th>graphs</th><th>duplicates</th></tr>\n");
  for (size_t i = 0; i < chart->bar_count; i++) {
    buffer_print(out, "<tr><td>");
    write_range(out, &chart->bars[i]);
    buffer_print(out, "</td><td>");
    words_number(out, chart->bars[i].graphs);
    buffer_print(out, "</td><td>");
    words_number(out, chart->bars[i].duplicates);
    buffer_print(out, "</td></tr>\n");
  }
  buffer_print(out, "</table></details>\n");
}

void report_chart(Report *report, const json_t *event, size_t serial) {
  const json_t *steps = json_object_get(json_object_get(event, "json"), "steps");
  if (json_array_size(steps) == 0) return;
  Chart chart = {0};
  measure(&chart, steps, json_object_get(event, "duplicates"));
  Buffer *out = &report->html;
  buffer_printf(out,
                "<svg class=\"chart\" viewBox=\"0 0 %g %g\" role=\"img\" "
                "aria-label=\"Graphs and duplicates for each element\">\n",
                WIDTH, HEIGHT);
  write_legend(out, serial);
  write_axes(out, &chart);
  for (size_t i = 0; i < chart.bar_count; i++) write_bar(out, &chart, i, serial);
  buffer_print(out, "</svg>\n");
  write_table(out, &chart);
}
