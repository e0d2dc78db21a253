import json
import re
from statistics import median

import polars as pl
import pytest

from shillscope.detectors import DETECTORS
from shillscope.investigate.wording import amount, score, undisguised
from tests.servers import cli


def parts(explained):
    return {part["detector"]: part for part in explained["detectors"]}


@pytest.mark.parametrize("name", DETECTORS)
def test_a_flag_comes_with_its_numbers_and_what_to_rule_out(demo, name):
    suspect = demo.suspects(name, 1)[0]
    part, detector = parts(demo.explain(suspect["id"]))[name], DETECTORS[name]
    assert part["status"] == "flagged" and part["score"] >= part["threshold"] == 0.5
    assert part["findings"][0]["summary"] == suspect["reason"] and part["innocent"] == detector.innocent
    assert {number["name"]: number["meaning"] for number in part["evidence"]} == detector.evidence

    finding = demo.explain(suspect["findings"][0])
    assert suspect["id"] in [member["id"] for member in finding["members"]]
    assert suspect["id"] in json.dumps(demo.query(finding["cypher"]))


def test_the_numbers_are_those_of_the_input_file(demo, planted):
    following = dict(pl.read_csv(demo.home / "demo" / "follows.csv").group_by("follower_id").len().rows())
    ring = planted["LockstepFollower"]
    of_account = {n["name"]: n["value"] for n in parts(demo.explain(min(ring)))["lockstep"]["evidence"]}
    of_ring = {n["name"]: n["value"] for n in demo.explain(demo.findings("lockstep")[0]["id"])["evidence"]}
    assert of_account["following"] == following[min(ring)]
    assert of_ring["following"] == median(following[id] for id in ring)


def test_fine_is_told_from_not_enough_data_and_a_target_is_not_accused(demo, planted):
    shown = cli(demo, "explain", min(planted["LockstepTarget"])).stdout
    assert "not a suspect" in shown and "lockstep: looked at and fine" in shown and "no accusation" in shown
    assert "retweets: not enough data" in shown and "Rule out" not in shown


def test_a_handle_names_its_account(demo):
    buyer = demo.suspects("followers", 1)[0]
    assert demo.explain("@" + buyer["handle"].upper())["id"] == buyer["id"]


def test_an_unknown_name_or_an_empty_workspace_is_a_wrong_call(demo, tmp_path):
    unknown, empty = cli(demo, "explain", "nobody"), cli(tmp_path / "new", "explain", "nobody")
    assert (unknown.returncode, empty.returncode) == (2, 2)
    assert "'nobody'" in unknown.stderr and "is empty" in empty.stderr and not (tmp_path / "new").exists()


def test_a_score_below_the_threshold_never_reads_as_the_threshold():
    assert [score(value) for value in (0.49999, 0.5, 0.29, 1.0)] == ["0.49", "0.50", "0.29", "1.00"]


def test_a_finding_reads_as_in_the_report_without_its_measurements(demo):
    ring = demo.findings("lockstep")[0]
    shown = " ".join(cli(demo, "explain", ring["id"]).stdout.split())
    assert shown.startswith("Possible follower ring of 60 accounts") and "Not reviewed." in shown
    assert re.search(r"- share of [^:]+: \d+%, where [^:]+ is typical", shown) and "Measurements" not in shown
    assert f"shillscope review {ring['id']}" in shown


def test_only_a_share_reads_as_a_percentage_and_never_as_all_or_none_by_rounding():
    shares = [amount(value, "share of its follows") for value in (0, 0.004, 0.8, 0.996, 1, None)]
    assert shares == ["0%", "under 1%", "80%", "over 99%", "100%", "-"] and amount(0.8, "ratio") == "0.8"


def test_decorative_letters_are_also_given_plainly():
    assert undisguised("Join \U0001d416\U0001d408\U0001d40d\uff17 now") == "Join WIN7 now"
    assert undisguised("Well… ½ of it™, \u4f60\u597d\uff01\uff01\uff01") is None
