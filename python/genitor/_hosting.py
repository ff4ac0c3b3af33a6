"""Choosing how a function is run on this machine."""

import contextlib
import os
import sys
from collections.abc import Iterator

from . import _fork_safety
from ._function import Objective
from ._parcel import Parcel
from ._progress import Display
from ._reach import Reach
from ._serve import Server
from ._zygote import Launch, zygote


@contextlib.contextmanager
def hosted(
    objective: Objective, parcel: Parcel, process_group: int, display: Display
) -> Iterator[Launch]:
    """In forks of this process or, failing that, as a copy in new ones."""
    os.mkfifo(parcel.output)
    if isinstance(objective.function, str):
        yield Launch(parcel.pack(objective))
        return
    reach = Reach.of(objective.function)
    if why := _fork_safety.obstacle(reach):
        try:
            launch = Launch(parcel.pack(objective))
        except TypeError as error:
            raise TypeError(
                f"the function cannot run in a fork, since {why}; and {error}"
            ) from error
        display.warn(
            f"the function runs as a copy in new processes, since {why}; they import other "
            "modules afresh, and do not see what this process has changed in those"
        )
        yield launch
        return
    is_hash_seeded = os.environ.get("PYTHONHASHSEED", "random") != "random"
    if "hash" in reach.names and sys.flags.hash_randomization and not is_hash_seeded:
        display.note(
            "note: The function calls `hash`. That of a string differs between runs of Python, "
            "unless PYTHONHASHSEED is set."
        )

    def revived() -> Objective:
        _fork_safety.after_fork(reach)
        return objective

    with zygote(lambda: Server(parcel).serve(revived), reach, process_group) as launch:
        yield launch
