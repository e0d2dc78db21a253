"""A copy of the product gets one more folder and one more line, and every command knows the detector."""

import json
import os
import shutil
from pathlib import Path

import shillscope
from tests.cases import write
from tests.servers import cli_in_a_new_process


def test_a_detector_is_one_folder_and_one_line(workspace, tmp_path):
    product = shutil.copytree(Path(shillscope.__file__).parent, tmp_path / "source" / "shillscope")
    shutil.copytree(Path(__file__).parent / "toy", product / "detectors" / "toy")
    registry = product / "detectors" / "__init__.py"
    registry.write_text(registry.read_text().replace('    "linking",\n', '    "toy",\n    "linking",\n'))
    environment = {"PYTHONPATH": os.pathsep.join([str(product.parent), os.environ.get("PYTHONPATH", "")])}

    def said(*arguments):
        done = cli_in_a_new_process(workspace, *arguments, env=environment, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    likes = [f"{user},p{n}" for user in ("ash", "birch") for n in range(9)]
    write(tmp_path, "likes.csv", "user_id,post_id", *likes, "cedar,p1")
    write(tmp_path, "labels.csv", "user_id,label", "ash,1", "cedar,0")
    assert "Enough data to run: toy." in said("load", "likes.csv")
    assert "done" in said("run", "--detector", "toy", "--set", "toy.many=3")
    (finding,) = json.loads(said("findings", "--detector", "toy", "--format", "json"))

    for command, words in {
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
    }.items():
        assert words in said(*command), command
    for file, words in {
        "case.html": "Possible like spree",
        "suspects.csv": "toy_score",
        "browser/shillscope.grass": "node.SpreeLiker {\n  color: #227766;",
        "browser/shillscope.html": "like spree",
    }.items():
        assert words in (tmp_path / file).read_text(), file
