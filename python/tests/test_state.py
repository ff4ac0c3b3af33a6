"""A function behaves as it does when its owner calls it."""

import asyncio
import enum
import functools
import multiprocessing
import random
import subprocess
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import genitor

X = {"x": {"min": -5, "max": 5}}
TUNE = f"""
        result = genitor.minimise(score, {X}, evaluations=60, threads=2, on_failure="stop", task_seconds=60)
        print(round(result.weights["x"]))
"""  # noqa: E501


def best_x(function, **options):
    options = {"evaluations": 60, "threads": 2, "on_failure": "stop"} | options
    return round(genitor.minimise(function, X, **options).weights["x"])


def test_it_sees_what_the_script_has_set_in_other_modules_and_they_see_what_it_sets(desk):
    desk.write("conf.py", "TARGET = 1\nSHARED = {'x': 0}")
    desk.write("helper.py", "import conf\ndef miss(): return abs(conf.SHARED['x'] - conf.TARGET)")
    source = """
        import genitor, conf, helper
        from conf import SHARED
        conf.TARGET = 4
        def score(w):
            SHARED.update(w)
            return helper.miss()
    """
    assert desk.python(source + TUNE) == "4\n"


def test_it_has_the_callers_enums_caches_locks_and_settings():
    class Mode(enum.Enum):
        NEAR = 1

    @functools.cache
    def goal():
        return goals.pop()

    def score(w, mode=Mode.NEAR, lock=threading.Lock()):  # noqa: B008
        with lock:
            warnings.warn("noted", stacklevel=1)
            assert mode is Mode.NEAR and np.geterr()["divide"] == "raise"
            return abs(w["x"] - goal())

    goals = [1, 3]
    assert goal() == 3
    with warnings.catch_warnings(), np.errstate(divide="raise"):
        warnings.filterwarnings("ignore", "noted")
        assert best_x(score) == 3


@pytest.mark.parametrize(
    ("outside", "inside"),
    [
        ("", "with Pool(2) as pool: return sum(pool.map(miss, [w['x']]))"),
        ("", "with ProcessPoolExecutor(2) as pool: return pool.submit(miss, w['x']).result()"),
        *(
            (f"pool = {kind}(2); list(pool.map(miss, [0]))", "return sum(pool.map(miss, [w['x']]))")
            for kind in ["Pool", "ThreadPool", "ProcessPoolExecutor", "ThreadPoolExecutor"]
        ),
    ],
)
def test_pools_work_whether_it_makes_them_or_finds_them(desk, outside, inside):
    source = f"""
        import genitor
        from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
        from multiprocessing.pool import Pool, ThreadPool
        def miss(x): return abs(x - 2)
        {outside}
        def score(w):
            {inside}
    """
    assert desk.python(source + TUNE) == "2\n"


def test_open_files_are_read_from_its_own_place_and_written_once():
    Path("goals").write_text("2\n" * 10_000)
    with open("goals", "rb", buffering=0) as goals, open("log", "w") as log:
        log.write("before\n")

        def score(w):
            log.write("task\n")
            return abs(w["x"] - int(goals.read(2)))

        assert best_x(score) == 2 and goals.tell() == 0
    lines = Path("log").read_text().split()
    assert lines.count("before") == 1 and lines.count("task") >= 60


def test_a_value_that_multiprocessing_shares_is_shared():
    calls = multiprocessing.Value("i", 0)

    def score(w):
        with calls.get_lock():
            calls.value += 1
        return abs(w["x"])

    assert best_x(score) == 0 and calls.value >= 60


def test_a_coroutine_is_awaited_also_when_the_caller_is_in_a_loop():
    async def score(w):
        await asyncio.sleep(0)
        return abs(w["x"] + 2)

    async def notebook():
        return best_x(score)

    assert best_x(score) == asyncio.run(notebook()) == -2


@pytest.mark.parametrize("masked", [np.ma.masked, np.ma.array([0.0], mask=[True])])
def test_a_masked_value_ranks_last(masked):
    result = genitor.minimise(lambda w: masked if w["x"] < 1 else w["x"], X, evaluations=100)
    assert 1 <= result.weights["x"] < 1.5 and result.failures > 0


@pytest.mark.parametrize("make", [random.Random, np.random.default_rng, np.random.RandomState])
def test_a_generator_from_outside_is_warned_of_once_if_it_is_drawn_from(capfd, make):
    generator = make(1)
    best_x(lambda w: w["x"] + generator.random())
    assert capfd.readouterr().err.count("a generator that was made outside it") == 1
    best_x(lambda w: w["x"] + (generator is None) + random.random() + np.random.rand())
    assert "generator" not in capfd.readouterr().err


def test_numpy_is_seeded_even_if_the_function_imports_it(desk):
    source = f"""
        import genitor
        def score(w):
            import numpy
            return w["x"] + numpy.random.rand()
        print(genitor.minimise(score, {X}, evaluations=40, threads=2).trials())
    """
    assert desk.python(source) == desk.python(source)


def test_a_function_that_a_fork_would_break_runs_as_a_copy_with_a_warning(desk):
    engine = """
        from subprocess import PIPE, Popen
        engine = Popen(["cat"], stdin=PIPE, stdout=PIPE, text=True, bufsize=1)
        def echo(x):
            print(x, file=engine.stdin)
            return float(engine.stdout.readline())
    """
    desk.write("engine.py", engine)
    source = """
        import genitor, engine
        def score(w):
            assert engine.echo(w["x"]) == w["x"]
            return abs(w["x"] - 1)
    """
    output, errors = desk.start_python(source + TUNE).communicate()
    assert output == "1\n" and "as a copy in new processes, since it uses a running prog" in errors

    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as own:
        with pytest.raises(TypeError, match="uses a running program.*cannot be sent"):
            best_x(lambda w: own.pid)


def test_what_a_task_starts_ends_with_it(desk):
    def score(w):
        subprocess.Popen(["sleep", "1000"], start_new_session=True).returncode = 0
        return abs(w["x"])

    assert best_x(score, evaluations=20) in range(-5, 6)
    desk.wait_until(lambda: not desk.processes())


def test_calls_from_several_threads_keep_apart():
    def tune(goal):
        return best_x(lambda w: abs(w["x"] - goal))

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(tune, [-2, 0, 3])) == [-2, 0, 3]
