"""Reading a page of the manual: its prose, its code blocks and the marks on those.

A mark is an HTML comment at the start of a line. docs/architecture.md lists them.
"""

import re
import textwrap
from dataclasses import dataclass, field
from pathlib import Path

PART = re.compile(
    r"^ *(?P<fence>```+|~~~+)(?P<language>[^\s`]*)[^`\n]*\n(?P<code>.*?)^ *(?P=fence) *$"
    r"|^ *<!--\s*ci:\s*(?P<mark>.*?)\s*-->",
    re.MULTILINE | re.DOTALL,
)
SHELLS = {"sh", "bash", "shell"}
COMMAND = re.compile(r"^(genitor|cargo|pip|python3?) ", re.MULTILINE)
"""What makes a block of plain text a script, so that no command escapes by its label."""


class Fault(Exception):
    """Something that is wrong at one line of a page."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"{line}: {cause}")


@dataclass
class Block:
    """Some code, as its marks leave it."""

    line: int
    """That of the code's first line."""
    language: str
    code: str
    is_hidden: bool = False
    file: str | None = None
    """The name under which it is saved, in place of being run."""
    skipped: str = ""
    """The code that is not run."""
    reasons: list[str] = field(default_factory=list)

    @property
    def is_program(self) -> bool:
        return self.file is None and self.language in {"sh", "console", "python"}

    @property
    def runs(self) -> bool:
        return self.is_program and bool(self.code.strip())

    def apply(self, mark: str) -> None:
        if found := re.fullmatch(r"file (\S+)", mark):
            self.file = found[1]
        elif found := re.fullmatch(r"replace `([^`]+)` with `([^`]*)`", mark):
            if found[1] not in self.code:
                raise Fault(self.line, f"the block has no `{found[1]}` to replace")
            self.code = self.code.replace(found[1], found[2])
        elif found := re.fullmatch(r"skip(?: `([^`]+)`)?: (.+)", mark, re.DOTALL):
            self.skip(found[1] or "", found[2])
        else:
            raise Fault(self.line, f"`{mark}` is no mark; docs/architecture.md lists them")

    def skip(self, start: str, reason: str) -> None:
        """Takes out each command that has this start, and keeps the others on their lines."""
        command = re.compile(rf"^{re.escape(start)}(?:.*[\\|]\n)*.*\n", re.MULTILINE)
        if not (commands := command.findall(self.code)):
            raise Fault(self.line, f"the block has no `{start}` to skip")
        self.skipped += "".join(commands)
        self.code = command.sub(lambda found: "\n" * found[0].count("\n"), self.code)
        self.reasons.append(reason)


@dataclass
class Page:
    path: Path
    blocks: list[Block]
    prose: str
    """The text with its blocks and marks blanked, so that its lines keep their numbers."""


def line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def prose_of(text: str) -> str:
    return PART.sub(lambda part: "\n" * part[0].count("\n"), text)


def read(path: Path) -> Page:
    text = path.read_text("utf-8")
    blocks: list[Block] = []
    marks: list[str] = []
    for part in PART.finditer(text):
        line = line_at(text, part.start())
        if part["fence"]:
            code, language = textwrap.dedent(part["code"]), part["language"]
            if language in SHELLS or (language in {"", "text"} and COMMAND.search(code)):
                language = "sh"
            blocks.append(Block(line + 1, language, code))
            while marks:
                blocks[-1].apply(marks.pop(0))
        elif hidden := re.fullmatch(r"run(\s.+)", part["mark"], re.DOTALL):
            blocks.append(Block(line, "sh", hidden[1] + "\n", is_hidden=True))
        elif PART.match(text[part.end() :].lstrip()):
            marks.append(part["mark"])
        else:
            raise Fault(line, "a mark must stand just before its block")
    return Page(path, blocks, prose_of(text))
