"""Checking what is not run: the commands of skipped blocks and of prose, and TOML."""

import re
import shlex
import subprocess
import tomllib
from collections.abc import Iterator
from functools import cache
from itertools import dropwhile, groupby
from pathlib import Path

from pages import Fault, Page, line_at

OPERATORS = "();<>|&\n"
ROOT = Path(__file__).resolve().parent.parent


def commands(script: str) -> Iterator[list[str]]:
    """The arguments of each `genitor` command in a script."""
    script = re.sub(r"(^|\s)# .*", "", script.replace("\\\n", ""), flags=re.MULTILINE)
    lexer = shlex.shlex(re.sub(r" \d>", " >", script), posix=True, punctuation_chars=OPERATORS)
    lexer.whitespace, lexer.whitespace_split, lexer.commenters = " \t", True, ""
    for _, group in groupby(lexer, lambda word: bool(word.strip(OPERATORS))):
        words = list(dropwhile(lambda word: word in {"$", "sudo"} or "=" in word, group))
        if words[:1] == ["genitor"]:
            yield words[1:]


@cache
def ask_for_help(genitor: Path, *arguments: str) -> subprocess.CompletedProcess[str]:
    """The binary parses the arguments that come before `--help`, and then does nothing."""
    ours = arguments[: arguments.index("--")] if "--" in arguments else arguments
    asking = [] if ours[:1] == ("help",) else ["--help"]
    return subprocess.run([genitor, *ours, *asking], capture_output=True, text=True)


def missing_benchmarks(script: str) -> Iterator[str]:
    """The Rust benchmarks that a script names, and the Python ones or their flags, if they lack."""
    for name in re.findall(r"--bench (\w+)", script):
        if not any(path.stem == name for path in ROOT.glob("*/benches/*")):
            yield name
    for name, arguments in re.findall(r"(benches/\w+\.py)(.*)", script):
        source = (ROOT / name).read_text("utf-8") if (ROOT / name).exists() else None
        flags = re.findall(r"--[a-z-]+", arguments)
        if source is None or not all(f'"{flag}"' in source for flag in flags):
            yield " ".join([name, *flags])


def faults(page: Page, genitor: Path) -> Iterator[Fault]:
    for block in page.blocks:
        try:
            if block.language == "toml":
                tomllib.loads(block.code)
            elif block.language in {"sh", "console"}:
                for arguments in commands(block.skipped):
                    if (answer := ask_for_help(genitor, *arguments)).returncode:
                        yield Fault(block.line, answer.stderr.splitlines()[0])
                for name in missing_benchmarks(block.skipped):
                    yield Fault(block.line, f"there is no benchmark {name}")
        except ValueError as error:
            yield Fault(block.line, f"the block is malformed: {error}")

    # Prose has placeholders where the values would be, so only the names can be checked.
    for span in re.finditer(r"`genitor ([a-z]+)([^`]*)`", page.prose):
        line, answer = line_at(page.prose, span.start()), ask_for_help(genitor, span[1])
        if answer.returncode:
            yield Fault(line, f"there is no `genitor {span[1]}`")
            continue
        for flag in re.findall(r" (--[a-z-]+)", re.sub(r"'.*'| -- .*", "", span[2])):
            if not re.search(rf"{flag}\s", answer.stdout):
                yield Fault(line, f"`genitor {span[1]}` has no {flag}")
