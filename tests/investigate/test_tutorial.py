import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

from tests.investigate.reviewing import ask
from tests.servers import cli

TUTORIAL = Path(__file__).parents[2] / "docs" / "tutorial.md"


def test_its_commands_work(demo, workspace, planted, tmp_path, monkeypatch):
    """The session's two servers stand for the tutorial's two, so those are not started or stopped here."""
    (tmp_path / "sample").symlink_to(demo.home)
    (tmp_path / "case").symlink_to(workspace.home)
    blocks = re.findall(r"```sh\n(.*?)```", TUTORIAL.read_text(), re.DOTALL)
    printed = ""
    for words in (shlex.split(line, comments=True) for block in blocks for line in block.splitlines()):
        if words[0] == "export":
            monkeypatch.setenv(*words[1].split("="))
        elif words[1] == "review":
            with subprocess.Popen(
                [sys.executable, "-m", *words, "--no-open"], cwd=tmp_path, stdout=subprocess.PIPE, text=True
            ) as serving:
                try:
                    assert "1 finding to review" in ask(serving.stdout.readline().strip())[1]
                finally:
                    serving.terminate()
        elif words[1] not in ("demo", "db"):
            no_window = ["--no-open"] if words[1] == "browse" else []
            done = cli(os.environ["SHILLSCOPE_HOME"], *words[1:], *no_window, cwd=tmp_path)
            assert done.returncode == 0, (words, done.stderr)
            printed += done.stdout

    for quoted in re.findall(r"```text\n(.*?)```", TUTORIAL.read_text(), re.DOTALL):
        assert " ".join(quoted.split()) in " ".join(printed.split())
    confirmed = {row["id"] for row in workspace.query("MATCH (u:Confirmed) RETURN u.id AS id")}
    assert confirmed < planted["LockstepFollower"] and len(confirmed) == 59
    assert "59 confirmed, 1 cleared" in (tmp_path / "report.html").read_text()
