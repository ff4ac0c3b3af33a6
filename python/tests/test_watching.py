"""Progress and interruption, in a terminal and in a notebook."""

import contextlib
import os
import pty
import signal
import textwrap

import jupyter_client
import pytest

ENDLESS = """
    import pathlib, random, subprocess, time, genitor

    def score(w):
        with open("calls", "a") as calls:
            calls.write(".")
            if calls.tell() > 100:
                subprocess.run(["sleep", "1000"])
        return abs(w["x"] - 3) + random.random() / 10

    def tune():
        genitor.minimise(score, {"x": {"min": -5, "max": 5}}, evaluations=1000, games=1)
"""


def is_stuck(desk):
    calls = desk.folder / "calls"
    return calls.exists() and calls.stat().st_size > 100


def test_ctrl_c_gives_the_best_so_far_and_leaves_no_process(desk):
    catching = """
    try:
        tune()
    except KeyboardInterrupt as stop:
        print(round(stop.result.weights["x"]), len(stop.result.trials()) > 20, flush=True)
        input()
    """
    script = desk.start_python(ENDLESS + catching, stdin=-1, process_group=0)
    desk.wait_until(lambda: is_stuck(desk))
    os.killpg(script.pid, signal.SIGINT)
    assert script.stdout.readline() == "3 True\n"
    desk.wait_until(lambda: desk.processes() == [script.pid])
    assert not list(desk.temporary.iterdir())


def test_killing_the_caller_leaves_no_process_or_file(desk):
    script = desk.start_python(ENDLESS + "    tune()")
    desk.wait_until(lambda: is_stuck(desk))
    assert len(desk.processes()) > 3 and list(desk.temporary.iterdir())
    script.kill()
    desk.wait_until(lambda: not desk.processes())


def test_a_terminal_gets_a_bar(desk, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    ours, theirs = pty.openpty()
    script = desk.start_python("import genitor; genitor.train('sphere')", stderr=theirs)
    os.close(theirs)
    shown = b""
    with open(ours, "rb", buffering=0) as terminal, contextlib.suppress(OSError):
        while chunk := terminal.read(4096):
            shown += chunk
    assert script.wait() == 0
    assert "\r\x1b[K" + "━" * 16 + " generation" in shown.decode()


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_jupyter_kernel_tunes_shows_progress_and_survives_an_interruption(desk, monkeypatch):
    for folder in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(folder, str(desk.folder / folder))
    kernel, client = jupyter_client.manager.start_new_kernel()

    def cell(source):
        """Starts a cell, and returns what waits for the contents of its messages."""
        request = client.execute(textwrap.dedent(source))

        def messages():
            while (message := client.get_iopub_msg(timeout=120))["content"].get(
                "execution_state"
            ) != "idle" or message["parent_header"].get("msg_id") != request:
                yield message["content"]

        return messages()

    def printed(messages, stream):
        return "".join(message["text"] for message in messages if message.get("name") == stream)

    try:
        list(
            cell("import genitor\ngoal = 3\ndef score(w):\n print('hi')\n return abs(w['x']-goal)")
        )
        tuning = """
            result = genitor.minimise(score, {"x": {"min": -5, "max": 5}}, evaluations=80)
            print(round(result.weights["x"]))
        """
        messages = list(cell(tuning))
        assert printed(messages, "stdout") == "3\n" and "hi\n" in printed(messages, "stderr")
        bars = [message.get("data", {}).get("text/html", "") for message in messages]
        assert any('<progress value="1.000">' in bar for bar in bars)
        assert printed(cell("goal = -1" + textwrap.dedent(tuning)), "stdout") == "-1\n"

        broken = list(cell("genitor.minimise(lambda w: w['y'] + 1, {'x': {'min': 0, 'max': 1}})"))
        assert "w['y'] + 1" in printed(broken, "stderr"), "the traceback quotes the cell"
        [error] = [message for message in broken if "ename" in message]
        assert error["ename"] == "KeyError"

        endless = cell(ENDLESS + "    tune()")
        desk.wait_until(lambda: is_stuck(desk))
        kernel.interrupt_kernel()
        [error] = [message for message in endless if "ename" in message]
        assert error["ename"] == "Interrupted" and "so far are {'x': " in error["evalue"]
        after = cell("import sys; print(round(sys.last_value.result.weights['x']))")
        assert printed(after, "stdout") == "3\n"
        desk.wait_until(lambda: desk.processes() == [kernel.provisioner.pid])
    finally:
        client.stop_channels()
        kernel.shutdown_kernel()
