"""A Python function as an objective: a program that answers a worker's tasks, a line at a time.

A worker runs `python -m genitor._serve [--check] MODULE:FUNCTION` for each of its `--function`s.
"""

import asyncio
import faulthandler
import functools
import inspect
import io
import json
import math
import os
import sys
import traceback
from collections.abc import Callable, Mapping
from pathlib import Path
from types import TracebackType
from typing import Any, NoReturn

from . import _arrays, _events, _function
from ._choices import Translation
from ._fork_safety import flush
from ._function import Objective, Task
from ._parcel import Parcel
from ._reach import Reach
from ._seeding import GlobalGenerators, OwnGenerators

# There is a process for each core already, and a sum's last digits depend on the threads it uses.
THREAD_POOLS = [
    "BLIS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
]


class Server:
    """Keeps standard input and output for the worker, out of reach of the function, of any C code
    that it calls and of any process that it starts."""

    def __init__(self, parcel: Parcel | None = None) -> None:
        self._parcel = parcel
        self._tasks = open(os.dup(0), encoding="utf-8")
        self._answers = open(os.dup(1), "w", encoding="utf-8", buffering=1)
        # The worker quotes this stream when the process crashes.
        faulthandler.enable(os.dup(2))
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        if parcel:
            # As a reader too, so that printing cannot fail a task while the caller is leaving.
            os.dup2(os.open(parcel.output, os.O_RDWR), 2)
        os.dup2(2, 1)
        # A fork has the caller's, which may be a notebook's.
        sys.stdout = sys.stderr = open(2, "w", 1, errors="backslashreplace", closefd=False)

    def serve(self, find: Callable[[], Objective]) -> None:
        """Answers tasks until there are no more. If `find` fails, so does each of them."""
        # Until the first task is read, the time does not count against it.
        try:
            call, reach = load(find)
        except BaseException as error:
            call, reach = functools.partial(fail, error, error.__traceback__), Reach()
        global_generators, own_generators = GlobalGenerators(), OwnGenerators(reach)
        # It is killed when it is no longer needed, so nothing may wait in a buffer.
        files = reach.instances(io.IOBase)
        for line in self._tasks:
            task = json.loads(line)
            try:
                global_generators.seed(task["seed"])
                answer = answer_of(self._awaited(call(task)))
                if answer != {"fitness": None}:
                    answer["genitor_doubt"] = own_generators.doubt()
            except BaseException as error:
                answer = {"fitness": None, "error": self._report(error, task)}
            if _arrays.are_among(task["weights"]):
                answer["genitor_packed"] = True
            flush(files)
            self._answers.write(json.dumps({"id": task["id"], **answer}) + "\n")

    def _awaited(self, returned: Any) -> Any:
        return (
            self._loop.run_until_complete(returned) if inspect.isawaitable(returned) else returned
        )

    @functools.cached_property
    def _loop(self) -> asyncio.AbstractEventLoop:
        """One for all tasks, since a lock or a client that has met one loop refuses any other."""
        return asyncio.new_event_loop()

    def _report(self, error: BaseException, task: Task) -> str:
        account = account_of(error)
        if self._parcel:
            shown = Translation().for_caller
            other = f", the opponent {shown(task['opponent'])}" if "opponent" in task else ""
            given = f"With the weights {shown(task['weights'])}{other} and the seed {task['seed']}:"
            self._parcel.report(error, f"{given}\n{account}")
        # An answer is of limited length, and a traceback says the most at its end.
        return account[-3000:].encode(errors="replace").decode()


def answer_of(returned: Any) -> dict[str, Any]:
    """What a worker is told of a number, or of a mapping of scores."""
    fitness: float | None
    if isinstance(returned, Mapping):
        fitness, scores = _function.scores(returned)
        answer: dict[str, Any] = {"scores": scores}
    else:
        fitness, answer = _function.fitness(returned), {}
    if fitness is not None:
        answer["fitness"] = fitness if math.isfinite(fitness) else None
    return answer


def prepare_environment() -> None:
    for name in THREAD_POOLS:
        os.environ.setdefault(name, os.environ.get("OMP_NUM_THREADS", "1"))
    os.environ.pop(_events.VARIABLE, None)


def load(find: Callable[[], Objective]) -> tuple[Callable[[Task], Any], Reach]:
    prepare_environment()
    _function.is_importing = True
    try:
        objective = find()
        function, translate = objective.function, objective.translation.for_caller
        function = _function.imported(function) if isinstance(function, str) else function
    finally:
        _function.is_importing = False
    caller = functools.cache(functools.partial(_function.caller, function))
    try:
        caller(False)
    except TypeError as error:
        # Only a task shows whether it is for matches.
        try:
            caller(True)
        except TypeError:
            raise error from None

    def call(task: Task) -> Any:
        # The function may change its dicts, and an account needs the weights as they were.
        players = {key: translate(task[key]) for key in ("weights", "opponent") if key in task}
        return caller("opponent" in task)({**task, **players})

    return call, Reach.of(function)


def fail(error: BaseException, frames: TracebackType | None, _: Task) -> NoReturn:
    raise error.with_traceback(frames)


def account_of(error: BaseException) -> str:
    """A traceback without this package's own frames."""
    frames, package = error.__traceback__, str(Path(__file__).parent) + os.sep
    hidden = package, os.path.dirname(asyncio.__file__) + os.sep, "<frozen "
    while frames and frames.tb_frame.f_code.co_filename.startswith(hidden):
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames)).rstrip()


def serve_parcel(folder: str) -> None:
    parcel = Parcel(Path(folder), is_callers=False)
    Server(parcel).serve(parcel.unpack)


def main(arguments: list[str]) -> None:
    server, objective = Server(), Objective(arguments[-1], Translation())
    if arguments[0] != "--check":
        return server.serve(lambda: objective)
    try:
        load(lambda: objective)
    except Exception as error:
        sys.exit(account_of(error))


if __name__ == "__main__":
    main(sys.argv[1:])
