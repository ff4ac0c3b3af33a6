"""Ask and tell, for a caller who runs the trials and keeps the loop."""

import contextlib
import json
import math
import operator
import os
import subprocess
import threading
import traceback
import weakref
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self, Unpack

from . import _events, _function, _job, _progress
from ._choices import Translation
from ._command import binary
from ._errors import Error
from ._job import Direction, Genes, Goals, Options
from ._result import Result, Weights
from ._scratch import Scratch, scratch

_FOR_WORKERS = ["threads", "task_seconds", "retries", "settings"]
"""The options that only mean something where genitor plays the trials."""


@dataclass(frozen=True)
class Trial:
    """Weights to try."""

    number: int
    """From 1. `Study.tell` takes it in place of the trial, as on another day."""
    weights: Weights
    seed: int
    """For whatever is random in it. Trials that are to be compared may share one."""


class Study:
    """A job whose trials the caller runs, in any order and over any time.

        with genitor.Study(genes, direction="minimise", evaluations=60, store="kept") as study:
            while (trial := study.ask()) is not None:
                study.tell(trial, run(trial.weights, trial.seed))
            print(study.result().weights)

    The arguments are those of `tune`. With a `store` or `join`, the same ones continue the job.
    Threads may share a study.
    """

    name: str
    """Its job's."""

    def __init__(
        self,
        genes: Genes,
        direction: Direction | None = None,
        *,
        scores: Goals | None = None,
        **options: Unpack[Options],
    ) -> None:
        keys: dict[str, Any] = {**options, "genes": genes, "scores": scores, "direction": direction}
        _job.check_keywords(keys)
        for key in _FOR_WORKERS:
            if keys.pop(key, None) is not None:
                raise ValueError(f"`{key}` is for trials that genitor runs, and not for a `Study`")
        is_quiet = keys.pop("progress", None) not in (None, True)
        is_declared = _job.is_in_declared_order(keys.pop("gene_order", None))
        self._translation = Translation()
        if isinstance(genes, Mapping):
            self._translation = Translation.of(genes, is_declared).applied_to(keys)
        keys |= {
            "objective": keys.get("objective") or "python",
            "preset": keys.get("preset") or "auto",
        }
        self._is_passing = keys.get("store") is None and keys.get("join") is None
        self._last: Result | None = None
        self._lock = threading.Lock()
        resources = contextlib.ExitStack()
        self._release = weakref.finalize(self, _release, resources, os.getpid())
        try:
            private = resources.enter_context(scratch())
            self._place, job_file, flags = _job.prepare(keys, "study", private.folder)
            self._command = _Command(private, job_file, [self._place.flag, *flags])
            resources.callback(self._command.close)
            self.name = self._command.hear()["name"]
        except BaseException:
            self._release()
            raise
        with contextlib.closing(
            _progress.Quiet() if is_quiet else _progress.for_this_output()
        ) as display:
            for event in self._command.events():
                (display.warn if event["event"] == "warning" else display.note)(event["text"])

    def ask(self, *, again: bool = True) -> Trial | None:
        """The next trial, or None once the job has ended.

        A trial that was never told is asked again: first of all when a study is opened, and when
        nothing else is left. With `again=False` it is not, and None means that nothing new can be
        tried until more is told.

        Raises:
            Error: The job is paused or cancelled, or has failed since no trial works.
        """
        if (trial := self._call({"ask": {"again": bool(again)}})["trial"]) is None:
            return None
        return Trial(trial["number"], self._translation.for_caller(trial["weights"]), trial["seed"])

    def tell(
        self, trial: Trial | int, outcome: float | Mapping[str, float] | BaseException | None
    ) -> bool:
        """Stores a trial's score, or its dict of scores. It is on disk when this returns.

        None, NaN or an exception says that it has failed.

        Returns:
            False if the trial had been told before, so that this changes nothing.

        Raises:
            ValueError: No such trial was asked for, or a score that the job needs is missing.
        """
        number = trial.number if isinstance(trial, Trial) else operator.index(trial)
        if not 0 < number < 2**63:
            raise ValueError(f"trial {number} has not been asked for")
        kind, fields = _telling(outcome)
        return bool(self._call({kind: {"number": number, **fields}})["has_counted"])

    def result(self) -> Result:
        """The job as it stands, also after the study is closed."""
        return self._last or self._place.result(self.name, self._translation.for_caller)

    def close(self) -> None:
        """Lets go of the store. Nothing is lost without this."""
        with self._lock:
            try:
                if self._is_passing and self._release.alive:
                    self._last = self.result()
            finally:
                self._release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _call(self, request: dict[str, Any]) -> dict[str, Any]:
        with self._lock:
            if not self._release.alive:
                raise Error("the study is closed")
            return self._command.call(request)


def _release(resources: contextlib.ExitStack, owner: int) -> None:
    # A fork, such as one of a pool's, has a copy of the study.
    if os.getpid() == owner:
        resources.close()


def _telling(outcome: Any) -> tuple[str, dict[str, Any]]:
    if isinstance(outcome, BaseException):
        account = "".join(traceback.format_exception(outcome)).rstrip()
        return "fail", {"cause": account[-3000:].encode(errors="replace").decode()}
    if outcome is None:
        return "fail", {"cause": "it was told as failed"}
    if isinstance(outcome, Mapping):
        fitness, scores = _function.scores(outcome)
    else:
        fitness, scores = _function.fitness(outcome), {}
    if fitness is not None and not math.isfinite(fitness):
        return "fail", {"cause": "the score was not a finite number"}
    return "tell", {"fitness": fitness, "scores": list(scores.items())}


class _Command:
    """A running `genitor study`."""

    def __init__(self, private: Scratch, job_file: Path, flags: list[str]) -> None:
        self._job_file, self._log = job_file, private.folder / "events"
        self._unheard = 0
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                [binary(), "study", str(job_file), *flags],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                encoding="utf-8",
                env=os.environ | _events.ENVIRONMENT,
                process_group=private.process_group,
            )

    def call(self, request: dict[str, Any]) -> dict[str, Any]:
        assert self._process.stdin
        # Ctrl-C may have left an earlier call's answer behind.
        self._unheard += 1
        with contextlib.suppress(BrokenPipeError):
            print(json.dumps(request), file=self._process.stdin, flush=True)
        while self._unheard:
            answer = self.hear()
            self._unheard -= 1
        if "error" in answer:
            raise (ValueError if answer["is_usage"] else Error)(answer["error"])
        return answer

    def hear(self) -> dict[str, Any]:
        assert self._process.stdout
        if line := self._process.stdout.readline():
            return dict(json.loads(line))
        status = self._process.wait()
        errors = [event for event in self.events() if event["event"] == "error"]
        raise _events.failure(status, _events.message(errors[-1], self._job_file) if errors else "")

    def events(self) -> list[_events.Event]:
        return _events.parse(self._log.read_text(encoding="utf-8", errors="replace"))

    def close(self) -> None:
        # A fork may hold its input open.
        self._process.terminate()
        self._process.communicate()
