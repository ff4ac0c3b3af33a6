"""Copying a function to another process of the same Python, with what its tracebacks need."""

import contextlib
import io
import linecache
import marshal
import pickle
import sys
from types import CodeType, ModuleType
from typing import Any

import cloudpickle

from ._function import Objective
from ._reach import is_own


class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Keeps the names of the code's files, which cloudpickle drops, and gathers their text: a
    notebook's cells are not on disk."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.sources: dict[str, list[str]] = {}

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):
            self.sources[value.co_filename] = linecache.getlines(value.co_filename)
            return marshal.loads, (marshal.dumps(value),)
        return super().reducer_override(value)


def pickled(objective: Objective) -> bytes:
    # Importing the user's module afresh would run its script again, lose the globals that have been
    # set since, and pick up later edits. So its functions travel as those of `__main__` do.
    module = _own_module(objective.function)
    if module and module.__name__ not in cloudpickle.list_registry_pickle_by_value():
        cloudpickle.register_pickle_by_value(module)
        try:
            with contextlib.suppress(Exception):
                return _with_sources(objective)
        finally:
            cloudpickle.unregister_pickle_by_value(module)
    try:
        return _with_sources(objective)
    except Exception as error:
        raise TypeError(
            f"it cannot be sent to other processes ({error}); "
            "let it make that object itself, instead of using one from outside"
        ) from error


def unpickled(data: bytes) -> Any:
    file = io.BytesIO(data)
    function, sources = pickle.load(file), pickle.load(file)
    for name, lines in sources.items():
        linecache.cache[name] = (0, None, lines, name)
    return function


def _with_sources(function: object) -> bytes:
    pickler = Pickler(file := io.BytesIO())
    pickler.dump(function)
    pickle.dump(pickler.sources, file)
    return file.getvalue()


def _own_module(function: object) -> ModuleType | None:
    """The function's module, unless that is an installed library."""
    function = getattr(function, "func", function)
    module = sys.modules.get(getattr(function, "__module__", None) or "")
    return module if module and is_own(module) else None
