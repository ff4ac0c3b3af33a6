"""Named scores, and ask and tell."""

import json
import math
import signal
from concurrent.futures import ThreadPoolExecutor

import optuna
import pytest

import genitor

GENES = {"x": {"min": -5, "max": 5}, "y": {"min": -5, "max": 5}}
KEPT = {"direction": "minimise", "evaluations": 24, "store": "kept", "name": "bench"}


def bowl(w):
    return (w["x"] - 1) ** 2 + (w["y"] + 2) ** 2


def measure(w):
    return {"cost": bowl(w), "area": w["x"] ** 2 + w["y"] ** 2, "x": 7}


def finish(study, function=bowl):
    asked = []
    while (trial := study.ask()) is not None:
        asked.append(trial)
        assert study.tell(trial, function(trial.weights))
    return asked


def test_tune_keeps_a_limit_and_records_every_score():
    scores = {"cost": "minimise", "area": {"max": 1.25}}
    result = genitor.tune(measure, GENES, scores=scores, evaluations=60)
    assert result.keeps_limits and result.front is None
    assert result.scores == measure(result.weights)
    assert 1.25 <= result.scores["cost"] < 1.27
    row = result.trials()[-1]
    assert [row["cost"], row["score:x"]] == [bowl(row), 7]


def test_tune_gives_a_front_with_the_callers_own_choices():
    genes = GENES | {"y": {"choices": [(0,), (-2,)]}}
    scores = {"cost": "minimise", "area": "minimise"}

    def unpacked(w):
        return measure(w | {"y": w["y"][0]})

    front = genitor.tune(unpacked, genes, scores=scores, evaluations=30).front
    assert len(front) > 10
    assert all(member.scores == unpacked(member.weights) for member in front)


def test_a_study_ends_within_its_budget_and_repeats_for_a_seed():
    runs = []
    for _ in range(2):
        with genitor.Study(GENES, "minimise", evaluations=24) as study:
            runs.append(finish(study))
            assert study.ask() is None
        assert study.result().state == "finished"
        assert bowl(study.result().weights) < 0.01
    assert runs[0] == runs[1]
    assert [trial.number for trial in runs[0]] == list(range(1, 25))


def test_trials_are_told_in_any_order_later_or_as_failed():
    with genitor.Study(GENES, **KEPT) as study:
        trials = [study.ask() for _ in range(12)]
        assert len({tuple(trial.weights.values()) for trial in trials}) >= 11
        for trial, failure in zip(trials[9:], [None, math.nan, OSError("no power")], strict=True):
            assert study.tell(trial, failure)
        assert not study.tell(trials[9], 1.0)
    with genitor.Study(GENES, **KEPT) as study:
        assert study.ask(again=False).number == 13
        assert study.ask() == trials[0]
        for trial in reversed(trials[1:9]):
            assert study.tell(trial.number, bowl(trial.weights))
        rest = [trial.number for trial in finish(study)]
        # The two that were dropped come once more, before the final check.
        assert rest == [*range(14, 24), 13, 1, 24]
        result = study.result()
    assert (result.evaluations, result.failures) == (24, 3)
    assert result.trials()[2]["cause"] == "OSError: no power"


def test_what_is_told_outlasts_a_kill(desk):
    script = desk.start_python(f"""
        import os, genitor
        study = genitor.Study({GENES}, **{KEPT})
        first, second = study.ask(), study.ask()
        study.tell(second, 12.5)
        print(first.weights["x"], flush=True)
        study._command._process.kill()
        os.kill(os.getpid(), 9)
    """)
    assert script.wait() == -signal.SIGKILL
    told = json.loads(desk.genitor("trials", "bench", "--store", "kept", "--json"))["trials"]
    assert [trial["fitness"] for trial in told] == [12.5]
    with genitor.Study(GENES, **KEPT) as study:
        assert study.ask().weights["x"] == float(script.stdout.read())


def test_threads_and_processes_share_a_study():
    first = genitor.Study(GENES, **KEPT)
    with genitor.Study(GENES, **KEPT) as second, ThreadPoolExecutor(4) as pool:
        trials = list(pool.map(lambda study: study.ask(), [first, second] * 3))
        assert sorted(trial.number for trial in trials) == [1, 2, 3, 4, 5, 6]
        # It held the store, which the other now takes over.
        first.close()
        assert all(pool.map(lambda trial: second.tell(trial, bowl(trial.weights)), trials))
        assert len(finish(second)) == 18


def test_a_study_takes_scores_and_a_larger_budget():
    scores = {"cost": "minimise", "area": "minimise"}
    for budget, trials in [(12, 12), (20, 8)]:
        with genitor.Study(GENES, scores=scores, evaluations=budget, store="kept") as study:
            trial = study.ask()
            with pytest.raises(ValueError, match="needs the score `area`"):
                study.tell(trial, {"cost": 1})
            assert len(finish(study, measure)) == trials
    assert len(genitor.load("study", "kept").front) > 3


def test_mistakes_are_refused_by_name(desk):
    for keys, cause in [({"threads": 2}, "`threads`"), ({"order": "birth"}, "`order`")]:
        with pytest.raises(ValueError, match=cause):
            genitor.Study(GENES, "minimise", **keys)
    with genitor.Study(GENES, **KEPT) as study:
        with pytest.raises(ValueError, match="trial 3 has not been asked for"):
            study.tell(3, 1.0)
        with pytest.raises(TypeError, match="not a number"):
            study.tell(study.ask(), "fast")
        desk.genitor("pause", "bench", "--store", "kept")
        with pytest.raises(genitor.Error, match="is marked paused"):
            study.ask()
        assert study.tell(1, 2.0)
    with pytest.raises(genitor.Error, match="closed"):
        study.ask()
    with pytest.raises(ValueError, match="differs in seed"):
        genitor.Study(GENES, **KEPT, seed=1)


def test_optunas_trials_give_a_head_start():
    earlier = optuna.create_study(sampler=optuna.samplers.RandomSampler(1))
    earlier.optimize(lambda t: bowl({name: t.suggest_float(name, -5, 5) for name in GENES}), 30)
    earlier.trials_dataframe().to_csv("earlier.csv")
    result = genitor.minimise(bowl, GENES, evaluations=8, parallel=1, trials="earlier.csv")
    assert result.evaluations == 8
    assert result.test.mean < earlier.best_value / 100


def test_a_study_on_a_cluster_is_played_by_no_worker(desk):
    coordinator = desk.start_genitor("coordinator", "--listen", "127.0.0.1:0")
    url = coordinator.stdout.readline().strip()
    desk.start_genitor("worker", "--coordinator", url, "--command", "python=echo 99")
    with genitor.Study(GENES, "minimise", evaluations=12, join=url) as study:
        assert len(finish(study)) == 12
        assert {row["worker"] for row in study.result().trials()} == {"told"}
