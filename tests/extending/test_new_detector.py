"""A copy of the product gets one more folder and one more line, and every command knows the detector."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import shillscope
from tests.cases import write

RUN_ALL = """
import json, sys
from tests.servers import cli
done = [cli(sys.argv[1], *command) for command in json.loads(sys.argv[2])]
assert not any(each.returncode for each in done), done
print(json.dumps([each.stdout + each.stderr for each in done]))
"""


def test_a_detector_is_one_folder_and_one_line(workspace, tmp_path):
    product = shutil.copytree(Path(shillscope.__file__).parent, tmp_path / "source" / "shillscope")
    shutil.copytree(Path(__file__).parent / "toy", product / "detectors" / "toy")
    registry = product / "detectors" / "__init__.py"
    registry.write_text(registry.read_text().replace('    "linking",\n', '    "toy",\n    "linking",\n'))
    environment = {
        "PYTHONPATH": os.pathsep.join(
            [str(product.parent), str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH", "")]
        )
    }

    def said(*commands):
        """One new process runs them all, since most of a command's time here is its start."""
        call = [sys.executable, "-c", RUN_ALL, workspace.home, json.dumps(commands)]
        done = subprocess.run(
            call, env=os.environ | environment, cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    likes = [f"{user},p{n}" for user in ("ash", "birch") for n in range(9)]
    write(tmp_path, "likes.csv", "user_id,post_id", *likes, "cedar,p1")
    write(tmp_path, "labels.csv", "user_id,label", "ash,1", "cedar,0")
    loaded, ran, listed = said(
        ("load", "likes.csv"),
        ("run", "--detector", "toy", "--set", "toy.many=3"),
        ("findings", "--detector", "toy", "--format", "json"),
    )
    assert "Enough data to run: toy." in loaded and "done" in ran
    (finding,) = json.loads(listed)

    expected = {
        ("suspects",): "2 accounts liked 3 posts or more.",
        ("explain", "ash"): "posts that it liked",
        ("explain", finding["id"]): "Some people like everything.",
        ("query", "MATCH (u:SpreeLiker:Suspect {toy_score: 0.75}) RETURN u.id"): "birch",
        ("query", "top-suspects"): "birch",
        ("browse", finding["id"], "--no-open", "--files", "browser"): finding["id"],
        ("report", "case.html"): "Wrote",
        ("export", "suspects.csv"): "2 suspects",
        ("export", "finding.gexf", finding["id"]): "2 accounts",
        ("evaluate", "labels.csv"): "toy",
        ("changes",): "birch",
        ("runs",): "toy",
        ("verdict", finding["id"], "confirmed"): "2 accounts",
        ("watch", "--once", "--detector", "toy"): "run-2",
    }
    for (command, words), output in zip(expected.items(), said(*expected), strict=True):
        assert words in output, command
    for file, words in {
        "case.html": "Possible like spree",
        "suspects.csv": "toy_score",
        "browser/shillscope.grass": "node.SpreeLiker {\n  color: #227766;",
        "browser/shillscope.html": "like spree",
    }.items():
        assert words in (tmp_path / file).read_text(), file
