"""The checker finds each kind of fault, in pages that are written here."""

from pathlib import Path

import budgets
import check
import pytest


def sh(*lines: str, language: str = "sh") -> str:
    return "\n".join([f"```{language}", *lines, "```\n"])


def faults(folder: Path, text: str) -> str:
    (folder / "page.md").write_text(text)
    (folder / "repository").mkdir()
    return "\n".join(map(str, check.check(folder / "page.md", folder / "repository").faults))


SKIP = "<!-- ci: skip: it needs Slurm -->\n"

FAULTY = {
    "unexpected argument '--colour'": sh("genitor problems --colour"),
    "invalid value 'many'": sh("genitor train sphere --evaluations many"),
    "5: the block failed with status 1": sh("true") + sh("false | cat", "true"),
    "failed with status 2": sh("genitor problems nothing", language="text"),
    "cargo cannot run here": sh("cargo build"),
    "ZeroDivisionError": sh("1 / 0", language="python"),
    "not what the page shows": sh("$ echo two", "one", language="console"),
    "`genitor status nothing` exited with": sh("genitor status nothing &", "wait"),
    "unexpected argument '--port'": sh("genitor coordinator --port 1"),
    "unexpected argument '--nodes'": SKIP + sh("sudo genitor slurm \\", "  --nodes 2 -- --mem=2G"),
    "failed with status 3": "<!-- ci: skip `false`: why -->\n" + sh("false", "exit 3"),
    "no benchmark speed": SKIP + sh("cargo bench --bench speed"),
    "no benchmark benches/coco.py --fast": SKIP + sh("python3 benches/coco.py --fast"),
    "is no mark": "<!-- ci: skip -->\n" + sh("true"),
    "no `x` to replace": "<!-- ci: replace `x` with `y` -->\n" + sh("true"),
    "just before its block": SKIP + "Some words.\n" + sh("true"),
    "malformed": sh("genes = {", language="toml"),
    "`genitor train` has no --eval": "Try `genitor train --eval N`.",
    "there is no `genitor tune`": "Try `genitor tune`.",
    "leads to no file": "[a](other.md)",
    "leads to no heading": sh("# Comment", language="yaml") + "[a](#comment)",
}


@pytest.mark.parametrize("cause", FAULTY)
def test_a_fault_is_found(tmp_path: Path, cause: str) -> None:
    assert cause in faults(tmp_path, FAULTY[cause])


def test_a_sound_page_passes(tmp_path: Path) -> None:
    page = [
        "# The `first` page, again\n[a](page.md#the-first-page-again) `[b](nothing)`\n",
        "<!-- ci: file jobs/job.toml -->\n" + sh('problem = "sphere"', language="toml"),
        "<!-- ci: run job=jobs/job.toml -->\n",
        sh("genitor coordinator --listen 0.0.0.0:50051 --advertise head.example"),
        sh("genitor worker --join genitor-store/worker.join"),
        "<!-- ci: replace `JOIN` with `genitor-store/client.join` -->\n",
        sh("genitor train $job --evaluations 1000000000 --join JOIN"),
        sh("genitor coordinator"),
        SKIP + sh("false", "genitor slurm --join worker.join --workers 2 -- --mem=2G  # it's long"),
    ]
    assert faults(tmp_path, "".join(page)) == ""


def test_a_page_has_only_loopback_and_its_own_folder(tmp_path: Path) -> None:
    if tmp_path.stat().st_dev != Path("/").stat().st_dev:
        pytest.skip("only the root file system is made read-only")
    page = sh('[[ $(ip -brief link | cut -d " " -f 1) == lo ]]', f"touch here {tmp_path}/outside")
    assert "outside': Read-only file system" in faults(tmp_path, page)


@pytest.mark.parametrize(
    ("given", "cut"),
    [
        ("train tetris --set pieces=900000", "train tetris --set pieces=20000 --evaluations 40"),
        ("train sphere --evaluations=9000 --seed 99", "train sphere --evaluations=40 --seed 99"),
        ("train sphere --evaluations 20", "train sphere --evaluations 20"),
        ("evaluate tetris --games 1000", "evaluate tetris --games 2"),
        ("play tetris --show", "play tetris --show --moves 20"),
        ("generate colour-brick --set bricks=200", "generate colour-brick --set bricks=200"),
    ],
)
def test_budgets_are_cut(given: str, cut: str) -> None:
    assert budgets.cut_arguments(given.split()) == cut.split()
