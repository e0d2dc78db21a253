"""The demo, from the queue to a verdict to a report."""

import csv
import html
import os
import re
import signal
import socket
import subprocess
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import networkx
import psutil
import pytest

from shillscope import UsageError
from shillscope.detectors import DETECTORS
from tests.cases import ids
from tests.investigate.reviewing import address, ask, listed, opened, origin, press, verdict_form
from tests.servers import cli, command


@pytest.fixture(scope="module")
def pages(demo):
    with demo.review(by="ash") as review:
        yield review.url


@pytest.fixture
def ring(demo):
    """Its verdicts are taken out again, since other tests share the demo."""
    id = demo.findings("lockstep")[0]["id"]
    yield id
    demo.verdict(id, "none")
    demo.query("MATCH (v:Verdict) DETACH DELETE v", write=True)


def download(page, words):
    page.click(".menu summary")
    with page.expect_download() as started:
        page.get_by_role("button", name=words).click()
    return started.value.path()


def test_from_the_queue_to_a_verdict_to_a_report(demo, planted, pages, ring, chromium):
    findings = demo.findings()
    order = [finding["id"] for finding in findings]
    place = order.index(ring)
    with opened(chromium, pages) as page:
        assert listed(page.content()) == order
        for _ in range(place + 1):
            page.keyboard.press("j")
        press(page, "Enter")
        assert page.locator(".reason").text_content() == findings[place]["summary"]
        assert DETECTORS["lockstep"].innocent in page.locator(".innocent").text_content()
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)")[0]
        assert page.locator("circle.flagged").count() == 60
        browser = page.get_by_role("link", name="Open in Neo4j Browser").get_attribute("href")
        assert browser == demo.browse(ring)["url"]

        away, back = "jk" if place + 1 < len(order) else "kj"
        press(page, away)
        assert urlsplit(page.url).path == f"/findings/{order[place + (1 if away == 'j' else -1)]}"
        press(page, back)

        hijacked = page.locator(".who a").nth(1).text_content()
        for key in ("Control+c", "m", "ArrowDown", "Space", "n"):
            page.keyboard.press(key)
        page.keyboard.type("Hijacked: its owner fixed it\n")  # with a c and an x in it
        assert demo.verdicts() == [] and "Clear 1 chosen" in page.locator("#verdict").text_content()
        press(page, "x")
        assert ring in page.url and "Confirm the other 59" in page.locator("#verdict").text_content()
        press(page, "c")
        assert ring not in page.url and "Confirmed 59 accounts" in page.locator("#notices").text_content()
        assert ids(demo, "Cleared") == {hijacked}
        assert ids(demo, "Confirmed") == planted["LockstepFollower"] - {hijacked}
        assert [(v["by"], v["finding"], v["note"]) for v in demo.verdicts()] == [
            ("ash", ring, "Hijacked: its owner fixed it"),
            ("ash", ring, None),
        ]

        press(page, "q")
        assert listed(page.content()) == [id for id in order if id != ring]
        page.goto(address(pages, "/", state="confirmed"))
        assert listed(page.content()) == [ring]
        report = download(page, "Report .html").read_text()
        assert report.count("<article") == 1 and "59 confirmed, 1 cleared" in report and "fixed it" in report
        assert not [id for id in order if id != ring and id in report] and urlsplit(pages).query not in report
        assert ring not in download(page, "pseudonyms").read_text()
        rows = list(csv.DictReader(download(page, "Members").read_text().splitlines()))
        assert {row["id"] for row in rows if row["accused"] == "true"} == planted["LockstepFollower"]
        assert set(networkx.read_gexf(download(page, "Network"))) == {row["id"] for row in rows}


def test_undo_puts_back_what_stood_before_and_only_adds_to_the_log(demo, planted, pages, ring, chromium):
    first = min(planted["LockstepFollower"])
    demo.verdict(first, "confirmed")
    with opened(chromium, address(pages, f"/findings/{ring}")) as page:
        page.check("[name=overrule]")
        assert "Clear all 60" in page.locator("#verdict").text_content()
        press(page, "x")
        log = demo.verdicts()
        assert len(ids(demo, "Cleared")) == 60 and not ids(demo, "LockstepFollower")
        press(page, "u")
        assert ring in page.url and (ids(demo, "Confirmed"), ids(demo, "Cleared")) == ({first}, set())
        assert ids(demo, "LockstepFollower") == planted["LockstepFollower"]
        assert demo.verdicts()[:2] == log and len(demo.verdicts()) == 4

        page.goto(address(pages, "/account", id=first))
        assert page.locator(".view").count() == len(DETECTORS) and page.locator(".log .tag").count() == 3
        with page.expect_navigation():
            page.get_by_role("button", name="Undo").click()
        page.get_by_text("Undid").wait_for()
        assert not ids(demo, "Confirmed")
    assert "undone or replaced already" in ask(address(pages, "/undo"), {"number": 2, "once": "1"})[1]


def test_a_form_that_is_sent_twice_is_one_verdict(demo, pages, ring):
    action, fields = verdict_form(pages, ring)
    assert [ask(action, fields | {"verdict": "confirmed"})[0] for _ in range(2)] == [200, 200]
    assert len(demo.verdicts()) == 1


def test_search_and_an_accounts_activity(demo, pages):
    buyer = demo.query(
        "MATCH (u:User)-[:RETWEETED]->() WHERE u.handle IS NOT NULL "
        "RETURN u.id AS id, u.handle AS handle, count(*) AS retweets ORDER BY size(handle) DESC, id LIMIT 1"
    )[0]
    for words in (buyer["id"], f" @{buyer['handle'].upper()}"):
        page = ask(address(pages, "/search", q=words))[1]
        strip = page.split('aria-label="retweets over time"')[1].split("</svg>")[0]
        assert sum(map(int, re.findall(r'height="(\d+)"', strip))) == buyer["retweets"]
    assert ask(address(pages, "/search", q=buyer["handle"][:3]))[1].count('class="who"') > 1
    assert "Nothing found" in ask(address(pages, "/search", q="no such thing"))[1]


def test_only_its_own_pages_with_the_token_get_in(demo, pages, ring):
    action, fields = verdict_form(pages, ring)
    form, port = fields | {"verdict": "confirmed"}, urlsplit(pages).port
    for url, sent in ((pages, None), (address(pages, "/review.js"), None), (action, form)):
        refusals = [
            ask(url.split("?")[0], sent),
            ask(url.split("?")[0] + "?token=%C3%A9", sent),
            ask(url, sent, Host=f"elsewhere.example:{port}"),
            ask(url, sent, Origin="http://elsewhere.example"),
            ask(url, sent, Origin=f"http://127.0.0.1:{port + 1}"),
            ask(url, sent, Origin="null"),
        ]
        for status, text in refusals:
            assert (
                status == 403 and parse_qs(urlsplit(pages).query)["token"][0] not in text and ring not in text
            )
    assert ask(f"{action}&verdict=confirmed")[0] == 405
    for wrong in ({"verdict": "guilty"}, {"account": "nobody"}, {"digest": "old"}, {"once": ""}):
        assert ask(action, form | wrong)[0] in (400, 409)
    assert demo.verdicts() == []
    assert ask(action, form, Origin=origin(pages))[0] == 200 and len(demo.verdicts()) == 1


def test_every_kind_of_link_works_and_changes_nothing(demo, pages):
    def state():
        bookkeeping = demo.query("MATCH (n:Shillscope) RETURN properties(n) AS n ORDER BY n.key")
        return bookkeeping, demo.query("RETURN COUNT { () } AS nodes, COUNT { ()-->() } AS links")

    password = ask(address(pages, "/password"), {})[1].split('"')[3]
    assert password == Path(demo.status()["password_file"]).read_text()
    before, unseen, kinds = state(), [pages], set()
    while unseen:
        status, page = ask(unseen.pop())
        assert status == 200 and password not in page
        for link in map(html.unescape, re.findall(r'(?:href|src)="(/[^"]*)"', page)):
            parts = urlsplit(link)
            if (kind := (re.sub("-[0-9a-f]{6}", "", parts.path), *parse_qs(parts.query))) not in kinds:
                kinds.add(kind)
                unseen += [origin(pages) + link] * ("state" not in kind or parts.path == "/")
    assert len(kinds) > 2 * len(DETECTORS) and state() == before


@pytest.mark.parametrize(
    ("path", "arguments", "status"),
    [
        ("/", {"state": "x", "detector": "x", "after": "\0"}, 200),
        ("/verdicts", {"before": 10**30}, 200),
        ("/search", {"q": "é" * 5000}, 200),
        ("/findings/nothing", {}, 404),
        ("/account", {"id": "nobody"}, 404),
        ("/item", {}, 404),
        ("/figures/nothing/0.png", {}, 404),
    ],
)
def test_a_wrong_address_gets_a_page(pages, path, arguments, status):
    answer = ask(address(pages, path, **arguments))
    assert answer[0] == status and "<h1>" in answer[1]


def test_the_command_listens_on_loopback_only_and_keeps_its_token_off_command_lines(demo, chromium):
    finding = demo.findings()[0]["id"]
    words, echoing = command(demo, "review", finding), os.environ | {"BROWSER": "echo"}
    with psutil.Popen(
        words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, env=echoing
    ) as process:
        try:
            url = process.stdout.readline().strip()
            listening = [tuple(c.laddr) for c in process.net_connections() if c.status == "LISTEN"]
            assert finding in url and listening == [("127.0.0.1", urlsplit(url).port)]
            handed = process.stdout.readline().strip()
            redirect = Path(urlsplit(handed).path)
            assert handed == redirect.as_uri() and url.split("token=")[1] not in handed
            assert [path.stat().st_mode & 0o077 for path in (redirect, redirect.parent)] == [0, 0]
            with chromium(origin(url), handed) as page:
                page.goto(handed, wait_until="commit")
                page.wait_for_url(url)
                page.fill("[name=note]", "Not to be lost")
                process.send_signal(signal.SIGINT)
                assert process.wait(60) == 0 and "Traceback" not in process.stderr.read()
                page.get_by_role("button", name="Confirm").click()
                page.get_by_text("That was not sent. The review has stopped.").wait_for()
                assert page.input_value("[name=note]") == "Not to be lost"
                assert (page.problems, page.outside) == ([], []) and not redirect.parent.exists()
        finally:
            if process.is_running():
                process.kill()


def test_a_taken_port_an_unknown_finding_and_an_empty_workspace_are_wrong_calls(demo, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as ours, pytest.raises(UsageError, match="already in use"):
        demo.review(port=ours.getsockname()[1])
    with pytest.raises(UsageError, match="no finding 'nothing'"):
        demo.review("nothing")
    empty = cli(tmp_path / "new", "review")
    assert (empty.returncode, empty.stdout) == (2, "") and not (tmp_path / "new").exists()
