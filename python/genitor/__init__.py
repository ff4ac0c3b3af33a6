"""Tune a Python function, on every core of this machine or on a cluster.

    result = genitor.minimise(lambda w: (w["x"] - 3) ** 2, {"x": {"min": -5, "max": 5}},
                              evaluations=200)
    result.weights

The package drives the `genitor` command, which holds the optimiser, the store and the cluster.
"""

import sys

if sys.platform == "win32":
    raise ImportError(
        "genitor's Python package needs Linux or macOS. On Windows, install it under WSL, or give "
        "your program to the `genitor` command with --command or --objective."
    )

from ._calls import jobs, load, maximise, minimise, train, tune
from ._errors import Error, Interrupted
from ._result import Elo, Member, Result, Score
from ._study import Study, Trial

maximize = maximise
minimize = minimise

__all__ = [
    "Elo",
    "Error",
    "Interrupted",
    "Member",
    "Result",
    "Score",
    "Study",
    "Trial",
    "jobs",
    "load",
    "maximise",
    "maximize",
    "minimise",
    "minimize",
    "train",
    "tune",
]
