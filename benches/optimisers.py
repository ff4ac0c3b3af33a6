"""Compare genitor's GA with other optimisers at an equal number of evaluations.

  optimisers.py peers      against pycma and Optuna's default sampler (pip install cma optuna)
  optimisers.py classic    against `--preset classic`, on Colour Brick

Each optimiser recommends one point, which is then scored without noise or on unseen games.
The tables are printed in Markdown.
"""

import argparse
import json
import math
import statistics
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cma
import numpy as np
import optuna

Point = Sequence[float]
Settings = dict[str, int | str]

UNSEEN_SEED = 1_000_000_007


class Genitor:
    """The binary, with a scratch folder for its stores and weights files."""

    def __init__(self, binary: str, scratch: Path) -> None:
        self.binary, self.scratch = binary, scratch

    def run(self, command: str, problem: str, settings: Settings, *flags: object) -> Any:
        sets = [f"--set={key}={value}" for key, value in settings.items()]
        arguments = [self.binary, command, problem, *sets, *map(str, flags), "--json"]
        return json.loads(subprocess.run(arguments, check=True, capture_output=True).stdout)

    def train(self, job: str, settings: Settings, seed: int, *flags: object) -> Any:
        path = self.scratch / "job.toml"
        path.write_text(job)
        with tempfile.TemporaryDirectory(dir=self.scratch) as store:
            fixed = ("--store", store, "--seed", seed, "--threads", 1)
            return self.run("train", str(path), settings, *fixed, *flags)

    def train_within(self, job: str, settings: Settings, seed: int, budget: int, cost: int) -> Any:
        """Train for as many generations as fit `budget`, given that one costs about `cost`."""
        generations = budget // cost
        while True:
            result = self.train(job, settings, seed, "--generations", generations)
            if result["evaluations"] <= budget:
                return result
            generations -= 1

    def mean(self, settings: Settings, weights: dict[str, float], games: int, seed: int) -> float:
        path = self.scratch / "weights.json"
        path.write_text(json.dumps({"format": 1, "problem": "colour-brick", "weights": weights}))
        flags = ("--weights", path, "--games", games, "--seed", seed, "--threads", 1)
        return float(self.run("evaluate", "colour-brick", settings, *flags)["mean"])


@dataclass
class Contest:
    """One problem, to be minimised over the unit cube."""

    problem: str
    settings: Settings
    genes: list[dict[str, Any]]
    noisy: bool
    sample: Callable[[Point, int], float]
    """The loss of some gene values on the game with a seed."""
    truth: Callable[[Point], float]
    """The figure that is reported for a recommendation."""

    def values(self, shares: Point) -> list[float]:
        def value(gene: dict[str, Any], share: float) -> float:
            low, high = float(gene["min"]), float(gene["max"])
            if gene["scale"] == "log":
                return low * math.pow(high / low, share)
            return low + share * (high - low)

        return [value(gene, share) for gene, share in zip(self.genes, shares, strict=True)]


def test_function(name: str, point: Point) -> float:
    """The functions of solvers/src/functions, so that the peers need no process per call."""
    x, n = np.asarray(point), len(point)
    if name == "sphere":
        return float(x @ x)
    if name == "rastrigin":
        return float(np.sum(x**2 + 10 * (1 - np.cos(2 * np.pi * x))))
    if name == "rosenbrock":
        return float(np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2))
    halves = np.arange(n) + 0.5
    turned = np.cos(np.pi / n * np.outer(halves, halves)) @ x * math.sqrt(2 / n)
    return float(np.logspace(0, 6, n) @ turned**2)


def free_genes(genitor: Genitor, problem: str, settings: Settings) -> list[dict[str, Any]]:
    genes = genitor.run("problems", problem, settings)["genes"]
    return [gene for gene in genes if not gene["fixed"]]


def function_contest(genitor: Genitor, name: str, dimensions: int, noise: int) -> Contest:
    settings: Settings = {"dimensions": dimensions, "noise": noise}

    def sample(point: Point, seed: int) -> float:
        luck = np.random.default_rng([seed, abs(hash(tuple(point)))]).normal() if noise else 0
        return test_function(name, point) + noise * luck

    genes = free_genes(genitor, name, settings)
    return Contest(name, settings, genes, noise > 0, sample, lambda x: test_function(name, x))


def brick_contest(genitor: Genitor) -> Contest:
    settings: Settings = {"player": "classic", "colours": 6, "bricks": 500}
    genes = free_genes(genitor, "colour-brick", settings)

    def mean(point: Point, games: int, seed: int) -> float:
        weights = {gene["name"]: value for gene, value in zip(genes, point, strict=True)}
        return genitor.mean(settings, weights, games, seed)

    return Contest(
        "colour-brick",
        settings,
        genes,
        noisy=True,
        sample=lambda point, seed: -mean(point, 1, seed),
        truth=lambda point: mean(point, 200, UNSEEN_SEED),
    )


def with_genitor(genitor: Genitor, contest: Contest, budget: int, seed: int) -> float:
    games = 2 if contest.noisy else 1
    job = f"problem = '{contest.problem}'\npopulation = 16\ngames = {games}\nmutation = 0.25\n"
    job += "validation_games = 1\ntest_games = 1\n"
    result = genitor.train_within(job, contest.settings, seed, budget, 16 * games + 1)
    return contest.truth([result["weights"][gene["name"]] for gene in contest.genes])


def with_pycma(contest: Contest, budget: int, seed: int) -> float:
    """From a start and a step size like genitor's, and with one game for a whole generation."""
    start = np.random.default_rng(seed).uniform(0.2, 0.8, len(contest.genes))
    options = {"seed": seed + 1, "bounds": [0, 1], "verbose": -9}
    strategy = cma.CMAEvolutionStrategy(start, 0.25, options)
    for generation in range(budget // strategy.popsize):
        points = strategy.ask()
        game = seed * budget + generation
        strategy.tell(points, [contest.sample(contest.values(point), game) for point in points])
        if not contest.noisy and strategy.stop():
            break
    centre = contest.truth(contest.values(strategy.result.xfavorite))
    return centre if contest.noisy else min(centre, float(strategy.result.fbest))


def with_optuna(contest: Contest, budget: int, seed: int) -> float:
    def loss(trial: optuna.Trial) -> float:
        shares = [trial.suggest_float(gene["name"], 0, 1) for gene in contest.genes]
        return contest.sample(contest.values(shares), seed * budget + trial.number)

    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(loss, n_trials=budget)
    return contest.truth(contest.values([study.best_params[g["name"]] for g in contest.genes]))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"


def compare_peers(genitor: Genitor, budget: int, seeds: range, has_optuna: bool) -> None:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    functions = [("sphere", 1), ("rosenbrock", 0), ("ellipsoid", 0), ("rastrigin", 0)]
    contests = [function_contest(genitor, f, n, noise) for f, noise in functions for n in (10, 20)]
    row("problem", "genes", "genitor", "pycma", *["Optuna"] * has_optuna)
    row("---", *["---:"] * (3 + has_optuna))
    for contest in [*contests, brick_contest(genitor)]:
        results = [
            [with_genitor(genitor, contest, budget, seed) for seed in seeds],
            [with_pycma(contest, budget, seed) for seed in seeds],
        ]
        if has_optuna:
            results.append([with_optuna(contest, budget, seed) for seed in seeds])
        name = f"{contest.problem}, noisy" if contest.noisy else contest.problem
        row(name, len(contest.genes), *(figure(statistics.median(r)) for r in results))


def compare_classic(genitor: Genitor, seeds: range) -> None:
    """The classic GA runs for 30 generations, and the default GA then gets as many games."""
    row("colours", "seed", "games", "classic GA", "default GA", "ratio")
    row(*["---:"] * 6)
    job = "problem = 'colour-brick'\ntest_games = 1\nvalidation_games = 1\n"
    for colours, score_limit in [(5, 6250), (7, 2000)]:
        settings: Settings = {"player": "classic", "colours": colours, "bricks": 500}
        # The classic GA does not train the score limit, so neither does ours.
        ours = f"{job}population = 16\ngames = 2\nmutation = 0.25\n"
        ours += f"genes.score_limit = {score_limit}\n"
        for seed in seeds:
            classic = genitor.train(job, settings, seed, "--preset=classic", "--generations=30")
            default = genitor.train_within(ours, settings, seed, classic["evaluations"], 33)
            old, new = (
                genitor.mean(settings, result["weights"], 500, UNSEEN_SEED)
                for result in (classic, default)
            )
            games = figure(classic["evaluations"])
            row(colours, seed, games, figure(old), figure(new), f"{new / old:.2f}")


def main() -> None:
    formatter = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=formatter)
    parser.add_argument("against", choices=["peers", "classic"])
    parser.add_argument("--genitor", default="target/release/genitor")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--budget", type=int, default=1000, help="evaluations, for `peers`")
    parser.add_argument("--no-optuna", action="store_true", help="it is slow at large budgets")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        genitor, seeds = Genitor(arguments.genitor, Path(scratch)), range(1, arguments.seeds + 1)
        if arguments.against == "peers":
            compare_peers(genitor, arguments.budget, seeds, not arguments.no_optuna)
        else:
            compare_classic(genitor, seeds)


if __name__ == "__main__":
    main()
