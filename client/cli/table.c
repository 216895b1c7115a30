#include "client/cli/table.h"

#include "client/commands/commands.h"
#include "coordinator/lang/report/guess.h"
#include "proto/wire/connection.h"

#define FIELD(name) offsetof(Arguments, name)

// clang-format off
static const Option OPTIONS[OPTION_COUNT] = {
  [OPTION_DEFINE] = {"--define", INPUT_DEFINE, "NAME=VALUE", FIELD(defines), .letter = "-D",
    .help = "Replace the value of the program's (def NAME ...). May be repeated."},
  [OPTION_START] = {"--start", INPUT_TEXT, "GRAPH", FIELD(start),
    .help = "The start graph of a GROOVE grammar (default: its own). a+b unites two."},
  [OPTION_JSON] = {"--json", INPUT_NONE, NULL, FIELD(json),
    .help = "Print JSON, one object a line, and nothing else on standard output."},
  [OPTION_GRAPHS] = {"--graphs", INPUT_NONE, NULL, FIELD(graphs),
    .help = "Print every graph of each result's last element."},
  [OPTION_QUIET] = {"--quiet", INPUT_NONE, NULL, FIELD(quiet), .letter = "-q",
    .help = "Leave out the progress line, notes, warnings and the first graphs of each result."},
  [OPTION_PROGRESS] = {"--progress", INPUT_SECONDS, "SECONDS", FIELD(progress),
    .help = "Write a line of progress this often, even if standard error is a file."},
  [OPTION_PROFILE] = {"--profile", INPUT_NONE, NULL, FIELD(profile),
    .help = "List the run's rules with their matches, the successors kept and the time."},
  [OPTION_PICTURES] = {"--pictures", INPUT_DIRECTORY, "DIR", FIELD(pictures),
    .help = "Where the program's pictures go (default: pergola-pictures)."},
  [OPTION_KEEP_GOING] = {"--keep-going", INPUT_NONE, NULL, FIELD(keep_going),
    .help = "Check and run form by form, and go on after one that fails."},
  [OPTION_DETACH] = {"--detach", INPUT_NONE, NULL, FIELD(detach),
    .help = "Print the run's id and return, leaving the run to the cluster."},
  [OPTION_MAX_GRAPHS] = {"--max-graphs", INPUT_NUMBER, "N", FIELD(limits.max_graphs),
    .help = "Stop the run once it has stored N graphs."},
  [OPTION_TIMEOUT] = {"--timeout", INPUT_SECONDS, "SECONDS", FIELD(limits.timeout),
    .help = "Stop the run after this time. Fractions are fine."},
  [OPTION_SHARD_SIZE] = {"--shard-size", INPUT_NUMBER, "N", FIELD(limits.shard_size),
    .help = "Give a worker N graphs at a time (default: by measured time). Results do not change."},
  [OPTION_PLAIN] = {"--plain", INPUT_NONE, NULL, FIELD(plain),
    .help = "Evaluate operator by operator, without fusing steps. Slower; results do not change."},
  [OPTION_OUTPUT] = {"--output", INPUT_FILE, "FILE", FIELD(look.output), .letter = "-o",
    .help = "Write this file, in the format that its extension names."},
  [OPTION_MEMBER] = {"--member", INPUT_NUMBER, "N", FIELD(look.member),
    .help = "The Nth graph of the element, from 1."},
  [OPTION_ELEMENT] = {"--element", INPUT_NUMBER, "N", FIELD(look.element),
    .help = "The Nth element of the grape, from 1 (default: the last)."},
  [OPTION_PAGE] = {"--page", INPUT_NUMBER, "N", FIELD(look.page),
    .help = "The Nth page of a long listing, from 1."},
  [OPTION_PAGE_SIZE] = {"--page-size", INPUT_NUMBER, "N", FIELD(look.page_size),
    .help = "How many entries a page holds."},
  [OPTION_HIDE] = {"--hide", INPUT_TEXT, "NAME,...", FIELD(look.hide),
    .help = "Leave the nodes and edges with these labels, and the attributes with these keys, out of pictures."},
  [OPTION_PLACE] = {"--place", INPUT_TEXT, "X,Y", FIELD(look.place),
    .help = "Draw each node where these two attributes say."},
  [OPTION_MAX_NODES] = {"--max-nodes", INPUT_NUMBER, "N", FIELD(look.max_nodes),
    .help = "Cut a picture of a graph down only beyond N nodes (default: 150, and fewer among other graphs)."},
  [OPTION_IDS] = {"--ids", INPUT_TEXT, "KEY", FIELD(look.ids),
    .help = "Write this attribute of each node as its id."},
  [OPTION_LAST] = {"--last", INPUT_NUMBER, "N", FIELD(last),
    .help = "List the latest N runs (default: 20), beside the unfinished ones."},
  [OPTION_ALL] = {"--all", INPUT_NONE, NULL, FIELD(all),
    .help = "List every run."},
  [OPTION_WATCH] = {"--watch", INPUT_NONE, NULL, FIELD(watch),
    .help = "Print the status anew every second, until Ctrl-C."},
  [OPTION_PROMETHEUS] = {"--prometheus", INPUT_NONE, NULL, FIELD(prometheus),
    .help = "Print metrics in the text format of Prometheus."},
  [OPTION_RUN] = {"--run", INPUT_NUMBER, "RUN", FIELD(run),
    .help = "Discard this run too, even if it is stopped or unread. It can then no longer be resumed."},
  [OPTION_KEEP_UNREAD] = {"--keep-unread", INPUT_SECONDS, "SECONDS", FIELD(keep_unread),
    .help = "Keep results that no client has collected for this long after their run's end (default: 7 days)."},
  [OPTION_DRY_RUN] = {"--dry-run", INPUT_NONE, NULL, FIELD(dry_run),
    .help = "Say what would be freed, and change nothing."},
  [OPTION_ADD] = {"--add", INPUT_CHOICE, "worker|client", FIELD(add),
    .help = "Make one more key of this role, and add it to the allow-list in DIR."},
  [OPTION_OUT] = {"--out", INPUT_DIRECTORY, "DIR2", FIELD(out),
    .help = "The new directory for the key that --add makes."},
  [OPTION_NAME] = {"--name", INPUT_TEXT, "NAME", FIELD(name),
    .help = "Whose key that is. It is shown as the owner of their runs, and in the log."},
  [OPTION_INSTALL] = {"--install", INPUT_NONE, NULL, FIELD(install),
    .help = "Register the kernel with Jupyter, to be started with the other options given here."},
  [OPTION_PREFIX] = {"--prefix", INPUT_DIRECTORY, "DIR", FIELD(prefix),
    .help = "Install under DIR/share/jupyter (default: for this user)."},
  [OPTION_STORE] = {"--store", INPUT_DIRECTORY, "DIR", FIELD(store), .variable = "PERGOLA_STORE",
    .help = "The store's directory (default: " DEFAULT_STORE ")."},
  [OPTION_TEMP] = {"--temp", INPUT_NONE, NULL, FIELD(temp),
    .help = "Use a temporary store, and keep nothing."},
  [OPTION_WORKERS] = {"--workers", INPUT_THREADS, "N", FIELD(workers),
    .help = "Worker threads in this process (default: one for each core)."},
  [OPTION_COORDINATOR_THREADS] = {"--coordinator-threads", INPUT_THREADS, "N", FIELD(coordinator_threads),
    .help = "The most threads that the coordinator uses (default: half the cores, up to 16)."},
  [OPTION_MEMORY] = {"--memory", INPUT_SIZE, "SIZE", FIELD(memory),
    .help = "Memory for the certificate index, and as much for what runs hold, such as 2G (default: a half and a third of "
            "what there is)."},
  [OPTION_MAX_STORE] = {"--max-store", INPUT_SIZE, "SIZE", FIELD(max_store),
    .help = "Stop a run that would make the store larger than this."},
  [OPTION_LISTEN] = {"--listen", INPUT_TEXT, "ENDPOINT", FIELD(listen),
    .help = "Where clients and workers connect (default: " DEFAULT_ENDPOINT "). Port 0 picks a free one."},
  [OPTION_WORKER_TIMEOUT] = {"--worker-timeout", INPUT_SECONDS, "SECONDS", FIELD(worker_timeout),
    .help = "How long a worker may be silent before its shards go to others."},
  [OPTION_CONNECT] = {"--connect", INPUT_TEXT, "ENDPOINT", FIELD(connect), .variable = "PERGOLA_CONNECT",
    .help = "The coordinator, such as " DEFAULT_ENDPOINT "."},
  [OPTION_THREADS] = {"--threads", INPUT_THREADS, "N", FIELD(threads),
    .help = "Threads that work on shards (default: one for each core)."},
  [OPTION_KEYS] = {"--keys", INPUT_DIRECTORY, "DIR", FIELD(keys), .variable = "PERGOLA_KEYS",
    .help = "The cluster's keys, from pergola keygen."},
  [OPTION_INSECURE] = {"--insecure", INPUT_NONE, NULL, FIELD(insecure),
    .help = "Do without keys on an address that is not loopback. Anyone who reaches it is trusted."},
  [OPTION_MAN] = {"--man", INPUT_NONE, NULL, FIELD(man),
    .help = "Print the man page."},
  [OPTION_BASH] = {"--bash", INPUT_NONE, NULL, FIELD(bash),
    .help = "Print the completion script for bash."},
  [OPTION_HELP] = {"--help", INPUT_NONE, NULL, FIELD(help), .letter = "-h",
    .help = "Print the command's help."},
};

#define PROGRAM (TAKES(DEFINE) | TAKES(START) | TAKES(KEEP_GOING) | TAKES(PLAIN))
#define RESULTS (TAKES(JSON) | TAKES(GRAPHS) | TAKES(QUIET) | TAKES(PROGRESS) | TAKES(PROFILE) | TAKES(PICTURES))
#define LIMITS (TAKES(MAX_GRAPHS) | TAKES(TIMEOUT) | TAKES(SHARD_SIZE))
#define OWNER (TAKES(STORE) | TAKES(COORDINATOR_THREADS) | TAKES(MEMORY) | TAKES(MAX_STORE))
#define SECURITY (TAKES(KEYS) | TAKES(INSECURE))
#define CLUSTER (TAKES(CONNECT) | SECURITY)
#define EITHER (TAKES(STORE) | CLUSTER)
#define NOTEBOOK (OWNER | TAKES(TEMP) | TAKES(WORKERS) | CLUSTER | LIMITS)
#define CHOICE (TAKES(OUTPUT) | TAKES(MEMBER) | TAKES(ELEMENT))
#define DRAWING (TAKES(HIDE) | TAKES(PLACE) | TAKES(MAX_NODES))
#define PAGES (TAKES(JSON) | TAKES(PAGE) | TAKES(PAGE_SIZE))

#define SUBJECT {"SUBJECT", INPUT_TEXT, false}
#define ABOUT_SUBJECT " SUBJECT is RUN, RUN:LINE, a tag, or '#GRAPH'; by default it is the last result."

static const Command COMMANDS[] = {
  {"run", {"FILE", INPUT_FILE, true}, PROGRAM | RESULTS | LIMITS | OWNER | TAKES(TEMP) | TAKES(WORKERS), command_run,
    "run a program on this machine",
    "Checks the program, runs it on all cores, and prints each top-level result. FILE may be - for standard input, "
    "or a GROOVE grammar NAME.gps to explore. Ctrl-C stops the run, and pergola resume goes on with it.", "Programs"},
  {"check", {"FILE", INPUT_FILE, true}, TAKES(DEFINE) | TAKES(START) | TAKES(JSON) | TAKES(QUIET), command_check,
    "report every error in a program",
    "Reports every error and warning in the program and in the files that it names, and runs nothing. "
    "FILE may be - for standard input, or a GROOVE grammar NAME.gps.", NULL},
  {"import", {"GRAMMAR", INPUT_DIRECTORY, true}, TAKES(START) | TAKES(OUTPUT) | TAKES(QUIET), command_import,
    "translate a GROOVE grammar into a program",
    "Writes the grammar NAME.gps as a program that explores it, to the .gta file that -o names or else to standard "
    "output.", NULL},
  {"repl", {0}, NOTEBOOK | TAKES(GRAPHS) | TAKES(QUIET) | TAKES(PICTURES), command_repl,
    "type forms and see their results",
    "Reads forms from the terminal and runs each as it is finished. Tab completes names, Ctrl-C stops the form that "
    "is running, and Ctrl-D leaves. If the store is in use, it works in a temporary one.", NULL},
  {"kernel", {"CONNECTION_FILE", INPUT_FILE, false}, NOTEBOOK | TAKES(INSTALL) | TAKES(PREFIX), command_kernel,
    "the Jupyter kernel",
    "With --install, registers the kernel, so that JupyterLab and VS Code offer Pergola notebooks. Jupyter then "
    "starts it with a connection file. If the store is in use, it works in a temporary one.", NULL},

  {"show", SUBJECT, EITHER | CHOICE | PAGES | DRAWING, command_show,
    "print or draw a result's graphs",
    "Prints the graphs of a result, a page at a time, or draws them to a .svg, .png, .pdf or .dot file." ABOUT_SUBJECT,
    "Results"},
  {"trace", SUBJECT, EITHER | CHOICE | PAGES | DRAWING, command_trace,
    "print or draw how a graph was reached",
    "Prints each derivation from the start graph: the rule, what it matched, and what it changed. With -o it draws "
    "them to a .svg, .png, .pdf or .dot file." ABOUT_SUBJECT, NULL},
  {"history", SUBJECT, EITHER | TAKES(OUTPUT) | TAKES(ELEMENT) | PAGES, command_history,
    "print or draw a result's elements",
    "Prints the elements of a grape and the derivations between them, or draws them to a .svg, .png, .pdf or .dot "
    "file." ABOUT_SUBJECT, NULL},
  {"report", SUBJECT, EITHER | CHOICE | DRAWING, command_report,
    "write a web page about a run",
    "Writes one self-contained HTML page with a run's rules, its steps, its results and a trace. Without -o it goes to "
    "standard output, or to report-RUN.html if that is a terminal." ABOUT_SUBJECT, NULL},
  {"export", SUBJECT, EITHER | CHOICE | TAKES(JSON) | TAKES(IDS), command_export,
    "write graphs to files",
    "Writes one graph of a result to a .graphml, .json, .csv or .dot file, or with --json to standard output as "
    "node-link JSON. A .jsonl, .g6, .s6 or .d6 file takes all the graphs, and a name with {} in it gives a file for "
    "each." ABOUT_SUBJECT, NULL},

  {"coordinator", {0}, OWNER | TAKES(LISTEN) | TAKES(WORKER_TIMEOUT) | SECURITY, command_coordinator,
    "serve a store to workers and clients",
    "Owns the store, and runs the programs that clients submit on the workers that connect. It takes up the runs "
    "that were in progress when it last ended. SIGTERM or Ctrl-C ends it cleanly, and SIGHUP makes it read its "
    "allow-lists again.", "Clusters"},
  {"worker", {0}, CLUSTER | TAKES(THREADS), command_worker,
    "work for a coordinator",
    "Works for the coordinator (default: " DEFAULT_ENDPOINT "), and waits for it whenever it is away. It keeps "
    "nothing, so it may be started and ended at any time.", NULL},
  {"submit", {"FILE", INPUT_FILE, true}, PROGRAM | RESULTS | LIMITS | CLUSTER | TAKES(DETACH), command_run,
    "run a program on a cluster",
    "As pergola run, but on the workers of a coordinator (default: " DEFAULT_ENDPOINT "). The files that the "
    "program names are read and written here. Ctrl-C cancels the run.", NULL},
  {"keygen", {"DIR", INPUT_DIRECTORY, true}, TAKES(ADD) | TAKES(OUT) | TAKES(NAME), command_keygen,
    "make a cluster's keys",
    "Makes keys for a coordinator, its workers and its clients in DIR, with the lists of those that the coordinator "
    "admits. It never overwrites a key.", NULL},

  {"status", {"RUN", INPUT_NUMBER, false},
    EITHER | TAKES(JSON) | TAKES(LAST) | TAKES(ALL) | TAKES(WATCH) | TAKES(PROMETHEUS) | TAKES(PROFILE),
    command_status,
    "list runs and workers",
    "Lists the unfinished and the latest runs, or one run, with the workers and the size of the store.", "Runs"},
  {"wait", {"RUN", INPUT_NUMBER, true}, EITHER | RESULTS, command_wait,
    "follow a run and print its results",
    "Prints a run's results from the first, writes its files, and exits with its status once it has ended. Ctrl-C "
    "stops the waiting, not the run.", NULL},
  {"cancel", {"RUN", INPUT_NUMBER, true}, EITHER | TAKES(JSON), command_cancel,
    "stop a run",
    "Stops a run and frees its workers. What it finished is kept, and pergola resume goes on from there.", NULL},
  {"resume", {"RUN", INPUT_NUMBER, false}, OWNER | CLUSTER | TAKES(WORKERS) | RESULTS | LIMITS | TAKES(DETACH),
    command_resume,
    "go on with an unfinished run",
    "Goes on with a run (default: the latest unfinished one) and prints all its results. Limits are not carried "
    "over. With a store and no coordinator, the rest runs here.", NULL},

  {"tags", {0}, EITHER | TAKES(JSON), command_tags,
    "list the committed grapes",
    "Lists the grapes that programs have named with commit.", "The store"},
  {"gc", {0}, OWNER | CLUSTER | TAKES(RUN) | TAKES(KEEP_UNREAD) | TAKES(DRY_RUN) | TAKES(JSON), command_gc,
    "free what nothing needs",
    "Frees the graphs that no tag and no unfinished run needs. It keeps results that a client is reading, or has yet "
    "to collect. On a store that nobody else has open it also gives the disk space back. It is safe to kill.", NULL},
  {"verify", {0}, EITHER | TAKES(JSON), command_verify,
    "check a store for damage",
    "Checks every checksum and reference, decodes every graph, and computes the stored certificates again.", NULL},
  {"backup", {"DIR", INPUT_DIRECTORY, true}, EITHER | TAKES(JSON), command_backup,
    "copy a store, even one in use",
    "Copies the store, as it is at one moment, into the new directory DIR. The copy is a store.", NULL},

  {"help", {"COMMAND", INPUT_COMMAND, false}, TAKES(MAN) | TAKES(BASH), command_help,
    "describe a command",
    "Describes a command, or lists them all.", "Help"},
};
// clang-format on

const Option *option_get(OptionId id) { return &OPTIONS[id]; }

const Command *command_at(size_t index) { return index < COUNT_OF(COMMANDS) ? &COMMANDS[index] : NULL; }

const Command *command_find(const char *name, Error *error) {
  Guess guess = {.written = name};
  for (size_t i = 0; i < COUNT_OF(COMMANDS); i++) {
    if (strcmp(COMMANDS[i].name, name) == 0) return &COMMANDS[i];
    guess_offer(&guess, COMMANDS[i].name);
  }
  if (strchr(name, '.'))
    error_set(error, STATUS_INVALID, (Position){0}, "unknown command `%s`; did you mean `run %s`?", name, name);
  else
    error_set(error, STATUS_INVALID, (Position){0}, "unknown command `%s`%s", name, guess_hint(&guess));
  return NULL;
}
