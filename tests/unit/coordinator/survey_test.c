// The checker's messages, through the interface that clients use.
#include "tests/unit/unit.h"

#include "coordinator/lang/survey.h"

#define PRELUDE                                                                                                        \
  "(rule a [] (create (node :A))) (rule put [v] (create (node :&v))) (constraint c! [] (node :A)) "                    \
  "(query q? [] (node x:A) (NAC (node y))) (def g (newgrape))\n"

static bool no_file(void *context, const char *path, Buffer *bytes, Error *error) {
  (void)context, (void)bytes;
  return FAIL(error, STATUS_INVALID, "cannot read %s", path);
}

static bool any_file(void *context, const char *path, Error *error) {
  (void)context, (void)path, (void)error;
  return true;
}

static bool check_cell(Survey *survey, const char *text, bool notebook, Findings *findings) {
  Submission submission = {{"p.gta", slice_of_string(text)}, .notebook = notebook};
  return survey_check(survey, &submission, (ProgramFiles){no_file, no_file, any_file, NULL}, findings);
}

// The caller frees the findings.
static Findings check_after_prelude(const char *text) {
  Buffer program = {0};
  buffer_printf(&program, "%s%s", PRELUDE, text);
  Survey *survey = survey_new();
  Findings findings;
  bool may_run = check_cell(survey, buffer_string(&program), false, &findings);
  assert_int_equal(may_run, findings.errors == 0);
  survey_destroy(survey);
  buffer_free(&program);
  return findings;
}

typedef struct {
  const char *program; // one line, with a bar before what the caret must point to
  const char *words;
} Mistake;

static bool reported_alone(Mistake mistake, const char *severity) {
  const char *bar = strstr(mistake.program, "¦");
  require(bar);
  Buffer text = {0}, start = {0};
  buffer_printf(&text, "%.*s%s", (int)(bar - mistake.program), mistake.program, bar + strlen("¦"));
  unsigned column = 1;
  for (const char *at = mistake.program; at < bar; at++) column += (*at & 0xc0) != 0x80;
  buffer_printf(&start, "p.gta:2:%u: %s: ", column, severity);

  Findings findings = check_after_prelude(buffer_string(&text));
  const char *report = buffer_string(&findings.report);
  const char *message = json_string_value(json_object_get(json_array_get(findings.list, 0), "message"));
  bool right = findings.errors + findings.warnings == 1 && strncmp(report, buffer_string(&start), start.size) == 0 &&
               message && strstr(message, mistake.words);
  if (!right) print_error("%s\nshould give \"%s\" alone, but gave\n%s", mistake.program, mistake.words, report);
  findings_free(&findings);
  buffer_free(&text);
  buffer_free(&start);
  return right;
}

static void each_mistake_gets_one_message_at_its_place(void **state) {
  (void)state;
  static const Mistake mistakes[] = {
      // Reading.
      {"(a g)¦))", "closes nothing"},
      {"(list [1 2¦) 3)", "needs a `]`"},
      {"(println ¦\"text)", "never closed"},
      {"(println ¦\"text”)", "typographic quote"},
      {"(println ¦“two words”)", "typographic quote `“`"},
      {"(¦–> g a)", "typographic dash"},
      {"(println \"葡萄¦\\d\")", "unknown escape"},
      {"(println \"¦\\ud800\")", "unknown escape"},
      {"(list ¦9223372036854775808)", "64 bits"},
      {"(list ¦1e999)", "64 bits"},
      {"(list ¦1/2)", "not a number"},
      {"(list a¦\x1b)", "U+001B"},
      {"(list ¦#(a %))", "`#(` is Clojure"},
      {"(¦map #(a %) g)", "`map` is Clojure"},
      {"(list ¦#_)", "must follow `#_`"},
      {"(rule r [] (create (node :A ¦{:k})))", "key without a value"},
      {"¦(rule r [] (create (node :A))\n(r g)", "never closed"},
      // Patterns and rules.
      {"(rule r ¦(create (node :A))) (r* g)", "vector of parameters"},
      {"(rule r [p ¦p])", "two parameters"},
      {"(rule r [] (read) ¦(read))", "already a `read`"},
      {"(rule r [] (¦raed (node x)) (delete x))", "did you mean `read`"},
      {"(rule r [] (read (¦nac (node x))))", "did you mean `NAC`"},
      {"(rule r [] (create (¦condition \"true\")))", "`create` holds"},
      {"(rule r [] (create (node :A ¦:opt)))", "not created"},
      {"(rule r [] (create (node x ¦:A)))", "joined to its handle"},
      {"(rule r [] (create (node ¦x:A:B)))", "at most one label"},
      {"(rule r [] (create (node :A {:k 1 ¦:k 2})))", "twice"},
      {"(rule r [] (create (node :A {:k ¦x.k})))", "goes in a string"},
      {"(rule r [kind] (create (node ¦:&knd)))", "did you mean `kind`"},
      {"(rule r [] (read (node x) ¦(edge x x)))", "a source and a target"},
      {"(rule r [] (read (node x) (edge e x x) (edge _ x ¦e)))", "is an edge"},
      {"(rule r [] (read (node x) (NAC (node ¦x))))", "already declared"},
      {"(rule r [] (read (node x) (NAC (node y)) (NAC (edge _ x ¦y))))", "belongs to a NAC"},
      {"(rule r [] (create (node x) (node :A {:k \"¦x.k\"})))", "before the change"},
      {"(rule r [] (read (node x)) ¦(set :A))", "one handle"},
      {"(rule r [] (global INJ) (read ¦:homo))", "contradicts"},
      {"(query r? [] (global ¦DANG))", "only flag"},
      {"¦(cond-constraint d! [] (IF))", "both"},
      // Expressions.
      {"(query r? [] (node x) (condition \"x.k ¦== 1\"))", "write `=`"},
      {"(query r? [] (node x) (condition \"x.k = ¦‘a’\"))", "typographic quote"},
      {"(query r? [] (node x) (condition \"x.k = \\\"é\\\" ¦x\"))", "expected an operator"},
      {"(query r? [] (node x) (condition \"x.k = ¦and 1\"))", "expected a value"},
      {"(query r? [] (node x) (condition \"¦toUppr(x.k)\"))", "did you mean `toUpper`"},
      {"(query r? [] (node x) (condition \"¦abs(1, 2)\"))", "one argument"},
      {"(query r? [] (node x) (condition \"¦label(x.k)\"))", "takes the handle"},
      {"(query r? [] (node x) (condition \"case when true then 1¦\"))", "`end`"},
      {"(query r? [] (node x {:k ¦\"x\"}))", "not a value"},
      {"(query r? [] (node x {:k ¦\"\"}))", "no expression"},
      {"(query r? [] (node x {:k \"¦Far side\"}))", "\"'Far side'\""},
      {"(query r? [n] (node x {:k \"¦n + 1\"}))", "write `&n`"},
      {"(query r? [my-n] (node x {:k \"¦&my-n\"}))", "&`my-n`"},
      // Steps, tests and measures.
      {"(-> ¦a c!)", "(newgrape)"},
      {"(-> ¦newgrape a)", "brackets"},
      {"(¦a)", "needs a grape"},
      {"(-> g q? ¦a)", "gets a list"},
      {"(-> g ¦g)", "is a value"},
      {"(-> g ¦c-)", "did you mean `c!-`"},
      {"(-> g (put ¦g))", "gets a grape"},
      {"(-> g (put ¦nil))", "cannot be nil or empty"},
      {"(-> g (put ¦:A))", "write \"A\""},
      {"(-> g (¦dist 1))", "too many"},
      {"(-> g (->n* (¦- 1 2) a))", "whole number"},
      {"(-> g (¦a<n))", "needs a number"},
      {"(-> g (¦->*))", "no steps"},
      {"(-> g (->* a ¦count))", "gets a number"},
      {"(-> g (schema ¦q?))", "is a query"},
      {"(-> g (unique A ¦[k]))", "key of an attribute"},
      {"(¦to-one e)", "a grape to check, or a name"},
      {"(-> g (select 1 ¦node))", "did you mean `nodes`"},
      {"(-> g (select 1 (count ¦c!)))", "a query"},
      {"(-> g (select 1 (sum q? \"¦y.k\")))", "belongs to a NAC"},
      {"(order o nodes edges) (-> g (select 1 (- ¦o)))", "several measures"},
      // Links, paths, groups, copies, levels and columns.
      {"(query r? [] (node x) ¦(link x x))", "a link needs"},
      {"(query r? [] (node x) ¦(path x x))", "two nodes and a spelling"},
      {"(query r? [] (node x) (path x x ¦e))", "a string that spells"},
      {"(query r? [] (node x) (path x x \"_.¦*\"))", "a label, `_`"},
      {"(query r? [] (node x) (path x x \"_¦-b\"))", "backticks"},
      {"(query r? [] (node x) (path x x \"¦:e\"))", "without its colon"},
      {"(query r? [] (node x) (path x x \"(_|_¦\"))", "`)`"},
      {"(query r? [] (group ¦(node x)))", "a group needs a name"},
      {"(query r? [] (group s (node x)) (group ¦s (node y)))", "already a group"},
      {"(query r? [] (group out (node x)) (condition \"count(¦otu) = 0\"))", "did you mean `out`"},
      {"(query r? [] (group s (node x)) (condition \"label(¦x) = 'A'\"))", "only sum, min and max"},
      {"(query r? [] (group s (node x)) (condition \"¦s = 0\"))", "count(s)"},
      {"(query r? [] (group s (node x)) (condition \"sum(s¦) = 0\"))", "a group and an expression"},
      {"(query r? [] (group s (node x) (condition \"count(¦s) = 0\")))", "not complete"},
      {"(query r? [] (NAC (group s)) (condition \"count(¦s) = 0\"))", "belongs to a NAC"},
      {"(rule r [] (read (node x) (node y ¦:like x)))", "created, not matched"},
      {"(rule r [] (create (node x) (node y :like ¦x)))", "is created by this rule"},
      {"(rule r [] (read (node x)) (create (node y ¦:like)))", "must follow `:like`"},
      {"(rule r [] (read (¦forall (read (node x)))))", "is a part of a rule"},
      {"(rule r [] (¦foral (read (node x))))", "did you mean `forall`"},
      {"(rule r [] (forall ¦(global INJ)))", "flags of its rule"},
      {"(rule r [] (forall (read (node x))) (exists (delete ¦x)))", "belongs to a `forall`"},
      {"(rule r [] (create (node x)) (forall (read (node y) (edge _ ¦x y))))", "all matches and values"},
      {"(query r? [] (node x) (columns x {¦:x 1}))", "two columns"},
      {"(query r? [] (node x) (columns ¦y))", "the handle `y`"},
      {"(constraint r! [] (node x) (¦columns x))", "directly in a query"},
      {"(¦unit u [] (-> a))", "`unit` is GrapeVine's"},
      {"(¦:x :id)", "a value from a row"},
      // Everything else.
      {"(-> g (¦def h))", "top level"},
      {"(def ¦_ 1)", "cannot be declared"},
      {"(def n ¦unknown) (-> g (->n* n a) n)", "not declared"},
      {"(defn f [h] (¦unknown h)) (f g)", "not declared"},
      {"(defn f [h n] (->n* h n a)) (-> g (¦f \"3\"))", "in this call of `f`"},
      {"(defn f [h] h) (-> g (¦f 1))", "takes 1 argument, but has 2"},
      {"(defn f [h] (-> h (to-one ¦t e)))", "cannot declare"},
      {"(expect {¦:graph 1} g)", ":graphs"},
      {"(expect {¦:rows 1} g)", "gets a grape"},
      {"(¦node :A)", "inside a pattern"},
      {"(steps ¦g)", "a history or traces"},
      {"(commit g ¦\"\")", "from 1 to 400 bytes"},
      {"(load ¦\"absent.gta\")", "cannot read absent.gta"},
      {"(do (¦load \"f.gta\"))", "by itself"},
      {"(plant (¦first [\"f.csv\"]))", "known before the run"},
  };
  size_t wrong = 0;
  for (size_t i = 0; i < COUNT_OF(mistakes); i++) wrong += !reported_alone(mistakes[i], "error");
  assert_int_equal(wrong, 0);
}

static void what_cannot_be_meant_gets_a_warning(void **state) {
  (void)state;
  static const Mistake mistakes[] = {
      {"(rule r [] (read (node x) (node y) (edge ¦_ y x)) (delete x))", "can never apply"},
      {"(query r? [] (node ¦:a))", "did you mean `A`"},
      {"(query r? [] (node x) (edge ¦:A x x))", "nothing creates or loads an edge"},
      {"(query r? [k] (node :&k)) (r? (put g \"B\") \"B\") (r? g ¦\"C\")", "`C`"},
      {"(query r? [] (node x {:k ¦nil}))", "is null"},
      {"(query r? [] ¦(NAC))", "forbids every match"},
      {"(rule r [] (create (node x {:k \"¦'a\u00a0b'\"})))", "non-breaking"},
      {"(rule r [] (read (node x {¦:nmae 1})) (set x {:name 2}))", "did you mean `name`"},
      {"(rule r [] (read (node x) (condition \"¦x.k < 3\")) (set x {:k \"'2'\"}))", "holds only text"},
      {"(rule r [p] (read (node x {¦:k \"&p\"})) (set x {:k \"'2'\"})) (r g 2)", "holds only text"},
      {"(query r? [] (node x) (path x x \"_.¦road\"))", "the label `road`"},
      {"(rule r [] (read (group ¦s (node x))))", "rules out no match"},
      {"(rule r [] (read (node x)) (delete x) (forall (create (node y) (edge _ y ¦x))))", "never created"},
      {"(rule r [] (read (node x)) (delete x) (set ¦x:A))", "no effect"},
  };
  size_t wrong = 0;
  for (size_t i = 0; i < COUNT_OF(mistakes); i++) wrong += !reported_alone(mistakes[i], "warning");
  assert_int_equal(wrong, 0);
}

static void what_may_be_meant_gets_none(void **state) {
  (void)state;
  static const char *const programs[] = {
      "(rule r [] (global SPO) (read (node x) (edge _ x x)) (delete x))",
      "(rule r [] (global SPO DANG) (read (node x) (edge e x x) (edge _ x x)) (delete x e))",
      "(rule r [] (read (node x) (edge _ x x :opt)) (delete x))",
      "(use '[grape.core :refer :all]) (rule r [] (read (node x) (edge _ x x)) (delete x))",
      "(rule r [] (read (node x:B) (NAC (node y)) (NAC (node y))) (set x:B) (create (node y)))",
      "(query r? [] (node :B)) (r? (grape \"tag\"))",
      "(query r? [] (node x:Graph) (edge :occ x x)) (r? (history g))",
      "(rule r [] (create (node x {:k \"'a\\u00a0b'\" :l \"'a\\\\u00a0b'\"})))",
      "(query r? [] (node x) (condition \"x.k is null or coalesce(x.k, 0) = 1\"))",
      "(rule r [] (read (node x) (condition \"toFloat(x.k) < 3\")) (set x {:k \"'2'\"}))",
      "(rule r [] (read (node x {:k 2})) (set x {:k \"'2'\"}) (create (node _ {:k \"x.k\"})))",
      "(ns other (:import #{@x})) #_ #_ (map) (reduce) 'g ,",
  };
  for (size_t i = 0; i < COUNT_OF(programs); i++) {
    Findings findings = check_after_prelude(programs[i]);
    assert_string_equal(buffer_string(&findings.report), "");
    findings_free(&findings);
  }
}

static void all_errors_come_at_once_and_in_order(void **state) {
  (void)state;
  Findings findings = check_after_prelude("(rule r [] (create (edge :e u v)) (global NO))\n(list [)\n(-> g r one two)");
  static const int places[][2] = {{2, 29}, {2, 31}, {2, 43}, {3, 8}, {4, 9}, {4, 13}};
  assert_int_equal(json_array_size(findings.list), COUNT_OF(places));
  for (size_t i = 0; i < COUNT_OF(places); i++) {
    assert_int_equal(json_integer_value(json_object_get(json_array_get(findings.list, i), "line")), places[i][0]);
    assert_int_equal(json_integer_value(json_object_get(json_array_get(findings.list, i), "column")), places[i][1]);
  }
  findings_free(&findings);
}

static void the_caret_stands_under_its_character(void **state) {
  (void)state;
  Findings findings = check_after_prelude("\t(list \"葡\x1b\" x)");
  assert_non_null(strstr(buffer_string(&findings.report), "\n   (list \"葡\\u001b\" x)\n                    ^\n"));
  findings_free(&findings);

  Buffer line = {0};
  buffer_printf(&line, "%5000sx%5000s", "", "");
  findings = check_after_prelude(buffer_string(&line));
  const char *shown = strstr(buffer_string(&findings.report), "\n  ...");
  require(shown);
  const char *caret = strchr(shown + 1, '\n');
  require(caret);
  assert_true(caret - shown < 200);
  assert_int_equal(strcspn(shown, "x"), strcspn(caret, "^"));
  findings_free(&findings);
  buffer_free(&line);
}

static size_t problems_of_cell(Survey *survey, const char *text) {
  Findings findings;
  check_cell(survey, text, true, &findings);
  size_t count = findings.errors + findings.warnings;
  findings_free(&findings);
  return count;
}

static void a_notebook_keeps_the_names_of_the_cells_that_passed(void **state) {
  (void)state;
  Survey *survey = survey_new();
  assert_int_equal(problems_of_cell(survey, "_"), 1);
  assert_int_equal(problems_of_cell(survey, "(constraint cake! [] (node :Cake))"), 0);
  assert_int_equal(problems_of_cell(survey, "(def cake! 1) (def candle 1) oops"), 1);
  assert_int_equal(problems_of_cell(survey, "candle"), 1);
  assert_int_equal(problems_of_cell(survey, "(cake! (newgrape))"), 1);
  assert_int_equal(problems_of_cell(survey, "(rule bake [] (create (node :Cake))) (cake! (bake _))"), 0);

  json_t *names = survey_complete(survey, "ca"), *wanted = json_pack("[sss]", "cake!", "cake!-", "cake!-show");
  assert_true(json_equal(names, wanted));
  json_decref(names);
  json_decref(wanted);
  survey_destroy(survey);
}

static void a_prompt_asks_for_more_only_inside_a_form(void **state) {
  (void)state;
  static const char *const open[] = {"(", "(a) [b", "(a \")", "\"", "(a ; )", "(a\n(b)", "#_", "'"};
  static const char *const closed[] = {"", "a", "(a \"(\")", "; (", "(a))", "(a]", "(list\n(b))"};
  for (size_t i = 0; i < COUNT_OF(open); i++) assert_true(survey_unfinished(open[i]));
  for (size_t i = 0; i < COUNT_OF(closed); i++) assert_false(survey_unfinished(closed[i]));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(each_mistake_gets_one_message_at_its_place),
      cmocka_unit_test(what_cannot_be_meant_gets_a_warning),
      cmocka_unit_test(what_may_be_meant_gets_none),
      cmocka_unit_test(all_errors_come_at_once_and_in_order),
      cmocka_unit_test(the_caret_stands_under_its_character),
      cmocka_unit_test(a_notebook_keeps_the_names_of_the_cells_that_passed),
      cmocka_unit_test(a_prompt_asks_for_more_only_inside_a_form),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
