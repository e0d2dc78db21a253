import networkx
import polars as pl
import pytest

from shillscope.detectors.layout import ENDS, LAYOUT
from shillscope.detectors.network import Network
from shillscope.store import sample
from shillscope.store.pull import Subgraph
from tests.cases import background, saved, write

NOON = 1_740_830_400
TABLES = {
    "posts": {
        "id": ["p1", "p2", "p3"],
        "author_id": ["ash", "birch", None],
        "created_at": [NOON + 60, NOON, NOON],
        "text": ["https://news.example/a?utm_medium=x #Vote", "a photo https://t.co/x", "#nobody"],
        "links": [None, "http://www.news.example/a", None],
        "client": ["Panel", None, None],
        "quote_of": ["p2", None, None],
    },
    "comments": {
        "id": ["c1"],
        "user_id": ["cedar"],
        "post_id": ["p1"],
        "parent_id": ["c0"],
        "at": [NOON + 90],
        "text": ["@ash see blog.news.example/b"],
    },
    "retweets": {"user_id": ["elm"], "post_id": ["p3"], "at": [NOON + 5]},
    "likes": {"user_id": ["ash", "ash", "elm"], "post_id": ["p2", "p2", "p9"], "at": [NOON + 9, None, None]},
    "shares": {
        "user_id": ["elm", "ash"],
        "item": ["f00d", "#vote"],
        "kind": ["image", None],
        "at": [NOON, NOON + 60],
        "post_id": [None, "p1"],
    },
}


@pytest.fixture
def files(tmp_path):
    return [saved(tmp_path, f"{kind}.csv", pl.DataFrame(table)) for kind, table in TABLES.items()]


def by_id(network, name):
    ids = {column: network.ids[label] for label, columns in ENDS.items() for column in columns}
    return pl.DataFrame(
        [ids[c.name].gather(c).alias(c.name) if c.name in ids else c for c in network.tables[name]]
    ).rows()


def test_the_graph_holds_what_detect_sees_and_a_second_load_adds_nothing(workspace, files):
    assert [summary.tables for summary in workspace.load(*files)] == [
        {kind: pl.DataFrame(table).height} for kind, table in TABLES.items()
    ]
    assert [summary.new for summary in workspace.load(*reversed(files))] == [0] * len(files)
    pulled, plain = Subgraph(workspace._store.database()).network(LAYOUT), Network.from_tables(**TABLES)
    assert {name: by_id(pulled, name) for name in LAYOUT} == {name: by_id(plain, name) for name in LAYOUT}
    assert by_id(pulled, "likes") == [("p2", NOON + 9, "ash"), ("p9", None, "elm")]
    assert by_id(pulled, "shares") == [
        ("hashtag:vote", NOON + 60, "ash"),
        ("image:f00d", NOON, "elm"),
        ("link:https://blog.news.example/b", NOON + 90, "cedar"),
        ("link:https://news.example/a", NOON, "birch"),
        ("link:https://news.example/a", NOON + 60, "ash"),
        ("mention:ash", NOON + 90, "cedar"),
    ]
    assert workspace.query(
        "MATCH (p)<-[c:COMMENTED]-() RETURN p.client AS client, p.quote_of AS quoted, c.parent_id AS parent"
    ) == [{"client": "Panel", "quoted": "p2", "parent": "c0"}]


def test_who_shared_it_and_who_was_first(workspace, files, tmp_path):
    workspace.load(*files)

    def sharers(kind, value):
        return [
            (row["id"], row["seconds_after_first"])
            for row in workspace.query(f"shared-{kind}", {kind: value})
        ]

    assert sharers("link", "news.example/a?gclid=1") == sharers("link", None) == [("birch", 0), ("ash", 60)]
    assert sharers("domain", "www.News.example") == [("birch", 0), ("ash", 60), ("cedar", 90)]
    assert sharers("hashtag", "#VOTE") == sharers("hashtag", None) == [("ash", 0)]
    assert sharers("hashtag", "unused") == []

    workspace.export(tmp_path / "ash.graphml", "ash")
    edges = networkx.read_graphml(tmp_path / "ash.graphml").edges(data="kind")
    assert {("ash", "post:p2", "LIKED"), ("ash", "item:hashtag:vote", "SHARED")} <= set(edges)
    assert workspace.export(tmp_path / "items.csv", "ash", table="items")["items"] == 2


def test_only_a_table_that_says_so_holds_likes(workspace, tmp_path):
    names = ("likes.csv", "export.csv", "shares.csv")
    files = [write(tmp_path, name, "user_id,post_id,at", f"a,p,{NOON}") for name in names]
    assert [list(s.tables) for s in workspace.load(*files, dry_run=True)] == [
        ["likes"],
        ["retweets"],
        ["retweets"],
    ]


def test_load_promises_exactly_the_detectors_that_a_run_does_not_skip(
    workspace, files, tmp_path, monkeypatch
):
    monkeypatch.setattr(sample, "_FIRST_SAMPLE", 1)  # so that it has to grow
    profiles = pl.DataFrame({"id": [f"v{n}" for n in range(150)], "followers_count": range(150)})
    threads = pl.DataFrame(
        {"user_id": "elm", "post_id": profiles["id"], "author_id": profiles["id"], "at": NOON}
    )
    workspace.load(
        *files, saved(tmp_path, "users.csv", profiles), saved(tmp_path, "more-retweets.csv", threads)
    )
    workspace.load(saved(tmp_path, "follows.csv", background()))
    promised = workspace.lacking()
    assert promised == {summary.detector: summary.message for summary in workspace.run().detectors}
    assert promised["lockstep"] is None and promised["followers"] and promised["retweets"]
