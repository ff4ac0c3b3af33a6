"""What a job has found."""

import json
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

StrPath = str | os.PathLike[str]
Weights = dict[str, Any]
"""Each gene in use, by name: a float, an int, one of its choices, or a numpy array."""


@dataclass(frozen=True)
class Score:
    """A mean over some games, and its standard error."""

    mean: float
    stderr: float
    games: int


@dataclass(frozen=True)
class Elo:
    """A lead in Elo, with the ends of its 95% interval."""

    mean: float
    low: float
    high: float
    games: int


@dataclass(frozen=True)
class Member:
    """One set of weights on a front, with the mean and standard error of each of its scores."""

    weights: Weights
    scores: dict[str, float]
    stderrs: dict[str, float] = field(repr=False)


@dataclass(frozen=True)
class Result:
    """A job as it stood when it was read. It needs no store afterwards."""

    name: str
    state: str
    """`finished`, unless the job was interrupted or was read before its end."""
    weights: Weights
    """The champion's. There are none until a generation has finished."""
    test: Score | None
    """The champion's score on games that training never saw, once the job has finished."""
    start: Score | None
    """The start's score on the same games, if every gene has a `start`."""
    gain: Score | None
    """The champion's score minus the start's, game by game."""
    evaluations: int
    failures: int
    """Children that raised, crashed, timed out or gave no finite number."""
    importance: dict[str, float] = field(repr=False)
    """Each gene's share, the largest first. It is empty when there is too little to tell."""
    importance_note: str = field(repr=False)
    """Why `importance` is empty, or how far to trust it."""
    challenger: Weights | None = field(default=None, kw_only=True)
    """The search's best weights, if they did not beat the start, which is then the champion."""
    games_to_settle: int | None = field(default=None, kw_only=True)
    """The games of each that would probably tell them from the start, if the test did not."""
    elo: Elo | None = field(default=None, kw_only=True)
    """With matches, the champion against the start on unseen games."""
    scores: dict[str, float] = field(default_factory=dict, kw_only=True)
    """The means of the champion's named scores."""
    keeps_limits: bool | None = field(default=None, kw_only=True)
    """Whether the champion keeps the job's limits, if it has any. If not, it is the nearest."""
    front: list[Member] | None = field(default=None, kw_only=True, repr=False)
    """With several objectives, the best trade-offs. The champion balances them best."""
    _trials: list[dict[str, Any]] = field(repr=False)
    _report: str = field(repr=False, compare=False)

    def trials(self) -> list[dict[str, Any]]:
        """A row for each child, ready for `pandas.DataFrame`.

        The keys are those of `genitor trials --csv`. The fitness of a child that failed is None,
        and so is a gene that was not in use. An array is given by its root mean square.
        """
        return [dict(trial) for trial in self._trials]

    def report(self, path: StrPath | None = None) -> str:
        """The job's charts as one HTML page, which is also saved at `path` if that is given."""
        if path is not None:
            Path(path).write_text(self._report, encoding="utf-8")
        return self._report

    @classmethod
    def _parse(
        cls,
        status: dict[str, Any],
        trials_json: str,
        report: str,
        translate: Callable[[Weights], Weights],
    ) -> Self:
        trials, challenger = json.loads(trials_json), status["challenger"]
        return cls(
            name=status["name"],
            state=status["state"],
            weights=translate(status["weights"] or {}),
            test=_score(status["test"]),
            start=_score(status["start"]),
            gain=_score(status["gain"]),
            evaluations=status["evaluations"],
            failures=status["invalid"],
            importance=trials["importance"],
            importance_note=trials["importance_note"],
            challenger=translate(challenger["weights"])
            if status["champion"] == "start" and challenger
            else None,
            games_to_settle=status["games_to_settle"],
            elo=Elo(**status["elo"]) if status["elo"] else None,
            scores=status["scores"] or {},
            keeps_limits=status["keeps_limits"],
            front=status["front"]
            and [
                Member(translate(m["weights"]), m["scores"], m["stderrs"]) for m in status["front"]
            ],
            _trials=[_row(trial, trials, translate) for trial in trials["trials"]],
            _report=report,
        )


def _score(score: dict[str, Any] | None) -> Score | None:
    def number(value: float | None) -> float:
        return float("nan") if value is None else value

    if score is None:
        return None
    return Score(number(score["mean"]), number(score["stderr"]), score["games"])


_FIGURES = 5
"""The columns of a trial that come before its genes."""


def _row(
    trial: dict[str, Any], table: dict[str, Any], translate: Callable[[Weights], Weights]
) -> dict[str, Any]:
    weights, scores = translate(trial.pop("weights")), trial.pop("scores", {})
    last = dict(reversed([trial.popitem() for _ in range(len(trial) - _FIGURES)]))
    genes = {column: weights.get(gene) for gene, column in table["columns"].items()}
    named = {column: scores.get(name) for name, column in table["score_columns"].items()}
    return trial | genes | last | named
