"""Compare the Python package with Optuna's default sampler (pip install . optuna scikit-learn).

  python.py svr      the R² that each reaches in 100 trials of scikit-learn's SVR
  python.py speed    evaluations a second on a trivial function, both storing to disk

The tables are printed in Markdown.
"""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import optuna

import genitor

KERNELS = ["linear", "poly", "rbf", "sigmoid"]
RANGES = {"C": (1e-2, 1e3), "gamma": (1e-3, 1e1), "epsilon": (1e-2, 1e2)}
TRIALS = 100


def svr_score() -> Callable[[dict[str, Any]], float]:
    from sklearn.datasets import load_diabetes
    from sklearn.model_selection import cross_val_score
    from sklearn.svm import SVR

    features, targets = load_diabetes(return_X_y=True)
    return lambda w: float(cross_val_score(SVR(**w), features, targets, cv=5).mean())


def svr(seeds: range) -> None:
    score = svr_score()

    def ours(seed: int) -> float:
        genes = {name: {"min": a, "max": b, "scale": "log"} for name, (a, b) in RANGES.items()}
        kernel = {"kernel": {"choices": KERNELS}}
        result = genitor.maximise(score, genes | kernel, evaluations=TRIALS, seed=seed)
        return score(result.weights)

    def objective(trial: optuna.Trial) -> float:
        numbers = {
            name: trial.suggest_float(name, *ends, log=True) for name, ends in RANGES.items()
        }
        return score({**numbers, "kernel": trial.suggest_categorical("kernel", KERNELS)})

    def theirs(seed: int) -> float:
        sampler = optuna.samplers.TPESampler(seed=seed)
        study = optuna.create_study(direction="maximize", sampler=sampler)
        study.optimize(objective, n_trials=TRIALS)
        return study.best_value

    print("| optimiser | median R² | each seed |\n| --- | ---: | --- |")
    for name, tune in [("genitor", ours), ("Optuna", theirs)]:
        scores = [tune(seed) for seed in seeds]
        each = ", ".join(f"{score:.4f}" for score in scores)
        print(f"| {name} | {statistics.median(scores):.4f} | {each} |", flush=True)


def speed(seeds: range) -> None:
    names = ["x", "y", "z"]
    genes = {name: {"min": -5, "max": 5} for name in names}

    def trivial(w: dict[str, float]) -> float:
        return sum(abs(value - 1) for value in w.values())

    def ours(folder: Path, budget: int, seed: int) -> int:
        job = genitor.minimise(
            trivial, genes, evaluations=budget, seed=seed, store=folder, progress=False
        )
        return job.evaluations

    def theirs(folder: Path, budget: int, seed: int) -> int:
        sampler = optuna.samplers.TPESampler(seed=seed)
        study = optuna.create_study(storage=f"sqlite:///{folder}/study.db", sampler=sampler)
        study.optimize(
            lambda trial: trivial({name: trial.suggest_float(name, -5, 5) for name in names}),
            n_trials=budget,
        )
        return len(study.trials)

    def rate(tune: Callable[[Path, int, int], int], budget: int, seed: int) -> float:
        with tempfile.TemporaryDirectory() as folder:
            began = time.perf_counter()
            return tune(Path(folder), budget, seed) / (time.perf_counter() - began)

    def wait() -> float:
        with tempfile.TemporaryDirectory() as folder:
            times = Path(folder, "times")

            def timed(w: dict[str, float]) -> float:
                with times.open("a") as file:
                    print(time.time(), file=file)
                return trivial(w)

            began = time.time()
            genitor.minimise(timed, genes, evaluations=20, store=f"{folder}/store", progress=False)
            return min(map(float, times.read_text().split())) - began

    print("| evaluations | genitor, a second | Optuna, a second | ratio |")
    print("| ---: | ---: | ---: | ---: |")
    for budget in (200, 1000):
        a, b = (statistics.median(rate(f, budget, s) for s in seeds) for f in (ours, theirs))
        print(f"| {budget:,} | {a:,.0f} | {b:,.0f} | {a / b:.0f} |", flush=True)
    print(f"| 20,000 | {statistics.median(rate(ours, 20_000, s) for s in seeds):,.0f} | | |")
    print(
        f"\nFrom the call to the first evaluation: {statistics.median(wait() for _ in seeds):.2f} s"
    )


def main() -> None:
    parts = {"svr": svr, "speed": speed}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=parts)
    parser.add_argument("--seeds", type=int, default=5, help="how many (default: 5)")
    parser.add_argument("--first-seed", type=int, default=1)
    arguments = parser.parse_args()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    parts[arguments.part](range(arguments.first_seed, arguments.first_seed + arguments.seeds))


if __name__ == "__main__":
    main()
