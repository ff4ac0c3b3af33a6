"""What goes into a call, and what comes out."""

import csv
import enum
import io
import json
import math
import random
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import genitor

X = {"x": {"min": -5, "max": 5}}
MIXED = {
    "kind": {"choices": ["a b", "it's", "$(touch x)", "1"]},
    "loud": {"choices": [False, True]},
    "share": {"choices": [0.5, 1.0]},
    "depth": {"min": 1, "max": 9, "integer": True, "when": {"kind": ["1"]}},
    "size": {"min": 0, "max": 100, "step": 5},
    "rate": {"min": 1e-3, "max": 1, "scale": "log"},
    "fixed whole": 3,
    "fixed real": 2.0,
    "fixed text": "é\n",
}


def bowl(w):
    return (w["x"] - 3) ** 2


def test_the_readmes_example_runs(desk):
    readme = (Path(__file__).parents[2] / "README.md").read_text()
    example = re.findall(r"```python\n(.*?)```", readme, re.DOTALL)[0]
    assert "'x': " in desk.python(example)


@pytest.mark.parametrize("preset", ["auto", "hybrid", "cma-es", "random"])
def test_a_preset_that_sizes_itself_takes_every_kind_of_gene(preset):
    tuned = genitor.minimise(lambda w: w["size"], MIXED, evaluations=30, preset=preset)
    assert tuned.weights["fixed text"] == MIXED["fixed text"]


def test_a_call_continues_its_stored_job_under_auto_and_under_that_presets_name(desk):
    store = desk.folder / "store"
    for preset, budget in [(None, 40), ("auto", 60), ("bayesian", 80)]:
        tuned = genitor.minimise(bowl, X, evaluations=budget, preset=preset, store=store)
        assert (tuned.evaluations, genitor.jobs(store)) == (budget, ["bowl"])


def test_a_start_that_stands_comes_with_its_challenger():
    genes = {"x": {"min": -5, "max": 5, "start": 0}}

    def best_at_the_start(w, seed):
        return 3 * (w["x"] != 0) + w["x"] ** 2 + random.Random(repr((seed, w))).gauss(0, 1)

    stood = genitor.minimise(best_at_the_start, genes, evaluations=600, seed=1)
    assert stood.weights == {"x": 0} and stood.challenger["x"] != 0 and stood.gain.mean == 0
    beaten = genitor.minimise(lambda w: (w["x"] - 1) ** 2, genes, evaluations=60)
    assert (beaten.challenger, beaten.games_to_settle) == (None, None)


def test_either_direction_and_spelling_finds_the_optimum_and_leaves_nothing(desk):
    lowest = genitor.minimize(bowl, X, evaluations=200, seed=1)
    highest = genitor.maximize(lambda w: -bowl(w), X, evaluations=200, seed=1)
    assert lowest.weights["x"] == pytest.approx(3, abs=1e-3)
    assert highest.weights["x"] == pytest.approx(3, abs=1e-3)
    assert lowest.test.mean == bowl(lowest.weights)
    assert (lowest.state, lowest.failures, lowest.gain) == ("finished", 0, None)
    assert 0 < len(lowest.trials()) <= lowest.evaluations <= 200
    assert not list(desk.folder.iterdir())


def test_without_a_store_a_call_never_gets_an_earlier_functions_result():
    for goal in (-2, 2):
        result = genitor.minimise(lambda w, goal=goal: abs(w["x"] - goal), X, evaluations=100)
        assert result.weights["x"] == pytest.approx(goal, abs=0.1)


def test_every_kind_of_gene_keeps_its_type_in_the_function_and_the_result():
    types = {"kind": str, "loud": bool, "share": float, "depth": int, "size": int, "rate": float}
    types |= {"fixed whole": int, "fixed real": float, "fixed text": str}

    def check(w):
        assert all(type(value) is types[name] for name, value in w.items()), w
        assert w["kind"] in MIXED["kind"]["choices"] and w["fixed text"] == "é\n"
        assert ("depth" in w) == (w["kind"] == "1")

    def score(w):
        check(w)
        return w.get("depth", 0) + w["loud"] + w["share"] + w["rate"] + w["size"] / 50

    result = genitor.maximise(score, MIXED, evaluations=400, on_failure="stop")
    check(result.weights)
    assert [result.weights[name] for name in ("kind", "loud", "share")] == ["1", True, 1.0]
    for trial in result.trials():
        weights = {name: trial[name] for name in MIXED if trial[name] is not None}
        assert trial["fitness"] == pytest.approx(score(weights))


def test_numpy_numbers_are_numbers():
    genes = {
        "x": {"min": np.float32(-5), "max": np.int64(5)},
        "n": {"choices": np.arange(3)},
        "b": {"choices": (np.True_, np.False_)},
    }

    def score(w):
        assert (type(w["n"]), type(w["b"])) == (int, bool)
        return [np.float32, np.array, lambda value: np.array([value])][w["n"]](bowl(w))

    result = genitor.minimise(score, genes, evaluations=np.int64(200), threads=np.int8(1))
    assert result.failures == 0 and result.weights["x"] == pytest.approx(3, abs=0.1)


def test_trials_are_the_rows_of_the_commands_table(desk):
    genes = X | {"state": {"choices": ["on", "off"]}}
    result = genitor.minimise(bowl, genes, evaluations=60, store="store")
    rows = csv.DictReader(io.StringIO(desk.genitor("trials", "bowl", "--csv", "--store", "store")))
    frame = pd.DataFrame(result.trials())
    assert list(frame.columns) == rows.fieldnames
    assert [float(row["x"]) for row in rows] == list(frame["x"])
    assert set(frame["state"]) == {"complete"}


def test_the_result_has_the_gain_the_importance_and_the_report():
    genes = {f"x{n}": {"min": -5, "max": 5, "start": 0} for n in range(12)}
    result = genitor.minimise(
        lambda w: (w["x3"] - 1) ** 2 + 2 * abs(w["x5"] + 2) + w["x11"], genes, evaluations=300
    )
    assert (result.start.mean, result.gain.mean) == (5, result.test.mean - 5)
    assert set(list(result.importance)[:3]) == {"x3", "x5", "x11"}
    assert sum(result.importance.values()) == pytest.approx(1)
    assert result.report("report.html") == Path("report.html").read_text()
    assert '"importance":' in result.report()


def test_a_start_may_be_an_earlier_results_weights():
    result = genitor.minimise(bowl, X, evaluations=30, start={"x": 1.0})
    assert result.start.mean == 4


def test_a_start_may_name_only_some_genes(capfd):
    genes = X | {"y": {"min": 0, "max": 8}, "z": {"min": 0, "max": 9, "start": 1}}
    result = genitor.minimise(lambda w: sum(w.values()), genes, evaluations=60, start={"x": 2})
    assert result.start.mean == 2 + 4 + 1 and "`y` at 4.0, `z` at 1.0" in capfd.readouterr().err


def test_any_object_is_a_choice():
    class Level(enum.IntEnum):
        LOW, HIGH = 1, 2

    marker = object()
    choices = {
        "depth": [None, 3],
        "layers": [(64,), (32, 16)],
        "level": list(Level),
        "one": [1, 1.0, True],
        "thing": [math.sin, lambda x: x, object(), marker, np.zeros(2)],
    }
    best = {"depth": None, "layers": (32, 16), "level": Level.HIGH, "one": 1.0, "thing": marker}
    genes = {name: {"choices": values} for name, values in choices.items()}
    genes["x"] = X["x"] | {"when": {"depth": [None], "layers": (32, 16)}}

    def misses(w):
        assert all(any(w[name] is one for one in choices[name]) for name in choices)
        assert ("x" in w) == (w["depth"] is None and w["layers"] == (32, 16))
        return sum(type(w[name]) is not type(one) or w[name] != one for name, one in best.items())

    start = {name: values[-1] for name, values in choices.items()}
    result = genitor.minimise(misses, genes, evaluations=400, start=start, on_failure="stop")
    assert misses(result.weights) == 0 and result.start.mean == 3
    assert {trial["layers"] for trial in result.trials()} == set(choices["layers"])


def test_genes_come_in_order_of_name_with_a_word_unless_the_declared_order_is_asked_for(capfd):
    genes = {"b": {"min": 10, "max": 11}, "a": {"min": 0, "max": 1}}

    def first(**options):
        result = genitor.minimise(lambda w: [*w.values()][0], genes, evaluations=20, **options)
        return list(result.weights), result.test.mean >= 10, "gene_order" in capfd.readouterr().err

    assert first(progress=False) == (["a", "b"], False, True)
    assert first(gene_order="name") == (["a", "b"], False, False)
    assert first(gene_order="declared") == (["b", "a"], True, False)


def test_without_progress_a_sound_job_is_silent_and_one_whose_scores_never_differ_is_not(capfd):
    genitor.minimise(bowl, X, evaluations=40, progress=False)
    assert capfd.readouterr() == ("", "")
    genitor.minimise(lambda w: 1, X, evaluations=40, progress=False)
    assert "warning: the scores never differ" in capfd.readouterr().err


def test_one_thread_and_two_give_the_same_weights_even_with_global_generators():
    def noisy(w):
        return bowl(w) + random.gauss(0, 1) * w["x"] + np.random.normal()

    one, two, other = (
        genitor.minimise(noisy, X, evaluations=300, threads=threads, seed=seed)
        for threads, seed in [(1, 5), (2, 5), (2, 6)]
    )
    assert one == two and one.weights != other.weights
    assert one.test.games > 1 and one.test.stderr > 0


def test_a_store_continues_its_job_and_can_be_read(desk):
    def counted(w):
        with open("calls", "a") as calls:
            calls.write(".")
        return bowl(w) + math.sin(20 * w["x"])

    first = genitor.minimise(counted, X, evaluations=200, store="a store")
    Path("calls").write_text("")
    assert genitor.minimise(counted, X, evaluations=200, store="a store") == first
    longer = genitor.minimise(counted, X, evaluations=260, store=Path("a store"))
    assert len(Path("calls").read_text()) < 150
    assert longer.evaluations > 200 and longer.trials()[:100] == first.trials()[:100]
    assert genitor.jobs("a store") == ["counted"]
    assert genitor.load("counted", "a store") == longer
    with pytest.raises(ValueError, match="counted"):
        genitor.load("countde", "a store")

    def edited(w):
        return -bowl(w)

    for budget in 260, 5000:
        with pytest.raises(genitor.Error, match="restart=True"):
            genitor.minimise(edited, X, evaluations=budget, store="a store", name="counted")
        assert genitor.load("counted", "a store") == longer
    afresh = genitor.minimise(counted, X, evaluations=40, store="a store", restart=True)
    assert afresh.name == "counted" and afresh.evaluations <= 40


def test_a_built_in_problem_trains_as_on_the_command_line(desk):
    result = genitor.train("sphere", {"x1": 2}, settings={"dimensions": 3}, generations=9, seed=4)
    desk.write("job.toml", "problem = 'sphere'\nsettings.dimensions = 3\ngenes.x1 = 2")
    printed = desk.genitor("train", "job.toml", "--generations", "9", "--seed", "4", "--json")
    assert (result.name, result.weights) == ("sphere", json.loads(printed)["weights"])


@pytest.mark.parametrize(
    ("call", "kind", "cause"),
    [
        (lambda: genitor.minimise(bowl, {"x": {"min": 1}}), ValueError, "^gene `x` needs"),
        (lambda: genitor.minimise(bowl, {"x": (0, 1)}), ValueError, "min = 0, max = 1"),
        (lambda: genitor.minimise(bowl, {"x": {"min": None}}), TypeError, r"\] is None"),
        (lambda: genitor.minimise(bowl, {"x": {"choices": [1, 1]}}), ValueError, "given twice"),
        (lambda: genitor.minimise(bowl, X, n_trials=100), ValueError, "did you mean `evaluations`"),
        (lambda: genitor.minimise(bowl, X, gene_order="mine"), ValueError, "declared"),
        (lambda: genitor.minimise(bowl, {1: 2}), TypeError, "must be strings"),
        (lambda: genitor.minimise(bowl, X, evalutions=9), ValueError, "evaluations"),
        (lambda: genitor.minimise(bowl, X, evaluations=-1), ValueError, "evaluations"),
        (lambda: genitor.minimise(bowl, X, threads=0), ValueError, "^invalid .*threads.*$"),
        (lambda: genitor.minimise(bowl, X, seed=-1), ValueError, "seed"),
        (lambda: genitor.minimise(bowl, X, start={"q": 1}), ValueError, "^`start`: unknown gene"),
        (lambda: genitor.train("sphere", start={"q": 1}), ValueError, "^`start`: unknown gene"),
        (lambda: genitor.minimise(bowl, X, store="a", join="b"), ValueError, "either"),
        (lambda: genitor.minimise(X, bowl), TypeError, "not a function"),
        (lambda: genitor.minimise(lambda w, s, t: 0, X), TypeError, "dict of weights"),
        (lambda: genitor.train("tetros"), ValueError, "tetris"),
        (lambda: genitor.jobs("nowhere"), ValueError, "nowhere"),
    ],
)
def test_bad_input_is_refused_with_its_cause(desk, call, kind, cause):
    with pytest.raises(kind, match=cause) as refusal:
        call()
    assert ".toml" not in str(refusal.value)
    assert not list(desk.folder.iterdir())


def test_a_job_begins_from_another_and_a_start_comes_before_the_genes_own(tmp_path):
    def loss(weights):
        return sum((value - 3) ** 2 for value in weights.values())

    genes = {"x": {"min": -5, "max": 5, "start": 0}}
    first = genitor.minimise(loss, genes, evaluations=100, store=tmp_path, name="monday")
    genes["y"] = {"min": -5, "max": 5, "start": 1}
    for how in ({"from_": "monday"}, {"start": "monday"}, {"start": first.weights}):
        later = genitor.minimise(loss, genes, evaluations=60, store=tmp_path, **how)
        assert later.start.mean == pytest.approx(first.test.mean + 4)
        assert later.gain.mean < -3
    with pytest.raises(ValueError, match="needs the `store`"):
        genitor.minimise(loss, genes, from_="monday")
    with pytest.raises(ValueError, match="did you mean `monday`"):
        genitor.minimise(loss, genes, from_="mondya", store=tmp_path)


def test_matches_give_the_function_an_opponent_and_the_result_an_elo():
    def play(w, opponent, seed):
        assert w["style"] in (None, (1, 2)) and opponent["style"] in (None, (1, 2))
        lead = abs(opponent["x"] - 3) - abs(w["x"] - 3) + seed % 101 / 25 - 2
        return float(lead > 0)

    genes = {"style": {"choices": [None, (1, 2)]}, "x": {"min": -5, "max": 5, "start": 0}}
    rival = {"style": (1, 2), "x": 1}
    result = genitor.maximise(play, genes, matches=True, opponents=[rival], evaluations=1500)
    assert abs(result.weights["x"] - 3) < 0.7
    assert 200 < result.elo.low <= result.elo.mean <= result.elo.high and result.elo.games > 20

    with pytest.raises(TypeError, match="parameter called `opponent`"):
        genitor.maximise(lambda w: 0.5, genes, matches=True)
    with pytest.raises(genitor.Error, match="no share of the points"):
        genitor.maximise(lambda w, opponent: 2, genes, matches=True)
    alone = genitor.maximise(lambda w, opponent=4: opponent, genes, evaluations=30)
    assert (alone.test.mean, alone.elo) == (4, None)
