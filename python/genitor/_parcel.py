"""Handing a function to the processes that call it, and hearing back from them.

All of it goes through one private folder on this machine, so pickles never cross the network.
"""

import contextlib
import os
import pickle
import shlex
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cloudpickle

from . import _copying

# The caller's `sys.path` must be in place before anything is imported, this package included.
LAUNCHER = """\
import sys

if __name__ == "__main__":
    sys.path[:] = {path!r}
    from genitor._serve import serve_parcel

    serve_parcel({folder!r})
"""


@dataclass(frozen=True)
class Raised:
    """The first exception that the function raised."""

    account: str
    """Its traceback, and the arguments."""
    pickled: bytes

    def exception(self) -> Exception | None:
        """The exception itself, if it can be rebuilt."""
        with contextlib.suppress(Exception):
            if isinstance(rebuilt := pickle.loads(self.pickled), Exception):
                return rebuilt
        return None


class Parcel:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._function = folder / "function.pickle"
        self._raised = folder / "raised.pickle"
        self.output = folder / "output"
        """A named pipe, for whatever the function prints."""

    # The caller's side.

    def pack(self, function: Callable[..., Any] | str) -> str:
        """Returns the shell command that serves the function."""
        self._function.write_bytes(_copying.pickled(function))
        os.mkfifo(self.output)
        launcher, path = self._folder / "serve.py", [str(entry) for entry in sys.path]
        launcher.write_text(LAUNCHER.format(path=path, folder=str(self._folder)), encoding="utf-8")
        return "exec " + shlex.join([sys.executable, "-P", str(launcher)])

    def raised(self) -> Raised | None:
        return Raised(*pickle.loads(self._raised.read_bytes())) if self._raised.exists() else None

    # The side of the processes that call the function.

    def unpack(self) -> Any:
        return _copying.unpickled(self._function.read_bytes())

    def report(self, exception: BaseException, account: str) -> None:
        """Keeps an exception, unless some process has already kept one."""
        if self._raised.exists():
            return
        try:
            pickled = cloudpickle.dumps(exception)
        except Exception:
            pickled = b""
        draft = self._raised.with_suffix(f".{os.getpid()}")
        draft.write_bytes(pickle.dumps((account, pickled)))
        with contextlib.suppress(FileExistsError):
            os.link(draft, self._raised)
