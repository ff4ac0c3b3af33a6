"""Functions of every kind, and the ways in which they misbehave."""

import ctypes
import functools
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

import genitor

X = {"x": {"min": -5, "max": 5}}


def distance(w, goal):
    return abs(w["x"] - goal)


class Distance:
    goal = 2

    def __call__(self, w):
        return distance(w, self.goal)


class Awkward(Exception):
    """It pickles, but cannot be rebuilt."""

    def __init__(self, one, two):
        super().__init__(f"{one} and {two}")


@pytest.mark.parametrize(
    "function", [functools.partial(distance, goal=2), Distance(), Distance().__call__]
)
def test_any_callable_will_do(function):
    assert genitor.minimise(function, X, evaluations=80).weights["x"] == pytest.approx(2, abs=0.2)


def test_a_function_gets_the_seed_the_settings_and_the_file_if_it_asks():
    seeded = genitor.minimise(lambda w, n: w["x"] + n / 2**31, X, evaluations=100)
    assert seeded.test.stderr > 0 and 0 < seeded.test.mean - seeded.weights["x"] < 1

    def score(w, file, settings, seed=None):
        assert isinstance(seed, int)
        return distance(w, Path(file).read_bytes()[1] * settings["factor"])

    Path("games").mkdir()
    for n in range(9):
        Path(f"games/{n}.bin").write_bytes(bytes([0, 4, n, 255]))
    result = genitor.minimise(score, X, evaluations=200, files="games", settings={"factor": 0.5})
    assert result.weights["x"] == pytest.approx(2, abs=0.3)


def test_a_script_needs_no_guard_and_nor_does_a_module_that_it_imports(desk):
    source = """
        import genitor
        print("ran")
        def score(w):
            return abs(w["x"] - GOAL)
        GOAL = 2
        print(round(genitor.minimise(score, {"x": {"min": 0, "max": 5}}, evaluations=60).weights["x"]))
    """  # noqa: E501
    desk.write("tuning.py", source)
    assert desk.python(source) == desk.python("import tuning") == "ran\n2\n"


def test_printing_of_any_kind_goes_to_standard_error(capfd):
    def chatty(w):
        print('{"fitness": -1}', end="")
        print("warned", file=sys.stderr)
        os.write(1, b"raw \xff" + b"." * 70_000 + b"\n")
        ctypes.CDLL(None).printf(b"from C\n")
        subprocess.run("cat; echo from a child", shell=True, check=True)
        return abs(w["x"])

    result = genitor.minimise(chatty, X, evaluations=30, threads=1, progress=False)
    output, errors = capfd.readouterr()
    assert (output, result.failures) == ("", 0) and result.test.mean >= 0
    for words in ('{"fitness": -1}', "warned", "raw", "from C", "from a child"):
        assert errors.count(words) >= result.evaluations


def test_each_thread_is_a_process_whose_libraries_use_one_thread(monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    monkeypatch.setenv("MKL_NUM_THREADS", "3")

    def meet(w):
        Path(str(os.getpid())).touch()
        time.sleep(0.2 if len(os.listdir()) < 2 else 0)
        return w["x"] + 10 * int(os.environ["OPENBLAS_NUM_THREADS"] + os.environ["MKL_NUM_THREADS"])

    result = genitor.minimise(meet, X, evaluations=200, threads=2)
    assert len(os.listdir()) == 2 and str(os.getpid()) not in os.listdir()
    assert result.test.mean == result.weights["x"] + 130


def test_an_exception_ranks_its_child_last_and_costs_no_new_process(capfd):
    def fragile(w):
        Path(str(os.getpid())).touch()
        if w["x"] > 1:
            raise OverflowError("too far")
        return float("nan") if w["x"] < -1 else -w["x"]

    result = genitor.minimise(fragile, {"x": X["x"] | {"start": 0}}, evaluations=150, threads=1)
    failed = [trial for trial in result.trials() if trial["state"] == "failed"]
    assert 0.9 < result.weights["x"] <= 1 and len(os.listdir()) == 1
    assert result.failures == len(failed) > 0
    assert all(trial["fitness"] is None and abs(trial["x"]) > 1 for trial in failed)
    errors = capfd.readouterr().err
    assert f"warning: {result.failures} chromosomes failed" in errors and "serve.py" not in errors
    assert errors.count("Traceback") == 1
    assert 'raise OverflowError("too far")' in errors and "With the weights {'x': " in errors


def test_a_crash_and_a_hang_rank_last_too():
    def score(w):
        if w["how"] == "crash":
            os._exit(3)
        time.sleep(1000 * (w["how"] == "hang"))
        return 0

    genes = {"how": {"choices": ["crash", "hang", "work", "work too"]}}
    result = genitor.minimise(score, genes, evaluations=20, task_seconds=2, noisy=False)
    assert result.weights["how"].startswith("work") and result.failures == 2


def throw(error):
    raise error


@pytest.mark.parametrize(
    ("function", "kind", "cause"),
    [
        (lambda w: w["y"], KeyError, "'y'"),
        (lambda w: None, TypeError, "returned None"),
        (lambda w: "3", TypeError, "returned '3'"),
        (lambda w: throw(Awkward(1, 2)), genitor.Error, "1 and 2"),
        (lambda w: sys.exit("bye"), genitor.Error, "SystemExit: bye"),
        (
            lambda w: ctypes.string_at(0),
            genitor.Error,
            "The task was {.*}\n.*\n.*Segmentation fault",
        ),
        (lambda w: float("nan"), genitor.Error, "finite"),
        ("absent:function", ModuleNotFoundError, "absent"),
    ],
)
def test_when_nothing_works_the_cause_is_raised(function, kind, cause):
    with pytest.raises(kind, match=cause):
        genitor.minimise(function, X, evaluations=1000)


def test_the_callers_own_exception_class_is_raised_and_a_mended_function_goes_on():
    class Mine(Exception):
        pass

    with pytest.raises(Mine) as raised:
        genitor.minimise(lambda w: throw(Mine(7)), X, evaluations=100, store="store")
    assert raised.value.args == (7,) and "in throw" in raised.value.__notes__[0]
    mended = genitor.minimise(lambda w: distance(w, 1), X, evaluations=100, store="store")
    assert genitor.jobs("store") == [mended.name] and mended.test.mean < 0.1
