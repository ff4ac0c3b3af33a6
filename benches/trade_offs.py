"""Compare optimisers on two of COCO's functions at once, at an equal number of evaluations.

  trade_offs.py front:5:300 limit:2:600 --optimisers genitor,nsga2,optuna

Each argument is a goal, the genes and a budget, and gives a row of a Markdown table. Function n is
paired with function n + 7, for every odd n of the 24. Each is 0 at its own optimum and 1 at the
other's.

  front   both are minimised; the figure is the mean hypervolume below (1, 1)
  limit   the first is minimised while the second is at most 0.3; the figure is the median of the
          first, with 1 where the limit is not kept

A rival is judged by all that it has tried, and genitor by its answer. It needs: pip install
coco-experiment optuna pymoo
"""

import argparse
import json
import math
import random
import shlex
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import astuple, dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

from coco import Case, Landscape, Point

LIMIT = 0.3


@dataclass(frozen=True)
class Problem:
    goal: str
    genes: int
    budget: int
    function: int
    instance: int

    @property
    def names(self) -> list[str]:
        return [f"x{gene}" for gene in range(self.genes)]

    @property
    def seed(self) -> int:
        return 100 * self.instance + self.function

    def scores(self, point: Point) -> list[float]:
        return [land.excess(point) / unit for land, unit in scaled_landscapes(self)]


@cache
def scaled_landscapes(problem: Problem) -> list[tuple[Landscape, float]]:
    functions = [problem.function, (problem.function + 6) % 24 + 1]
    a, b = (Landscape(Case("smooth", n, problem.genes, problem.instance)) for n in functions)
    return [(one, one.excess(other.coco.best_parameter())) for one, other in [(a, b), (b, a)]]


def with_genitor(binary: Path, parallel: int, problem: Problem) -> list[Point]:
    wanted = '"minimise"' if problem.goal == "front" else f"{{ max = {LIMIT} }}"
    genes = "".join(f"genes.{name} = {{ min = -5, max = 5 }}\n" for name in problem.names)
    job = f'objective = "two"\nnoisy = false\nscores = {{ a = "minimise", b = {wanted} }}\n{genes}'
    program = [
        sys.executable,
        str(Path(__file__).resolve()),
        "--serve",
        json.dumps(astuple(problem)),
    ]
    command = [str(binary), "train", "-", "--json", "--threads=1", f"--parallel={parallel}"]
    command += [f"--evaluations={problem.budget}", f"--seed={problem.seed}"]
    command += ["--objective", shlex.join(program)]
    with tempfile.TemporaryDirectory() as scratch:
        printed = subprocess.check_output(
            command, input=job, cwd=scratch, text=True, stderr=subprocess.DEVNULL
        )
    answer = json.loads(printed)
    return [
        [one["weights"][name] for name in problem.names] for one in answer.get("front", [answer])
    ]


def with_pymoo(algorithm: str, problem: Problem) -> list[Point]:
    from pymoo.algorithms.moo import nsga2, sms
    from pymoo.problems.functional import FunctionalProblem

    def score(side: int, point: Point) -> float:
        return problem.scores(point)[side]

    a, b = partial(score, 0), partial(score, 1)
    aims: dict[str, Any] = {"objs": [a, b]}
    if problem.goal == "limit":
        aims = {"objs": [a], "constr_ieq": [lambda x: b(x) - LIMIT]}
    task = FunctionalProblem(problem.genes, xl=-5, xu=5, **aims)
    kind = {"nsga2": nsga2.NSGA2, "sms-emoa": sms.SMSEMOA}[algorithm]
    search = kind(pop_size=max(10, round(math.sqrt(problem.budget / 2))))
    search.setup(task, termination=("n_eval", problem.budget), seed=problem.seed)
    tried: list[Point] = []
    while search.has_next():
        search.next()
        tried += [] if search.off is None else list(search.off.get("X"))
    return tried[: problem.budget]


def with_optuna(problem: Problem) -> list[Point]:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    objectives = 2 if problem.goal == "front" else 1
    sampler = optuna.samplers.TPESampler(seed=problem.seed)
    study = optuna.create_study(directions=["minimize"] * objectives, sampler=sampler)
    tried: list[Point] = []
    while len(tried) < problem.budget:
        trial = study.ask()
        tried.append([trial.suggest_float(name, -5, 5) for name in problem.names])
        scores = problem.scores(tried[-1])
        if problem.goal == "limit":
            trial.set_constraint("b", scores[1] - LIMIT)
        study.tell(trial, scores[:objectives])
    return tried


def at_random(problem: Problem) -> list[Point]:
    draw = partial(random.Random(problem.seed).uniform, -5, 5)
    return [[draw() for _ in problem.names] for _ in range(problem.budget)]


def figure(problem: Problem, points: list[Point]) -> float:
    import numpy
    from pymoo.indicators.hv import HV

    scores = numpy.array([problem.scores(point) for point in points])
    if problem.goal == "front":
        return float(HV(ref_point=numpy.ones(2))(scores))
    return float(scores[scores[:, 1] <= LIMIT, 0].min(initial=1))


def print_rows(arguments: argparse.Namespace) -> None:
    optimisers: dict[str, Callable[[Problem], list[Point]]] = {
        "genitor": partial(with_genitor, arguments.genitor.resolve(), arguments.parallel),
        "nsga2": partial(with_pymoo, "nsga2"),
        "sms-emoa": partial(with_pymoo, "sms-emoa"),
        "optuna": with_optuna,
        "random": at_random,
    }
    names = arguments.optimisers.split(",")
    if "sms-emoa" in names and any(row.startswith("limit") for row in arguments.rows):
        sys.exit("sms-emoa needs two objectives, and so has no `limit` row")
    print("| goal | genes | budget |", " | ".join(names), "|")
    for goal, genes, budget in (row.split(":") for row in arguments.rows):
        problems = [
            Problem(goal, int(genes), int(budget), function, int(instance))
            for instance in arguments.instances.split(",")
            for function in range(1, 25, 2)
        ]
        middle = statistics.mean if goal == "front" else statistics.median
        cells = [middle(figure(one, optimisers[name](one)) for one in problems) for name in names]
        print(f"| {goal} | {genes} | {budget} |", *(f"{cell:.3f} |" for cell in cells), flush=True)


def main() -> None:
    formatter = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=formatter)
    parser.add_argument("rows", nargs="*", metavar="GOAL:GENES:BUDGET")
    parser.add_argument("--optimisers", default="genitor,random", help="or nsga2, sms-emoa, optuna")
    parser.add_argument("--instances", default="1,2")
    parser.add_argument("--parallel", type=int, default=1, help="for genitor")
    parser.add_argument("--genitor", type=Path, default="target/release/genitor")
    parser.add_argument("--serve", type=json.loads, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if not arguments.serve:
        return print_rows(arguments)
    problem = Problem(*arguments.serve)
    for task in map(json.loads, sys.stdin):
        a, b = problem.scores([task["weights"][name] for name in problem.names])
        print(json.dumps({"scores": {"a": a, "b": b}}), flush=True)


if __name__ == "__main__":
    main()
