"""What a function can reach from outside itself, as far as its code and its objects show."""

import functools
import gc
import io
import os
import sys
import sysconfig
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from types import CodeType, FrameType, FunctionType, ModuleType
from typing import Any

# Data is not searched to its end. These are judgements: the search takes a few tenths of a second
# at the most.
MOST_OBJECTS = 100_000
MOST_PARTS = 1_000
LIBRARY_DEPTH = 4

ATOMS = frozenset([bool, bytes, complex, float, int, str, type(None), CodeType, FrameType])

OPAQUE = frozenset(
    ["IPython", "_pytest", "concurrent", "ipykernel", "logging", "multiprocessing", "rich", "tqdm"]
)
"""Packages whose objects lead to threads and pipes that are no concern of a function's."""


@dataclass
class Reach:
    objects: list[Any] = field(default_factory=list)
    names: set[str] = field(default_factory=set)
    """The globals, attributes and imports that the user's own code names."""

    @staticmethod
    def of(function: object) -> "Reach":
        reach = Reach()
        seen: set[int] = set()
        waiting: deque[tuple[Any, int]] = deque([(function, 0)])
        while waiting and len(seen) < MOST_OBJECTS:
            value, depth = waiting.popleft()
            if type(value) not in ATOMS and id(value) not in seen:
                seen.add(id(value))
                reach.objects.append(value)
                is_foreign = type(value).__module__ != "builtins" and not is_own(type(value))
                if depth + is_foreign <= LIBRARY_DEPTH:
                    waiting += ((part, depth + is_foreign) for part in reach._parts(value))
            if not waiting:
                # Code that was found later may name more of a module that was found earlier.
                named = (part for part in reach._in_modules() if type(part) not in ATOMS)
                waiting += ((part, 0) for part in named if id(part) not in seen)
        return reach

    def instances(self, *kinds: type) -> list[Any]:
        # `isinstance` would ask a proxy or a lazy object for its class, and so run its code.
        return [value for value in self.objects if issubclass(type(value), kinds)]

    def packages(self) -> set[str]:
        """The loaded packages that it names or holds something of."""
        return ({package_of(value) for value in self.objects} | self.names) & sys.modules.keys()

    def _parts(self, value: Any) -> Iterable[Any]:
        kind = type(value)
        if kind is FunctionType:
            parts = [value.__closure__, value.__defaults__, value.__kwdefaults__, value.__dict__]
            names = set() if is_library(value.__code__.co_filename) else _names(value.__code__)
            self.names |= names
            return parts + [value.__globals__.get(name) for name in sorted(names)]
        if issubclass(kind, type):
            return [*vars(value).values(), *value.__bases__] if is_own(value) else []
        if issubclass(kind, ModuleType | io.IOBase) or package_of(value) in OPAQUE:
            return []
        if kind is dict:
            # A module's globals count only where code names them.
            return [] if "__builtins__" in value else list(islice(value.values(), MOST_PARTS))
        if kind in (list, tuple, set):
            return list(islice(value, MOST_PARTS))
        return gc.get_referents(value)[:MOST_PARTS]

    def _in_modules(self) -> Iterator[Any]:
        imported = [sys.modules[name] for name in sorted(self.names & sys.modules.keys())]
        for module in filter(is_own, self.instances(ModuleType) + imported):
            yield from (vars(module)[name] for name in sorted(self.names & vars(module).keys()))


def package_of(value: Any) -> str:
    """The package that a module is in, or that an object was defined in."""
    return _module_name(value).partition(".")[0]


def is_own(value: Any) -> bool:
    """Whether a module, a class or a function is the user's, and not an installed library's."""
    name = _module_name(value)
    file = getattr(sys.modules.get(name), "__dict__", {}).get("__file__")
    return name == "__main__" or (isinstance(file, str) and not is_library(file))


@functools.cache
def is_library(file: str) -> bool:
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(Path(file).parts)
    return is_installed or file.startswith((sysconfig.get_path("stdlib") + os.sep, "<frozen "))


def _module_name(value: Any) -> str:
    if issubclass(type(value), ModuleType):
        return str(object.__getattribute__(value, "__dict__").get("__name__"))
    return str((value if issubclass(type(value), type | FunctionType) else type(value)).__module__)


def _names(code: CodeType) -> set[str]:
    inner = [_names(part) for part in code.co_consts if isinstance(part, CodeType)]
    return set(code.co_names).union(*inner)
