"""Programs and stores of each release. The files under `released/` are never rewritten.

Each `store` is what its `program.py` left with 60 evaluations, and `answer.json` is what that
release then printed for 100.
"""

import json
import shlex
import shutil
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize("release", ["2", "3"])
def test_a_program_continues_its_store_to_the_answer_of_its_release(desk, release):
    shutil.copytree(Path(__file__).parent / "released" / release, desk.folder, dirs_exist_ok=True)
    answer = desk.output_of(desk.start(sys.executable, "program.py", "100"))
    assert json.loads(answer) == json.loads(Path("answer.json").read_text())


def test_a_long_lived_program_of_the_first_release_trains_to_the_same_weights(desk):
    first = Path(__file__).parents[2] / "cli/tests/formats/1"
    program = shlex.join([sys.executable, str(first / "program.py")])
    desk.genitor("train", first / "program.toml", "--objective", program, "--out", "weights.json")
    weights, released = Path("weights.json").read_text(), (first / "program.py.json").read_text()
    assert json.loads(weights) == json.loads(released)
