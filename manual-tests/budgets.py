"""Cutting a command's work down. Only numbers change, so a wrong flag or value is still refused."""

import os
import re

EVALUATIONS = int(os.environ.get("BUDGET", "40"))
"""A page whose job needs more exports `BUDGET`."""

GAMES = 2

FLAGS: dict[str, dict[str, float]] = {
    "train": {"--evaluations": EVALUATIONS},
    "resume": {"--evaluations": 2 * EVALUATIONS},
    "evaluate": {"--games": GAMES},
    "ablate": {"--games": GAMES},
    "play": {"--seconds": 0.1, "--moves": 20, "--from": 20},
}
"""The most that each command's flags may be."""

SETTINGS = {"bricks": 100, "effort": 100, "pieces": 20_000}
"""The same for the settings that make one game long."""


def capped(value: str, most: float) -> str:
    return str(most) if re.fullmatch(r"\d+(\.\d+)?", value) and float(value) > most else value


def cut_arguments(arguments: list[str]) -> list[str]:
    """Those of a `genitor` command, with a small budget whether or not they had one."""
    if not arguments or arguments[0] not in FLAGS:
        return arguments
    command, flags = arguments[0], FLAGS[arguments[0]]
    limits = flags | SETTINGS
    cut = [command]
    for before, word in zip(arguments, arguments[1:], strict=False):
        name, equals, value = word.partition("=")
        if before in flags:
            word = capped(word, flags[before])
        elif equals and name in limits:
            word = f"{name}={capped(value, limits[name])}"
        cut.append(word)

    given = {word.partition("=")[0] for word in arguments}
    if command == "train":
        budget = "--evaluations"
    elif command in {"evaluate", "ablate"} and "--files" not in given:
        budget = "--games"
    elif command == "play" and given & {"--show", "--html"}:
        budget = "--moves"
    else:
        return cut
    return cut if budget in given else [*cut, budget, str(flags[budget])]


def cut_python(code: str) -> str:
    return re.sub(r"(?<=evaluations=)\d+\b", lambda found: capped(found[0], EVALUATIONS), code)
