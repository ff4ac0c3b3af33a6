"""Compare optimisers on the COCO benchmark, at an equal number of evaluations.

  coco.py smooth:200 noisy:1000 --optimisers genitor,pycma

Each argument is a suite and a budget, and gives a row of a Markdown table. The suites:

  smooth    the 24 bbob functions
  mixed     the 24 bbob-mixint functions, in which four genes in five are integers
  choices   those again, with each integer of up to 8 values shuffled into a choice
  noisy     the bbob functions, with each excess over the optimum times exp(N(0, 1/4))

An optimiser recommends one point, and scores the share of COCO's 51 precisions, from 100 to 1e-8,
that the point reaches without noise. It needs: pip install coco-experiment cma cmaes optuna
scikit-optimize
"""

import argparse
import contextlib
import itertools
import json
import math
import os
import random
import shlex
import statistics
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

import cocoex

Point = Sequence[float]


@dataclass(frozen=True)
class Case:
    suite: str
    function: int
    genes: int
    instance: int

    @property
    def seed(self) -> int:
        return 100 * self.instance + self.function


class Landscape:
    """One case's function. Its genes are choices first, then integers, then real numbers."""

    def __init__(self, case: Case) -> None:
        self.case, self.is_noisy = case, case.suite == "noisy"
        self.ranges = [(-5.0, 5.0)] * case.genes
        self.whole = 0
        if case.suite in ("smooth", "noisy"):
            self.coco = cocoex.BareProblem("bbob", case.function, case.genes, case.instance)
            self.optimum = float(self.coco.best_value())
        else:
            self.load_mixed()
        shuffler = random.Random(repr(list(asdict(case).values())))
        counts = [int(top) + 1 for _, top in self.ranges[: self.whole] if case.suite == "choices"]
        self.orders = [shuffler.sample(range(count), count) for count in counts if count <= 8]

    def load_mixed(self) -> None:
        case = self.case
        which = f"dimensions:{case.genes} function_indices:{case.function}"
        self.owner = cocoex.Suite("bbob-mixint", f"instances:{case.instance}", which)
        self.coco = self.owner[0]
        self.whole = self.coco.number_of_integer_variables
        self.ranges = list(zip(self.coco.lower_bounds, self.coco.upper_bounds, strict=True))
        # This suite tells its optimum only by writing it into the working folder.
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            self.coco._best_parameter("print")
            (written,) = Path(scratch).iterdir()
            self.optimum = float(self.coco(list(map(float, written.read_text().split()))))

    def excess(self, point: Point) -> float:
        values = [round(x) for x in point[: self.whole]]
        for gene, order in enumerate(self.orders):
            values[gene] = order[values[gene]]
        return float(self.coco([*values, *point[self.whole :]]) - self.optimum)

    def measure(self, point: Point, seed: int) -> float:
        noise = random.Random(repr((seed, list(point)))).gauss(0, 0.5) if self.is_noisy else 0.0
        return self.optimum + self.excess(point) * math.exp(noise)

    def score(self, point: Point) -> float:
        excess = self.excess(point)
        return statistics.mean(excess <= 10 ** (2 - fifths / 5) for fifths in range(51))

    def names(self) -> list[str]:
        return [f"x{gene}" for gene in range(self.case.genes)]


def answer_tasks(land: Landscape) -> None:
    for task in map(json.loads, sys.stdin):
        point = [task["weights"][name] for name in land.names()]
        print(json.dumps({"fitness": land.measure(point, task["seed"])}), flush=True)


def with_genitor(binary: Path, parallel: int, preset: str, land: Landscape, budget: int) -> Point:
    lines = ['objective = "coco"', 'direction = "minimise"', "test_games = 1"]
    lines += [f"preset = {preset!r}", f"noisy = {json.dumps(land.is_noisy)}", "[genes]"]
    for gene, (name, (low, high)) in enumerate(zip(land.names(), land.ranges, strict=True)):
        entry = f"min = {low}, max = {high}, integer = {json.dumps(gene < land.whole)}"
        if gene < len(land.orders):
            entry = f"choices = {list(range(int(high) + 1))}"
        lines.append(f"{name} = {{ {entry} }}")
    program = [sys.executable, os.path.abspath(__file__), "--case", json.dumps(asdict(land.case))]
    flags = {"evaluations": budget, "parallel": parallel, "seed": land.case.seed, "threads": 1}
    command = [str(binary), "train", "-", "--json", "--objective", shlex.join(program)]
    command += [f"--{flag}={value}" for flag, value in flags.items()]
    with tempfile.TemporaryDirectory() as scratch:
        job = "\n".join(lines).encode()
        done = subprocess.run(command, input=job, cwd=scratch, check=True, capture_output=True)
    weights = json.loads(done.stdout)["weights"]
    return [weights[name] for name in land.names()]


def with_pycma(has_model: bool, land: Landscape, budget: int) -> Point:
    """Each restart doubles the population. Under noise there is one run, and its mean is taken."""
    import cma

    log: list[tuple[float, Point]] = []
    lows, highs = (list(ends) for ends in zip(*land.ranges, strict=True))
    widths = [high - low for low, high in land.ranges]

    def loss(proposed: Point) -> float:
        point = [min(max(float(x), a), b) for x, a, b in zip(proposed, lows, highs, strict=True)]
        log.append((land.measure(point, len(log) + 1), point))
        return log[-1][0]

    def best() -> tuple[float, Point]:
        return min(log[:budget], key=lambda entry: entry[0], default=(math.inf, []))

    starts, size = random.Random(land.case.seed), 4 + int(3 * math.log(len(lows)))
    while len(log) < budget and best()[0] > land.optimum + 1e-8:
        mean = [a + starts.uniform(0.2, 0.8) * w for a, w in zip(lows, widths, strict=True)]
        search = cma.CMAEvolutionStrategy(
            mean,
            0.25,
            {
                "CMA_stds": widths,
                "bounds": [lows, highs],
                "integer_variables": list(range(land.whole)),
                "popsize": size,
                "seed": land.case.seed + len(log) + 1,
                "verbose": -9,
            },
        )
        judge = cma.fitness_models.SurrogatePopulation(loss)
        while len(log) < budget and (land.is_noisy or not search.stop()):
            children = search.ask()
            search.tell(children, judge(children) if has_model else list(map(loss, children)))
            if has_model:
                search.inject([judge.model.xopt])
        size *= 2
    return list(map(float, search.result.xfavorite)) if land.is_noisy else best()[1]


def with_catcma(land: Landscape, budget: int) -> Point:
    import cmaes

    integers = land.ranges[len(land.orders) : land.whole]
    search = cmaes.CatCMAwM(
        c_space=list(map(len, land.orders)),
        z_space=[list(range(int(low), int(high) + 1)) for low, high in integers],
        x_space=land.ranges[land.whole :],
        seed=land.case.seed,
    )

    def judge(child: Any) -> tuple[float, Point]:
        point = [*map(int, [*child.c.argmax(axis=1), *child.z]), *map(float, child.x)]
        return land.measure(point, 0), point

    log = []
    for _ in range(budget // search.population_size):
        children = [search.ask() for _ in range(search.population_size)]
        judged = list(map(judge, children))
        search.tell([(child, loss) for child, (loss, _) in zip(children, judged, strict=True)])
        log += judged
    return min(log)[1]


def with_optuna(land: Landscape, budget: int) -> Point:
    import optuna
    from optuna import distributions

    space: dict[str, distributions.BaseDistribution] = {}
    for gene, (name, (low, high)) in enumerate(zip(land.names(), land.ranges, strict=True)):
        if gene < len(land.orders):
            space[name] = distributions.CategoricalDistribution(range(int(high) + 1))
        elif gene < land.whole:
            space[name] = distributions.IntDistribution(int(low), int(high))
        else:
            space[name] = distributions.FloatDistribution(low, high)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=land.case.seed))
    for number in range(budget):
        trial = study.ask(space)
        study.tell(trial, land.measure([trial.params[name] for name in space], number))
    return [study.best_params[name] for name in space]


def with_skopt(land: Landscape, budget: int) -> Point:
    """Plain Bayesian optimisation, which takes every gene for a real number."""
    import skopt

    counter = itertools.count()
    search = {"acq_func": "EI", "n_points": 2000, "n_restarts_optimizer": 2}
    with warnings.catch_warnings(action="ignore"):
        found = skopt.gp_minimize(
            lambda point: land.measure(point, next(counter)),
            [(float(low), float(high)) for low, high in land.ranges],
            n_calls=budget,
            random_state=land.case.seed,
            **search,
        )
    return list(found.x)


def print_rows(arguments: argparse.Namespace) -> None:
    with_preset = partial(with_genitor, arguments.genitor.resolve(), arguments.parallel)
    optimisers: dict[str, Callable[[Landscape, int], Point]] = {
        "genitor": partial(with_preset, "auto"),
        "hybrid": partial(with_preset, "hybrid"),
        "cma-es": partial(with_preset, "cma-es"),
        "random": partial(with_preset, "random"),
        "pycma": partial(with_pycma, False),
        "lq-cma": partial(with_pycma, True),
        "catcma": with_catcma,
        "optuna": with_optuna,
        "skopt": with_skopt,
    }
    names, instances = arguments.optimisers.split(","), arguments.instances.split(",")
    print("| suite | budget | optimiser | f1-5 | f6-9 | f10-14 | f15-19 | f20-24 | all |")
    for suite, budget in (row.split(":") for row in arguments.rows):
        for name in names:
            scores = []
            for function in range(1, 25):
                cases = [Case(suite, function, arguments.genes, int(i)) for i in instances]
                lands = map(Landscape, cases)
                found = [land.score(optimisers[name](land, int(budget))) for land in lands]
                scores.append(statistics.mean(found))
            groups = [scores[:5], scores[5:9], scores[9:14], scores[14:19], scores[19:], scores]
            means = [f"{statistics.mean(group):.3f}" for group in groups]
            print("|", " | ".join([suite, budget, name, *means]), "|", flush=True)


def main() -> None:
    formatter = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=formatter)
    parser.add_argument("rows", nargs="*", metavar="SUITE:BUDGET")
    others = "or hybrid, cma-es, pycma, lq-cma, catcma, optuna, skopt"
    parser.add_argument("--optimisers", default="genitor,random", help=others)
    parser.add_argument("--genes", type=int, default=10)
    parser.add_argument("--instances", default="1,2")
    parser.add_argument("--parallel", type=int, default=1, help="for genitor")
    parser.add_argument("--genitor", type=Path, default="target/release/genitor")
    parser.add_argument("--case", type=json.loads, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.case:
        answer_tasks(Landscape(Case(**arguments.case)))
    else:
        print_rows(arguments)


if __name__ == "__main__":
    main()
