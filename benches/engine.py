"""Tune a chess engine whose evaluation options start far from their best.

  engine.py self-play auto cma-es start

A task is two games of Glaurung at depth 2, from one random opening with the colours swapped. They
are against the start, except under `self-play`. Each argument is a preset, or `start`, and gives a
row of a Markdown table: the result's Elo against the engine's own defaults, which no job meets.

It needs `apt-get install glaurung` and `pip install chess`.
"""

import argparse
import contextlib
import json
import math
import random
import shlex
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import chess
import chess.engine

Options = Mapping[str, int]

RANGES_AND_STARTS = {
    "Mobility (Middle Game)": (0, 200, 20),
    "Mobility (Endgame)": (0, 200, 190),
    "Pawn Structure (Middle Game)": (0, 200, 190),
    "Pawn Structure (Endgame)": (0, 200, 20),
    "Passed Pawns (Middle Game)": (0, 200, 190),
    "Passed Pawns (Endgame)": (0, 200, 20),
    "Space": (0, 200, 190),
    "Aggressiveness": (0, 200, 190),
    "Cowardice": (0, 200, 10),
    "King Safety Coefficient": (1, 100, 90),
    "King Safety Max Slope": (10, 100, 90),
    "King Safety Max Value": (100, 1000, 900),
    "Queen Contact Check Bonus": (0, 8, 7),
    "Mate Threat Bonus": (0, 8, 7),
}
START = {name: start for name, (_, _, start) in RANGES_AND_STARTS.items()}

# A game is adjudicated after this many plies, or once a side leads by this many centipawns.
OPENING_PLIES, MOST_PLIES, WINNING_LEAD = 6, 160, 700

# A job's seeds are all below this one.
FIRST_UNSEEN = 2**31


@contextlib.contextmanager
def two_engines(path: str) -> Iterator[list[Any]]:
    open_engine = chess.engine.SimpleEngine.popen_uci
    with open_engine(path) as one, open_engine(path) as other:
        for engine in one, other:
            engine.configure({"Threads": 1, "Hash": 4, "OwnBook": False})
        yield [one, other]


def whites_points(white: Any, black: Any, seed: int) -> float:
    board, opening, name = chess.Board(), random.Random(seed), object()
    for ply in range(MOST_PLIES):
        if outcome := board.outcome():
            return 0.5 if outcome.winner is None else float(outcome.winner)
        if ply < OPENING_PLIES:
            board.push(opening.choice(list(board.legal_moves)))
            continue
        if board.is_repetition(2):
            break
        mover, limit = black if ply % 2 else white, chess.engine.Limit(depth=2)
        reply = mover.play(board, limit, game=name, info=chess.engine.INFO_SCORE)
        if score := reply.info.get("score"):
            lead = score.white().score(mate_score=10 * WINNING_LEAD)
            if abs(lead) >= WINNING_LEAD:
                return float(lead > 0)
        board.push(reply.move)
    return 0.5


def share_won(engines: Sequence[Any], ours: Options, theirs: Options, seed: int) -> float:
    we, they = engines
    we.configure(ours)
    they.configure(theirs)
    return (whites_points(we, they, seed) + 1 - whites_points(they, we, seed)) / 2


def train(arguments: argparse.Namespace, preset: str, seed: int) -> Options:
    aim = "matches = true" if preset == "self-play" else 'direction = "maximise"'
    lines = ['objective = "engine"', aim, "[genes]"]
    for name, (low, high, start) in RANGES_AND_STARTS.items():
        lines.append(f"{name!r} = {{ min = {low}, max = {high}, step = 1, start = {start} }}")
    program = [sys.executable, str(Path(__file__).resolve()), "--engine", arguments.engine]
    command = [str(arguments.genitor.resolve()), "train", "-", "--json", "--threads=1"]
    command += [f"--preset={preset}", f"--seed={seed}", f"--evaluations={arguments.pairs}"]
    command += ["--objective", shlex.join(program)]
    with tempfile.TemporaryDirectory() as scratch:
        job = "\n".join(lines).encode()
        done = subprocess.run(command, input=job, cwd=scratch, check=True, capture_output=True)
    weights: Options = json.loads(done.stdout)["weights"]
    return weights


def elo(share: float) -> float:
    return 400 * math.log10(share / (1 - share))


def print_row(arguments: argparse.Namespace, engines: Sequence[Any], method: str) -> None:
    defaults = {name: engines[0].options[name].default for name in START}
    by_seed = []
    for seed in arguments.seeds:
        options = START if method == "start" else train(arguments, method, seed)
        first = FIRST_UNSEEN + seed * arguments.test
        openings = range(first, first + arguments.test)
        by_seed.append([share_won(engines, options, defaults, opening) for opening in openings])
    shares = [share for shares in by_seed for share in shares]
    mean = statistics.fmean(shares)
    margin = elo(mean + 1.96 * statistics.stdev(shares) / math.sqrt(len(shares))) - elo(mean)
    each = ", ".join(f"{elo(statistics.fmean(shares)):.0f}" for shares in by_seed)
    print(f"| {method} | {elo(mean):.0f} ± {margin:.0f} | {each} |", flush=True)


def main() -> None:
    formatter = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=formatter)
    parser.add_argument("methods", nargs="*", help="with none, it answers a job's tasks")
    parser.add_argument("--pairs", type=int, default=1500, help="each job's budget")
    parser.add_argument("--test", type=int, default=500, help="the pairs that score each result")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--engine", default="/usr/games/glaurung")
    parser.add_argument("--genitor", type=Path, default="target/release/genitor")
    arguments = parser.parse_args()
    with two_engines(arguments.engine) as engines:
        for method in arguments.methods:
            print_row(arguments, engines, method)
        for task in map(json.loads, [] if arguments.methods else sys.stdin):
            fitness = share_won(engines, task["weights"], task.get("opponent", START), task["seed"])
            print(json.dumps({"fitness": fitness}), flush=True)


if __name__ == "__main__":
    main()
