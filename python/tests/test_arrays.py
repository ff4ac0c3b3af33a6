"""Genes with a shape, as numpy's arrays."""

import subprocess

import numpy as np
import pytest

import genitor
from genitor._command import binary

GOAL = np.linspace(-1, 1, 12).reshape(3, 4)
TABLE = {"shape": (3, 4), "min": -2, "max": 2}


def miss(w):
    assert isinstance(w["table"], np.ndarray) and w["table"].flags.writeable
    return np.sum((w["table"] - GOAL) ** 2) + w.get("x", 0) ** 2


def test_a_function_gets_arrays_and_the_result_has_them(tmp_path):
    genes = {"table": TABLE | {"start": 0}, "x": {"min": -1, "max": 1, "start": 0.5}}
    result = genitor.minimise(miss, genes, evaluations=1500, store=tmp_path, name="a")
    assert np.allclose(result.weights["table"], GOAL, atol=0.05)
    assert result.test.mean == pytest.approx(miss(result.weights))
    assert isinstance(result.trials()[0]["table"], float)

    subprocess.run(
        [binary(), "export", "a", "--store", tmp_path, "--out", tmp_path / "w.npz"], check=True
    )
    with np.load(tmp_path / "w.npz") as saved:
        assert sorted(saved) == ["table", "x"] and saved["x"] == result.weights["x"]
        assert np.array_equal(saved["table"], result.weights["table"])


def test_a_start_is_an_array_or_a_file_of_any_type_of_number(tmp_path):
    start = np.asfortranarray(np.arange(12).reshape(3, 4) / 8, dtype=np.float16)
    np.savez_compressed(tmp_path / "s.npz", table=start)
    for genes, keys in [
        ({"table": TABLE | {"start": start}}, {}),
        ({"table": TABLE | {"start": tmp_path / "s.npz"}}, {}),
        ({"table": TABLE}, {"start": {"table": start}}),
    ]:
        result = genitor.minimise(miss, genes, evaluations=20, noisy=False, **keys)
        assert result.start.mean == miss({"table": start.astype(float)})


def test_a_start_of_another_shape_is_refused():
    with pytest.raises(ValueError, match=r"gene `table` has the shape \[3, 4\]"):
        genitor.minimise(miss, {"table": TABLE | {"start": GOAL.T}})


def test_arrays_play_matches():
    def match(w, opponent):
        return float(miss(w) < miss(opponent))

    result = genitor.maximise(match, {"table": TABLE}, matches=True, evaluations=600)
    assert miss(result.weights) < miss({"table": 0 * GOAL}) / 4
