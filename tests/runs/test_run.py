import pytest

import shillscope
from benchmarks.graph_state import graph_state
from shillscope import ShillscopeError, UsageError
from shillscope import demo as demo_module
from shillscope.cli.output import Format
from shillscope.cli.scoring import print_run
from shillscope.detectors import DETECTORS, lockstep
from shillscope.detectors.layout import LAYOUT
from shillscope.detectors.network import Network
from shillscope.store import publish
from shillscope.store.pull import Subgraph
from tests.cases import background, ids, ring, ring_followers, saved, write

OLD, NEW = "2025-01-01T00:00:00Z", "2026-01-01T00:00:00Z"


@pytest.fixture
def scored(workspace, tmp_path):
    workspace.load(saved(tmp_path, "f.csv", background(OLD), ring("a", at=OLD)))
    workspace.run()
    return workspace


def test_the_demo_finds_what_was_planted_and_no_lookalike(demo):
    invented = demo_module.scenario()
    for detector in DETECTORS.values():
        for label in detector.labels.values():
            planted, flagged = invented.planted[label], ids(demo, label)
            assert len(flagged & planted) >= 0.9 * len(planted), label
    assert not ids(demo, "Suspect") & frozenset().union(*invented.lookalikes.values())
    assert all(suspect["reason"] and suspect["risk"] >= 0.5 for suspect in demo.suspects())


def test_the_pulled_graph_is_the_one_that_plain_tables_give(demo):
    pulled = Subgraph(demo._store.database()).network(LAYOUT)
    direct = Network.from_tables(**demo_module.scenario().tables)
    assert pulled.user_ids.equals(direct.user_ids)
    for name in LAYOUT:
        ours, theirs = getattr(pulled, name), getattr(direct, name)
        assert ours.schema == theirs.schema, name
        times = [column for column in ("at", "created_at", "observed_at") if column in ours.columns]
        assert (
            ours.drop(times)
            .sort(ours.drop(times).columns)
            .equals(theirs.drop(times).sort(ours.drop(times).columns))
        ), name
        for time in times:  # the demo's files have whole seconds
            assert ((ours[time] - theirs[time]).abs().max() or 0) < 1, name


def test_a_run_labels_scores_and_explains_and_skips_what_lacks_data(scored):
    assert ids(scored, "LockstepFollower") == ids(scored, "Suspect") == ring_followers("a")
    assert len(ids(scored, "LockstepTarget")) == 20
    (run,) = scored.runs()
    assert run["status"] == "done"
    assert {name for name, d in run["detectors"].items() if d["status"] == "skipped" and d["message"]} == set(
        DETECTORS
    ) - {"lockstep", "linking"}
    assert run["inputs"]["follows"] == scored.status()["follows"]
    assert set(
        shillscope.detect("lockstep", follows=background().vstack(ring("a"))).flagged
    ) == ring_followers("a")


def test_a_second_run_writes_no_score_and_changes_nothing(scored, monkeypatch):
    before, written = graph_state(scored), []
    real = publish.score_rows
    monkeypatch.setattr(publish, "score_rows", lambda part: written.append(part.height) or real(part))
    scored.run()
    assert (graph_state(scored), sum(written)) == (before, 0)
    assert scored.changes() == {
        "run": "run-2",
        "new_suspects": [],
        "former_suspects": [],
        "findings": [],
        "leads": [],
    }


def test_a_finding_keeps_its_id_as_it_grows_and_ends_with_its_ring(scored, tmp_path):
    (first,) = scored.findings()
    scored.load(saved(tmp_path, "more.csv", ring("a", 45, at=OLD)))
    scored.run("lockstep")
    changes = scored.changes()
    assert changes["findings"] == [
        {"id": first["id"], "detector": "lockstep", "before": 40, "after": 45, "change": "grew"}
    ]
    assert {s["id"] for s in changes["new_suspects"]} == ring_followers("a", 45) - ring_followers("a")

    scored.query("MATCH (u:LockstepFollower)-[f:FOLLOWS]->() DELETE f", write=True)
    scored.run()
    assert (scored.findings(), ids(scored, "Suspect"), ids(scored, "LockstepTarget")) == ([], set(), set())
    assert len(scored.changes()["former_suspects"]) == 45
    assert scored.query("MATCH (u:User) WHERE u.lockstep_score >= 0.5 OR u.risk >= 0.5 RETURN u") == []


def results_of(workspace, prefix):
    return workspace.query("MATCH (u:User) WHERE u.id STARTS WITH $p RETURN u ORDER BY u.id", {"p": prefix})


def test_a_window_leaves_older_results_alone(scored, tmp_path):
    before = results_of(scored, "a")
    recent = background(NEW).with_columns(follower_id="n" + background()["follower_id"])
    scored.load(saved(tmp_path, "new.csv", recent, ring("b", at=NEW), ring("c", at=OLD)))
    scored.run(since="2025-06-01")
    assert ids(scored, "LockstepFollower") == ring_followers("a") | ring_followers("b")
    assert results_of(scored, "a") == before


def test_a_neighbourhood_leaves_results_outside_it_alone(scored):
    before = results_of(scored, "a")
    scored.run(around="u1", hops=3)
    assert 0 < scored.runs()[0]["inputs"]["follows"] < scored.status()["follows"]
    assert results_of(scored, "a") == before
    assert len(scored.findings()) == 1


def test_a_neighbourhood_that_is_nothing_but_a_ring_is_flagged_and_no_other_ring(workspace, tmp_path):
    workspace.load(saved(tmp_path, "f.csv", background(), ring("a"), ring("b")))
    workspace.run(around="af0")
    assert ids(workspace, "Suspect") == ring_followers("a")
    assert all(id.startswith("a") for id in ids(workspace, "User WHERE n.risk IS NOT NULL"))


def test_a_failed_detector_keeps_its_results_and_the_others_run(scored, monkeypatch):
    before = results_of(scored, "a")
    monkeypatch.setattr(lockstep, "detect", lambda *_: 1 / 0)
    summary = scored.run()
    assert {d.detector: d.status for d in summary.detectors}.items() >= {
        ("lockstep", "failed"),
        ("linking", "done"),
    }
    assert (scored.runs()[0]["status"], results_of(scored, "a")) == ("failed", before)


def test_scores_cut_short_are_reported_and_the_next_run_repairs_them(
    scored, scratch_server, tmp_path, monkeypatch
):
    whole = graph_state(scored)
    scratch_server.wipe()
    scored.load(tmp_path / "f.csv")

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(publish, "write_scores", interrupt)
        scored.run()
    assert scored.status()["incomplete_scores"] == ["lockstep", "linking"]
    assert ids(scored, "Suspect") == ring_followers("a")
    scored.run("comments")
    assert (scored.status()["incomplete_scores"], graph_state(scored)) == ([], whole)
    assert [run["status"] for run in scored.runs()] == ["done", "interrupted"]
    assert len(scored.changes()["new_suspects"]) == 40


def test_verdicts_outrank_runs_become_priors_and_are_logged(scored, capsys):
    (finding,) = scored.findings()
    scored.verdict("af0", "cleared", note="a library's account", by="desk 1")
    scored.verdict("u5", "confirmed")
    print_run(scored.run(), Format.table)
    heading, _, lockstep = (line.split() for line in capsys.readouterr().out.splitlines()[:3])
    assert dict(zip(heading, lockstep, strict=True)).items() >= {("flagged", "39"), ("cleared", "1")}
    assert ids(scored, "LockstepFollower") == ring_followers("a") - {"af0"}
    assert "af0" not in ids(scored, "Suspect")
    assert ids(scored, "Confirmed") == {"u5"}
    priors = Subgraph(scored._store.database()).network(["priors"]).priors
    assert priors.select("prior", "source").rows() == [(0, "verdict"), (1, "verdict")]

    scored.verdict(finding["id"], "cleared")
    assert not ids(scored, "Suspect") & ring_followers("a")
    scored.verdict("af1", "none")
    assert ids(scored, "LockstepFollower") == {"af1"}
    assert [entry["verdict"] for entry in scored.verdicts()] == ["cleared", "confirmed", "cleared", "none"]
    assert scored.verdicts("af0")[0].items() >= {("by", "desk 1"), ("note", "a library's account")}


def test_old_runs_are_pruned_and_verdicts_are_not(scored):
    scored.verdict("af0", "confirmed")
    write(scored.home, "shillscope.toml", "[history]", "keep_runs = 2", "[linking]", "tradeoff = 3")
    for _ in range(2):
        scored.run("linking")
    assert [(run["id"], run["settings"]["linking"]["tradeoff"]) for run in scored.runs()] == [
        ("run-3", 3),
        ("run-2", 3),
    ]
    assert len(scored.verdicts()) == 1


def test_a_run_that_would_not_fit_is_refused_with_the_estimate(scored, monkeypatch):
    monkeypatch.setenv("SHILLSCOPE_MEMORY_GB", "0.1")
    with pytest.raises(ShillscopeError, match=r"needs about \d\.\d GB.*--around"):
        scored.run()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"settings": {"linking.nope": 1}}, "no setting linking.nope"),
        ({"settings": {"followers.false_alarm_rate": "2"}}, "followers.false_alarm_rate"),
        ({"settings": {"tradeoff": 1}}, "DETECTOR.SETTING"),
        ({"since": "last week"}, "not a time"),
        ({"since": "2026-02-01", "until": "2026-01-01"}, "earlier than"),
    ],
)
def test_a_wrong_call_is_named(workspace, arguments, message):
    with pytest.raises(UsageError, match=message):
        workspace.run(**arguments)
