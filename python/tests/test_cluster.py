"""Jobs on a cluster, whose workers list the function by name."""

import importlib
import json
import signal
import sys

import pytest

import genitor

GENES = {"x": {"min": -5, "max": 5}, "share": {"choices": [0.5, 1.0]}}
MODULE = """
    import random

    def loss(w, seed):
        print("playing")
        assert isinstance(w["share"], float)
        return (w["x"] - 3) ** 2 - w["share"] + random.Random(seed).random() * w["x"] / 10

    def broken(w):
        return w["y"]
"""


@pytest.fixture
def url(desk):
    return desk.start_genitor("coordinator", "--listen", "127.0.0.1:0").stdout.readline().strip()


@pytest.fixture
def tuning(desk, monkeypatch):
    desk.write("tuning.py", MODULE)
    monkeypatch.syspath_prepend(desk.folder)
    yield importlib.import_module("tuning")
    del sys.modules["tuning"]


def played(result):
    return [trial | {"worker": None} for trial in result.trials()]


def start_worker(desk, url, function):
    return desk.start_genitor("worker", "--coordinator", url, "--threads=1", "--function", function)


def test_two_workers_give_the_weights_of_one_thread_and_of_two(desk, url, tuning):
    for _ in range(2):
        start_worker(desk, url, "tuning:loss")

    def workers():
        return json.loads(desk.genitor("workers", "--coordinator", url, "--json"))["workers"]

    desk.wait_until(lambda: len(workers()) == 2)
    job = {"evaluations": 600, "seed": 3}
    there = genitor.minimise(tuning.loss, GENES, join=url, **job)
    assert all(worker["tasks"] > 0 for worker in workers())
    for threads in (1, 2):
        here = genitor.minimise(tuning.loss, GENES, threads=threads, **job)
        assert (here.weights, here.test) == (there.weights, there.test)
        assert played(here) == played(there)
    assert there.failures == 0

    again = genitor.minimise("tuning:loss", GENES, join=url, **job)
    assert genitor.jobs(join=url) == [there.name, again.name], "a job of its own"
    assert genitor.load(there.name, join=url) == there


def test_a_failure_on_a_worker_comes_back_as_text(desk, url, tuning):
    start_worker(desk, url, "mine=tuning:broken")
    with pytest.raises(genitor.Error, match="KeyError: 'y'"):
        genitor.minimise(tuning.broken, GENES, join=url, objective="mine", evaluations=100)


def test_code_never_travels(url):
    with pytest.raises(ValueError, match="--function MODULE:FUNCTION"):
        genitor.minimise(lambda w: 0, GENES, join=url, evaluations=100)
    assert genitor.jobs(join=url) == []


def test_a_worker_says_at_once_why_it_cannot_import_a_function(desk, url, tuning):
    desk.write("unguarded.py", "import genitor\ndef f(w): return 0\ngenitor.minimise(f, {})")
    for function, cause in [("tuning:lost", "'lost'"), ("unguarded:f", "__main__")]:
        worker = start_worker(desk, url, function)
        assert cause in worker.communicate()[1] and worker.returncode == 2


def test_ctrl_c_pauses_a_job_and_its_name_continues_it(desk, url, tuning):
    source = f"""
        import genitor
        def loss(w): ...
        if __name__ == "__main__":
            print(genitor.minimise(loss, {GENES}, join={url!r}, evaluations=50, name="-j").state)
    """
    script = desk.start_python(source.replace("...", "return w['x']"))
    assert any("waiting" in line for line in script.stderr)
    script.send_signal(signal.SIGINT)
    assert "Interrupted" in script.communicate()[1]
    assert genitor.load("-j", join=url).state == "paused"
    start_worker(desk, url, "script:loss")
    assert desk.output_of(desk.start(sys.executable, "script.py")) == "finished\n"


def test_hashes_and_a_generator_that_is_imported_late_repeat_on_workers(desk, url, monkeypatch):
    monkeypatch.delenv("PYTHONHASHSEED", raising=False)
    source = """
        def loss(w):
            import numpy
            return w["x"] ** 2 + hash("a") % 1000 + numpy.random.rand()
    """
    desk.write("late.py", source)
    start_worker(desk, url, "late:loss")
    one, two = (genitor.minimise("late:loss", GENES, join=url, evaluations=60) for _ in range(2))
    assert played(one) == played(two)
