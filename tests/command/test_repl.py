"""The REPL, from a pipe and on a terminal."""
from background import COUNTER, ENDLESS, ENDLESS_FORM, Terminal
from harness import Process

PROMPT = "pergola> "


def test_names_last_from_form_to_form_and_outlive_errors(pergola):
    done = pergola("repl", "--quiet", status=2, stdin=COUNTER + """
        (def a
           ; a comment with a (
           20)
        (-> (newgrape) strat)
        (-> (newgrape) start tick)
        (expect {:value 0} a)
        (+ a (count _))
        (+ 1""")
    assert done.stdout.splitlines()[-1] == "21"
    assert "<input 4>:1:24:" in done.stderr and "`start`" in done.stderr
    assert "<input 8>:1:" in done.stderr


def test_what_follows_a_failed_form_is_not_declared(pergola):
    done = pergola("repl", "--quiet", status=1, stdin="""(def x 1)
        (def before 5) (expect {:value 0} 1) (def after 6) (rule x [] (create (node _)))
        after
        (+ x before)""")
    assert "<input 3>:1:9:" in done.stderr
    assert done.stdout == "6\n"


def test_a_store_in_use_gives_a_temporary_one(pergola):
    pergola.write("p.gta", ENDLESS)
    with Process(pergola, "run", "p.gta") as writer:
        writer.await_output("line 3")
        done = pergola("repl", stdin='(commit (newgrape) "t")')
    assert "temporary" in done.stderr
    assert pergola.json("tags") == []


def test_editing_completion_interrupts_and_history(pergola):
    with Terminal(pergola, "repl") as terminal:
        def enter(text, answer):
            terminal.shows(PROMPT)
            terminal.type(text)
            return terminal.shows(answer)

        for line in COUNTER.splitlines():
            enter(line + "\n", "declared")
        enter("(def größe\n", r"\.\.\.> ")
        terminal.type("40)\n")
        enter("(+ 2 grö\t)\n", "\n42\r")
        enter("(+ 1 dropped", "dropped")
        terminal.type("\x03")
        enter("(def kept 7) " + ENDLESS_FORM + "\n", "graphs")
        terminal.type("\x03")
        terminal.shows("interrupted")
        enter("(* kept kept)\n", "\n49\r")
        enter("\x04", "\n")
        assert terminal.popen.wait(60) == 0
    with Terminal(pergola, "repl") as terminal:
        terminal.shows(PROMPT)
        terminal.type("\x10")
        terminal.shows("kept kept")
        terminal.popen.terminate()
        assert terminal.popen.wait(60) == 4
