"""Commands that keep running while a test acts on them, in the background or on a terminal."""
import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import termios

from harness import BINARY, Process, Started, environment, wait_for

COUNTER = """(rule start [] (create (node :Counter {:n 0})))
(rule tick [] (read (node c:Counter)) (set c {:n "c.n + 1"}))
"""
ENDLESS_FORM = "(-> (newgrape) start (->* tick cut))"
# One result, and then a form that never ends.
ENDLESS = COUNTER + "(+ 1 2)\n" + ENDLESS_FORM + "\n"


class Coordinator(Process):
    def __init__(self, pergola, *arguments):
        super().__init__(pergola, "coordinator", "--store", "served", "--listen", "tcp://127.0.0.1:0", *arguments)

    def __enter__(self):
        self.connect = ["--connect", self.await_log(r"listening on (\S+)\n")[1]]
        return self


class Terminal(Started):
    """A command on a pseudo-terminal of its own, so that typing Ctrl-C signals it."""

    def __init__(self, pergola, *arguments, columns=80):
        self.master, slave = pty.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
        env = environment(TERM="xterm", HOME=str(pergola.directory), XDG_STATE_HOME="")
        self.popen = subprocess.Popen(["setsid", "--ctty", BINARY, *map(str, arguments)], cwd=pergola.directory,
                                      stdin=slave, stdout=slave, stderr=slave, env=env)
        os.close(slave)
        self.unread = b""

    def __exit__(self, *_):
        super().__exit__()
        os.close(self.master)

    def type(self, text):
        os.write(self.master, text.encode())

    def shows(self, pattern):
        """Reads on through the next match, and gives all the text up to its end."""
        def found():
            try:
                while select.select([self.master], [], [], 0)[0]:
                    self.unread += os.read(self.master, 65536)
            except OSError:
                assert re.search(pattern.encode(), self.unread), f"it ended without {pattern}: {self.unread}"
            return re.search(pattern.encode(), self.unread)

        end = wait_for(found, f"{pattern} on the terminal").end()
        text, self.unread = self.unread[:end], self.unread[end:]
        return text.decode()
