"""A program with what the third release added: program.py EVALUATIONS."""

import json
import sys

import genitor

GENES = {"x": {"min": -5, "max": 5}, "shape": {"choices": [None, (64, 32)]}}


def measure(w):
    return {"cost": abs(w["x"] - 3) + (w["shape"] is None), "area": w["x"] * w["x"]}


def table(w):
    return float(abs(w["table"] - 1).sum())


budget = {"evaluations": int(sys.argv[1]), "seed": 1, "store": "store"}
quiet = {"progress": False, **budget}
limited = genitor.tune(measure, GENES, scores={"cost": "minimise", "area": {"max": 5}}, **quiet)
array = genitor.minimise(table, {"table": {"shape": [2, 2], "min": -3, "max": 3}}, **quiet)
with genitor.Study(GENES, direction="minimise", name="told", **budget) as study:
    while (trial := study.ask()) is not None:
        study.tell(trial, measure(trial.weights)["cost"])
answer = {
    "weights": [limited.weights, array.weights["table"].tolist(), study.result().weights],
    "scores": limited.scores,
    "fitness": [[one["fitness"] for one in r.trials()] for r in [limited, array, study.result()]],
}
print(json.dumps(answer))
