"""Tune CaDiCaL's flags with genitor and with Optuna, at an equal number of runs.

Needs `cadical` on the PATH, and `pip install optuna`. The instances are generated. A run's score is
the logarithm of its conflicts, which does not depend on the machine. Each optimiser recommends one
set of flags, which is then scored on files that it has never seen. The table is in Markdown.
"""

import argparse
import functools
import itertools
import json
import math
import random
import re
import statistics
import subprocess
import tempfile
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import optuna

Flags = Mapping[str, Any]

INPUTS = 20
TRAINING_FILES, UNSEEN_FILES = 100, 100

# Optuna has no notion of instances, so each of its trials is the mean over some fixed files.
OPTUNA_FILES = [3, 10]

JOB = Path(__file__).parent.parent / "jobs/examples/cadical.toml"
GENES = tomllib.loads(JOB.read_text())["genes"]
DEFAULTS = {name: gene["start"] for name, gene in GENES.items()}

SOLVER, UNSATISFIABLE = "cadical -n", 20
COMMAND = (
    f"{SOLVER} {{genes}} {{file}}"
    """ | awk '$2 == "conflicts:" { n = $3 } END { printf "%.9f\\n", log(1 + n) }'"""
)


def parity(seed: int) -> str:
    """Says, in DIMACS, that the parity of some inputs depends on the order in which they are added.

    That is false, and hard for a solver to refute. It is the task of comparing two circuits.
    """
    generator = random.Random(seed)
    clauses, gates = [], itertools.count(INPUTS + 1)
    for result in 1, -1:
        total, *inputs = generator.sample(range(1, INPUTS + 1), INPUTS)
        for bit in inputs:
            gate = next(gates)
            clauses += [[-total, -bit, -gate], [total, bit, -gate]]
            clauses += [[total, -bit, gate], [-total, bit, gate]]
            total = gate
        clauses.append([result * total])
    lines = (" ".join(map(str, [*clause, 0])) for clause in clauses)
    return "\n".join([f"p cnf {total} {len(clauses)}", *lines, ""])


def write_files(folder: Path, seeds: range) -> list[Path]:
    folder.mkdir()
    paths = [folder / f"{seed}.cnf" for seed in seeds]
    for seed, path in zip(seeds, paths, strict=True):
        path.write_text(parity(seed))
    return paths


def log_conflicts(flags: Flags, files: Sequence[Path]) -> float:
    def one(file: Path) -> float:
        options = [f"--{name}={json.dumps(value)}" for name, value in flags.items()]
        run = subprocess.run([*SOLVER.split(), *options, file], capture_output=True, text=True)
        if run.returncode != UNSATISFIABLE:
            raise RuntimeError(f"{run.args} ended with {run.returncode}: {run.stderr}")
        # A count of zero is not printed.
        count = re.search(r"^c conflicts: +(\d+)", run.stdout, re.MULTILINE)
        return math.log(1 + int(count[1])) if count else 0

    return statistics.fmean(map(one, files))


@dataclass
class Contest:
    binary: str
    scratch: Path
    files: list[Path]
    budgets: list[int]

    def genitor(self, seed: int) -> Iterator[Flags]:
        """Its validation and test come out of the same files and the same budget."""
        for budget in self.budgets:
            arguments = [self.binary, "train", str(JOB), "--command", COMMAND, "--json"]
            arguments += [f"--files={self.files[0].parent}", f"--evaluations={budget}"]
            arguments += [f"--seed={seed}", f"--store={self.scratch / f'{seed}-{budget}'}"]
            run = subprocess.run(arguments, capture_output=True, text=True)
            if run.returncode:
                raise RuntimeError(f"{run.args} ended with {run.returncode}: {run.stderr}")
            yield json.loads(run.stdout)["weights"]

    def optuna(self, seed: int, count: int) -> Iterator[Flags]:
        """Its default sampler, which starts from the defaults too. A larger budget goes on."""
        files = random.Random(seed).sample(self.files, count)

        def objective(trial: optuna.Trial) -> float:
            flags: dict[str, Any] = {}
            for name, gene in GENES.items():
                if all(flags[other] in values for other, values in gene.get("when", {}).items()):
                    flags[name] = suggest(trial, name)
            return log_conflicts(flags, files)

        study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
        study.enqueue_trial(DEFAULTS)
        for budget in self.budgets:
            study.optimize(objective, n_trials=budget // count - len(study.trials))
            yield study.best_params


def suggest(trial: optuna.Trial, name: str) -> Any:
    gene = GENES[name]
    if "choices" in gene:
        return trial.suggest_categorical(name, gene["choices"])
    step, log = gene.get("step", 1), "scale" in gene
    return trial.suggest_int(name, gene["min"], gene["max"], step=step, log=log)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--genitor", default="target/release/genitor", help="the binary")
    parser.add_argument("--only", choices=["genitor", "optuna"], help="run one optimiser alone")
    parser.add_argument("--runs", type=int, nargs="+", default=[300, 1000])
    parser.add_argument("--seeds", type=int, nargs="+", default=range(1, 11))
    arguments = parser.parse_args()
    optuna.logging.set_verbosity(optuna.logging.WARNING)

    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        files = write_files(scratch / "training", range(TRAINING_FILES))
        unseen = write_files(scratch / "unseen", range(1000, 1000 + UNSEEN_FILES))
        contest = Contest(arguments.genitor, scratch, files, sorted(arguments.runs))
        optimisers: dict[str, Callable[[int], Iterator[Flags]]] = {}
        if arguments.only != "optuna":
            optimisers["genitor"] = contest.genitor
        for count in OPTUNA_FILES if arguments.only != "genitor" else []:
            optimisers[f"Optuna, {count} files"] = functools.partial(contest.optuna, count=count)

        print(
            "| optimiser | runs | mean log conflicts | for each seed |\n| --- | --- | --- | --- |"
        )
        print(f"| the defaults | 0 | {log_conflicts(DEFAULTS, unseen):.2f} | |", flush=True)
        for name, tune in optimisers.items():
            scores = [[log_conflicts(f, unseen) for f in tune(seed)] for seed in arguments.seeds]
            for budget, *row in zip(contest.budgets, *scores, strict=True):
                each = ", ".join(f"{score:.2f}" for score in row)
                print(f"| {name} | {budget} | {statistics.fmean(row):.2f} | {each} |", flush=True)


if __name__ == "__main__":
    main()
