#include "proto/rule/codec.h"
#include "proto/wire/line.h"
#include "proto/wire/socket.h"
#include "tests/unit/unit.h"

#include <zmq.h>

static void a_message_reads_back_and_a_cut_one_does_not(void **state) {
  (void)state;
  json_t *json = json_loads("{\"a\": [1, -2, 1.0, \"x\", null, true]}", 0, NULL);
  Draft draft = {0};
  draft_start(&draft, "sample");
  draft_number(&draft, "number", UINT64_MAX);
  draft_string(&draft, "name", "caf\xe9");
  draft_json(&draft, "json", json);
  Message *message = message_parse(buffer_slice(&draft.bytes));
  require(message);
  Error error;
  json_t *again = message_json(message, "json");
  assert_true(json_equal(again, json) && message_number(message, "number") == UINT64_MAX);
  assert_string_equal(message_string(message, "name"), "caf?");
  assert_true(message_number(message, "absent") == 0 && message_sound(message, &error));
  assert_true(message_number(message, "name") == 0 && !message_sound(message, &error));
  assert_non_null(strstr(error.message, "\"name\""));
  for (size_t size = 0; size < draft.bytes.size; size++) assert_null(message_parse((Slice){draft.bytes.data, size}));
  assert_null(message_parse(slice_of_string("\xdd\xff\xff\xff\xff")));
  json_decref(json);
  json_decref(again);
  message_destroy(message);
  buffer_free(&draft.bytes);
}

typedef VECTOR(Message *) Sent;

static bool record(void *sent, Slice bytes) {
  vector_push((Sent *)sent, message_parse(bytes));
  return true;
}

static void a_line_notices_repeats_gaps_and_silence(void **state) {
  (void)state;
  Sent sent = {0};
  Line near = {.send = record, .context = &sent}, far = {0};
  line_open(&near, 9, 5, 100);
  line_open(&far, 9, 5, 100);
  assert_true(line_beat(&near, 100.1) && sent.count == 0);
  Draft large = {0};
  draft_start(&large, "answer");
  Buffer zeros = {0};
  buffer_zeros(&zeros, 10 << 20);
  draft_bytes(&large, "data", buffer_slice(&zeros));
  require(line_send(&near, &large, 101) && line_beat(&near, 102) && sent.count == 3);

  assert_true(line_silent(&far, 106));
  assert_int_equal(line_accept(&far, sent.items[0], 101), LINE_NEXT);
  assert_true(!line_silent(&far, 115) && line_silent(&far, 117)); // ten megabytes were announced
  assert_int_equal(line_accept(&far, sent.items[0], 101), LINE_STALE);
  assert_int_equal(line_accept(&far, sent.items[2], 102), LINE_GAP);
  while (sent.count) message_destroy(sent.items[--sent.count]);
  free(sent.items);
  buffer_free(&large.bytes);
  buffer_free(&zeros);
}

// (constraint c! [p] (node x) (NAC (node y) (edge x y)) (condition "x = &p"))
typedef struct {
  Item items[3];
  Expr operands[2];
  Formula condition;
  Pattern nac;
  Definition definition;
  Value argument;
  Test test;
} Sample;

static void make_sample(Sample *sample) {
  *sample = (Sample){.items = {{.name = "x"}, {.name = "y"}, {.is_edge = true, .target = 1}},
                     .operands = {{.op = EXPR_HANDLE}, {.op = EXPR_PARAMETER}},
                     .condition = {{.op = EXPR_EQUAL, .operand_count = 2, .operands = sample->operands}, "x = &p"},
                     .nac = {.first_item = 1, .item_count = 2},
                     .definition = {DEFINITION_CONSTRAINT, "c!", .parameter_count = 1, .item_count = 3,
                                    .items = sample->items,
                                    .pattern = {.item_count = 1,
                                                .condition_count = 1,
                                                .nac_count = 1,
                                                .conditions = &sample->condition,
                                                .nacs = &sample->nac}},
                     .argument = value_integer(1),
                     .test = {.call = {&sample->definition, &sample->argument}}};
}

static bool decodes(const Sample *sample) {
  Buffer bytes = {0};
  Arena arena = {0};
  TestList list;
  tests_encode(&bytes, (TestList){1, &sample->test});
  bool ok = tests_decode(buffer_slice(&bytes), &arena, &list);
  if (ok) assert_true(hash_equal(test_identity(list.tests), test_identity(&sample->test)));
  buffer_free(&bytes);
  arena_free(&arena);
  return ok;
}

static void an_unsound_definition_does_not_decode(void **state) {
  (void)state;
  Sample sample;
  for (int fault = 0; fault <= 6; fault++) {
    make_sample(&sample);
    if (fault == 1) sample.operands[0].index = 1; // a handle of the NAC
    if (fault == 2) sample.operands[1].index = 1; // no such parameter
    if (fault == 3) sample.items[2].target = 2;   // an edge as an end
    if (fault == 4) sample.nac.first_item = 0;    // bound twice
    if (fault == 5) sample.condition.expr.operand_count = 1;
    if (fault == 6) sample.definition.kind = DEFINITION_QUERY;
    assert_int_equal(decodes(&sample), fault == 0);
  }
}

static void a_test_is_its_definition_arguments_and_sign(void **state) {
  (void)state;
  Sample original, other;
  make_sample(&original);
  for (int change = 0; change <= 3; change++) {
    make_sample(&other);
    other.definition.name = other.items[0].name = "renamed";
    other.definition.position.line = other.condition.expr.line = 12;
    if (change == 1) other.test.negated = true;
    if (change == 2) other.argument = value_float(1);
    if (change == 3) other.items[1].label.text = "L";
    assert_int_equal(hash_equal(test_identity(&original.test), test_identity(&other.test)), change == 0);
  }
  assert_int_equal(schema_id((TestList){2, (Test[]){original.test, other.test}}),
                   schema_id((TestList){2, (Test[]){other.test, original.test}}));
}

static void add_numbered(Buffer *frame, uint64_t number, size_t padding) {
  static const uint8_t zeros[4096];
  Draft draft = {0};
  draft_start(&draft, "a");
  draft_number(&draft, "n", number);
  if (padding) draft_bytes(&draft, "padding", (Slice){zeros, padding});
  buffer_append(frame, draft.bytes.data, draft.bytes.size);
  buffer_free(&draft.bytes);
}

static void send_frame(void *socket, Buffer *frame, bool more) {
  require(socket_send(socket, buffer_slice(frame), more));
  frame->size = 0;
}

static void a_frame_may_hold_several_messages(void **state) {
  (void)state;
  void *context = zmq_ctx_new(), *from = zmq_socket(context, ZMQ_PAIR), *to = zmq_socket(context, ZMQ_PAIR);
  require(zmq_bind(to, "inproc://frames") == 0 && zmq_connect(from, "inproc://frames") == 0);
  Buffer frame = {0};
  add_numbered(&frame, 0, 0); // so small that ZeroMQ copies it
  send_frame(from, &frame, false);
  send_frame(from, &frame, false);
  add_numbered(&frame, 1, 4096);
  buffer_byte(&frame, 7); // well formed, but no message
  add_numbered(&frame, 2, 0);
  add_numbered(&frame, 99, 100);
  frame.size--;
  send_frame(from, &frame, false);
  for (int more = 1; more >= 0; more--) {
    add_numbered(&frame, 99, 0);
    send_frame(from, &frame, more);
  }
  for (uint64_t number = 3; number < 6; number++) add_numbered(&frame, number, 10);
  send_frame(from, &frame, false);

  Inbox inbox = {0};
  Message *messages[5];
  for (size_t i = 0; i < COUNT_OF(messages); i++) require((messages[i] = inbox_take(&inbox, to)));
  inbox_clear(&inbox);
  assert_null(inbox_take(&inbox, to));
  inbox_clear(&inbox);
  for (size_t i = 0; i < COUNT_OF(messages); i++) {
    assert_int_equal(message_number(messages[i], "n"), i);
    message_destroy(messages[i]);
  }
  buffer_free(&frame);
  zmq_close(from);
  zmq_close(to);
  zmq_ctx_term(context);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_frame_may_hold_several_messages),
      cmocka_unit_test(a_message_reads_back_and_a_cut_one_does_not),
      cmocka_unit_test(a_line_notices_repeats_gaps_and_silence),
      cmocka_unit_test(an_unsound_definition_does_not_decode),
      cmocka_unit_test(a_test_is_its_definition_arguments_and_sign),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
