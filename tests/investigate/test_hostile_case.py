"""One small case, full of awkward text, through every way out of the workspace."""

import csv
import io
import json
import re

import networkx
import polars as pl
import pytest

from shillscope import UsageError
from shillscope.browser import queries
from shillscope.detectors import DETECTORS
from tests.investigate.hostile import HANDLES, IDS, NOTE, SPAM
from tests.investigate.reviewing import address, ask, listed, opened, origin, press
from tests.servers import cli


def test_several_detectors_lists_those_in_both_ring_and_campaign(hostile):
    rows = hostile.workspace.query("several-detectors")
    assert {row["id"] for row in rows} == set(hostile.members[:20])
    assert all(row["detectors"] == ["comments", "lockstep"] for row in rows)


@pytest.mark.parametrize("id", IDS)
def test_the_query_for_browser_finds_the_account_whatever_its_id(hostile, id, tmp_path):
    cypher = hostile.workspace.browse(id, folder=tmp_path)["cypher"]
    assert hostile.workspace.query(cypher)[0]["id"] == id


def test_a_literal_reads_back_as_its_text(hostile):
    texts = [*IDS, *HANDLES, "\\u005C' + 1 //", "\\\\u0027", "a\nb\r\u2028", "*/ \U0001f600", ""]
    assert hostile.workspace.query(f"RETURN [{', '.join(map(queries.literal, texts))}] AS t") == [
        {"t": texts}
    ]


def test_parameters_keep_ids_as_text_and_limits_as_numbers(hostile):
    for id in IDS[:2]:
        done = cli(hostile.workspace, "query", "comments", "--param", f"account={id}", "--param", "limit=2",
                   "--format", "json")  # fmt: skip
        assert [row["id"] for row in json.loads(done.stdout)] == [id, id]
    done = cli(hostile.workspace, "query", "MATCH (u:User {id: $id})--() RETURN u.id AS id LIMIT $n",
               "--param", "id=123", "--param", "n=1", "--format", "json")  # fmt: skip
    assert json.loads(done.stdout) == [{"id": "123"}]


def test_the_terminal_shows_markup_and_escapes_without_obeying_them(hostile):
    shown = cli(hostile.workspace, "explain", hostile.campaign).stdout
    shown += cli(hostile.workspace, "explain", HANDLES[4]).stdout
    assert "[red]Earn" in shown and "\\x1b[2J" in shown and "\\x1b[31msecret" in shown
    assert not re.search("[\x1b\x07\u202e]", shown)


def test_explain_as_csv_is_safe_for_a_spreadsheet(hostile):
    done = cli(hostile.workspace, "explain", "=secret()", "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    assert {row["id"] for row in rows} == {"'=secret()"}
    assert {row["detector"]: row["status"] for row in rows} == dict.fromkeys(DETECTORS, "not run") | {
        "lockstep": "flagged",
        "retweets": "not enough data",
        "comments": "flagged",
    }


def test_a_cleared_account_is_accused_nowhere(hostile, tmp_path):
    cleared, workspace = hostile.members[-1], hostile.workspace
    explained = workspace.explain(cleared)
    assert not explained["suspect"] and explained["detectors"][0]["status"] == "cleared"
    assert explained["verdicts"][0]["note"] == NOTE
    workspace.export(tmp_path / "s.parquet")
    assert set(pl.read_parquet(tmp_path / "s.parquet")["id"]) == set(hostile.members[:-1])
    workspace.report(tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert cleared not in page.split('id="suspect-table"')[1].split("</table>")[0]
    assert f'{cleared}</bdi> <span class="tag cleared">' in page


def test_evaluate_does_not_credit_the_detectors_with_a_verdict(hostile, tmp_path):
    labels = tmp_path / "labels.csv"
    labels.write_text(f"user_id,label\n{hostile.members[-1]},good\n{hostile.members[-2]},bad\n")
    result = hostile.workspace.evaluate(labels)
    assert (result.rows[-1]["detector"], result.rows[-1]["precision"]) == ("risk", 0.5)
    assert any(note.startswith("Warning: 1 of") for note in result.notes)


def test_csv_disarms_formulas_and_parquet_keeps_the_text(hostile, tmp_path):
    workspace = hostile.workspace
    for name, subject, table in (("a", None, None), ("b", None, "members"), ("c", hostile.campaign, "links")):
        workspace.export(tmp_path / f"{name}.csv", subject, table=table)
        with (tmp_path / f"{name}.csv").open(newline="") as file:
            cells = [cell for row in csv.reader(file) for cell in row]
        assert "'=secret()" in cells
        assert not [cell for cell in cells if cell.startswith(("=", "+", "@")) or "\x1b" in cell]
    workspace.export(tmp_path / "s.parquet")
    assert set(pl.read_parquet(tmp_path / "s.parquet")["handle"].drop_nulls()) == set(HANDLES)


@pytest.mark.parametrize(
    ("suffix", "read"), [("graphml", networkx.read_graphml), ("gexf", networkx.read_gexf)]
)
def test_graph_files_stay_well_formed(hostile, tmp_path, suffix, read):
    hostile.workspace.export(tmp_path / f"g.{suffix}", hostile.campaign)
    graph = read(tmp_path / f"g.{suffix}")
    assert set(IDS) < {id for _, id in graph.nodes(data="account_id")}
    assert graph.nodes["007"]["handle"] == HANDLES[0]
    texts = [data["text"] for *_, data in graph.edges(data=True) if data["kind"] != "SHARED"]
    assert texts == [SPAM.replace("\x1b", "\\x1b")] * 60


def test_the_report_shows_it_all_as_text(hostile, chromium, tmp_path):
    hostile.workspace.report(tmp_path / "r.html")
    # Without its policy, so that escaping is tested alone.
    unguarded = re.sub(r"<meta http-equiv[^>]*>", "", (tmp_path / "r.html").read_text())
    (tmp_path / "r.html").write_text(unguarded)
    with chromium((tmp_path / "r.html").as_uri()) as page:
        page.goto((tmp_path / "r.html").as_uri())
        text = page.locator("body").text_content()
        assert all(piece in text for piece in (*IDS, *HANDLES[:4], *HANDLES[5:7], NOTE, SPAM[:60]))
        assert (
            page.locator("script").count() == 1 and page.locator("img:not([src^=data]), #secret").count() == 0
        )
        assert (page.problems, page.outside) == ([], [])


def test_a_pseudonymised_report_names_nobody(hostile, tmp_path):
    workspace = hostile.workspace
    scope = {"scope": json.dumps({"around": "secret-centre", "hops": 2})}
    workspace.query("MATCH (n:Shillscope {key: 'detector:comments'}) SET n.scope = $scope", scope, write=True)
    workspace.report(tmp_path / "plain.html")
    workspace.report(tmp_path / "a.html", pseudonymise=True, key=tmp_path / "key.csv")
    workspace.report(tmp_path / "b.html", pseudonymise=True, findings=[hostile.ring])
    plain, first, second = (
        re.sub(r"base64,[^\"]+", "", (tmp_path / f"{name}.html").read_text()) for name in ("plain", "a", "b")
    )
    checksums = [row["sum"] for row in workspace.query("MATCH (l:Load) RETURN l.checksum AS sum")]
    kinds = ("id", "target", "post", "shop", "file", "note", "analyst", "centre")
    for private in (*(f"secret-{kind}" for kind in kinds), "secret", IDS[1], ">007<", "=1+1", "kitchen",
                    hostile.ring, hostile.campaign, *checksums):  # fmt: skip
        assert private in plain and private not in first + second

    with (tmp_path / "key.csv").open(newline="") as file:
        key = dict(list(csv.reader(file))[1:])
    used, used_again = (set(re.findall(r"\b\w+-[0-9a-f]{8}\b", page)) for page in (first, second))
    assert used <= set(key) and {"007", hostile.ring} <= {key[name] for name in used}
    assert used_again and not used & used_again


def test_a_refused_report_leaves_the_earlier_file(hostile, tmp_path):
    (tmp_path / "r.html").write_text("earlier")
    with pytest.raises(UsageError, match="no finding 'nothing'"):
        hostile.workspace.report(tmp_path / "r.html", findings=["nothing"])
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_users_of_their_own_server_get_the_query_and_the_files(hostile, scratch_server, tmp_path):
    done = cli(tmp_path, "browse", hostile.ring, env=scratch_server.as_own_server())
    assert {row["id"] for row in hostile.workspace.query(done.stdout)} > set(hostile.members)
    files = list((tmp_path / "browser").iterdir())
    assert len(files) == 3 and all(str(file) in done.stderr for file in files)
    assert scratch_server.password not in done.stdout + done.stderr


def test_review_shows_it_all_as_text_and_links_to_no_suspects_site(hostile, chromium):
    with hostile.workspace.review() as review, opened(chromium, review.url) as page:
        # Without its policy, so that escaping is tested alone.
        page.route(lambda url: "/review." not in url and url.startswith(origin(review.url)), without_policy)
        ours, text = (origin(review.url), hostile.workspace.status()["browser_url"] or "none"), ""
        places = [(f"/findings/{id}", {}) for id in (hostile.ring, hostile.campaign)]
        places += [("/account", {"id": id}) for id in hostile.members[: len(HANDLES)]]
        places += [("/search", {"q": words}) for words in (HANDLES[6][:20] + "?", "SECRET-SHOP.example")]
        for path, arguments in [("/", {}), ("/verdicts", {}), *places]:
            assert page.goto(address(review.url, path, **arguments)).status == 200
            text += page.locator("main").text_content()
            assert page.locator("script").count() == 1 and page.locator("#secret, [onerror]").count() == 0
            links = page.evaluate("[...document.links].map(link => link.href)")
            assert all(link.startswith(ours) for link in links)
            assert page.locator("a", has_text="secret-shop.example/offer").count() == 0
        assert all(piece in text for piece in (*IDS, *HANDLES[:4], *HANDLES[5:7], NOTE, SPAM[:60]))
        assert "https://secret-shop.example/offer" in text and not re.search("[\x1b\x07\u202e]", text)
        assert hostile.campaign in listed(page.content())


def without_policy(route):
    response = route.fetch()
    route.fulfill(response=response, headers={"Content-Type": response.headers["content-type"]})


def test_review_relates_the_ring_to_the_campaign_and_decides_on_awkward_ids(hostile, chromium):
    workspace = hostile.workspace
    with workspace.review(hostile.ring) as review, opened(chromium, review.url) as page:
        assert listed(page.content()) == [hostile.campaign] and "Shares 20 accounts" in page.content()
        for id in IDS:
            page.get_by_label(f"Choose {id}", exact=True).check()
        page.fill("[name=note]", NOTE)
        page.keyboard.press("Escape")
        press(page, "x")
        assert (workspace.verdicts()[-1]["accounts"], workspace.verdicts()[-1]["note"]) == (sorted(IDS), NOTE)
        assert "7 cleared, 13 to review" in page.locator(".compact").text_content()
        press(page, "u")
        assert workspace.explain(IDS[0])["verdict"] == "confirmed" and workspace.explain(IDS[3])["suspect"]
        form = {"kind": "members.csv", "finding": hostile.ring}
        cells = [
            cell
            for row in csv.reader(io.StringIO(ask(address(review.url, "/download"), form)[1]))
            for cell in row
        ]
        assert "'=secret()" in cells and not [
            cell for cell in cells if cell.startswith("=") or "\x1b" in cell
        ]
