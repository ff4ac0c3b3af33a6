"""Finding the `genitor` command, and running it for an answer."""

import functools
import json
import os
import shutil
import subprocess
import sysconfig
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from . import _arrays, _events
from ._errors import Error
from ._result import Result, StrPath, Weights


@functools.cache
def binary() -> str:
    """The command that was installed with this package, whether or not it is on the path."""
    # The package is in PREFIX/lib/pythonX.Y/site-packages or, with `pip --target`, in PREFIX.
    folders = [str(prefix / "bin") for prefix in Path(__file__).resolve().parents[1:5]]
    found = shutil.which("genitor", path=os.pathsep.join([*folders, sysconfig.get_path("scripts")]))
    if not (found := found or shutil.which("genitor")):
        raise Error("the `genitor` command is missing; install the package again")
    return found


@dataclass(frozen=True)
class Place:
    """Where jobs are kept: a store on this machine, or a cluster."""

    flag: str

    @staticmethod
    def of(store: StrPath | None, join: StrPath | None) -> "Place":
        if store is not None and join is None:
            return Place(f"--store={os.fspath(store)}")
        if join is not None and store is None:
            is_url = isinstance(join, str) and join.startswith(("http://", "https://"))
            return Place(f"--coordinator={join}" if is_url else f"--join={os.fspath(join)}")
        raise ValueError("give either `store` or `join`: a cluster has a store of its own")

    @property
    def is_cluster(self) -> bool:
        return not self.flag.startswith("--store=")

    def ask(self, *words: str, job: str | None = None) -> str:
        """Runs a command on this place or on one of its jobs, and returns what it prints."""
        command = [binary(), *words, self.flag, *([] if job is None else ["--", job])]
        ran = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            env=os.environ | _events.ENVIRONMENT,
        )
        if ran.returncode != 0:
            texts = [event["text"] for event in _events.parse(ran.stderr)]
            raise _events.failure(ran.returncode, "\n".join(texts))
        return ran.stdout

    def result(self, job: str, translate: Callable[[Weights], Weights] = dict) -> Result:
        status = json.loads(self.ask("status", "--json", job=job))
        # The status only sums up an array.
        if _arrays.are_among(status["weights"] or {}):
            status["weights"] = self._exported(job)
            if status["champion"] == "start" and status["challenger"]:
                status["challenger"]["weights"] = self._exported(job, "--challenger")
        return Result._parse(
            status,
            self.ask("trials", "--json", job=job),
            self.ask("report", job=job),
            translate,
        )

    def _exported(self, job: str, *flags: str) -> Weights:
        weights = json.loads(self.ask("export", *flags, job=job))["weights"]
        return {name: _arrays.decoded(value) for name, value in weights.items()}
