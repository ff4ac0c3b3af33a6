"""A call's private folder and its processes, which cannot outlive it.

The processes run in a group of their own, beside a guardian: a shell that waits for its input to
close. If this process dies, even by `kill -9`, the guardian ends the group and removes the folder.
"""

import contextlib
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

GUARDIAN = 'trap "" TERM HUP; read -r _; kill -s TERM 0; sleep 2; rm -rf -- "$0"; kill -s KILL 0'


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
        try:
            yield Scratch(Path(folder), guardian.pid)
        finally:
            guardian.kill()
