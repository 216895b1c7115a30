"""State spaces as a user meets them: in results, traces, files, pictures and the store."""
import re
import shlex

import pytest

from harness import ROOT, WORKLOADS

LAMPS = """(rule lamp [] (create (node :Lamp {:on false})))
(rule flip [] (read (node l:Lamp)) (set l {:on "not l.on"}))
(rule break [] (read (node l:Lamp {:on true})) (delete l))
(constraint lit! [] (node :Lamp {:on true}))
(def lamps (-> (newgrape) lamp lamp lamp))
(def room (explore lamps (|| flip break)))
"""
RING = """(rule start [] (create (node :C {:n 0})))
(rule tick [size] (read (node c:C)) (set c {:n "(c.n + 1) % &size"}))
(constraint at! [n] (node :C {:n "&n"}))
"""
WITHOUT_GRAPHVIZ = {"PATH": "/nonexistent"}
KANBAN = WORKLOADS / "kanban.gta"


def follow_advice(pergola, text):
    [command] = re.findall(r"`pergola (trace [^`]*)`", text)
    return pergola(*shlex.split(command)).stdout


def rules_of(trace):
    return re.findall(r"^\d+\. \(?([\w-]+)", trace, re.M)


def test_a_result_says_how_to_trace_the_nearest_deadlock(pergola):
    printed = pergola("run", pergola.write("p.gta", LAMPS + "room")).stdout
    assert "10 states, 30 transitions, 1 deadlock" in printed
    assert sorted(rules_of(follow_advice(pergola, printed))) == ["break"] * 3 + ["flip"] * 3 + ["lamp"] * 3


def test_a_failed_expect_says_how_to_trace_what_it_got(pergola):
    done = pergola("run", pergola.write("p.gta", LAMPS + "(expect {:value true} (holds room (AF deadlock)))"), status=1)
    trace = follow_advice(pergola, done.stderr)
    stem, loop = trace.split("the loop begins here")
    assert rules_of(stem) == ["lamp"] * 3 and rules_of(loop) == ["flip"] * 2
    assert "derivations 4 to 5 repeat for ever" in stem
    done = pergola("run", pergola.write("p.gta", LAMPS + "(expect {:deadlocks 0} room)"), status=1)
    assert rules_of(follow_advice(pergola, done.stderr)).count("break") == 3


def test_a_path_that_stays_in_one_graph_says_so(pergola):
    stuck, idle = pergola.run(LAMPS + """(holds (explore lamps break) (AF lit!))
                                         (holds (explore lamps (|| flip skip)) (AF lit!))""")
    assert (stuck["counterexample"], idle["counterexample"]) == ({"stem": 0, "loop": 0}, {"stem": 0, "loop": 1})
    for result in stuck, idle:
        assert re.search(r"the path stays in #\d+ for ever", pergola("trace", f"1:{result['line']}").stdout)


@pytest.mark.parametrize("step, rules, matches", [("flip*", 2, 3), ("(->n* 3 flip<1)", 6, 1)])
@pytest.mark.parametrize("space", ["_", '(grape "space")'])
def test_a_loop_is_made_again_of_what_the_round_did(pergola, step, rules, matches, space):
    pergola.run(LAMPS + f'(def s (explore lamps {step})) (commit s "space") s\n(holds {space} (AF deadlock))')
    [trace] = pergola.json("trace")
    assert [len(step["matches"]) for step in trace["steps"][trace["loop_after"]:]] == [matches] * rules


@pytest.mark.parametrize("start, step", [("skip", "(go) (at!- 1) (go)"), ("(schema (at!- 1))", "(go) (go)")])
def test_a_path_keeps_to_the_tests_inside_a_round(pergola, start, step):
    # There are two ways from 0 back to 0, and the first is forbidden.
    ways = " ".join(f"(node :Way {{:from {one} :to {other}}})" for one, other in [(0, 1), (0, 2), (1, 0), (2, 0)])
    pergola.run(f"""(rule start [] (create (node :C {{:n 0}}) {ways}))
        (rule go [] (read (node c:C) (node w:Way) (condition "w.from = c.n")) (set c {{:n "w.to"}}))
        (constraint at! [n] (node :C {{:n "&n"}}))
        (holds (-> (newgrape) start {start} (explore {step})) (AF deadlock))""")
    [trace] = pergola.json("trace")
    assert [step["matches"][0]["w"]["attrs"]["to"] for step in trace["steps"][1:]] == [2, 0]


def test_a_path_that_cannot_be_made_again_is_not_passed_off(pergola):
    program = LAMPS + '(def s (explore lamps (flip*<n 2))) (commit s "space" :replace)\n(holds %s (AF deadlock))'
    assert rules_of(follow_advice(pergola, pergola("run", pergola.write("p.gta", program % "s")).stdout))[3:] == [
        "flip", "flip"]
    printed = pergola("run", pergola.write("p.gta", program % '(grape "space")')).stdout
    assert "false" in printed and "cannot be traced" in printed and "pergola trace" not in printed


def test_no_path_is_kept_where_none_shows_the_answer(pergola):
    formulas = ["(AG (EF deadlock))", "(EG deadlock)", "lit!", "(and (EF lit!) (EF deadlock))"]
    for result in pergola.run(LAMPS + " ".join(f"(holds room {formula})" for formula in formulas)):
        assert set(result) == {"line", "value"}


def test_a_long_loop(pergola):
    size = 2000
    space, always, never = pergola.run(RING + f"""(explore (start (newgrape)) (tick {size}))
        (holds _ (AG (AF (at! 0)))) (holds _ (AF deadlock) :fair [(tick {size})])""", "--temp")
    assert (space["states"], always["value"], never["counterexample"]) == (size, True, {"stem": 0, "loop": size})


def test_a_state_with_very_many_transitions(pergola):
    [space] = pergola.run("""(rule add [] (create (node :V))) (rule look [] (read (node a:V) (node b:V)))
        (-> (newgrape) (->n* 300 add) (|| add skip) (explore look))""", "--temp")
    assert (space["states"], space["transitions"], space["deadlocks"]) == (2, 300**2 + 301**2, 0)


def test_a_state_that_workers_give_up_on(pergola):
    space, answer, failed = pergola.run(RING + """(rule add [] (create (node :V)))
        (rule look [] (read (node c:C {:n 2}) (node a:V) (node b:V) (node d:V) (node e:V) (node f:V) (node g:V)))
        (rule fail [] (read (node c:C)) (set c {:n "c.n + 1 + 0 / (3 - c.n)"}))
        (def g (-> (newgrape) start (->n* 10 add) cut (->n* 3 (tick 5)) all))
        (explore g (|| (try look) (tick 5))) (holds _ (AG (EF (applies look)))) (explore g (try fail))""", status=1)
    assert (space["states"], space["transitions"], answer["value"]) == (5, 10**6 + 5, True)
    assert "division by zero" in failed["error"]
    # Only the coordinator's own rounds store every successor.
    assert pergola.json("status")[0]["store"]["graphs"] > 10**6


@pytest.mark.parametrize("flags", [[], ["--memory", "1M", "--workers", 3, "--coordinator-threads", 3]],
                         ids=["roomy", "spilled"])
def test_kanban_has_the_published_counts(pergola, flags):
    # A search of it, depth first, goes tens of thousands of states deep.
    space, endless = pergola.run(KANBAN.read_text() + "(where _ (EG true) :fair [fire])", "-D", "n=3", "--temp", *flags)
    assert endless["graphs"] == 58400
    assert (space["states"], space["transitions"], space["deadlocks"]) == (58400, 446400, 0)


@pytest.mark.parametrize("flags", [[], ["--plain"]], ids=["fused", "plain"])
def test_a_space_that_is_cut_short_gives_no_verdict_and_can_be_resumed(pergola, flags):
    program = KANBAN.read_text() + '(harvest _ "k.aut") (holds _ (AG (not deadlock)))'
    pergola.write("p.gta", program.replace("(def n 2)", "(def n 1)"))
    whole = pergola.json("run", "p.gta", "--temp")
    written = (pergola.directory / "k.aut").read_text()
    (pergola.directory / "k.aut").unlink()
    stopped = pergola("run", "p.gta", "--json", "--max-graphs", 100, *flags, status=4)
    assert "cut short" in stopped.stderr and '"states"' not in stopped.stdout and '"value"' not in stopped.stdout
    assert pergola.json("resume", 1, "--max-graphs", 10**6) == whole
    assert (pergola.directory / "k.aut").read_text() == written


def test_a_tag_keeps_a_space_through_gc_and_backup(pergola):
    pergola.run(LAMPS + '(commit room "room") (explore lamps flip)')
    pergola("gc")
    pergola("backup", "copy")
    [kept] = pergola.json("verify", "--store", "copy")
    # The rule stands on another line, and is still the one that the labels name.
    space, unfair, fair = pergola.run("\n\n" + LAMPS.split("(def")[0] + """(grape "room")
        (holds _ (AG (AF lit!-))) (holds _ (AG (AF lit!-)) :fair [break])""", "--store", "copy")
    assert (space["states"], space["transitions"], unfair["value"], fair["value"]) == (10, 30, False, True)
    assert pergola.run('(holds (grape "room") (AF deadlock))', "--store", "copy")[0]["counterexample"]["loop"] == 2
    assert kept["graphs"] >= 10


def test_transitions_are_freed_with_their_space(pergola):
    def records_left(store, step):
        pergola.run(LAMPS.split("(def room")[0] + f"({step} lamps flip break)", "--store", store)
        pergola("gc", "--store", store)
        return pergola.json("verify", "--store", store)[0]["records"]

    assert records_left("space", "explore") == records_left("plain", "each")


def test_rollback_keeps_what_a_name_needs(pergola):
    *_, space, kept, answer = pergola.run(LAMPS + """(def answer (holds room (AF deadlock)))
        (defn tidy [g] (do (rollback) g))
        (explore lamps (|| flip break) tidy) (holds _ (AG (EF deadlock))) answer""")
    assert (space["transitions"], kept["value"], answer["value"]) == (30, True, False)
    assert "the loop begins here" in pergola("trace").stdout
    pergola("verify")


@pytest.mark.parametrize("step", ["dist", "cut", "lit!", "(->n* 0 flip)", "(->* break break break break)", "first"])
def test_any_step_makes_a_plain_grape(pergola, step):
    plain, refused = pergola.run(LAMPS + f"(-> room {step}) (holds _ true)", "--temp", status=1)
    assert "states" not in plain and "needs a space" in refused["error"]


def test_an_empty_grape_has_an_empty_space(pergola):
    space, answer = pergola.run(LAMPS + '(harvest (-> lamps lit! (explore flip)) "none.aut") (holds _ false)', "--temp")
    assert (space["states"], space["transitions"], space["deadlocks"], answer["value"]) == (0, 0, 0, True)
    assert (pergola.directory / "none.aut").read_text() == "des (0,0,1)\n"


def test_the_graph_of_transitions(pergola):
    [result] = pergola.run(LAMPS + "(transitions (explore (lamp (newgrape)) (|| (-> flip break) skip)))", "--graphs")
    [graph] = result["last"]
    assert [(node["label"], node["attrs"]) for node in graph["nodes"]] == [
        ("State", {"number": number, "start": number == 1, "deadlock": False}) for number in (1, 2)]
    assert [(edge["src"], edge["label"], edge["tar"]) for edge in graph["edges"]] == [
        (0, "flip; break", 1), (0, "skip", 0), (1, "skip", 1)]


def test_an_aut_file_has_one_initial_state_and_no_quote_in_a_label(pergola):
    done = pergola("run", pergola.write("p.gta", LAMPS + r"""(rule say [what n] (read (node l:Lamp {:on false})))
        (harvest (-> (newgrape) (|| skip lamp) (explore (say "a \"b\" | c\n" 2))) "two.aut")"""))
    assert "state 2 is added" in done.stderr
    assert (pergola.directory / "two.aut").read_text().splitlines() == [
        "des (2,3,3)", '(2,"start",0)', '(2,"start",1)', r'''(1,"say('a \u0022b\u0022 \u007c c\n', 2)",1)''']
    assert "only a space" in pergola.run(LAMPS + '(harvest lamps "x.aut")', status=1)[0]["error"]


def test_view_draws_starts_deadlocks_and_labels(pergola):
    small, large = pergola.run(LAMPS + RING + "(view room) (view (explore (start (newgrape)) (tick 100)))")
    small, large = ((pergola.directory / result["pictures"][0]).read_text() for result in (small, large))
    assert small.count(">start<") == small.count(">deadlock<") == 1 and "flip × 3" in small and "cut down" not in small
    assert "cut down to the first 60 states" in large and "(tick 100)" in large


def test_the_report_has_counts_verdicts_and_each_path(pergola):
    pergola.run(LAMPS + "room\n(holds room (AF deadlock))\n(holds room (EF deadlock))")
    page = pergola("report", env=WITHOUT_GRAPHVIZ).stdout
    for text in "10 states, 30 transitions, 1 deadlock", "false, with a counterexample", "true, with a witness":
        assert text in page
    assert page.count('class="card stepper"') == 2 and page.count("the loop begins here") == 1


@pytest.mark.parametrize("form, words", [
    ("(holds room)", "too few arguments"), ("(holds room (AG))", "(AG f)"), ("(where room (EU lit!))", "(EU f g)"),
    ("(holds room (AG flip))", "`flip` is a rule"), ("(holds room 3)", "a formula"), ("(explore lamps)", "no steps"),
    ("(holds room true :fair flip)", ":fair [CALL ...]"), ("(holds room true :unfair [])", ":fair [CALL ...]"),
    ("(holds room true :fair [lit!])", "needs a rule"), ("(holds room true :fair [flip*])", "plain name"),
    ("(holds 3 true)", "needs a grape"), ("(AG lit!)", "inside the formula"), ("(holds room (ag lit!))", "`AG`")])
def test_a_mistake_is_named_before_the_run(pergola, form, words):
    assert words in pergola("check", pergola.write("p.gta", LAMPS + form), status=2).stderr


def test_formulas_go_through_defn_and_a_programs_names_come_first(pergola):
    results = pergola.run(LAMPS + """(defn always [space f] (holds space (AG f)))
        (defn either [g] (|| g flip break))
        (always room (EF deadlock)) (always room (or deadlock (applies flip))) (always room (applies break))
        (holds room (AF lit!) :fair [either])
        (constraint deadlock [] (node :Lamp)) (holds room deadlock)""", "--temp")
    assert [result["value"] for result in results] == [True, True, False, True, True]


def test_the_recipes(pergola):
    page = (ROOT / "docs/state-spaces.md").read_text()
    pergola.write("lock.gta", "".join(re.findall(r"^```clojure\n(.*?)^```", page, re.S | re.M)))
    commands = re.findall(r"^pergola ([^#\n]*)", "".join(re.findall(r"^```sh\n(.*?)^```", page, re.S | re.M)), re.M)
    printed = "".join(pergola(*command.split(), env=WITHOUT_GRAPHVIZ).stdout for command in commands)
    assert "the loop begins here" in printed and (pergola.directory / "lock.aut").exists()
