"""The command's messages, without the scratch files that the caller never saw."""

import re
from pathlib import Path


def without_job_file(message: str, job_file: Path) -> str:
    """Quotes the job file's line in place of its number, unless the message names that key."""
    place = re.search(rf"{re.escape(str(job_file))}(?::(\d+))?(?::\d+)?: ", message)
    if not place:
        return re.sub(rf"{re.escape(str(job_file.parent))}/start\.json[:\d]*", "`start`", message)
    message = message.replace(place[0], "")
    line = job_file.read_text(encoding="utf-8").split("\n")[int(place[1]) - 1] if place[1] else ""
    key, is_entry, _ = line.partition(" = ")
    return f"{message}, in `{line}`" if is_entry and f"`{key}`" not in message else message


def without_rerun(message: str) -> str:
    """Gives a failed task alone, in place of a command whose program is about to be deleted."""
    return re.sub(r"To run it again:\nprintf \S+ '(.*)' \| sh -c .*", r"The task was \1", message)
