"""Genes that have a shape, which a caller gives and gets as numpy's arrays.

numpy takes a while to import, so that is done only for a job that has them.
"""

import base64
import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any


def are_among(weights: Mapping[str, Any]) -> bool:
    """Whether weights from the command have an array. No other value is a list or a dict."""
    return any(isinstance(value, list | dict) for value in weights.values())


def decoded(value: Any) -> Any:
    """A value from the command, where an array is nested lists, or a `.npy` file in Base64."""
    if not isinstance(value, list | dict):
        return value
    import numpy

    if isinstance(value, dict):
        return numpy.load(io.BytesIO(base64.b64decode(value["npy"])))
    return numpy.array(value, dtype=float)


def with_start_in_file(name: str, gene: Any, path: Path) -> Any:
    """A gene whose `start` is not in the job file, where it would not fit, but saved at `path`."""
    if not isinstance(gene, Mapping) or "shape" not in gene:
        return gene
    start = gene.get("start")
    if isinstance(start, str | Path):
        return {**gene, "start": Path(start).absolute()}
    if not isinstance(start, list | tuple) and getattr(start, "ndim", 0) == 0:
        return gene
    import numpy

    try:
        # A tensor of PyTorch's that is being trained is no array until it is a list.
        array = (
            start if isinstance(start, numpy.ndarray) else getattr(start, "tolist", lambda: start)()
        )
        numpy.save(path, numpy.asarray(array, dtype=float))
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"the start of gene `{name}` is not an array of numbers: {error}"
        ) from None
    return {**gene, "start": path}
