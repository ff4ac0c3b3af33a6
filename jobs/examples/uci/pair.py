#!/usr/bin/env python3
"""Plays two sets of a UCI engine's options against each other, from both sides of one opening.

It prints the first set's share of the two points. See docs/matches.md.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

Options = Mapping[str, object]

POINTS = {"1-0": 1.0, "1/2-1/2": 0.5, "0-1": 0.0}

FORFEIT = re.compile(r"abandoned|stalled|disconnect|exited|(illegal|invalid) move", re.IGNORECASE)
"""The runners' words for a game that an engine lost by breaking down."""

MOST_MOVES = 100
"""A longer game is drawn."""


def settings(options: Options) -> list[str]:
    """Each option as NAME=VALUE. JSON writes numbers, true and false as UCI does."""
    return [
        f"{name}={value if isinstance(value, str) else json.dumps(value)}"
        for name, value in options.items()
    ]


def check_options(engine: str, options: Options) -> None:
    """An engine passes over an option that it lacks, which would then be tuned to no effect."""
    answer = subprocess.run([engine], input="uci\nquit\n", capture_output=True, text=True).stdout
    known = re.findall(r"^option name (.+?) type ", answer.lower(), re.MULTILINE)
    if unknown := [name for name in options if name.lower() not in known]:
        sys.exit(f"{engine} has no option {', '.join(unknown)}")


def fastchess_flags(engine: str, players: list[Options], depth: int) -> list[str]:
    """For fastchess."""
    flags = ["-each", f"cmd={engine}", "proto=uci", "tc=600", f"depth={depth}"]
    for name, options in zip(["first", "second"], players, strict=True):
        flags += ["-engine", f"name={name}", *(f"option.{one}" for one in settings(options))]
    flags += ["-openings", "file=opening.epd", "format=epd", "-maxmoves", str(MOST_MOVES)]
    return [*flags, "-rounds", "1", "-games", "2", "-repeat", "-pgnout", "file=games.pgn"]


def xboard_flags(engine: str, players: list[Options], depth: int) -> list[str]:
    """For XBoard's match mode, which talks to the engines through PolyGlot."""
    flags = ["-fcp", engine, "-fUCI", "-scp", engine, "-sUCI", "-depth", str(depth), "-tc", "10"]
    for flag, options in zip(["-firstOptions", "-secondOptions"], players, strict=True):
        flags += [flag, ",".join(settings(options))]
    flags += ["-lpf", "opening.epd", "-adjudicateDrawMoves", str(MOST_MOVES), "-xponder"]
    flags += ["-noGUI", "-xexit", "-saveSettingsOnExit", "false", "-soundMove", ""]
    return [*flags, "-smpCores", "1", "-matchPause", "1", "-mg", "2", "-sgf", "games.pgn"]


def share(pgn: str) -> float:
    """Of two games, in the first of which the first player has White."""
    if forfeit := FORFEIT.search(pgn):
        sys.exit(f"an engine broke down ({forfeit[0]}):\n{pgn[-1500:]}")
    results = re.findall(r'^\[Result "(.*)"\]', pgn, re.MULTILINE)
    if len(results) != 2 or not POINTS.keys() >= set(results):
        sys.exit(f"the runner did not finish two games:\n{pgn[-1500:]}")
    return (POINTS[results[0]] + 1 - POINTS[results[1]]) / 2


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--runner", default="fastchess", help="fastchess or xboard, or a path to one"
    )
    parser.add_argument("--engine", required=True, help="a name on PATH, or an absolute path")
    parser.add_argument("--book", required=True, type=Path, help="EPD: an opening on each line")
    parser.add_argument("--depth", type=int, default=6, help="plies for each move")
    parser.add_argument("seed", type=int, help="which opening")
    parser.add_argument("players", nargs=2, type=Path, help="a JSON file of options for each")
    given = parser.parse_args()
    players = [json.loads(path.read_text()) for path in given.players]
    check_options(given.engine, players[0])
    book = [line for line in given.book.read_text("utf-8-sig").splitlines() if line.strip()]
    flags = xboard_flags if "xboard" in Path(given.runner).name else fastchess_flags
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "opening.epd").write_text(book[given.seed % len(book)] + "\n")
        command = [given.runner, *flags(given.engine, players, given.depth)]
        subprocess.run(command, cwd=folder, stdout=sys.stderr, check=True)
        print(share(Path(folder, "games.pgn").read_text()))


if __name__ == "__main__":
    main()
