"""Checks pages of the manual: runs their commands at small budgets, and follows their links.

It uses the `genitor` binary and package that are installed beside this Python.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import links
import pages
import running
import usage

ROOT = Path(__file__).resolve().parent.parent
GENITOR = Path(sys.executable).with_name("genitor")

PAGES_AT_ONCE = 4
"""More than CI has cores, since a page spends much of its time waiting."""


@dataclass
class Report:
    path: Path
    programs: list[pages.Block]
    """The blocks of commands that a reader sees."""
    faults: list[pages.Fault]
    seconds: float


def copy_repository(copy: Path) -> None:
    """Leaves out what Git ignores, such as builds and stores."""
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listing, cwd=ROOT, text=True).split("\0"):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)


def check(path: Path, repository: Path) -> Report:
    began = time.monotonic()
    try:
        page = pages.read(path)
    except pages.Fault as fault:
        return Report(path, [], [fault], 0)
    faults = [*links.faults(page), *usage.faults(page, GENITOR)]
    with tempfile.TemporaryDirectory() as folder:
        faults += running.faults(page, Path(folder), repository, GENITOR)
    programs = [block for block in page.blocks if block.is_program and not block.is_hidden]
    return Report(path, programs, faults, time.monotonic() - began)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", type=Path, help="by default, README.md and docs/")
    parser.add_argument("--skipped", action="store_true", help="list what is not run, and why")
    given = parser.parse_args()
    paths = given.pages or [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]

    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as copy, ThreadPoolExecutor(PAGES_AT_ONCE) as pool:
        copy_repository(Path(copy))
        for report in pool.map(lambda path: check(path, Path(copy)), paths):
            name = os.path.relpath(report.path)
            print(f"{'FAILED' if report.faults else 'ok':6} {report.seconds:5.1f} s  {name}")
            for block in report.programs:
                counts["none" if not block.runs else "part" if block.reasons else "all"] += 1
                if given.skipped and block.reasons:
                    print(f"{name}:{block.line}: skipped: {'; '.join(block.reasons)}")
            for fault in report.faults:
                print(f"{name}:{fault}", flush=True)
            counts["faults"] += len(report.faults)
    print(
        f"Blocks: {counts['all']} run, {counts['part']} run in part, {counts['none']} skipped.",
        f"Faults: {counts['faults']}.",
    )
    return 1 if counts["faults"] else 0


if __name__ == "__main__":
    sys.exit(main())
