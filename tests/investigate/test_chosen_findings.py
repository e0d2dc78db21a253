"""Reports, exports and downloads of chosen findings, in a small case whose findings overlap."""

import io
import random
import re
import urllib.request
import zipfile
from datetime import UTC, datetime
from urllib.parse import urlencode

import fastexcel
import networkx
import polars as pl
import pytest

from shillscope import UsageError
from shillscope.detectors import DETECTORS
from shillscope.investigate import table_files
from shillscope.review.downloads import KINDS
from shillscope.store import verdicts
from shillscope.text import for_terminal
from tests import awkward
from tests.investigate.reviewing import address

CREW = [f"crew{n}" for n in range(6)]
FINDINGS = {
    "coordination-1": {"member": CREW, "first": CREW[:1], "beneficiary": ["buyer"]},
    "retweets-1": {"author": ["buyer"], "retweeter": CREW},
    "lockstep-1": {"follower": [*CREW[3:], "ringer"], "target": ["vain"]},
    "followers-1": {"account": ["vain"]},
}
SCORES = {"coordination": 0.97, "retweets": 0.8, "lockstep": 0.6, "followers": 0.7}
PLANT = """
MERGE (f:Finding {id: $id, detector: $detector, digest: '', score: $score, summary: 'Because of ' + $id})
WITH f MATCH (u:User) WHERE u.id IN $ids
CREATE (u)-[:MEMBER_OF {role: $role, label: $label}]->(f) SET u += $scores, u:$($labels)
WITH DISTINCT f MATCH (p:Post) WHERE $role IN ['retweeter', 'member'] MERGE (f)-[:CONCERNS]->(p)
"""


def build(workspace, folder, ids=None, text=lambda id: f"@{id}"):
    """`ids` renames accounts, and `text` gives each a handle, a name and a comment."""
    everyone = [*CREW, "buyer", "ringer", "vain"]
    ids = {id: id for id in everyone} | (ids or {})
    tables = {
        "users": [{"id": ids[id], "handle": text(id)[:500], "name": text(id)} for id in everyone],
        "posts": [{"id": "p", "author_id": ids["buyer"], "text": text("post")}],
        "retweets": [{"user_id": ids[id], "post_id": "p", "at": 1740830400} for id in CREW],
        "comments": [{"user_id": ids[id], "post_id": "p", "text": "so " + text(id)} for id in CREW],
        "follows": [{"follower_id": ids[id], "followee_id": ids["vain"]} for id in everyone[:-1]],
    }
    for kind, rows in tables.items():
        pl.DataFrame(rows).write_parquet(folder / f"{kind}.parquet")
    workspace.load(*(folder / f"{kind}.parquet" for kind in tables), strict=True)
    for id, roles in FINDINGS.items():
        detector = DETECTORS[id.split("-")[0]]
        for role, members in roles.items():
            accused, label, score = (
                role in detector.suspect_roles,
                detector.labels.get(role),
                SCORES[detector.name],
            )
            values = {"id": id, "detector": detector.name, "score": score, "role": role, "label": label}
            values |= {"ids": [ids[member] for member in members], "labels": ["User"]}
            values["labels"] += [label] * bool(label) + ["Suspect"] * accused
            values["scores"] = {f"{detector.name}_score": score, "risk": 0.99} if accused else {}
            workspace.query(PLANT, values, write=True)
    return workspace


@pytest.fixture
def case(workspace, tmp_path):
    return build(workspace, tmp_path)


def download(review, kind, *findings):
    form = urlencode({"kind": kind, "finding": findings}, doseq=True).encode()
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(address(review.url, "/download"), form, timeout=300) as response:
        return response.read()


def report(case, folder, *findings):
    case.report(folder / "r.html", findings=findings)
    return re.sub(r"(?s)<(style|script)>.*?</\1>", "", (folder / "r.html").read_text())


def standing(case, folder, finding):
    """Each account's verdict, which the table, the network and the report must agree on."""
    case.export(folder / "m.parquet", finding, table="members")
    said = dict(pl.read_parquet(folder / "m.parquet").select("id", "verdict").drop_nulls().rows())
    assert dict(case.neighbourhood(finding).accounts.select("id", "verdict").drop_nulls().rows()) == said
    tagged = re.findall(
        r'<li><bdi>(\w+)(?:(?!<li).)*?"tag (confirmed|cleared)"', report(case, folder, finding)
    )
    assert dict(tagged) == said
    return said


def sheet(content):
    return pl.DataFrame(fastexcel.read_excel(content).load_sheet(0))


def test_nothing_about_a_buyer_accuses_its_retweeters_or_shows_their_notes(case, tmp_path):
    case.verdict("coordination-1", "confirmed", "private-crew", by="private-analyst")
    case.verdict("crew1", "confirmed", "private-account")
    case.verdict("crew2", "cleared", "private-acquittal")
    foreign = "private|coordinat|lockstep|ringer|vain|0\\.97|0\\.99|Confirmed"
    page = report(case, tmp_path, "retweets-1")
    assert "names no other suspect" in page and "6 retweeters, not accused by this finding" in page
    assert not re.search(f'{foreign}|confirmed|(tag |class=")cleared', page)
    with case.review() as review:
        made = {kind: download(review, kind, "retweets-1") for kind in KINDS}
    assert not re.search(f'{foreign}|tag confirmed"', made["report.html"].decode().split("</style>")[1])
    graph = networkx.read_gexf(io.BytesIO(made["network.gexf"]))
    for id in CREW:
        said = {key for key, value in graph.nodes[id].items() if value}
        assert said == {"label", "handle", "name", "kind", "account_id", "findings"}
        assert graph.nodes[id]["findings"] == "retweets-1"
    assert (graph.nodes["buyer"]["risk"], graph.nodes["buyer"]["labels"]) == (0.8, "RetweetFraud")
    for table in (sheet(made["members.xlsx"]), pl.read_csv(made["members.csv"], infer_schema=False)):
        assert table.select("id", "suspect", "verdict", pl.col("score").cast(float)).rows() == [
            ("buyer", "true", None, 0.8),
            *((id, "false", None, None) for id in CREW),
        ]
    assert "private-crew" in report(case, tmp_path)
    assert "private-crew" in report(case, tmp_path, "retweets-1", "coordination-1")


def test_the_surroundings_of_a_lone_account_are_accused_of_nothing(case):
    accounts = case.neighbourhood("followers-1").accounts
    assert accounts.select("id", "suspect", "risk", "labels", "findings").rows() == [
        ("vain", True, 0.7, ["InflatedFollowers"], ["followers-1"]),
        *((id, False, None, [], []) for id in ("buyer", *CREW, "ringer")),
    ]
    assert case.neighbourhood("vain").accounts["suspect"].all()


def test_a_confirmation_belongs_to_its_finding_and_a_clearing_holds_everywhere(case, tmp_path):
    case.verdict("coordination-1", "confirmed", "private-crew")
    assert standing(case, tmp_path, "lockstep-1") == {}

    case.verdict("ringer", "confirmed", "only in the ring")
    case.verdict("crew3", "cleared", "private-acquittal")
    case.verdict("crew4", "confirmed", "private-account")
    expected = {"ringer": "confirmed", "crew3": "cleared"}
    assert standing(case, tmp_path, "lockstep-1") == expected

    # Undoing logs the crew's confirmation again, under the ring's id.
    mistake = case.verdict("lockstep-1", "cleared", "private-mistake")
    with case._store.writing() as writer:
        verdicts.undo(writer, mistake["number"], None)
    assert standing(case, tmp_path, "lockstep-1") == expected
    page = report(case, tmp_path, "lockstep-1")
    assert (
        "1 confirmed, 1 cleared, 2 to review" in page and "only in the ring" in page and "private" not in page
    )

    case.verdict("lockstep-1", "confirmed")
    case.verdict("coordination-1", "confirmed")
    assert standing(case, tmp_path, "lockstep-1") == dict.fromkeys([*CREW[3:], "ringer"], "confirmed")
    case.verdict("coordination-1", "none")
    case.verdict("coordination-1", "confirmed")
    assert standing(case, tmp_path, "lockstep-1") == {"ringer": "confirmed"}


def test_a_report_lists_every_member_of_a_large_chosen_finding(case, tmp_path):
    case.query(
        "MATCH (f:Finding {id: 'coordination-1'}) UNWIND range(1, 266) AS n "
        "CREATE (u:User {id: 'more' + n, handle: $handle}) "
        "CREATE (u)-[:MEMBER_OF {role: 'member', label: 'Coordinated'}]->(f)",
        {"handle": "\u2066@ash\u2069"},
        write=True,
    )
    before, members = report(case, tmp_path, "coordination-1").split('<section id="members">')
    assert "272 flagged accounts" in members and len(set(re.findall(r"<li><bdi>(\w+)", members))) == 273
    assert "Because of coordination-1" in before and "<li>" not in before
    assert "\u2066@ash\u2069" in members


def test_a_workbook_has_one_row_of_text_for_each_account(workspace, tmp_path):
    ids = {id: str(1234567890123456780 + n) for n, id in enumerate(CREW)} | {"buyer": "007", "ringer": "=1+1"}
    names = {"buyer": "<r><t>x</t></r>", "ringer": "{=A1}", "vain": "https://a.example.com _x0041_"}
    case = build(workspace, tmp_path, ids, lambda id: names.get(id, f"@{id}"))
    with case.review() as review:
        content = download(review, "members.xlsx", *FINDINGS)
        crew = pl.read_csv(download(review, "members.csv", "coordination-1"), infer_schema=False)
    assert crew["id"].to_list() == [*(ids[id] for id in CREW), "007"] and crew["other_roles"][0] == "first"
    rows = sheet(content)
    assert sorted(rows.select("id", "handle", "name").rows()) == sorted(
        (ids.get(id, id), *[names.get(id, f"@{id}")] * 2) for id in (*CREW, *names)
    )
    assert rows.filter(id=ids["crew0"]).select("accused_in", "roles", "score").row(0) == (
        "coordination-1",
        "member and first in coordination-1; retweeter in retweets-1",
        0.97,
    )
    cells = zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml").decode()
    assert not re.search("<f[ >]|hyperlink", cells)
    assert len(re.findall(r'<c r="[ABC]\d+"[^>]* t="s"', cells)) == 3 * 10
    assert case.export(tmp_path / "suspects.xlsx")["suspects"] == 9
    assert set(sheet((tmp_path / "suspects.xlsx").read_bytes())["id"]) == set(rows["id"])


def test_a_workbook_says_where_it_cuts_and_refuses_too_many_rows(tmp_path):
    table = pl.DataFrame({"text": ["😀" * 20_000], "at": [datetime(2025, 3, 1, tzinfo=UTC)]})
    table_files.write(table, tmp_path / "t.xlsx", ".xlsx")
    assert sheet((tmp_path / "t.xlsx").read_bytes()).row(0) == (
        "😀" * 16_380 + " [cut]",
        "2025-03-01T00:00:00Z",
    )
    with pytest.raises(UsageError, match=r"has 1,048,576\. Write \.csv"):
        table_files.write(pl.DataFrame({"n": range(2**20)}), tmp_path / "t.xlsx", ".xlsx")


@pytest.mark.parametrize("seed", range(2))
def test_a_download_and_an_export_are_the_same_whatever_the_text(workspace, tmp_path, seed):
    rng = random.Random(seed)
    ids = {id: f"{n}{awkward.text(rng)[:60]}{n}" for n, id in enumerate([*CREW, "buyer", "vain"])}
    texts = {id: f"<{awkward.text(rng)}>" for id in (*ids, "ringer", "post")}
    texts[rng.choice(CREW)] = "<" + "".join(awkward.PIECES) * 100 + ">"
    case = build(workspace, tmp_path, ids, lambda id: texts[id])
    case.verdict(rng.choice(list(FINDINGS)), rng.choice(["confirmed", "cleared"]), awkward.text(rng))
    names = {row["id"]: row["name"] for row in case.query("MATCH (u:User) RETURN u.id AS id, u.name AS name")}
    names = {for_terminal(id): for_terminal(name) for id, name in names.items()}

    def undated(content):
        return re.sub(rb'Written [^U]+|lastmodifieddate="[^"]+"', b"", content)

    with case.review() as review:
        for finding in FINDINGS:
            case.report(tmp_path / "report.html", findings=[finding])
            case.export(tmp_path / "members.csv", finding, table="members")
            for kind in ("members.xlsx", "network.gexf"):
                case.export(tmp_path / kind, finding)
            for kind in ("report.html", "members.csv", "network.gexf"):
                assert undated(download(review, kind, finding)) == undated((tmp_path / kind).read_bytes())
            rows = sheet(download(review, "members.xlsx", finding))
            assert rows.equals(sheet((tmp_path / "members.xlsx").read_bytes()))
            # Nor may both be wrong alike.
            accounts = {for_terminal(ids.get(id, id)) for role in FINDINGS[finding].values() for id in role}
            for table in (rows, pl.read_csv(tmp_path / "members.csv", infer_schema=False)):
                assert sorted(table.select("id", "name").rows()) == sorted((id, names[id]) for id in accounts)
            nodes = networkx.read_gexf(tmp_path / "network.gexf").nodes.values()
            drawn = {node["account_id"]: node["name"] for node in nodes if "account_id" in node}
            assert accounts <= drawn.keys() and drawn.items() <= names.items()


def test_the_method_gives_figures_that_can_be_repeated(workspace, scratch_server, tmp_path):
    (tmp_path / "tweets.csv").write_text(
        "status_id,user_id,screen_name,created_at,text,reply_to_status_id\n"
        "1,a,ash,2023-02-16T20:13:00Z,first,\n2,b,bo,2023-02-17T09:00:00Z,second,1\n"
        "3,a,ash,2023-02-23T16:38:00+02:00,third,\n"
    )
    workspace.load(tmp_path / "tweets.csv")
    workspace.run()
    words = " ".join(re.sub("<[^>]*>", " ", report(workspace, tmp_path)).split())
    assert "2 posts, 1 comment, 2 profiles 0 " in words
    assert "from 2023-02-16 to 2023-02-23" in words and "All times are UTC" in words
    assert "posts 2 2 2023-02-16 20:13 2023-02-23 14:38 comments 1 1 2023-02-17 09:00" in words
    with scratch_server.driver() as driver:
        assert f"Neo4j server {driver.get_server_info().agent.split('/')[1]}" in words
    assert "Neo4j driver" in words and "; neo4j " not in words
    workspace.report(tmp_path / "p.html", pseudonymise=True)
    assert set(re.findall(r"2023-[\d: -]*\d", (tmp_path / "p.html").read_text())) == {"2023-02"}
