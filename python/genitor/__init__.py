"""Tune a Python function, on every core of this machine or on a cluster.

    result = genitor.minimise(lambda w: (w["x"] - 3) ** 2, {"x": {"min": -5, "max": 5}},
                              evaluations=200)
    result.weights

The package drives the `genitor` command, which holds the optimiser, the store and the cluster.
"""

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
