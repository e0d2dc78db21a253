import networkx
import polars as pl
import pytest

from shillscope import UsageError
from shillscope.investigate.neighbourhood import Neighbourhood
from shillscope.review import downloads
from tests.servers import cli


@pytest.fixture(scope="module")
def ring_follows(demo, planted):
    ring = list(planted["LockstepFollower"] | planted["LockstepTarget"])
    follows = pl.read_csv(demo.home / "demo" / "follows.csv").select("follower_id", "followee_id")
    return set(follows.filter(pl.all_horizontal(pl.all().is_in(ring))).rows())


@pytest.mark.parametrize(("suffix", "read"), [("csv", pl.read_csv), ("parquet", pl.read_parquet)])
def test_tables_hold_the_suspects_and_the_findings(demo, tmp_path, suffix, read):
    demo.export(tmp_path / f"s.{suffix}")
    demo.export(tmp_path / f"f.{suffix}", table="findings", detector="followers")
    suspects = [(row["id"], row["risk"], row["reason"]) for row in demo.suspects()]
    assert read(tmp_path / f"s.{suffix}").select("id", "risk", "reason").rows() == suspects
    findings = [(row["id"], row["summary"]) for row in demo.findings("followers")]
    assert read(tmp_path / f"f.{suffix}").select("id", "summary").rows() == findings


@pytest.mark.parametrize(
    ("suffix", "read"), [("graphml", networkx.read_graphml), ("gexf", networkx.read_gexf)]
)
def test_a_ring_as_a_graph_file_has_its_follows(demo, planted, ring_follows, tmp_path, suffix, read):
    assert cli(demo, "export", tmp_path / f"g.{suffix}", demo.findings("lockstep")[0]["id"]).returncode == 0
    graph = read(tmp_path / f"g.{suffix}")
    assert set(graph.edges()) == ring_follows
    assert {id for id, suspect in graph.nodes(data="suspect") if suspect} == planted["LockstepFollower"]


def test_the_download_of_a_lone_account_has_its_surroundings(demo, tmp_path):
    finding = demo.findings("followers")[0]["id"]
    (tmp_path / "d.gexf").write_bytes(downloads.make(demo._store.database(), "network.gexf", [finding]))
    graph, around = networkx.read_gexf(tmp_path / "d.gexf"), demo.explain(finding)["members"][0]["id"]
    assert len(graph) > 10 and set(graph.edges()) == set(demo.neighbourhood(around).to_networkx().edges())


def test_a_graph_file_without_a_subject_has_every_finding(demo, tmp_path):
    demo.export(tmp_path / "all.graphml")
    named = networkx.get_node_attributes(networkx.read_graphml(tmp_path / "all.graphml"), "findings")
    assert set(" ".join(named.values()).split()) == {finding["id"] for finding in demo.findings()}


def test_tables_networkx_and_py2neo_agree(demo, ring_follows):
    ring = demo.neighbourhood(demo.findings("lockstep")[0]["id"])
    assert (
        set(ring.links.select("source", "target").rows()) == set(ring.to_networkx().edges()) == ring_follows
    )
    subgraph = ring.to_py2neo()
    assert {(r.start_node["id"], r.end_node["id"]) for r in subgraph.relationships} == ring_follows
    assert subgraph.labels() == {"User", "Suspect", "LockstepFollower", "LockstepTarget"}


def test_hops_and_limit_bound_an_accounts_neighbourhood(demo, planted):
    follows = pl.read_csv(demo.home / "demo" / "follows.csv")
    account = min(planted["LockstepFollower"])
    near = {account, *follows.filter(follower_id=account)["followee_id"]}
    exact, cut = (demo.neighbourhood(account, limit=limit) for limit in (len(near), len(near) - 1))
    assert set(exact.accounts["id"]) == near and not exact.truncated and cut.truncated
    assert set(demo.neighbourhood(account, hops=2).accounts["id"]) > near | planted["LockstepFollower"]


def test_an_account_and_a_post_with_one_id_stay_apart():
    links = pl.DataFrame({"source": ["1"], "target": ["1"], "kind": ["POSTED"]})
    graph = Neighbourhood(
        pl.DataFrame({"id": ["1", "post:1"]}), pl.DataFrame({"id": ["1"]}), links
    ).to_networkx()
    assert len(graph) == 3 and [graph.nodes[end]["kind"] for _, end in graph.edges()] == ["post"]


@pytest.mark.parametrize(
    ("file", "options", "message"),
    [
        ("out.xls", {}, "End it in .csv"),
        ("out.csv", {"subject": "u1", "table": "members"}, "Only a finding has members"),
        ("out.csv", {"table": "links"}, "--table is one of"),
        ("out.gexf", {"table": "findings"}, "--table is for"),
        ("out.csv", {"subject": "nobody"}, "no account or finding"),
        ("missing/out.csv", {}, "does not exist"),
    ],
)
def test_a_wrong_call_writes_nothing(demo, tmp_path, file, options, message):
    with pytest.raises(UsageError, match=message):
        demo.export(tmp_path / file, **options)
    assert not list(tmp_path.iterdir())


def test_a_network_has_the_pairs_of_the_input_file_in_every_format(demo, tmp_path):
    rows = pl.read_csv(demo.home / "demo" / "retweets.csv", try_parse_dates=True)
    met = rows.join(rows, "post_id").filter(
        pl.col("user_id") < pl.col("user_id_right"),
        (pl.col("at") - pl.col("at_right")).abs() <= pl.duration(seconds=5),
    )
    weights = met.group_by("user_id", "user_id_right").agg(weight=pl.col("post_id").n_unique())
    expected = set(weights.filter(pl.col("weight") >= 3).rows())
    done = cli(
        demo, "export", tmp_path / "n.csv", "--network", "co-retweet", "--window", "5", "--min-weight", "3"
    )
    table = pl.read_csv(tmp_path / "n.csv")
    assert table.columns == ["source", "target", "weight"] and set(table.rows()) == expected != set()
    assert f"{len(expected):,} pairs" in done.stdout
    demo.export(tmp_path / "n.graphml", network="co-retweet", window=5, min_weight=3)
    graph = networkx.read_graphml(tmp_path / "n.graphml")
    assert {(*sorted((a, b)), weight) for a, b, weight in graph.edges(data="weight")} == expected


def test_a_network_that_is_too_large_is_refused_with_its_size(demo, tmp_path):
    with pytest.raises(
        UsageError, match=r"about [\d,]{9} pairs.*--window under 10,000,000.*--min-weight over 1.*\.csv"
    ):
        demo.export(tmp_path / "n.gexf", network="co-retweet", window=10**7, min_weight=1)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"network": "co-follow"}, "one of co-retweet"),
        ({"network": "co-link", "subject": "u1"}, "does not go with an account"),
        ({"network": "co-link", "window": float("nan")}, "0 or more seconds"),
        ({"network": "co-like"}, "It takes likes"),
        ({"window": 5}, "go with --network"),
    ],
)
def test_a_wrong_network_call_says_what_is_wrong(demo, tmp_path, options, message):
    with pytest.raises(UsageError, match=message):
        demo.export(tmp_path / "n.csv", **options)
