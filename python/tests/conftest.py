"""The tests run the installed package, each in a folder of its own with its own temporary one."""

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
import textwrap
import time
from pathlib import Path

import pytest

# Only a guard against hanging: no test depends on how long anything takes.
PATIENCE = 120

# A shell's background job ignores Ctrl-C, and the scripts that the tests interrupt would too.
signal.signal(signal.SIGINT, signal.default_int_handler)


class Desk:
    """A test's folder, and the processes that were started in it."""

    def __init__(self, folder, closers):
        self.folder, self.temporary, self._closers = folder / "work", folder / "tmp", closers
        self.folder.mkdir()
        self.temporary.mkdir()

    def write(self, name, source):
        (self.folder / name).write_text(textwrap.dedent(source))
        return name

    def start(self, *command, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        process = self._closers.enter_context(subprocess.Popen(command, **pipes | options))
        self._closers.callback(process.kill)
        return process

    def start_genitor(self, *words):
        return self.start(Path(sys.executable).with_name("genitor"), *words)

    def start_python(self, source, **options):
        return self.start(sys.executable, self.write("script.py", source), **options)

    def genitor(self, *words):
        return self.output_of(self.start_genitor(*words))

    def python(self, source):
        return self.output_of(self.start_python(source))

    @staticmethod
    def output_of(process):
        output, errors = process.communicate(timeout=PATIENCE)
        assert process.returncode == 0, errors
        return output

    @staticmethod
    def wait_until(condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.02)

    def processes(self):
        """The other processes that are running in this folder."""
        found = []
        for process in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                if (process / "cwd").readlink() == self.folder:
                    found.append(int(process.name))
        return [process for process in found if process != os.getpid()]


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    """Every test also fails if it leaves a process or a temporary file."""
    with contextlib.ExitStack() as closers:
        desk = Desk(tmp_path.resolve(), closers)
        monkeypatch.chdir(desk.folder)
        monkeypatch.setenv("TMPDIR", str(desk.temporary))
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
        monkeypatch.setattr(tempfile, "tempdir", None)
        yield desk
    desk.wait_until(lambda: not desk.processes())
    assert not list(desk.temporary.iterdir())
