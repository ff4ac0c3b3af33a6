"""What the command tells this package on standard error: an event on each line, in JSON."""

import json
from pathlib import Path
from typing import Any

from ._errors import Error

VARIABLE = "GENITOR_PROGRESS"
ENVIRONMENT = {VARIABLE: "json"}
"""What asks the command for events."""

BAD_INPUT = 2

Event = dict[str, Any]
"""It has a `text`, and its `event` is `progress`, `note`, `warning` or `error`."""


def parse(lines: str) -> list[Event]:
    """A line that is no event, such as one of a log, is of the kind `other`."""
    return [_event(line) for line in lines.split("\n") if line]


def _event(line: str) -> Event:
    try:
        event = json.loads(line)
    except ValueError:
        event = None
    return event if isinstance(event, dict) else {"event": "other", "text": line}


def message(error: Event, job_file: Path) -> str:
    """An error's text, without the scratch files that the caller never saw."""
    fault = error["input"]
    if fault and Path(fault["file"]) == job_file.with_name("start.json"):
        return f"`start`: {fault['cause']}"
    if not fault or Path(fault["file"]) != job_file:
        return str(error["text"])
    cause: str = fault["cause"]
    lines = job_file.read_text(encoding="utf-8").split("\n")
    line = lines[fault["line"] - 1] if fault["line"] else ""
    key, is_entry, _ = line.partition(" = ")
    return f"{cause}, in `{line}`" if is_entry and f"`{key}`" not in cause else cause


def failure(status: int, text: str) -> Exception:
    """The exception for a command that has ended with this status and this message."""
    text = text.strip() or f"genitor has ended with status {status}"
    return ValueError(text) if status == BAD_INPUT else Error(text)
