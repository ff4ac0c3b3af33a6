"""Running a page's blocks in order, in one shell, in a copy of the repository."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from budgets import cut_python
from pages import Block, Fault, Page

HERE = Path(__file__).resolve().parent

PAGE_SECONDS = 180
"""Far more than a page takes on a busy machine."""

SHOWN_LINES = 30
"""Of the output of a block that fails."""

REFUSED = ["cargo", "pip", "sudo"]
"""Programs that need the network or would change the machine."""

BEGINS = "manual-tests: the block at line "


def transcript(block: Block) -> str:
    """A script that runs each `$` line of a console block. Its output must hold what is shown."""
    script = ""
    for exchange in re.split(r"^\$ ", block.code, flags=re.MULTILINE)[1:]:
        command, _, shown = exchange.partition("\n")
        script += f'{{ {command}\n}} 2>&1 | tee "$TMPDIR/printed"\n'
        script += f'[[ $(<"$TMPDIR/printed") == *{shlex.quote(shown.strip())}* ]] ||\n'
        script += "    { echo 'that is not what the page shows'; false; }\n"
    return script


def steps(block: Block, folder: Path) -> Iterator[str]:
    """Saves the block, and gives the lines of shell that use it."""
    path = folder / f"line-{block.line}"
    saved = shlex.quote(str(path))
    yield f"echo; echo {BEGINS}{block.line}"
    if block.file:
        path.write_text(block.code, "utf-8")
        yield f"install -D {saved} {shlex.quote(block.file)}"
    elif block.language == "python":
        path.write_text(cut_python(block.code), "utf-8")
        yield f"cp {saved} example.py; python3 example.py"
    else:
        # It would want the port or the store of an earlier one.
        if re.search(r"\bgenitor coordinator\b", block.code):
            yield "stop_servers"
        path.write_text(transcript(block) if block.language == "console" else block.code, "utf-8")
        yield f"source {saved}"


def prepare(page: Page, blocks: list[Block], folder: Path, repository: Path) -> None:
    shutil.copytree(repository, folder / "work")
    lines = [line for block in blocks for line in steps(block, folder)]
    (folder / "steps").write_text("\n".join(lines) + "\n")
    names = set(re.findall(r"[\w.-]+\.example\b", page.path.read_text("utf-8")))
    (folder / "hosts").write_text(f"127.0.0.1 localhost {' '.join(names)}\n")
    python = shlex.join([sys.executable, "-S", str(HERE / "shim.py")])
    refusal = 'echo "${0##*/} cannot run here: mark the command as skipped" >&2; exit 1'
    programs = {"genitor": f'exec {python} "$@"'} | dict.fromkeys(REFUSED, refusal)
    (folder / "bin").mkdir()
    for name, script in programs.items():
        (folder / "bin" / name).write_text(f"#!/bin/sh\n{script}\n")
        (folder / "bin" / name).chmod(0o755)


def faults(page: Page, folder: Path, repository: Path, genitor: Path) -> Iterator[Fault]:
    """The first block that fails, since those after it may depend on it."""
    if not any(block.runs for block in page.blocks):
        return
    blocks = [block for block in page.blocks if block.runs or block.file]
    prepare(page, blocks, folder, repository)
    environment = {
        # rustup looks for its compilers in the real home.
        "RUSTUP_HOME": str(Path.home() / ".rustup"),
        **os.environ,
        "GENITOR": str(genitor),
        "PATH": os.pathsep.join([str(folder / "bin"), str(genitor.parent), os.environ["PATH"]]),
    }
    # Every process that the page starts ends with its PID namespace, and that with `unshare`.
    command = ["unshare", "--net", "--uts", "--pid", "--mount-proc", "--kill-child"]
    if os.geteuid() != 0:
        command.append("--map-root-user")
    # shim.py tells a command in the background by this signal's being ignored.
    command += ["env", "--default-signal=INT"]
    with (folder / "log").open("w+", encoding="utf-8", errors="replace") as log:
        try:
            status = subprocess.run(
                [*command, "bash", str(HERE / "sandbox.sh"), str(folder)],
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                timeout=PAGE_SECONDS,
            ).returncode
            cause = f"the block failed with status {status}" if status else None
        except subprocess.TimeoutExpired:
            cause = f"the page was still running after {PAGE_SECONDS} s"
        log.seek(0)
        _, began, output = log.read().rpartition(BEGINS)
    if cause:
        lines = output.splitlines()
        line = int(lines.pop(0)) if began else 1
        yield Fault(line, "\n    ".join([cause, *lines[-SHOWN_LINES:]]))
