"""What `genitor` means in a page's shell: the real binary, with a small budget.

A command in the background is watched, since the shell would not notice it failing. So is a server
in the foreground, which a reader would give a terminal of its own: the page goes on once it is up.

`GENITOR` names the binary. `WATCHED` names a folder, which has a file for each watching process
under its id, and gets the file `failed` if a command does.
"""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from budgets import cut_arguments

SERVERS = {"coordinator": "0A", "worker": "01"}
"""The state of a socket, in /proc/net/tcp, that shows each to be up: listening, and connected."""

START_SECONDS = 20


def has_socket(process: int, state: str) -> bool:
    tables = [table for name in ["tcp", "tcp6"] if (table := Path("/proc/net", name)).exists()]
    rows = [row.split() for table in tables for row in table.read_text().splitlines()]
    sockets = {f"socket:[{row[9]}]" for row in rows if row[3] == state}
    # A descriptor may close while they are read.
    with suppress(FileNotFoundError):
        return any(os.readlink(one) in sockets for one in Path(f"/proc/{process}/fd").iterdir())
    return False


def watch(command: list[str], pipe: int | None = None) -> NoReturn:
    """Runs the command, and notes a failure. A server's `pipe` is closed once that is up."""
    folder = Path(os.environ["WATCHED"])
    is_stopped = False

    def stop(number: int, _: object) -> None:
        nonlocal is_stopped
        is_stopped = True
        child.send_signal(number)

    # A page may end the command with `kill -9`, which cannot be passed on.
    child = subprocess.Popen(["setpriv", "--pdeathsig", "KILL", *command])
    for number in [signal.SIGINT, signal.SIGTERM]:
        signal.signal(number, stop)
    (folder / str(os.getpid())).touch()
    if pipe is not None:
        deadline = time.monotonic() + START_SECONDS
        while child.poll() is None and not has_socket(child.pid, SERVERS[command[1]]):
            if time.monotonic() > deadline:
                print(f"the {command[1]} was not up after {START_SECONDS} s", file=sys.stderr)
                child.kill()
            time.sleep(0.02)
        if child.returncode:
            os.write(pipe, b"failed")
        os.close(pipe)
    if (status := child.wait()) and not is_stopped:
        with (folder / "failed").open("a") as failed:
            print(f"`genitor {' '.join(command[1:])}` exited with {status}", file=failed)
    sys.exit(status)


def main() -> None:
    command = [os.environ["GENITOR"], *cut_arguments(sys.argv[1:])]
    # A shell without job control has its background commands ignore SIGINT.
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        watch(command)
    if command[1:] and command[1] in SERVERS:
        reading, writing = os.pipe()
        if os.fork() == 0:
            watch(command, writing)
        os.close(writing)
        sys.exit(1 if os.read(reading, 1) else 0)
    os.execv(command[0], command)


if __name__ == "__main__":
    main()
