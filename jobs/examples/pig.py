"""Plays the dice game Pig between two sets of weights, and prints the first's share of the wins.

    pig.py SEED FIRST.json SECOND.json

A player rolls until it banks its turn's total, or throws a 1 and loses that. The first to 100 wins.
pig.txt lists the weights. See docs/matches.md.
"""

import json
import random
import sys

GOAL, GAMES = 100, 100


def turn(weights: dict[str, float], own: int, other: int, dice: random.Random) -> int:
    """Return the points that one turn banks."""
    enough = weights["hold"] + weights["chase"] * (other - own)
    is_racing = other >= weights["race"]
    total = 0
    while (roll := dice.randint(1, 6)) != 1:
        total += roll
        if own + total >= GOAL or (total >= enough and not is_racing):
            return total
    return 0


def winner(players: list[dict[str, float]], mover: int, dice: random.Random) -> int:
    """Play one game, which `mover` begins."""
    points = [0, 0]
    while True:
        points[mover] += turn(players[mover], points[mover], points[1 - mover], dice)
        if points[mover] >= GOAL:
            return mover
        mover = 1 - mover


seed, *paths = sys.argv[1:]
dice = random.Random(int(seed))
players = []
for path in paths:
    with open(path) as file:
        players.append(json.load(file))
print(sum(winner(players, game % 2, dice) == 0 for game in range(GAMES)) / GAMES)
