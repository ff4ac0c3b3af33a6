"""The package's functions."""

import contextlib
import json
import os
from collections.abc import Mapping
from typing import Any, Unpack

from . import _function, _job, _progress
from ._choices import Translation
from ._command import Place
from ._errors import Error
from ._function import Function, Objective
from ._hosting import hosted
from ._job import Direction, Genes, Goals, Options
from ._parcel import Parcel
from ._progress import Display
from ._reach import Reach
from ._result import Result, StrPath
from ._scratch import scratch
from ._training import Training


def minimise(function: Function | str, genes: Genes, **options: Unpack[Options]) -> Result:
    """Finds the weights for which `function` is lowest.

    Args:
        function: Takes a dict of weights and, if it has a second parameter, a seed; and returns a
            number. It runs in forks of this process. `"module:function"` names one to import.
        genes: By name, as in a job file: `{"min": 0, "max": 1}`, which may also have `start`,
            `scale`, `integer`, `step` and `when`; `{"choices": ["a", "b"]}`; or a fixed value.
        **options: The keys of a job file, such as `evaluations` and `seed`, and these:
            threads: How many processes call the function; by default, one for each core.
            store: A folder that keeps the job, so that the same call continues it.
            join: A cluster's join file or URL. Its workers must list the function.
            from_: A job there, whose champion and scales this one begins with.
            restart: Whether to delete the job that would be continued, and begin afresh.
            progress: False hides all but warnings.
            gene_order: `"declared"` gives weights in the order of `genes`, and not of their names.

    Raises:
        ValueError: The genes or the options are wrong.
        Interrupted: After Ctrl-C. It has the best result so far.
        Error: The job has failed. If the function's own exception is why, that is raised instead.
    """
    return _tune(function, {**options, "genes": genes, "direction": "minimise"})


def maximise(function: Function | str, genes: Genes, **options: Unpack[Options]) -> Result:
    """Finds the weights for which `function` is highest. All else is as for `minimise`.

    With `matches=True` it also takes an `opponent`, and returns the share of the points that the
    weights won, from 0 to 1. The result then has an `elo`.
    """
    return _tune(function, {**options, "genes": genes, "direction": "maximise"})


def tune(
    function: Function | str,
    genes: Genes,
    *,
    scores: Goals | None = None,
    direction: Direction | None = None,
    **options: Unpack[Options],
) -> Result:
    """Tunes a function that returns a dict of scores. All else is as for `minimise`.

    Args:
        scores: What is wanted of them, as in `{"cost": "minimise", "area": {"max": 5}}`. With
            several objectives, the result has a `front`. Any other score is recorded.
        direction: In place of an objective there, that of the score called `fitness`.
    """
    return _tune(function, {**options, "genes": genes, "scores": scores, "direction": direction})


def train(problem: str, genes: Genes | None = None, **options: Unpack[Options]) -> Result:
    """Trains a built-in problem, such as `train("tetris", settings={"height": 10})`.

    `genes` changes the problem's own. The options are those of `minimise`.
    """
    keys = {**options, "genes": genes, "problem": problem}
    _refuse_declared_order(keys)
    return _run(problem, keys, _display(keys), None)


def jobs(store: StrPath | None = None, *, join: StrPath | None = None) -> list[str]:
    """The names of the jobs in a store, or on a cluster."""
    listing = json.loads(Place.of(store, join).ask("jobs", "--json"))
    return [job["name"] for job in listing["jobs"]]


def load(name: str, store: StrPath | None = None, *, join: StrPath | None = None) -> Result:
    """Reads a job as it stands now, from a store or from a cluster. It may still be running."""
    return Place.of(store, join).result(name)


def _tune(function: Function | str, keys: dict[str, Any]) -> Result:
    if not isinstance(function, str):
        _function.caller(function, bool(keys.get("matches")))
    name, is_local = _function.short_name(function), keys.get("join") is None
    keys["preset"] = keys.get("preset") or "auto"
    display = _display(keys)
    if is_local:
        keys["objective"] = keys.get("objective") or "python"
        return _run(name, keys, display, Objective(function, _translate(function, keys, display)))
    _refuse_declared_order(keys)
    keys["objective"] = keys.get("objective") or _function.listed_name(function)
    # A cluster may hold a job of the function as it once was. Only a given name continues one.
    return _run(f"{name}-{os.urandom(4).hex()}", keys, display, None)


def _display(keys: dict[str, Any]) -> Display:
    shows_progress = keys.pop("progress", None) in (None, True)
    return _progress.for_this_output() if shows_progress else _progress.Quiet()


def _refuse_declared_order(keys: dict[str, Any]) -> None:
    if keys.pop("gene_order", None) not in (None, "name"):
        raise ValueError("`gene_order` is for a function that is called on this machine")


def _translate(function: Function | str, keys: dict[str, Any], display: Display) -> Translation:
    """Puts the genes and the start in `keys` as a job holds them, and returns the way back."""
    genes, order = keys["genes"], keys.pop("gene_order", None)
    is_declared = _job.is_in_declared_order(order)
    if not isinstance(genes, Mapping):
        return Translation()
    if order is None and list(genes) != sorted(genes, key=str):
        advice = (
            "function gets its genes in order of name, which is not the order that they were "
            'declared in; give `gene_order="declared"` for that, or `"name"`'
        )
        if "values" in Reach.of(function).names:
            display.warn(f"the {advice}")
        else:
            display.note(f"note: The {advice}.")
    return Translation.of(genes, is_declared).applied_to(keys)


def _run(
    default_name: str, keys: dict[str, Any], display: Display, objective: Objective | None
) -> Result:
    """Runs a job, whose `objective` is given if it is to be called on this machine."""
    _job.check_keywords(keys)
    if _function.is_importing:
        raise Error(
            "the function's module starts a job as it is imported; "
            'put that call under `if __name__ == "__main__":`'
        )
    threads = keys.pop("threads", None)
    with scratch() as private, contextlib.ExitStack() as processes:
        place, job_file, flags = _job.prepare(keys, default_name, private.folder)
        flags += [] if threads is None else [f"--threads={threads}"]
        parcel = Parcel(private.folder, is_callers=True)
        translation, launch = Translation(), None
        if objective:
            translation = objective.translation
            hosting = hosted(objective, parcel, private.process_group, display)
            launch = processes.enter_context(hosting)
        return Training(private, place, display, parcel, translation).run(job_file, flags, launch)
