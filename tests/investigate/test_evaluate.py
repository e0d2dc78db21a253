import json
from statistics import mean

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shillscope import UsageError
from shillscope.investigate.evaluate import measures
from tests.servers import cli


@given(st.lists(st.tuples(st.booleans(), st.sampled_from([0, 0.2, 0.49, 0.5, 0.9, None])), max_size=25))
def test_the_measures_equal_their_definitions(rows):
    result = measures(np.array([bad for bad, _ in rows], bool), np.array([score for _, score in rows], float))
    scored = [(bad, score) for bad, score in rows if score is not None]
    flagged, everyone_bad = [bad for bad, score in scored if score >= 0.5], sum(bad for bad, _ in rows)
    assert result["precision"] == (sum(flagged) / len(flagged) if flagged else None)
    assert result["recall"] == (sum(flagged) / everyone_bad if everyone_bad else None)
    high, low = ([score for bad, score in scored if bad == side] for side in (True, False))
    if high and low:
        assert result["auc"] == pytest.approx(mean((h > g) + (h == g) / 2 for h in high for g in low))
        precisions = (mean(bad for bad, score in scored if score >= h) for h in high)
        assert result["average_precision"] == pytest.approx(mean(precisions))
    else:
        assert result["auc"] is result["average_precision"] is None


def test_the_demos_truth_measures_its_suspects(demo):
    done = cli(demo, "evaluate", demo.home / "demo-truth.csv", "--format", "json")
    risk = json.loads(done.stdout)[-1]
    bad = set(pl.read_csv(demo.home / "demo-truth.csv").filter(label=1)["user_id"])
    suspects = {row["id"] for row in demo.suspects()}
    assert (risk["precision"], risk["recall"]) == (
        len(bad & suspects) / len(suspects),
        len(bad & suspects) / len(bad),
    )
    assert "had a prior or a verdict" in done.stderr


def test_labels_for_one_detector_absent_accounts_and_held_out(demo, planted, tmp_path):
    told = demo.query("MATCH (u:User {prior: 1.0}) RETURN u.id AS id LIMIT 1")[0]["id"]
    rows = [f"{min(planted['LockstepFollower'])},bad,lockstep", f"{told},bad,linking"]
    rows += [f"{min(planted['LockstepTarget'])},good,", "nobody,bad,"]
    (tmp_path / "l.csv").write_text("\n".join(["user_id,label,detector", *rows]))
    everyone, held_out = (demo.evaluate(tmp_path / "l.csv", held_out=choice) for choice in (False, True))
    assert [(row["bad"], row["good"]) for row in everyone.rows] == [(1, 1), *[(0, 1)] * 4, (1, 1), (2, 1)]
    assert "not in this workspace: 1 of 4" in everyone.notes[0]
    assert held_out.rows[-1]["bad"] == 1 and not any("Warning" in note for note in held_out.notes)


def test_motif_selection_puts_similar_text_first(demo):
    rows = demo.evaluate(demo.home / "demo-truth.csv", motifs=True).rows
    assert len(rows) == 162 and "similar text" in rows[0]["shape"] and rows[0]["information_gain"] > 0.3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("user_id,label\nu1,1\nu2,perhaps\n", r"l\.csv, line 3"),
        ("user_id,label\nnobody,1\n", "None of the labelled accounts"),
        ("user_id,label,detector\nu1,1,bots\n", "no detector 'bots'"),
    ],
)
def test_bad_labels_are_refused_with_the_cause(demo, tmp_path, text, message):
    (tmp_path / "l.csv").write_text(text)
    with pytest.raises(UsageError, match=message):
        demo.evaluate(tmp_path / "l.csv")
