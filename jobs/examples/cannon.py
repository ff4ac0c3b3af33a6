"""An objective for cannon.toml: aim a cannon through a gusty wind."""

import json
import math
import random
import sys

GRAVITY, TIME_STEP = 9.81, 0.01


def miss(weights: dict[str, float], target: float, seed: int) -> float:
    """Return how many metres from the target the shell bursts."""
    wind = random.Random(seed).uniform(-5, 5)
    forward = weights["speed"] + weights["allowance"] * wind
    upward = weights["lift"]
    distance = height = 0.0
    for _ in range(int(weights["fuse"])):
        forward += 0.1 * (wind - forward) * TIME_STEP
        upward -= GRAVITY * TIME_STEP
        distance += forward * TIME_STEP
        height += upward * TIME_STEP
    return math.hypot(distance - target, height)


for line in sys.stdin:
    task = json.loads(line)
    fitness = miss(task["weights"], task["settings"]["distance"], task["seed"])
    print(json.dumps({"id": task["id"], "fitness": fitness}), flush=True)
