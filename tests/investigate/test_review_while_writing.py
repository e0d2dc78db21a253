"""A review beside other commands: runs that change its findings, hold the lock, or stop the server."""

import html
import re

import pytest

from benchmarks.speed.review import hits
from shillscope import Workspace
from shillscope.store.review import prepare_stored
from tests.cases import background, ids, ring, ring_followers, saved
from tests.investigate.reviewing import address, ask, build, listed, opened, origin, press, verdict_form

GROW = """
MATCH (ring:Finding {id: $ring}), (target:User {id: 'at1'})
SET ring.accounts = 40 + $last
WITH ring, target UNWIND range($first, $last) AS n
CREATE (u:User:Suspect {id: 'grown' + n, handle: 'Handle' + n, lockstep_score: 0.6})-[:FOLLOWS]->(target),
  (u)-[:MEMBER_OF {role: 'follower', label: 'LockstepFollower'}]->(ring)
WITH u, n WHERE n % 3 = 0
CREATE (u)-[:MEMBER_OF {role: 'account', label: 'InflatedFollowers'}]->(:Finding {
  id: 'single-' + n, detector: 'followers', digest: '', accounts: 1, summary: '', score: 0.9 - n / 9 * 1e-4})
"""


@pytest.fixture
def case(workspace, tmp_path):
    workspace.load(saved(tmp_path, "follows.csv", background(), ring("a"), ring("b", 30)))
    workspace.run("lockstep")
    workspace.rings = {finding["accounts"]: finding["id"] for finding in workspace.findings()}
    return workspace


@pytest.fixture
def built(workspace):
    """For tests that need no run."""
    build(workspace, {"a": range(30), "b": range(30, 70)})
    return workspace


def grow(case, folder):
    case.load(saved(folder, "more.csv", ring("a", 50)))
    case.run("lockstep")


def test_a_verdict_waits_for_a_writer_and_reaches_only_those_who_were_shown(case, chromium, tmp_path):
    with case.review(case.rings[30]) as review, opened(chromium, review.url) as page:
        with case._store.turn():
            page.keyboard.press("x")
            page.get_by_text("Another command is writing").wait_for()
            assert case.rings[40] in page.url
            page.wait_for_load_state()
            press(page, "u")
            assert "Nothing was recorded" in page.locator("#notices").text_content()
            page.goto(address(review.url, f"/findings/{case.rings[40]}"))
            page.keyboard.press("c")
            page.get_by_text("Waiting to confirm").wait_for()
            grow(case, tmp_path)
            assert case.verdicts() == [] and review.waiting == 1
        page.get_by_text("Confirmed 40 accounts").wait_for()
        assert ids(case, "Confirmed") == ring_followers("a", 40) and len(case.verdicts()) == 1
        changed = ask(address(review.url, "/", state="changed"))[1]
        assert listed(changed) == [case.rings[40]]
        assert all(
            words in changed for words in ("grew from 40", "40 confirmed, 10 to review", "10 new suspects")
        )


def test_a_waiting_verdict_outlives_its_review_and_is_recorded_once(built):
    with built._store.turn(), built.review() as review:
        action, fields = verdict_form(review.url, "a")
        assert "Waiting to clear" in ask(action, fields | {"verdict": "cleared", "note": "A club"})[1]
    (file,) = (built.home / "waiting-verdicts").iterdir()
    content = file.read_bytes()
    assert built.verdicts() == []
    for _ in range(2):  # the second time as after a crash between recording it and deleting its file
        file.write_bytes(content)
        with Workspace(built.home) as again, again.review() as review:
            review.finish()
        assert [entry["note"] for entry in built.verdicts()] == ["A club"] and not file.exists()
    assert ids(built, "Cleared") == {f"u{n}" for n in range(30)}


def test_a_finding_that_changed_or_went_takes_no_verdict_and_a_skipped_detector_says_why(case, tmp_path):
    case.verdict(case.rings[40], "confirmed")
    with case.review() as review:
        assert listed(ask(review.url)[1]) == [case.rings[30]]
        forms = {size: verdict_form(review.url, id) for size, id in case.rings.items()}
        case.query("MATCH (u:User)-[r:FOLLOWS]->() WHERE u.id STARTS WITH 'bf' DELETE r", write=True)
        grow(case, tmp_path)
        skipped = case.run("comments").detectors[0].message
        for size, words in ((40, "has changed this finding"), (30, "has ended this finding")):
            action, fields = forms[size]
            assert words in ask(action, fields | {"verdict": "cleared"})[1]
        status, page = ask(address(review.url, f"/findings/{case.rings[30]}"))
        assert status == 404 and "This finding has gone" in page and len(case.verdicts()) == 1
        queue = ask(review.url)[1]
        assert (
            listed(queue) == [case.rings[40]] and skipped.split(".")[0] in queue and "not been run" in queue
        )


@pytest.mark.slow
def test_a_stopped_server_stays_stopped_until_it_is_asked_for(built, scratch_server, chromium):
    if scratch_server.environment:
        pytest.skip("the server is not ours to stop")
    with built.review() as review, opened(chromium, review.url) as page:
        built.stop()
        assert page.reload().status == 503 and not built.status()["running"]
        page.get_by_role("button", name="Start it").click()
        page.get_by_text("2 findings to review").wait_for()
        assert built.status()["running"]


def test_of_findings_with_one_score_the_larger_comes_first(built):
    built.query("MATCH (f:Finding) SET f.score = 0.9", write=True)
    with built.review() as review:
        assert listed(ask(review.url)[1]) == ["b", "a"]
        assert listed(ask(address(review.url, "/", after="b"))[1]) == ["a"]


def test_pages_read_no_more_when_the_findings_and_the_workspace_grow(case):
    """Both sizes are past every sample's limit."""
    large, counts = case.rings[40], []
    with case.review() as review:
        for first, last in ((1, 1200), (1201, 3600)):
            case.query(GROW, {"ring": large, "first": first, "last": last}, write=True)
            with case._store.writing() as writer:
                prepare_stored(writer)
            case.verdict("af0", "cleared")
            places = [("/", {}), (f"/findings/{large}", {"page": 21}), ("/account", {"id": "at1"})]
            places += [("/search", {"q": "@HANDLE1"}), ("/findings/single-3", {})]
            counts.append([sum(hits(case, address(review.url, p, **a)).values()) for p, a in places])
        assert all(0 < after < 1.15 * before for before, after in zip(*counts, strict=True)), counts

        last_page = ask(address(review.url, f"/findings/{large}", page=99))[1]
        worst_first = [
            member["id"] for member in case.explain(large)["members"] if member["role"] != "target"
        ]
        assert re.findall(r'name="account" value="(\w+)"', last_page) == worst_first[3600:]

        order, page = [], ask(address(review.url, "/", detector="followers"))[1]
        for _ in range(2):
            order += listed(page)
            page = ask(origin(review.url) + html.unescape(re.search('rel="next" href="([^"]+)', page)[1]))[1]
        assert order == [finding["id"] for finding in case.findings("followers", 50)]
