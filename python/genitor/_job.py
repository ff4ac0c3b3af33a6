"""From a call's arguments to a job file. Checking them is left to the command that reads it."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Literal, TypedDict

import tomli_w

from . import _arrays
from ._command import Place
from ._result import StrPath

Genes = Mapping[str, Any]
"""By name, as in a job file: `{"min": 0, "max": 1}`, `{"choices": [...]}`, or a fixed value.
One with a `shape` is a numpy array."""


Goals = Mapping[str, str | Mapping[str, Any]]
"""By the score's name: `"minimise"`, `"maximise"`, or a limit such as `{"max": 512}`."""
Direction = Literal["minimise", "maximise", "minimize", "maximize"]


class Options(TypedDict, total=False):
    """The keywords of a call. None is the same as leaving one out."""

    threads: int | None
    store: StrPath | None
    join: StrPath | None
    restart: bool
    progress: bool
    gene_order: Literal["name", "declared"] | None

    # The rest are the keys of a job file.
    name: str | None
    objective: str | None
    preset: (
        Literal[
            "auto",
            "hybrid",
            "bayesian",
            "pareto",
            "self-play",
            "arrays",
            "cma-es",
            "adaptive",
            "classic",
            "random",
        ]
        | None
    )
    seed: int | None
    evaluations: int | None
    generations: int | None
    seconds: float | None
    target: float | None
    convergence: float | None
    parallel: int | None
    order: Literal["birth", "arrival"] | None
    noisy: bool | None
    matches: bool | None
    both_sides: bool | None
    opponents: Sequence[StrPath | Mapping[str, Any]] | None
    on_failure: Literal["worst", "stop"] | None
    task_seconds: float | None
    retries: int | None
    population: int | None
    window: int | None
    mutation: float | None
    games: int | None
    validation_games: int | None
    test_games: int | None
    start: StrPath | Mapping[str, Any] | None
    from_: str | None
    trials: StrPath | None
    settings: Mapping[str, Any] | None
    files: StrPath | Sequence[StrPath] | Mapping[str, StrPath | Sequence[StrPath]] | None


SYNONYMS = {
    "evaluations": [
        "budget",
        "max_evals",
        "maxfev",
        "n_calls",
        "n_iter",
        "n_trials",
        "num_samples",
    ],
    "name": ["study_name"],
    "progress": ["show_progress_bar", "verbose"],
    "scores": ["constraints", "directions", "objectives"],
    "seconds": ["timeout"],
    "seed": ["random_state"],
    "start": ["x0"],
    "store": ["storage"],
    "threads": ["max_workers", "n_jobs", "num_workers", "workers"],
}
"""What other tuners call our keywords."""


def is_in_declared_order(gene_order: Any) -> bool:
    if gene_order not in (None, "name", "declared"):
        raise ValueError(f'`gene_order` is "name" or "declared", and not {gene_order!r}')
    return bool(gene_order == "declared")


def check_keywords(keys: Mapping[str, Any]) -> None:
    for ours, theirs in SYNONYMS.items():
        for key in keys.keys() & theirs:
            raise ValueError(f"unknown keyword `{key}`; did you mean `{ours}`?")


def prepare(keys: dict[str, Any], default_name: str, folder: Path) -> tuple[Place, Path, list[str]]:
    """Writes a call's job file in a private `folder`, and returns it with its place and flags."""
    store, join, restart = (keys.pop(key, None) for key in ("store", "join", "restart"))
    is_passing = store is None and join is None
    if is_passing and (keys.get("from_") or keys.get("from")):
        raise ValueError("`from_` names a job, so it needs the `store` or `join` that has it")
    place = Place.of(folder / "store" if is_passing else store, join)
    # A job that is given no name is called after its file, and gives way to another so called.
    job_file = folder / (re.sub(r"[^\w-]", "-", default_name)[:50] + ".toml")
    return place, job_file, _write(keys, job_file) + (["--restart"] if restart else [])


def _write(keys: Mapping[str, Any], path: Path) -> list[str]:
    """Writes the job file, and beside it any weights that are given as a mapping.

    It returns the flags that go with the file: `start` is one, so that it comes before the genes'.
    """
    if isinstance(genes := keys.get("genes"), Mapping):
        genes = {
            name: _arrays.with_start_in_file(name, gene, path.with_name(f"start-{number}.npy"))
            for number, (name, gene) in enumerate(genes.items())
        }
        keys = {**keys, "genes": genes}
    job = {key: plain(value, key) for key, value in keys.items() if value is not None}
    if "from_" in job:
        job["from"] = job.pop("from_")
    if "from" in job and "start" in job:
        raise ValueError("a job begins at `start` or `from_`, and not at both")
    sizes_itself = job.get("preset") not in (None, "adaptive", "classic")
    if "objective" in job and sizes_itself and isinstance(job.get("genes"), dict):
        job["genes"] = {name: _keeping_type(gene) for name, gene in job["genes"].items()}

    def saved(weights: dict[str, Any], name: str) -> str:
        file = {"format": 1, "problem": job.get("problem") or job["objective"], "weights": weights}
        path.with_name(name).write_text(json.dumps(file))
        return str(path.with_name(name))

    if isinstance(job.get("opponents"), list):
        job["opponents"] = [
            saved(one, f"opponent-{number}.json") if isinstance(one, dict) else _located(one)
            for number, one in enumerate(job["opponents"], 1)
        ]
    if isinstance(start := job.pop("start", None), dict):
        start = saved(start, "start.json")
    elif not isinstance(start, str | None):
        raise ValueError("`start` is a mapping, a weights file, a job's name or a bundled set")
    # A job file's paths start from its own folder, and the caller's from the current one.
    if "trials" in job:
        if not isinstance(job["trials"], str):
            raise ValueError("`trials` is the path of a CSV file")
        job["trials"] = os.path.abspath(job["trials"])
    if "files" in job:
        stages = job["files"] if isinstance(job["files"], dict) else {"training": job["files"]}
        job["files"] = {stage: _absolute(paths) for stage, paths in stages.items()}
    path.write_text(tomli_w.dumps(job), encoding="utf-8")
    return [] if start is None else [f"--start={start}"]


def plain(value: Any, where: str) -> Any:
    """A value in the types that TOML has. numpy's numbers and arrays become Python's."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    match value:
        case str() | bool():
            return value
        case Integral():
            return int(value)
        case Real():
            return float(value)
        case os.PathLike():
            return os.fspath(value)
        case Mapping() if all(isinstance(key, str) for key in value):
            return {key: plain(part, f"{where}[{key!r}]") for key, part in value.items()}
        case Mapping():
            raise TypeError(f"the keys of {where} must be strings")
        case Sequence():
            return [plain(part, f"{where}[{place}]") for place, part in enumerate(value)]
    raise TypeError(
        f"{where} is {value!r}, but a job holds only numbers, strings, booleans, lists and dicts; "
        "give it a name, and look that up in the function"
    )


def _keeping_type(gene: Any) -> Any:
    """A job file fixes a gene only at a number, and does not tell 2 from 2.0. A choice does."""
    return {"choices": [gene]} if isinstance(gene, str | int | float) else gene


def _located(name: Any) -> Any:
    """A file's path from anywhere. Any other name may be a bundled set's."""
    return os.path.abspath(name) if isinstance(name, str) and Path(name).suffix else name


def _absolute(paths: str | list[str]) -> list[str]:
    return [os.path.abspath(path) for path in ([paths] if isinstance(paths, str) else paths)]
