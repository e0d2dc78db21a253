"""`scan` on two real executor processes and a real server."""

import json
import re
from contextlib import contextmanager

import networkx
import numpy as np
import polars as pl
import psutil
import pytest

from benchmarks.scan import MASTER, watching
from shillscope import FilesRefused, UsageError, Workspace, demo
from shillscope.cli.scoring import remarks
from shillscope.detectors import DETECTORS
from shillscope.detectors.network import Network
from shillscope.detectors.spread.data import Spread
from shillscope.detectors.spread.neighbours import Heard, Neighbours, as_table, as_vectors
from shillscope.progress import Progress
from shillscope.scan import merging, reading, spark
from shillscope.scoring import engine, settings
from shillscope.simulate.background import follow_graph
from shillscope.store import publish
from shillscope_loaders.source import ReadOptions
from tests.cases import write
from tests.scan.in_process import needs_spark
from tests.servers import cli

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Scans use the context that is running, so Spark starts once."""
    needs_spark()
    folder = tmp_path_factory.mktemp("spark")
    with spark.started(MASTER, folder, folder / "log") as context:
        yield context


@pytest.fixture(scope="module")
def scanned(cluster, scratch_server, tmp_path_factory):
    invented, folder = demo.scenario(), tmp_path_factory.mktemp("files")
    demo.write_tables(invented, folder)
    pl.read_csv(folder / "retweets.csv").write_parquet(folder / "retweets.parquet")
    (folder / "retweets.csv").unlink()
    with (folder / "follows.csv").open("a") as follows:
        follows.write("one,field,too,many\n")
    with scratch_server.empty_workspace() as case:
        yield case, case.scan(folder, spark=MASTER), folder, invented


def members(case):
    return sorted(map(str, case.query("MATCH (u)-[m:MEMBER_OF]->(f) RETURN u.id, m.role, f.id, labels(u)")))


def test_every_score_is_that_of_a_run(scanned):
    case, summary, _, invented = scanned
    network = Network.from_tables(**invented.tables)
    scored = engine.score(network, settings.resolve((), {}, {}))
    expected = scored.accounts.with_columns(id=network.user_ids)
    reasons = sorted(lead.summary for leads in scored.leads.values() for lead in leads)
    assert reasons and sorted(lead["summary"] for lead in case.leads()) == reasons
    found = pl.read_parquet(summary.scores).sort("id")
    assert found["id"].equals(expected["id"])
    assert {file.name for file in summary.scores.iterdir() if file.suffix != ".parquet"} == {"_SUCCESS"}
    assert "was cut" not in str(summary.run)
    for column in ("risk", *(f"{name}_score" for name in DETECTORS)):
        assert found[column].fill_null(-1).to_list() == pytest.approx(
            expected[column].fill_null(-1).to_list(), abs=1e-3
        )
    suspects = {suspect["id"]: suspect["risk"] for suspect in case.suspects()}
    assert suspects == dict(found.filter("suspect").select("id", "risk").rows())
    assert {detector.detector for detector in summary.run.detectors if detector.flagged} == set(DETECTORS)


def test_rows_are_accounted_for(scanned):
    _, summary, _, invented = scanned
    (follows,) = (file for file in summary.files if file.file.endswith("follows.csv"))
    assert (follows.read, follows.rejected) == (invented.tables["follows"].height + 1, 1)
    assert pl.read_csv(follows.rejected_file)["line"].to_list() == [follows.read + 1]


def test_the_graph_holds_the_evidence_and_says_that_it_is_an_excerpt(scanned, tmp_path):
    case, summary, _, invented = scanned
    status, follows = case.status(), invented.tables["follows"]
    assert (status["excerpt"], status["scan_scores"], status["incomplete_scores"]) == (
        True,
        str(summary.scores),
        [],
    )
    assert status["follows"] < follows.height / 2
    inside = follows.filter(
        pl.col("follower_id").is_in(invented.planted["LockstepFollower"]),
        pl.col("followee_id").is_in(invented.planted["LockstepTarget"]),
    )
    assert case.query("MATCH (:LockstepFollower)-[r:FOLLOWS]->(:LockstepTarget) RETURN count(r) AS n") == [
        {"n": inside.height}
    ]
    for finding in case.findings():
        explained = case.explain(finding["id"])
        assert case.query(explained["cypher"]), finding["id"]
        views = case.explain(explained["members"][0]["id"])["detectors"]
        (view,) = (view for view in views if view["detector"] == finding["detector"])
        assert (view["status"], view["notes"]) == ("flagged", [])
    case.report(tmp_path / "report.html")
    assert "come from a scan" in (tmp_path / "report.html").read_text()
    with pytest.raises(UsageError, match="excerpt"):
        case.explain("nobody")


def test_a_run_does_not_judge_the_excerpt_in_silence(scanned):
    case, before = scanned[0], members(scanned[0])
    refused = cli(case, "run")
    assert (refused.returncode, "--rejudge" in refused.stderr) == (2, True)
    assert "come from a scan" in next(case.watch(once=True)).errors[0]
    assert members(case) == before


def test_a_refused_file_stops_the_scan(scanned, tmp_path):
    case, _, folder, _ = scanned
    bad = write(tmp_path, "follows.csv", "follower_id,followee_id", "a,b", "c,d,e")
    with pytest.raises(FilesRefused, match=re.escape(f"{bad}, line 3: too many fields")):
        case.scan(folder / "priors.csv", bad, spark=MASTER, strict=True)
    assert len(case.runs()) == 1


def test_a_scan_that_dies_while_publishing_publishes_nothing(scanned, monkeypatch):
    case, _, folder, _ = scanned
    before, switch = members(case), publish.switch

    def dying(run, detector, *rest):
        work = switch(run, detector, *rest)
        return work if detector.name == "lockstep" else lambda _: 1 / 0

    monkeypatch.setattr(publish, "switch", dying)
    with pytest.raises(ZeroDivisionError):  # the new settings would have ended the ring
        case.scan(
            folder, spark=MASTER, detectors=["lockstep", "linking"], settings={"lockstep.min_followers": 99}
        )
    assert members(case) == before
    assert case.status()["incomplete_scores"] == []


class Killer(Progress):
    killed = 0

    @contextmanager
    def stage(self, description, total=None):
        if description == "Detecting: coordination":
            watching.processes(psutil.Process())["executors"][0].kill()
            self.killed += 1
        yield lambda _: None


def test_in_parts_and_with_an_executor_killed_findings_and_verdicts_hold(scanned):
    case, _, folder, _ = scanned
    ids = {finding["id"]: finding["accounts"] for finding in case.findings()}
    cleared = case.suspects("lockstep")[0]["id"]
    case.verdict(cleared, "cleared")
    with Workspace(case.home, progress=(killer := Killer())) as again:
        summary = again.scan(folder, spark=MASTER, part_rows=34_000, detectors=[*DETECTORS][:-1])
    assert killer.killed == 1
    assert [each.status for each in summary.run.detectors] == ["done"] * 5
    assert summary.run.detectors[0].notes[0].startswith("Judged in 3 parts.")
    said = {each.detector: each.notes for each in summary.run.detectors}
    assert all("was cut" in notes[0] for notes in said.values())  # each has more rows than a part
    assert {name: each["notes"] for name, each in case.runs(1)[0]["detectors"].items()} == said
    assert said["lockstep"][0] in "\n".join(remarks(summary.run))
    assert {finding["id"]: finding["accounts"] for finding in case.findings()} == ids
    assert cleared not in {suspect["id"] for suspect in case.suspects()}
    row = pl.read_parquet(summary.scores).filter(id=cleared)
    assert row.select("risk", "suspect", "verdict").row(0) == (0, False, "cleared")
    case.verdict(cleared, "none")


def test_products_in_parts_are_computed_again_if_lost_after_tidying(cluster, tmp_path):
    follows = follow_graph(200, 1).tables["follows"]
    follows.write_csv(tmp_path / "follows.csv")
    read = reading.read(cluster, [tmp_path / "follows.csv"], ReadOptions(), False, tmp_path, 10**6)
    merged = merging.merged(read, follows.height)
    data = Spread.of(merged.tables, merged.posts, merging.counts(merged.tables), follows.height)
    graph = Neighbours.of(data, pl.DataFrame(schema={"name": pl.String}))

    def stepping(part):
        heard = Heard(part)
        return {"vectors": as_table({"paths": (heard.follows @ heard["paths"].T).T})}

    def paths(state):
        return sum(state.collect(lambda part: as_vectors(part["vectors"]["paths"]).sum()))

    state = graph.parts.map(lambda part: {"vectors": as_table({"paths": np.ones((1, part["nodes"].height))})})
    links = Network.from_tables(follows=follows).adjacency
    for expected in (links, links @ links):
        state = graph.told(state).map(stepping).kept()
        assert paths(state) == expected.sum()
        state.tidy()
    state.blocks.unpersist(blocking=True)  # as if its executors were lost
    assert paths(state) == expected.sum()


def test_a_scan_can_be_narrowed_as_a_run_can(scanned):
    case, _, folder, invented = scanned
    before, target = members(case), min(invented.planted["LockstepTarget"])
    graph = networkx.Graph(invented.tables["follows"].select("follower_id", "followee_id").rows())
    near = case.scan(folder, spark=MASTER, detectors=["lockstep"], around=target).run.detectors[0]
    bots = invented.planted["LockstepFollower"]  # some others are among the accounts to compare with
    assert 0 < len(bots & set(networkx.ego_graph(graph, target, 2))) <= near.flagged < len(bots)
    late = case.scan(folder, spark=MASTER, detectors=["retweets"], since="2025-12-31").run.detectors[0]
    assert late.status == "skipped"
    assert members(case) == before


def test_a_run_may_be_told_to_judge_the_excerpt(scanned):
    done = cli(scanned[0], "run", "--detector", "linking", "--rejudge", "--format", "json")
    assert (json.loads(done.stdout)[0]["status"], "excerpt" in done.stderr) == ("done", True)
    assert scanned[0].run("linking").id
