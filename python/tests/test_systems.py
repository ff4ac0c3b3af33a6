"""The systems that the package runs on."""

import subprocess
import sys


def test_on_windows_the_import_fails_and_names_a_way_on() -> None:
    code = "import sys; sys.platform = 'win32'; import genitor"
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    last = ran.stderr.splitlines()[-1]
    assert last.startswith("ImportError: genitor's Python package needs Linux or macOS")
    assert "WSL" in last
