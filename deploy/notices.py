"""Writes NOTICES.txt: the licences of other people's code in the `genitor` binary.

Run it whenever Cargo.lock changes. With --check it only fails if the file is out of date.
"""

import argparse
import json
import re
import subprocess
import sys
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NOTICES = ROOT / "NOTICES.txt"
# Some crates keep such files deep down too, beside code that they took from others.
NOTICE_NAME = re.compile(
    r"(authors|licen[cs]e|copying|copyright|notice|unlicense)(?!.*\.rs$)", re.I
)
# These need no words of a crate's own but its authors' names, and other crates bring their texts.
STANDARD_LICENCES = {"Apache-2.0", "MIT"}
WIDTH = 80

PREFACE = """\
genitor is under the MIT licence, in LICENSE. Its binary also holds code from the
crates below, each on the systems that need it, and from Rust's standard library
(copyright The Rust Project Developers; MIT OR Apache-2.0, with data under
Unicode-3.0). A list of the crates comes first, and then their notices.

deploy/notices.py writes this file.
"""


@dataclass(frozen=True)
class Crate:
    title: str
    licence: str
    authors: list[str]
    folder: Path

    def notices(self) -> Iterator[str]:
        paths = [path for path in self.folder.rglob("*") if NOTICE_NAME.match(path.name)]
        files = sorted(filter(Path.is_file, paths), key=Path.as_posix)
        for file in files:
            lines = file.read_text(encoding="utf-8", errors="replace").splitlines()
            yield "\n".join(line.rstrip() for line in lines).strip("\n")
        if not files:
            choices = re.split(" OR | ?/ ?", self.licence)
            if " AND " in self.licence or STANDARD_LICENCES.isdisjoint(choices):
                sys.exit(f"{self.title} has no licence file, and {self.licence} is not standard")
            authors = ", ".join(self.authors) or "its authors"
            yield wrap(
                f"Copyright {authors}. The crate has no licence file. Its terms are "
                f"{self.licence}, as given elsewhere in this file."
            )


def wrap(text: str) -> str:
    return textwrap.fill(text, WIDTH, break_on_hyphens=False)


def cargo(command: str) -> str:
    arguments = ["cargo", *command.split(), "--locked"]
    return subprocess.check_output(arguments, cwd=ROOT, encoding="utf-8")


def linked_crates() -> list[Crate]:
    """On any system. Macros, build scripts, tests and the workspace's own crates are left out."""
    # `metadata` also lists what only the features of tests and other members bring in.
    tree = cargo("tree --package genitor --target all --edges normal,no-proc-macro --prefix none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    crates = [
        Crate(
            title=f"{package['name']} {package['version']}",
            licence=package["license"] or "its own licence",
            authors=package["authors"],
            folder=Path(package["manifest_path"]).parent,
        )
        for package in json.loads(cargo("metadata --format-version 1"))["packages"]
        if package["source"] and (package["name"], f"v{package['version']}") in linked
    ]
    return sorted(crates, key=lambda crate: crate.title)


def document(crates: list[Crate]) -> str:
    """Texts that differ only in their spacing are given once, under all their crates' names."""
    texts: dict[str, tuple[str, set[str]]] = {}
    for crate in crates:
        for text in crate.notices():
            _, titles = texts.setdefault(" ".join(text.split()), (text, set()))
            titles.add(crate.title)
    parts = [PREFACE, "".join(f"{crate.title}: {crate.licence}\n" for crate in crates)]
    for text, titles in texts.values():
        parts.append(f"{'=' * WIDTH}\n{wrap(', '.join(sorted(titles)))}\n{'-' * WIDTH}\n{text}\n")
    return "\n".join(parts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    check = parser.parse_args().check
    notices = document(linked_crates())
    if not check:
        NOTICES.write_text(notices, encoding="utf-8", newline="\n")
    elif NOTICES.read_text(encoding="utf-8") != notices:
        sys.exit(f"{NOTICES.name} does not agree with Cargo.lock: run `python3 deploy/notices.py`")


if __name__ == "__main__":
    main()
