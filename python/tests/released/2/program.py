"""A program as it was written for the second release: program.py EVALUATIONS."""

import json
import sys

import genitor

GENES = {
    "x": {"min": -5, "max": 5, "start": 0},
    "kind": {"choices": ["flat", "steep", 7], "start": "flat"},
    "slope": {"min": 1, "max": 9, "integer": True, "start": 2, "when": {"kind": ["steep"]}},
}


def loss(w, seed, settings):
    return abs(w["x"] - settings["goal"]) - w.get("slope", 0) * (seed % 3)


budget = {"evaluations": int(sys.argv[1]), "seed": 1, "store": "store", "progress": False}
result = genitor.minimize(loss, GENES, settings={"goal": 3}, noisy=True, threads=2, **budget)
game = genitor.train("sphere", preset="adaptive", generations=3, progress=False)
assert genitor.jobs("store") == [result.name]
assert genitor.load(result.name, "store").weights == result.weights
assert "<html" in result.report()
columns = ["trial", "generation", "fitness", "games", "state", *GENES]
answer = {
    "job": [result.name, result.state, result.evaluations, result.failures],
    "weights": [result.weights, game.weights],
    "scores": [[s.mean, s.stderr, s.games] for s in [result.test, result.start, result.gain]],
    "trials": [[trial[column] for column in columns] for trial in result.trials()],
}
print(json.dumps(answer))
