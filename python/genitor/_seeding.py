"""Making a function's random numbers follow from its task alone, whichever process runs it."""

import pickle
import random
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

from ._reach import Reach

DOUBT = (
    "the function draws from a generator that was made outside it, so its results depend on "
    "`threads` and do not repeat; make one from the seed, as in "
    "`def f(w, seed): rng = numpy.random.default_rng(seed)`"
)

# A judgement: a generator that so many tasks have left alone is not worth watching.
WATCHED_TASKS = 200


class GlobalGenerators:
    """Those of `random`, numpy and PyTorch. As an import hook, it seeds numpy's as it loads."""

    def __init__(self) -> None:
        self._seed = 0
        sys.meta_path.insert(0, self)

    def seed(self, seed: int) -> None:
        self._seed = seed
        random.seed(seed)
        if numpy_random := sys.modules.get("numpy.random"):
            numpy_random.seed(seed)
        if generator := getattr(sys.modules.get("torch"), "default_generator", None):
            generator.manual_seed(seed)

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target) if name == "numpy.random" else None
        if spec and spec.loader:
            load = spec.loader.exec_module

            def load_and_seed(module: ModuleType) -> None:
                load(module)
                module.seed(self._seed)

            spec.loader.exec_module = load_and_seed  # type: ignore[method-assign]
        return spec


class OwnGenerators:
    """Those that a function finds outside itself. Each process has a copy that goes its own way."""

    def __init__(self, reach: Reach) -> None:
        numpy, torch = sys.modules.get("numpy.random"), sys.modules.get("torch")
        kinds = [random.Random]
        seeded = [vars(random)["_inst"]]
        if numpy:
            kinds += [numpy.Generator, numpy.RandomState]
            seeded.append(numpy.mtrand._rand)
        if torch:
            kinds.append(torch.Generator)
            seeded.append(torch.default_generator)
        # The function may seed them itself.
        found = reach.instances(*kinds) if reach.names.isdisjoint(["seed", "manual_seed"]) else []
        self._generators = [
            generator
            for generator in found
            if all(generator is not other for other in seeded)
            and not isinstance(generator, random.SystemRandom)
        ]
        self._first_states = self._states()
        self._looks = 0

    def doubt(self) -> str | None:
        """A warning, if the latest task was the first to draw from one."""
        self._looks += 1
        if not self._generators or self._looks > WATCHED_TASKS:
            return None
        if self._states() == self._first_states:
            return None
        self._generators = []
        return DOUBT

    def _states(self) -> list[bytes]:
        return [_state(generator) for generator in self._generators]


def _state(generator: Any) -> bytes:
    if isinstance(generator, random.Random):
        return pickle.dumps(random.Random.getstate(generator))
    if hasattr(generator, "manual_seed"):
        return bytes(generator.get_state().tolist())
    return pickle.dumps(generator)
