"""Plays and referees matches of Colour Brick: ten random games of the sizes that the judge has.

    colour_brick.py [--submission] [--seconds 9] [--seeds 1,2,3] [--loaded] [--genitor PATH]

The player gets each brick only after it has answered the one before, and `genitor score` replays
its moves on a plain board. A game that takes more processor time than the judge's 10 seconds
scores nothing.
"""

import argparse
import contextlib
import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
JUDGE_SECONDS = 10.0


class Game(NamedTuple):
    colours: int
    bricks: int
    # Of the player that ranked first on SPOJ, on the judge's own game of this size.
    record: int


class Result(NamedTuple):
    score: int
    is_finished: bool
    seconds: float


MATCH = [
    Game(3, 3_333, 1_375_599),
    Game(3, 33_333, 12_787_295),
    Game(4, 2_500, 661_602),
    Game(4, 25_000, 5_931_373),
    Game(5, 2_000, 231_030),
    Game(5, 20_000, 2_031_750),
    Game(6, 16_666, 566_462),
    Game(7, 14_285, 324_145),
    Game(8, 12_500, 183_980),
    Game(9, 11_111, 7_143),
]


def converse(player: list[str], title: str, bricks: list[str]) -> tuple[list[str], float]:
    """Its moves, and its processor time."""
    pipe, moves = subprocess.PIPE, []
    with subprocess.Popen(player, stdin=pipe, stdout=pipe, bufsize=0) as process:
        assert process.stdin
        assert process.stdout
        with contextlib.suppress(BrokenPipeError):
            process.stdin.write(title.encode())
            for brick in bricks:
                process.stdin.write(brick.encode())
                if not (move := process.stdout.readline()):
                    break
                moves.append(move.decode())
        process.stdin.close()
        _, process.returncode, usage = os.wait4(process.pid, 0)
    return moves, usage.ru_utime + usage.ru_stime


def referee(genitor: str, player: list[str], game: Game, seed: int, folder: Path) -> Result:
    dealer, colours = random.Random(f"{seed} {game.colours} {game.bricks}"), "123456789"
    title = f"{game.bricks} {game.colours}\n"
    bricks = [
        "".join(dealer.choices(colours[: game.colours], k=3)) + "\n" for _ in range(game.bricks)
    ]
    moves, seconds = converse(player, title, bricks)
    if seconds > JUDGE_SECONDS:
        return Result(0, False, seconds)
    (folder / "game").write_text(title + "".join(bricks))
    (folder / "moves").write_text("".join(moves))
    score = [genitor, "score", "colour-brick", "game", "moves", "--json"]
    scored = json.loads(subprocess.check_output(score, cwd=folder))
    return Result(scored["score"], scored["moves"] == game.bricks, seconds)


def build_genitor() -> str:
    build = [
        "cargo",
        "build",
        "--release",
        "-p",
        "genitor",
        "--message-format=json-render-diagnostics",
    ]
    messages = map(json.loads, subprocess.check_output(build, cwd=ROOT).splitlines())
    return str([message["executable"] for message in messages if message.get("executable")][-1])


def build_submission(genitor: str, seconds: str, folder: Path) -> str:
    source, program = folder / "brick.cpp", str(folder / "brick")
    source.write_bytes(subprocess.check_output([genitor, "submission", "colour-brick", seconds]))
    subprocess.run(["g++", "-std=c++14", "-O2", "-o", program, source], check=True)
    return program


@contextlib.contextmanager
def loaded_core() -> Iterator[None]:
    """Keeps this process and those that it starts to one core, with another that never rests."""
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as load:
        try:
            yield
        finally:
            load.kill()


def row(name: str, record: int, results: list[Result]) -> str:
    mean = statistics.fmean(result.score for result in results)
    cells = [
        name,
        f"{record:,}",
        f"{mean:,.0f}",
        f"{mean / record:.1f}",
        f"{sum(result.is_finished for result in results)} of {len(results)}",
        f"{max(result.seconds for result in results):.2f} s",
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "--submission", action="store_true", help="the C++ program plays, and not `genitor play`"
    )
    parser.add_argument(
        "--seconds", type=float, default=9.0, help="what the player is told that it has"
    )
    parser.add_argument(
        "--seeds", type=lambda text: [int(seed) for seed in text.split(",")], default=[1, 2, 3]
    )
    parser.add_argument(
        "--loaded", action="store_true", help="another process shares the player's core"
    )
    parser.add_argument("--genitor", type=os.path.abspath, help="by default it is built")
    given = parser.parse_args()
    genitor, seconds = given.genitor or build_genitor(), f"--seconds={given.seconds}"
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        player = [genitor, "play", "colour-brick", seconds]
        if given.submission:
            player = [build_submission(genitor, seconds, folder)]
        if given.loaded:
            stack.enter_context(loaded_core())
        print("| K | N | record | mean score | times the record | finished | longest time |")
        table = []
        for game in MATCH:
            table.append([referee(genitor, player, game, seed, folder) for seed in given.seeds])
            print(row(f"{game.colours} | {game.bricks:,}", game.record, table[-1]), flush=True)
    matches = [
        Result(
            sum(result.score for result in match),
            all(result.is_finished for result in match),
            max(result.seconds for result in match),
        )
        for match in zip(*table, strict=True)
    ]
    print(row("total |", sum(game.record for game in MATCH), matches))
    print("The matches scored", "; ".join(f"{match.score:,}" for match in matches))


if __name__ == "__main__":
    main()
