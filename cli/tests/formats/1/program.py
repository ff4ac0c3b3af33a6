"""The objective in program.rs as a long-lived program, as it was written for the first release."""

import json
import sys

for line in sys.stdin:
    task = json.loads(line)
    x, y = task["weights"]["x"], task["weights"]["y"]
    miss = abs(x + y - task["settings"]["goal"]) + abs(x) * (task["seed"] % 3)
    print(json.dumps({"id": task["id"], "fitness": miss}), flush=True)
