"""Calling a function in forks of its owner's process, where all is as it was at the call.

The *zygote* is forked as the call begins, and only ever forks. A worker starts programs and cannot
adopt one, so it runs a *stub*, which sends the zygote its pipes:

    caller ─┬─ genitor train ── stub          the worker's program, which ends as the server does
            └─ zygote ── parent ── server     both join the stub's family, and are killed with it

So a crash or a time limit costs one server, and the next is again as the caller was.
"""

import contextlib
import functools
import gc
import multiprocessing
import os
import resource
import shlex
import signal
import socket
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from . import _fork_safety
from ._reach import Reach
from ._serve import prepare_environment

# Linux's number for the limit by which a worker marks a program's descendants.
RLIMIT_LOCKS = 10

MESSAGE_BYTES = 32
# A little less than a worker quotes.
REPORT_BYTES = 1500


@dataclass(frozen=True)
class Launch:
    """How a worker starts a process that serves the function."""

    command: str
    descriptors: tuple[int, ...] = ()
    """Those that the command must inherit."""


@contextlib.contextmanager
def zygote(serve: Callable[[], None], reach: Reach, process_group: int) -> Iterator[Launch]:
    requests, stubs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    with requests, stubs:
        _fork_safety.before_fork(reach)
        if (child := _fork()) == 0:
            stubs.close()
            _live(lambda: _take_requests(requests, serve, process_group))
        try:
            requests.close()
            stub = [sys.executable, "-I", "-S", str(Path(__file__).with_name("_stub.py"))]
            yield Launch(f"exec {shlex.join(stub)} {stubs.fileno()}", (stubs.fileno(),))
        finally:
            with contextlib.suppress(ProcessLookupError, ChildProcessError):
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)


def _fork() -> int:
    with warnings.catch_warnings():
        # Python warns of threads, such as a notebook's, which `_fork_safety` has seen to.
        warnings.simplefilter("ignore", DeprecationWarning)
        return os.fork()


def _live(life: Callable[[], None]) -> NoReturn:
    """The life of a fork, which must never return to its caller's code or run its `atexit`."""
    try:
        life()
    except Exception:
        os.write(2, traceback.format_exc().encode(errors="replace"))
    finally:
        os._exit(0)


def _take_requests(requests: socket.socket, serve: Callable[[], None], process_group: int) -> None:
    os.setpgid(0, process_group)
    signal.set_wakeup_fd(-1)
    for stop in signal.SIGHUP, signal.SIGINT, signal.SIGTERM:
        signal.signal(stop, signal.SIG_DFL)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    # The collector would write to every object, and so copy all memory into each server.
    gc.freeze()
    prepare_environment()
    _fork_safety.limit_loaded_libraries()
    requests.setblocking(True)
    while True:
        stub, descriptors, *_ = socket.recv_fds(requests, MESSAGE_BYTES, 4)
        if not stub:
            return
        if _fork() == 0:
            requests.close()
            _live(functools.partial(_watch_server, int(stub), descriptors, serve))
        for descriptor in descriptors:
            os.close(descriptor)


def _watch_server(stub: int, descriptors: list[int], serve: Callable[[], None]) -> None:
    tasks, answers, errors, ending = descriptors
    streams = tasks, answers, os.memfd_create("crash")
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    try:
        resource.setrlimit(RLIMIT_LOCKS, resource.prlimit(stub, RLIMIT_LOCKS))
        os.setpgid(0, os.getpgid(stub))
    except (ProcessLookupError, PermissionError):
        # The worker no longer wants it.
        return

    def server() -> None:
        os.close(errors)
        os.close(ending)
        for number, descriptor in enumerate(streams):
            os.dup2(descriptor, number)
            os.close(descriptor)
        serve()

    # By way of `multiprocessing`, whose queues, locks and proxies then work in it.
    multiprocessing.current_process().daemon = False
    process = multiprocessing.get_context("fork").Process(target=server)
    process.start()
    process.join()
    # The worker quotes the end of this, and a crash's report ends with all of the caller's frames.
    report = os.pread(streams[2], REPORT_BYTES, 0)
    ours = b'  File "' + os.fsencode(Path(__file__).parent)
    os.write(errors, report.partition(ours)[0] or report)
    os.write(ending, str(process.exitcode).encode())
