"""What a fork does not carry over: threads, and whatever is shared with the process before it.

Most of that can be mended in the new process. A function that needs the rest is copied instead.
"""

import contextlib
import ctypes
import fcntl
import io
import os
import queue
import socket
import stat
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing.pool import RUN, Pool
from typing import Any

import threadpoolctl

from ._reach import Reach

THREADED = frozenset(
    ["cupy", "grpc", "jax", "jaxlib", "jpype", "keras", "polars", "pyspark", "ray", "tensorflow"]
)
"""Packages that hang or crash in a fork of a process in which they have run."""

SHARED_POOLS = {
    "dask.threaded": "default_pool",
    "joblib.externals.loky.reusable_executor": "_executor",
    "loky.reusable_executor": "_executor",
}
"""Modules that keep a pool for later calls, and make another if this variable is None."""

# From OpenMP 5.0's `omp_pause_resource_t`.
OMP_PAUSE_SOFT = 1

_C = ctypes.CDLL(None)


def obstacle(reach: Reach) -> str | None:
    """Why the function could not run in a fork of this process, if it could not."""
    packages = reach.packages()
    numba = sys.modules.get("numba.np.ufunc.parallel")
    programs, sockets = reach.instances(subprocess.Popen), reach.instances(socket.socket)
    threads = set(reach.instances(threading.Thread)) - {threading.current_thread()}
    obstacles = {
        "only Linux can fork safely": sys.platform != "linux",
        f"it uses {min(packages & THREADED, default='')}": bool(packages & THREADED),
        "it uses CUDA": "torch" in packages and sys.modules["torch"].cuda.is_initialized(),
        "it uses numba's threads": "numba" in packages and getattr(numba, "_is_initialized", False),
        "it uses a running program": any(program.poll() is None for program in programs),
        "it uses an open socket": any(each.fileno() >= 0 for each in sockets),
        "it uses a running thread": any(thread.is_alive() for thread in threads),
    }
    return next((why for why, holds in obstacles.items() if holds), None)


def flush(files: list[Any]) -> None:
    """Writes out what is buffered in these files, the standard streams and C's streams."""
    for file in filter(None, [*files, sys.stdout, sys.stderr, sys.__stdout__, sys.__stderr__]):
        with contextlib.suppress(AttributeError, OSError, ValueError):
            file.flush()
    _C.fflush(None)


def before_fork(reach: Reach) -> None:
    flush(reach.instances(io.IOBase))
    # GNU OpenMP would wait for ever on threads that the fork lacks. It starts them again by itself.
    for library in threadpoolctl.ThreadpoolController().select(prefix="libgomp").lib_controllers:
        with contextlib.suppress(AttributeError):
            library.dynlib.omp_pause_resource_all(OMP_PAUSE_SOFT)


def limit_loaded_libraries() -> None:
    """Gives numerical libraries the threads that the environment says. They read it only once."""
    for library in threadpoolctl.ThreadpoolController().lib_controllers:
        own = os.environ.get(f"{library.internal_api.upper()}_NUM_THREADS")
        with contextlib.suppress(ValueError):
            library.set_num_threads(int(own or os.environ["OMP_NUM_THREADS"]))


def after_fork(reach: Reach) -> None:
    """Gives this process its own place in each file that is open for reading, and its own pools."""
    for descriptor in map(int, os.listdir("/proc/self/fd")):
        with contextlib.suppress(OSError):
            _reopen(descriptor)
    for module, variable in SHARED_POOLS.items():
        if module in sys.modules:
            setattr(sys.modules[module], variable, None)
    for pool in reach.instances(ThreadPoolExecutor):
        pool._threads = set()
        pool._idle_semaphore = threading.Semaphore(0)
        pool._work_queue = queue.SimpleQueue()
    for pool in reach.instances(ProcessPoolExecutor):
        if not pool._shutdown_thread:
            arguments = pool._max_workers, pool._mp_context, pool._initializer, pool._initargs
            ProcessPoolExecutor.__init__(pool, *arguments)
    for pool in reach.instances(Pool):
        if pool._state == RUN:
            start = pool._initializer, pool._initargs
            Pool.__init__(pool, pool._processes, *start, pool._maxtasksperchild, pool._ctx)


def _reopen(descriptor: int) -> None:
    is_for_reading = fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDONLY
    if is_for_reading and stat.S_ISREG(os.fstat(descriptor).st_mode):
        with open(f"/proc/self/fd/{descriptor}", "rb", buffering=0) as own:
            own.seek(os.lseek(descriptor, 0, os.SEEK_CUR))
            os.dup2(own.fileno(), descriptor, inheritable=os.get_inheritable(descriptor))
