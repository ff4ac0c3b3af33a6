"""What a job with arrays costs as they grow: time, memory, the store and the network.

    arrays.py [--genitor target/release/genitor] [--evaluations 1000]

A coordinator and a worker of two threads are separate processes on loopback, with a relay between
them that counts bytes. The objective is a noisy bowl in numpy, whose own time and memory are left
out.
"""

import argparse
import base64
import contextlib
import io
import json
import os
import re
import socket
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import numpy as np

SHAPES = [(100, 100), (100, 1000), (1000, 1000)]
JOB = """objective = "bowl"
direction = "minimise"
genes.table = {{ shape = {shape}, min = -1, max = 1, start = 0 }}
"""


def serve() -> None:
    """It takes arrays as the Python package does."""
    for line in sys.stdin:
        task = json.loads(line)
        table = task["weights"]["table"]
        if isinstance(table, dict):
            table = np.load(io.BytesIO(base64.b64decode(table["npy"])))
        fitness = (np.mean(table) - 0.5) ** 2 + np.random.default_rng(task["seed"]).normal()
        print(
            json.dumps({"id": task["id"], "fitness": fitness, "genitor_packed": True}), flush=True
        )


class Relay:
    """Passes on one connection, and counts the bytes both ways and the arrays among them."""

    def __init__(self, port: int) -> None:
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port, self.bytes, self.arrays = self._listener.getsockname()[1], [0, 0], 0
        threading.Thread(target=self._accept, args=[port], daemon=True).start()

    def _accept(self, port: int) -> None:
        ends = self._listener.accept()[0], socket.create_connection(("127.0.0.1", port))
        for way, end in enumerate(ends):
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            threading.Thread(target=self._pump, args=[way, end, ends[1 - way]], daemon=True).start()

    def _pump(self, way: int, source: socket.socket, sink: socket.socket) -> None:
        with contextlib.suppress(OSError):
            while data := source.recv(1 << 20):
                self.bytes[way] += len(data)
                self.arrays += data.count(b"\x93NUMPY")
                sink.sendall(data)


def usage(process: subprocess.Popen[bytes]) -> tuple[float, float]:
    """Its processor time in seconds, and its peak memory in MB, without its children's."""
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    peak = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK"), int(peak[0]) / 1000


def measure(genitor: str, shape: tuple[int, int], evaluations: int, folder: Path) -> str:
    (folder / "job.toml").write_text(JOB.format(shape=list(shape)))
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    def start(*words: str) -> subprocess.Popen[bytes]:
        quiet = subprocess.DEVNULL
        return subprocess.Popen([genitor, *words], cwd=folder, stdout=quiet, stderr=quiet)

    cluster = f"--coordinator=http://127.0.0.1:{port}"
    processes = [start("coordinator", f"--listen=127.0.0.1:{port}")]
    try:
        start("jobs", cluster).wait()
        relay, program = Relay(port), f"bowl={sys.executable} {Path(__file__).resolve()} --serve"
        through = f"--coordinator=http://127.0.0.1:{relay.port}"
        processes.append(start("worker", through, "--threads=2", f"--objective={program}"))
        began = time.monotonic()
        if start("train", "job.toml", f"--evaluations={evaluations}", cluster).wait():
            sys.exit("the job has failed")
        seconds, usages = time.monotonic() - began, [usage(process) for process in processes]
    finally:
        for process in processes:
            process.terminate()
            process.wait()
    files = [path.stat().st_size for path in folder.glob("genitor-store/db/arrays/*/*.npy")]
    cells = [
        f"{shape[0] * shape[1]:,}",
        f"{seconds:.1f} s",
        " + ".join(f"{1000 * spent / evaluations:.2f}" for spent, _ in usages),
        " + ".join(f"{peak:.0f}" for _, peak in usages),
        f"{relay.arrays}",
        f"{100 * (sum(relay.bytes) / (relay.arrays * files[0]) - 1):.2f}%",
        f"{len(files)}",
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--genitor", default="target/release/genitor", type=os.path.abspath)
    parser.add_argument("--evaluations", type=int, default=1000)
    given = parser.parse_args()
    print("| weights | time | ms a task | MB | arrays sent | other traffic | arrays stored |")
    for shape in SHAPES:
        with tempfile.TemporaryDirectory() as folder:
            print(measure(given.genitor, shape, given.evaluations, Path(folder)), flush=True)


if __name__ == "__main__":
    serve() if sys.argv[1:] == ["--serve"] else main()
