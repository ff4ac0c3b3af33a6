"""A call's private folder and its processes, which cannot outlive it.

The processes run in a group of their own, beside a guardian: a shell that waits for its input to
close. If this process dies, even by `kill -9`, the guardian ends the group and removes the folder.
"""

import contextlib
import os
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

GUARDIAN = 'trap "" TERM HUP; read -r _; kill -s TERM 0; sleep 2; rm -rf -- "$0"; kill -s KILL 0'


_lifelines: set[int] = set()
"""The guardians' inputs. No fork may hold them, or it would keep itself alive."""


def _let_go() -> None:
    with open(os.devnull, "wb") as nothing:
        while _lifelines:
            os.dup2(nothing.fileno(), _lifelines.pop(), inheritable=False)


os.register_at_fork(after_in_child=_let_go)


@dataclass(frozen=True)
class Scratch:
    folder: Path
    process_group: int


@contextlib.contextmanager
def scratch() -> Iterator[Scratch]:
    with (
        tempfile.TemporaryDirectory(prefix="genitor-") as folder,
        subprocess.Popen(
            ["/bin/sh", "-c", GUARDIAN, folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,
        ) as guardian,
    ):
        assert guardian.stdin
        _lifelines.add(guardian.stdin.fileno())
        try:
            yield Scratch(Path(folder), guardian.pid)
        finally:
            _lifelines.discard(guardian.stdin.fileno())
            guardian.kill()
