"""Checking that a page's relative links lead to a file, and to a heading of that file."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote, urlsplit

from pages import Fault, Page, line_at, prose_of

LINK = re.compile(r"`[^`\n]*`|\]\((?P<target>[^)\s]+)[^)]*\)")
"""A link's target, or else a span of code, in which there is no link."""


def anchors(path: Path) -> set[str]:
    """Those that GitHub makes of the headings."""
    seen: Counter[str] = Counter()
    found = set()
    for heading in re.findall(r"^#+ +(.*?) *$", prose_of(path.read_text("utf-8")), re.MULTILINE):
        words = re.sub(r"\]\([^)]*\)", "", heading).lower()
        anchor = re.sub(r"[^\w\- ]", "", words).replace(" ", "-")
        found.add(f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor)
        seen[anchor] += 1
    return found


def faults(page: Page) -> Iterator[Fault]:
    for link in LINK.finditer(page.prose):
        if not link["target"] or (address := urlsplit(link["target"])).scheme:
            continue
        line = line_at(page.prose, link.start())
        path = page.path.parent / unquote(address.path) if address.path else page.path
        if not path.exists():
            yield Fault(line, f"the link {link['target']} leads to no file")
        elif address.fragment and path.suffix == ".md":
            if unquote(address.fragment) not in anchors(path):
                yield Fault(line, f"the link {link['target']} leads to no heading")
