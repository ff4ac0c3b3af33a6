"""The package's functions."""

import json
import os
import re
from typing import Any, Unpack

from . import _function, _job, _progress
from ._command import Place
from ._errors import Error
from ._function import Function
from ._job import Genes, Options
from ._parcel import Parcel
from ._result import Result, StrPath
from ._scratch import scratch
from ._training import Training


def minimise(function: Function | str, genes: Genes, **options: Unpack[Options]) -> Result:
    """Finds the weights for which `function` is lowest.

    Args:
        function: Takes a dict of weights and, if it has a second parameter, a seed; and returns a
            number. It runs in other processes. `"module:function"` names one to import.
        genes: By name, as in a job file: `{"min": 0, "max": 1}`, which may also have `start`,
            `scale`, `integer`, `step` and `when`; `{"choices": ["a", "b"]}`; or a fixed value.
        **options: The keys of a job file, such as `evaluations` and `seed`, and these:
            threads: How many processes call the function; by default, one for each core.
            store: A folder that keeps the job, so that the same call continues it.
            join: A cluster's join file or URL. Its workers must list the function.
            restart: Whether to delete the job that would be continued, and begin afresh.
            progress: False hides the progress.

    Raises:
        ValueError: The genes or the options are wrong.
        Interrupted: After Ctrl-C. It has the best result so far.
        Error: The job has failed. If the function's own exception is why, that is raised instead.
    """
    return _tune(function, {**options, "genes": genes, "direction": "minimise"})


def maximise(function: Function | str, genes: Genes, **options: Unpack[Options]) -> Result:
    """Finds the weights for which `function` is highest. All else is as for `minimise`."""
    return _tune(function, {**options, "genes": genes, "direction": "maximise"})


def train(problem: str, genes: Genes | None = None, **options: Unpack[Options]) -> Result:
    """Trains a built-in problem, such as `train("tetris", settings={"height": 10})`.

    `genes` changes the problem's own. The options are those of `minimise`.
    """
    return _run(problem, {**options, "genes": genes, "problem": problem}, None)


def jobs(store: StrPath | None = None, *, join: StrPath | None = None) -> list[str]:
    """The names of the jobs in a store, or on a cluster."""
    listing = json.loads(Place.of(store, join).ask("jobs", "--json"))
    return [job["name"] for job in listing["jobs"]]


def load(name: str, store: StrPath | None = None, *, join: StrPath | None = None) -> Result:
    """Reads a job as it stands now, from a store or from a cluster. It may still be running."""
    return Place.of(store, join).result(name)


def _tune(function: Function | str, keys: dict[str, Any]) -> Result:
    if not isinstance(function, str):
        _function.caller(function)
    name, is_local = _function.short_name(function), keys.get("join") is None
    keys["preset"] = keys.get("preset") or "auto"
    if is_local:
        keys["objective"] = keys.get("objective") or "python"
        return _run(name, keys, function)
    keys["objective"] = keys.get("objective") or _function.listed_name(function)
    # A cluster may hold a job of the function as it once was. Only a given name continues one.
    return _run(f"{name}-{os.urandom(4).hex()}", keys, None)


def _run(default_name: str, keys: dict[str, Any], function: Function | str | None) -> Result:
    """Runs a job, whose `function` is given if it is to be called on this machine."""
    if _function.is_importing:
        raise Error(
            "the function's module starts a job as it is imported; "
            'put that call under `if __name__ == "__main__":`'
        )
    store, join, threads = (keys.pop(key, None) for key in ("store", "join", "threads"))
    flags = [] if threads is None else [f"--threads={threads}"]
    if keys.pop("restart", False):
        flags.append("--restart")
    shows_progress = keys.pop("progress", None) in (None, True)
    with scratch() as private:
        is_passing = store is None and join is None
        place = Place.of(private.folder / "store" if is_passing else store, join)
        # A job that is given no name is called after its file, and gives way to another so called.
        job_file = private.folder / (re.sub(r"[^\w-]", "-", default_name)[:50] + ".toml")
        _job.write(keys, job_file)
        parcel = Parcel(private.folder)
        if function is not None:
            flags.append(f"--objective={parcel.pack(function)}")
        display = _progress.for_this_output() if shows_progress else _progress.Display()
        return Training(private, place, display, parcel).run(job_file, flags)
