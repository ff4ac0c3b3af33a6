"""One run of `genitor train`, followed to its end."""

import contextlib
import json
import math
import os
import selectors
import signal
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path

from . import _events
from ._choices import Translation
from ._command import Place, binary
from ._errors import Error, Interrupted
from ._events import Event
from ._parcel import Parcel, Raised
from ._progress import Display
from ._result import Result
from ._scratch import Scratch
from ._zygote import Launch

# How long an interrupted command has to store its job.
CLOSING_SECONDS = 20
INTERRUPTED = 130
# What a pipe holds on Linux.
PIPE_BYTES = 1 << 16


class Lines:
    """Passes on what comes through a pipe, in whole lines unless one is over `longest`."""

    def __init__(self, pipe: int, take: Callable[[str], None], longest: float = math.inf) -> None:
        self.pipe, self._take, self._longest, self._rest = pipe, take, longest, b""

    def read(self) -> bool:
        """Returns whether the pipe is still open."""
        chunk = os.read(self.pipe, PIPE_BYTES)
        whole, newline, self._rest = (self._rest + chunk).rpartition(b"\n")
        if newline:
            self._take((whole + newline).decode(errors="replace"))
        if len(self._rest) > self._longest:
            self.flush()
        return bool(chunk)

    def flush(self) -> None:
        if self._rest:
            self._take(self._rest.decode(errors="replace") + "\n")
        self._rest = b""


class Training:
    def __init__(
        self,
        scratch: Scratch,
        place: Place,
        display: Display,
        parcel: Parcel,
        translation: Translation,
    ) -> None:
        self._scratch, self._place, self._display, self._parcel = scratch, place, display, parcel
        self._translate = translation.for_caller
        self._answer = scratch.folder / "answer.json"
        self._job: str | None = None
        self._state: str | None = None
        self._raised: Raised | None = None
        self._error: Event | None = None

    def run(self, job_file: Path, flags: list[str], launch: Launch | None) -> Result:
        """`launch` starts the function, if that is called on this machine."""
        arguments = [str(job_file), "--json", self._place.flag, *flags]
        arguments += [f"--objective={launch.command}"] if launch else []
        try:
            with contextlib.closing(self._display):
                status = self._follow(arguments, launch.descriptors if launch else ())
        except KeyboardInterrupt:
            status = INTERRUPTED
        if status == INTERRUPTED:
            raise self._interruption() from None
        if status != 0:
            raise self._failure(status, job_file)
        return self._place.result(json.loads(self._answer.read_bytes())["name"], self._translate)

    def _follow(self, arguments: list[str], descriptors: tuple[int, ...]) -> int:
        with (
            self._started(arguments, descriptors) as process,
            selectors.DefaultSelector() as selector,
        ):
            assert process.stderr
            pipes = [Lines(process.stderr.fileno(), self._hear)]
            with self._printed() as printed:
                pipes += printed
                for lines in pipes:
                    selector.register(lines.pipe, selectors.EVENT_READ, lines)
                # The command's pipe closes after the function's last words are in the other.
                while all([key.data.read() for key, _ in selector.select()]):
                    self._show_first_traceback()
            for lines in pipes:
                lines.flush()
            self._show_first_traceback()
            return process.wait()

    @contextlib.contextmanager
    def _started(
        self, arguments: list[str], descriptors: tuple[int, ...]
    ) -> Iterator[subprocess.Popen[bytes]]:
        with (
            self._answer.open("wb") as answer,
            subprocess.Popen(
                [binary(), "train", *arguments],
                stdin=subprocess.DEVNULL,
                stdout=answer,
                stderr=subprocess.PIPE,
                # The order of a set of strings must not differ between the function's copies.
                env={"PYTHONHASHSEED": "0", **os.environ, **_events.ENVIRONMENT},
                pass_fds=descriptors,
                process_group=self._scratch.process_group,
            ) as process,
        ):
            try:
                yield process
            except BaseException:
                process.send_signal(signal.SIGINT)
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.communicate(timeout=CLOSING_SECONDS)
                raise
            finally:
                process.kill()

    @contextlib.contextmanager
    def _printed(self) -> Iterator[list[Lines]]:
        """What the function prints, if there is one on this machine."""
        if not self._parcel.output.exists():
            yield []
            return
        # Opened for writing too, the pipe does not close whenever no process has it.
        with open(self._parcel.output, "r+b", buffering=0) as pipe:
            yield [Lines(pipe.fileno(), self._display.write, longest=PIPE_BYTES)]

    def _hear(self, lines: str) -> None:
        for event in _events.parse(lines):
            match event["event"]:
                case "progress":
                    self._job, self._state = event["job"], event["state"]
                    self._display.show(event["done"], event["text"])
                    if self._state == "finished":
                        self._display.close()
                case "warning":
                    self._show_first_traceback()
                    # One traceback is enough.
                    text = event["text"].partition("\n")[0] if self._raised else event["text"]
                    self._display.warn(text)
                case "note":
                    self._display.note(event["text"])
                case "error":
                    self._error = event
                case _:
                    self._display.write(event["text"] + "\n")

    def _show_first_traceback(self) -> None:
        if not self._raised and (raised := self._parcel.raised()):
            self._raised = raised
            self._display.write(f"The function has failed for the first time. {raised.account}\n")

    def _interruption(self) -> Interrupted:
        if self._job is not None:
            with contextlib.suppress(Error, ValueError):
                if self._place.is_cluster:
                    self._place.ask("pause", job=self._job)
            with contextlib.suppress(Error, ValueError):
                if (result := self._place.result(self._job, self._translate)).weights:
                    best = f"job {result.name}: the best weights so far are {result.weights}"
                    return Interrupted(f"{best}; this exception's `result` has more", result)
        return Interrupted("no generation had finished")

    def _failure(self, status: int, job_file: Path) -> Exception:
        text = _events.message(self._error, job_file) if self._error else ""
        if self._state == "failed" and self._raised and (original := self._raised.exception):
            original.add_note(self._raised.account)
            original.__cause__ = _events.failure(status, text.partition("\n")[0])
            return original
        return _events.failure(status, text)
