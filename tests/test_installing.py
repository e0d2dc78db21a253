import shutil
import subprocess
import sys
from pathlib import Path

from tests.cases import write


def test_make_refuses_an_old_python_and_a_second_try_replaces_what_it_left(tmp_path):
    shutil.copy(Path(__file__).parent.parent / "Makefile", tmp_path)
    (tmp_path / ".venv" / "bin").mkdir(parents=True)
    stale = write(tmp_path / ".venv" / "bin", "python", "an older Python")
    old = write(tmp_path, "old.py", "import sys", "sys.version_info = (3, 10, 4)", "exec(sys.argv[2])")

    def make(python):
        command = ["make", ".venv/made", f"PYTHON={python}"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    refused = make(f"{sys.executable} {old}")
    assert refused.returncode and "needs Python 3.11 or later, and this is 3.10" in refused.stderr
    assert make(sys.executable).returncode == 0
    assert subprocess.check_output([stale, "-c", "print(1)"]) == b"1\n"
