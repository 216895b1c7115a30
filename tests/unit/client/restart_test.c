// Runs whose journals were written by another release.
#include "tests/unit/unit.h"

#include "client/run/fields.h"
#include "client/run/follow.h"
#include "client/system/directory.h"
#include "coordinator/run/record.h"

#define ADD "(rule a [] (create (node :A)))"

typedef struct {
  Signals *signals;
  char *store;
  Link *link;
  Buffer told; // each grape's sizes, or an error's message
} Rig;

static void open_link(Rig *rig) {
  LinkOptions options = {.store = rig->store, .use = STORE_CREATE, .command = "test", .workers = 1};
  rig->link = link_open(&options, rig->signals, &(Error){0});
  require(rig->link);
}

static int set_up(void **state) {
  Rig *rig = *state = memory_new(1, sizeof *rig);
  rig->signals = signals_new(SIGNALS_FATAL, &(Error){0});
  rig->store = directory_temporary(&(Error){0});
  open_link(rig);
  return 0;
}

static int tear_down(void **state) {
  Rig *rig = *state;
  bool closed = link_close(rig->link, true, &(Error){0});
  directory_remove(rig->store);
  signals_destroy(rig->signals);
  buffer_free(&rig->told);
  free(rig->store);
  free(rig);
  return !closed;
}

// Leaves every run with another version, and with a journal that this release cannot read.
static void change_release(Rig *rig) {
  Error error;
  require(link_close(rig->link, true, &error));
  Store *store = store_open(&(StoreOptions){.directory = rig->store, .writable = true}, &error);
  require(store);
  for (RunId id = 1; id <= store_last_run(store); id++) {
    RunRecord record;
    require(record_get(store, id, &record, &error));
    ++*(id % 2 ? &record.journal_version : &record.order_version);
    record_put(store, &record);
    store_put(store, (RecordKey){TABLE_JOURNAL, .number = id}, slice_of_string("\xff"));
  }
  require(store_flush(store, &error));
  store_close(store);
  open_link(rig);
}

static bool note_event(void *context, uint64_t run, const json_t *event, Error *error) {
  (void)run, (void)error;
  Rig *rig = context;
  const json_t *json = json_object_get(event, "json");
  if (json_object_get(json, "steps"))
    buffer_printf(&rig->told, "%zu ", json_array_size(json_object_get(json, "steps")));
  buffer_print(&rig->told, field_text(json, "error"));
  return true;
}

static void ignore_progress(void *context, const json_t *progress) { (void)context, (void)progress; }

// Gives the length of each grape that the run reported.
static const char *follow(Rig *rig, uint64_t run, Status expected) {
  Error error = {0};
  RunFate fate;
  rig->told.size = 0;
  bool ok = run_follow(rig->link, run, true, (Audience){note_event, ignore_progress, NULL, rig}, &fate, &error);
  if ((ok ? STATUS_OK : error.status) != expected) fail_msg("%s%s", buffer_string(&rig->told), error.message);
  return buffer_string(&rig->told);
}

static const char *submit(Rig *rig, const char *program, uint64_t after, uint64_t max_graphs, Status expected) {
  Submission submission = {.program = {"cell", slice_of_string(program)}, .notebook = true, .after = after};
  uint64_t run;
  require(run_submit(rig->link, &submission, &(RunLimits){.max_graphs = max_graphs}, &run, &(Error){0}));
  return follow(rig, run, expected);
}

static const char *resume(Rig *rig, uint64_t run, uint64_t max_graphs, Status expected) {
  require(run_resume(rig->link, &(RunLimits){.max_graphs = max_graphs}, &run, &(Error){0}));
  return follow(rig, run, expected);
}

static void a_run_starts_again_and_meets_its_own_tags(void **state) {
  Rig *rig = *state;
  submit(rig, ADD "(commit (newgrape) \"lent\")", 0, 0, STATUS_OK);
  const char *program = ADD "(commit (grape \"lent\") \"alias\") (commit (a (newgrape)) \"t\")"
                            "(commit (-> (newgrape) a a) \"t\" :replace) (-> (newgrape) (->n* 20 a))";
  assert_string_equal(submit(rig, program, 0, 10, STATUS_STOPPED), "1 2 3 ");
  change_release(rig);
  assert_string_equal(resume(rig, 2, 1, STATUS_STOPPED), "1 ");
  assert_string_equal(resume(rig, 2, 0, STATUS_OK), "1 2 3 21 ");
}

static void it_recalls_what_it_did_before_it_moved_the_tag(void **state) {
  Rig *rig = *state;
  submit(rig, ADD "(commit (newgrape) \"t\") (commit (a (newgrape)) \"gone\")", 0, 0, STATUS_OK);
  const char *program = ADD "(commit (a (grape \"t\")) \"t\" :replace) (commit (a (grape \"t\")) \"t\" :replace)"
                            "(-> (grape \"gone\") a a) (uncommit \"gone\") (-> (grape \"t\") (->n* 20 a))";
  assert_string_equal(submit(rig, program, 0, 10, STATUS_STOPPED), "2 3 4 ");
  change_release(rig);
  assert_string_equal(resume(rig, 2, 1, STATUS_STOPPED), "2 ");
  change_release(rig);
  assert_string_equal(resume(rig, 2, 2, STATUS_STOPPED), "2 3 ");
  assert_string_equal(resume(rig, 2, 0, STATUS_OK), "2 3 4 23 ");
}

static void so_does_an_earlier_cell(void **state) {
  Rig *rig = *state;
  submit(rig, ADD "(commit (a (newgrape)) \"t\") (def x (grape \"t\"))", 0, 0, STATUS_OK);
  submit(rig, "(commit (-> x a a) \"t\" :replace)", 1, 0, STATUS_OK);
  change_release(rig);
  assert_string_equal(submit(rig, "x (grape \"t\")", 2, 0, STATUS_OK), "2 4 ");
}

static void it_does_not_take_the_tag_of_another_run(void **state) {
  Rig *rig = *state;
  submit(rig, ADD "(commit (a (newgrape)) \"t\")", 0, 0, STATUS_OK);
  submit(rig, ADD "(commit (a (newgrape)) \"t\")", 0, 1, STATUS_STOPPED);
  change_release(rig);
  assert_non_null(strstr(resume(rig, 2, 0, STATUS_FAILED), "in use"));
}

static void earlier_cells_run_again_for_their_names_alone(void **state) {
  Rig *rig = *state;
  submit(rig, ADD "(uncommit \"u\") (def x (a (newgrape))) (commit x \"t\") (rollback)", 0, 0, STATUS_OK);
  submit(rig, "(def y (a x)) (def y (-> y (->n* 1000000000 a)))", 1, 5, STATUS_STOPPED);
  assert_string_equal(submit(rig, "(commit y \"y\") (-> y (->n* 9 a))", 2, 2, STATUS_STOPPED), "3 ");
  submit(rig, ADD "(commit (-> (newgrape) a a a a) \"t\" :replace) (commit (newgrape) \"u\")", 0, 0, STATUS_OK);
  change_release(rig);
  assert_string_equal(resume(rig, 3, 0, STATUS_OK), "3 12 ");
  assert_string_equal(follow(rig, 1, STATUS_OK), "2 ");
  change_release(rig);
  assert_string_equal(submit(rig, "x y (grape \"t\") (grape \"u\")", 3, 0, STATUS_OK), "2 3 5 1 ");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test_setup_teardown(a_run_starts_again_and_meets_its_own_tags, set_up, tear_down),
      cmocka_unit_test_setup_teardown(it_recalls_what_it_did_before_it_moved_the_tag, set_up, tear_down),
      cmocka_unit_test_setup_teardown(so_does_an_earlier_cell, set_up, tear_down),
      cmocka_unit_test_setup_teardown(it_does_not_take_the_tag_of_another_run, set_up, tear_down),
      cmocka_unit_test_setup_teardown(earlier_cells_run_again_for_their_names_alone, set_up, tear_down),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
