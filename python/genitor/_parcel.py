"""Handing a function to the processes that call it, and hearing back from them.

All of it goes through one private folder on this machine, so pickles never cross the network.
"""

import contextlib
import io
import os
import pickle
import shlex
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cloudpickle

from . import _copying
from ._function import Objective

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
    exception: Exception | None
    """The exception itself, if it can be rebuilt."""


def _descendants(kind: type) -> list[type]:
    children: list[type] = type.__subclasses__(kind)
    return [kind, *(last for child in children for last in _descendants(child))]


class Parcel:
    def __init__(self, folder: Path, *, is_callers: bool) -> None:
        self._folder = folder
        self._function = folder / "function.pickle"
        self._raised = folder / "raised.pickle"
        self.output = folder / "output"
        """A named pipe, for whatever the function prints."""
        # A fork has these very classes, and names them where a pickle would make a second of each.
        self._classes = {id(kind): kind for kind in _descendants(BaseException) if is_callers}

    # The caller's side.

    def pack(self, objective: Objective) -> str:
        """Returns the shell command that serves a copy of the function."""
        self._function.write_bytes(_copying.pickled(objective))
        launcher, path = self._folder / "serve.py", [str(entry) for entry in sys.path]
        launcher.write_text(LAUNCHER.format(path=path, folder=str(self._folder)), encoding="utf-8")
        return "exec " + shlex.join([sys.executable, "-P", str(launcher)])

    def raised(self) -> Raised | None:
        if not self._raised.exists():
            return None
        account, pickled = pickle.loads(self._raised.read_bytes())
        classes = self._classes

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, name: Any) -> type:
                return classes[name]

        with contextlib.suppress(Exception):
            if isinstance(rebuilt := Unpickler(io.BytesIO(pickled)).load(), Exception):
                return Raised(account, rebuilt)
        return Raised(account, None)

    # The side of the processes that call the function.

    def unpack(self) -> Any:
        return _copying.unpickled(self._function.read_bytes())

    def report(self, exception: BaseException, account: str) -> None:
        """Keeps an exception, unless some process has already kept one."""
        if self._raised.exists():
            return
        classes, pickled = self._classes, io.BytesIO()

        class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
            def persistent_id(self, value: Any) -> int | None:
                return id(value) if id(value) in classes else None

        with contextlib.suppress(Exception):
            Pickler(pickled).dump(exception)
        draft = self._raised.with_suffix(f".{os.getpid()}")
        draft.write_bytes(pickle.dumps((account, pickled.getvalue())))
        with contextlib.suppress(FileExistsError):
            os.link(draft, self._raised)
