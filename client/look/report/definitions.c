// The report's rules, constraints and queries: each drawn, with its source.
#include "client/look/report/report.h"

#include "client/look/picture/draw.h"
#include "client/look/text/words.h"

enum { MOST_DEFINITIONS = 100, EXCERPT_WIDTH = 20000 };

// Frees the canvas and the title.
static void write_card(Report *report, Canvas *canvas, Buffer *title, Position position) {
  Buffer source = {0};
  program_excerpt(&report->program.program, position, &source);
  words_cut(&source, 0, EXCERPT_WIDTH);
  report_text(report, "<article class=\"card definition\">\n<h3>", buffer_string(title), "</h3>\n");
  bool drawn = report_canvas(report, canvas, buffer_string(title));
  if (source.size) {
    buffer_printf(&report->html, "<details%s><summary>Line %u of ", drawn ? "" : " open", position.line);
    report_text(report, "", position.file, "</summary>");
    words_drain_markup(&report->html, "<pre>", &source, "</pre></details>\n");
  } else {
    buffer_print(&report->html, "<p class=\"faint\">From the program that made a recalled grape.</p>\n");
  }
  buffer_print(&report->html, "</article>\n");
  buffer_free(&source);
  buffer_free(title);
}

static void write_definition(Report *report, const Definition *definition) {
  Canvas canvas = {0};
  Buffer title = {0};
  definition_title(&title, definition);
  draw_call(&canvas, (Call){definition, NULL});
  write_card(report, &canvas, &title, definition->position);
}

static void write_test(Report *report, const Binding *binding) {
  Test test = run_program_test(&report->program, binding->term);
  Canvas canvas = {0};
  Buffer title = {0};
  buffer_printf(&title, "constraint %s", binding->name);
  draw_test(&canvas, &test);
  write_card(report, &canvas, &title, binding->term->position);
}

static bool is_shown(const RunProgram *run, size_t index) {
  const Program *program = &run->program;
  const Binding *binding = &program->bindings.items[index];
  if (binding->kind != BINDING_DEFINITION && binding->kind != BINDING_TEST) return false;
  // Of a notebook's earlier cells, only what this one could still name.
  return index >= run->first_binding ||
         program_find(program, slice_of_string(binding->name), run->first_binding) == binding;
}

// Whether the trace's rule number `index` has no card yet.
static bool is_foreign(const Report *report, size_t index) {
  const char *name = report->traced_rules.items[index].definition->name;
  for (size_t i = 0; i < index; i++)
    if (strcmp(report->traced_rules.items[i].definition->name, name) == 0) return false;
  const Program *program = &report->program.program;
  return !program_find(program, slice_of_string(name), program->bindings.count);
}

void report_definitions(Report *report) {
  const Program *program = &report->program.program;
  size_t count = 0;
  buffer_print(&report->html, "<div class=\"definitions\">\n");
  for (size_t i = 0; i < program->bindings.count; i++) {
    const Binding *binding = &program->bindings.items[i];
    if (!is_shown(&report->program, i) || ++count > MOST_DEFINITIONS) continue;
    if (binding->kind == BINDING_TEST)
      write_test(report, binding);
    else
      write_definition(report, &binding->compiled->definition);
  }
  for (size_t i = 0; i < report->traced_rules.count; i++)
    if (is_foreign(report, i) && ++count <= MOST_DEFINITIONS)
      write_definition(report, report->traced_rules.items[i].definition);
  buffer_print(&report->html, "</div>\n");
  if (count == 0) buffer_print(&report->html, "<p class=\"faint\">The program declares none.</p>\n");
  if (count > MOST_DEFINITIONS)
    buffer_printf(&report->html, "<p class=\"faint\">Cut down to the first %d of %zu.</p>\n", MOST_DEFINITIONS, count);
}
