"""Showing a job's progress: a bar in a notebook or a terminal, and plain lines anywhere else."""

import html
import os
import shutil
import sys
import time
from typing import Any

BAR_WIDTH = 16
LOG_SECONDS = 2.0


class Display:
    """What all displays have in common."""

    def show(self, done: float, line: str) -> None:
        """Shows `line`, with the bar at `done` from 0 to 1."""

    def write(self, text: str) -> None:
        """Shows text that is to stay."""
        sys.stderr.write(text)
        sys.stderr.flush()

    def note(self, text: str) -> None:
        self.write(text + "\n")

    def warn(self, text: str) -> None:
        self.write(f"warning: {text}\n")

    def close(self) -> None:
        """Leaves the latest progress on show."""


class Quiet(Display):
    """Shows only warnings, and what the function prints."""

    def note(self, text: str) -> None:
        pass


class Log(Display):
    def __init__(self) -> None:
        self._due = time.monotonic() + LOG_SECONDS
        self._line = self._written = ""

    def show(self, done: float, line: str) -> None:
        self._line = line
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + LOG_SECONDS
            self.close()

    def close(self) -> None:
        if self._line != self._written:
            self._written = self._line
            self.write(self._line + "\n")


class Terminal(Display):
    ERASE = "\r\x1b[K"

    def __init__(self) -> None:
        self._bar = ""

    def show(self, done: float, line: str) -> None:
        filled = round(done * BAR_WIDTH)
        bar = f"{'━' * filled}{'─' * (BAR_WIDTH - filled)} {' '.join(line.splitlines())}"
        self._bar = bar[: shutil.get_terminal_size().columns - 1]
        self.write("")

    def write(self, text: str) -> None:
        super().write(self.ERASE + text + self._bar)

    def close(self) -> None:
        super().write("\n" if self._bar else "")
        self._bar = ""


class Notebook(Display):
    def __init__(self, display: Any) -> None:
        self._handle = display({"text/plain": ""}, raw=True, display_id=True)

    def show(self, done: float, line: str) -> None:
        markup = f'<progress value="{done:.3f}"></progress> <samp>{html.escape(line)}</samp>'
        self._handle.update({"text/plain": f"{done:.0%}  {line}", "text/html": markup}, raw=True)


def for_this_output() -> Display:
    """The best way to show progress here."""
    ipython = sys.modules.get("IPython")
    if ipython and hasattr(ipython.get_ipython(), "kernel"):
        return Notebook(ipython.display.display)
    return Terminal() if sys.stderr.isatty() and os.environ.get("TERM") != "dumb" else Log()
