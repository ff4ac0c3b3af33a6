"""The program that a worker runs in the place of a fork of the caller; see `_zygote`.

It is run by its path, and imports little, so that it starts at once.
"""

import os
import resource
import signal
import socket
import sys


def main(zygote: int) -> None:
    ending, servers_end = os.pipe()
    with socket.socket(fileno=zygote) as requests:
        socket.send_fds(requests, [str(os.getpid()).encode()], [0, 1, 2, servers_end])
    os.close(servers_end)
    status = int(os.read(ending, 32) or -signal.SIGKILL)
    if status < 0:
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        if -status != signal.SIGKILL:
            signal.signal(-status, signal.SIG_DFL)
        os.kill(os.getpid(), -status)
    sys.exit(status)


if __name__ == "__main__":
    main(int(sys.argv[1]))
