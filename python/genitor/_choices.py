"""Between the genes that a caller writes and those that a job can hold.

A job's choices are numbers, booleans and text that differ when they are written down. Where a gene
has others, the job gets a label for each, and the function and the result get the object itself.
"""

import contextlib
import enum
import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from . import _arrays
from ._job import Genes, plain
from ._result import Weights

# The longest text that a job takes as a choice, and as many characters as always fit in that.
TEXT_BYTES = 1000
LABEL_LENGTH = 200


@dataclass(frozen=True)
class Translation:
    choices: dict[str, dict[Any, Any]] = field(default_factory=dict)
    """For each gene that needs it: what the job has for each choice, and the caller's object."""
    order: list[str] | None = None
    """The genes as they were declared, if weights are to be in that order."""

    @staticmethod
    def of(genes: Genes, is_in_declared_order: bool) -> "Translation":
        tables = {name: _table(gene) for name, gene in genes.items()}
        choices = {name: table for name, table in tables.items() if table}
        return Translation(choices, list(genes) if is_in_declared_order else None)

    def for_caller(self, weights: Weights) -> Weights:
        """A new dict."""
        if self.order is not None:
            weights = {name: weights[name] for name in self.order if name in weights}
        if _arrays.are_among(weights):
            weights = {name: _arrays.decoded(value) for name, value in weights.items()}
        chosen = self.choices.keys() & weights.keys()
        return weights | {name: self.choices[name][weights[name]] for name in chosen}

    def for_job(self, weights: Mapping[str, Any]) -> Weights:
        return {name: self._label(name, value) for name, value in weights.items()}

    def applied_to(self, keys: dict[str, Any]) -> "Translation":
        """Puts the genes, the start and the opponents in a call's `keys` as a job holds them."""
        keys["genes"] = {name: self._gene(name, gene) for name, gene in keys["genes"].items()}
        if isinstance(keys.get("start"), Mapping):
            keys["start"] = self.for_job(keys["start"])
        if isinstance(keys.get("opponents"), list | tuple):
            keys["opponents"] = [
                self.for_job(one) if isinstance(one, Mapping) else one for one in keys["opponents"]
            ]
        return self

    def _gene(self, name: str, gene: Any) -> Any:
        if not isinstance(gene, Mapping):
            return gene
        gene = dict(gene)
        if name in self.choices:
            gene["choices"] = list(self.choices[name])
            if "start" in gene:
                gene["start"] = self._label(name, gene["start"])
        if isinstance(when := gene.get("when"), Mapping):
            gene["when"] = {other: self._labels(other, values) for other, values in when.items()}
        return gene

    def _labels(self, name: str, values: Any) -> Any:
        """For `when`, which takes a list or one value, and that may be a tuple."""
        label = self._label(name, values)
        is_several = isinstance(values, list) or (isinstance(values, tuple) and label is values)
        return [self._label(name, value) for value in values] if is_several else label

    def _label(self, name: str, value: Any) -> Any:
        """A value that is no choice stays, to be refused with the others' names."""
        choices = self.choices.get(name, {}).items()
        # 1, 1.0 and True are equal, and may each be a choice.
        ranked = [
            (choice is not value, type(choice) is not type(value), place, label)
            for place, (label, choice) in enumerate(choices)
            if choice is value or _are_equal(choice, value)
        ]
        return min(ranked)[-1] if ranked else value


def _are_equal(one: Any, other: Any) -> bool:
    # Arrays have no one answer.
    with contextlib.suppress(Exception):
        return bool(one == other)
    return False


def _table(gene: Any) -> dict[Any, Any] | None:
    choices = gene.get("choices") if isinstance(gene, Mapping) else None
    is_listed = isinstance(choices, Sequence | enum.EnumType) or getattr(choices, "ndim", 0) > 0
    if choices is None or not is_listed or isinstance(choices, str):
        return None
    choices = list(choices)
    values = [_as_value(choice) for choice in choices]
    if None not in values and len({_word(value) for value in values}) == len(values):
        has_members = any(isinstance(choice, enum.Enum) for choice in choices)
        if not has_members:
            return None
        # As keys, 1 and True would be one.
        if len(set(values)) == len(values):
            return dict(zip(values, choices, strict=True))
    elif None not in values and len({repr(value) for value in values}) < len(values):
        # The command says which is given twice.
        return None
    return dict(zip(_distinct([_describe(choice) for choice in choices]), choices, strict=True))


def _as_value(choice: Any) -> Any:
    """A choice as a job can hold it, or None."""
    with contextlib.suppress(TypeError):
        match value := plain(choice, ""):
            case str() if "\0" not in value and len(value.encode(errors="replace")) <= TEXT_BYTES:
                return str.__str__(value)
            case int() if -(2**63) <= value < 2**63:
                return value
            case float() if math.isfinite(value):
                return value
    return None


def _word(value: Any) -> str:
    """As a command would get it."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def _describe(choice: Any) -> str:
    """Text that is the same in every run, so that a stored job is found again."""
    if isinstance(choice, set | frozenset):
        text = "{" + ", ".join(sorted(map(_describe, choice))) + "}"
    elif callable(choice) and hasattr(choice, "__name__"):
        text = str(choice.__name__)
    else:
        text = re.sub(r" at 0x[0-9a-f]+", "", repr(choice))
    return " ".join(text.replace("\0", "").split())[:LABEL_LENGTH]


def _distinct(labels: list[str]) -> list[str]:
    counts = Counter(labels)
    return [label if counts[label] == 1 else f"{label} #{at}" for at, label in enumerate(labels)]
