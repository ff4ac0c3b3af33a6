"""The user's function: what it is called, what it takes and what it may return."""

import functools
import importlib
import inspect
import math
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ._choices import Translation

Function = Callable[..., Any]
Task = Mapping[str, Any]

EXTRAS = {"seed": "seed", "settings": "settings", "file": "file_path"}
"""The parameters that a function may ask for by name, and the task's key for each."""

is_importing = False
"""Whether a function's module is being imported, so that a call to tune it would never end."""


@dataclass(frozen=True)
class Objective:
    """A function or its `module:function`, and how a task's weights become its argument."""

    function: Function | str
    translation: Translation


def short_name(function: Function | str) -> str:
    """A name for its job."""
    if isinstance(function, str):
        return function.rpartition(":")[2]
    function = getattr(function, "func", function)
    return str(getattr(function, "__name__", type(function).__name__)).strip("<>")


def listed_name(function: Function | str) -> str:
    """The `module:function` under which a worker lists it."""
    if isinstance(function, str):
        return function
    module, name = getattr(function, "__module__", None), getattr(function, "__qualname__", "<")
    if module == "__main__":
        main = sys.modules[module]
        script = getattr(main, "__file__", None)
        module = main.__spec__.name if main.__spec__ else script and Path(script).stem
    if not module or "<" in module + name or inspect.ismethod(function):
        raise ValueError(
            "code never travels to a cluster, so with `join` the function must be one that "
            "workers can import: define it at the top of a module, and start them with "
            "`genitor worker --function MODULE:FUNCTION`"
        )
    return f"{module}:{name}"


def imported(name: str) -> Any:
    """What `module:function` names."""
    module, colon, attributes = name.partition(":")
    if not (module and colon and attributes):
        raise ValueError(f"{name!r} does not have the form MODULE:FUNCTION")
    return functools.reduce(getattr, attributes.split("."), importlib.import_module(module))


def caller(function: Function, has_opponent: bool) -> Callable[[Task], Any]:
    """What calls `function` for a task, with as much of the task as it asks for."""
    # Outside a match, `opponent` is a name like any other.
    extras = EXTRAS | {"opponent": "opponent"} if has_opponent else EXTRAS
    if not callable(function):
        raise TypeError(f"{function!r} is not a function")
    try:
        signature = inspect.signature(function)
    except ValueError:
        return lambda task: function(task["weights"], *([task["opponent"]] if has_opponent else []))
    later = list(signature.parameters.values())[1:]
    # A second parameter with a default, as in `lambda w, data=data`, is not there for the seed.
    positional = ["weights", "seed"] if later and _wants_seed(later[0], extras) else ["weights"]
    # What a partial application has bound stays as it is.
    bound = getattr(function, "keywords", {})
    named = [p.name for p in later[len(positional) - 1 :] if p.name in extras.keys() - bound]
    if has_opponent and "opponent" not in named:
        raise TypeError("with `matches`, the function must have a parameter called `opponent`")
    try:
        signature.bind(*positional, **dict.fromkeys(named))
    except TypeError as error:
        raise TypeError(
            f"the function must take a dict of weights, and may take a seed after it: {error}"
        ) from None
    return lambda task: function(
        *(task[key] for key in positional), **{name: task.get(extras[name]) for name in named}
    )


def fitness(returned: Any) -> float:
    """The number that a function has returned, in whichever library's type."""
    if getattr(returned, "size", None) == 1:
        if (masked := sys.modules.get("numpy.ma")) and masked.is_masked(returned):
            return float("nan")
        returned = returned.item()
    if hasattr(returned, "__float__") and not isinstance(returned, str):
        return float(returned)
    raise TypeError(f"the function returned {returned!r:.200}, which is not a number")


def scores(returned: Mapping[Any, Any]) -> tuple[float | None, dict[str, float | None]]:
    """A mapping's `fitness`, if it has one, and its other numbers, with None if not finite."""
    numbers = {}
    for name, value in returned.items():
        if not isinstance(name, str):
            raise TypeError(f"the name of a score must be a string, and not {name!r:.200}")
        try:
            numbers[name] = fitness(value)
        except TypeError:
            raise TypeError(
                f"the score {name!r} is {value!r:.200}, which is not a number"
            ) from None
    finite = {name: value if math.isfinite(value) else None for name, value in numbers.items()}
    finite.pop("fitness", None)
    return numbers.get("fitness"), finite


def _wants_seed(second: inspect.Parameter, extras: Mapping[str, str]) -> bool:
    is_positional = second.kind in (second.POSITIONAL_ONLY, second.POSITIONAL_OR_KEYWORD)
    is_other = second.name in extras.keys() - {"seed"}
    return is_positional and second.default is second.empty and not is_other
