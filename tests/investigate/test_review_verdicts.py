"""A verdict reaches exactly the accounts that its button named, and the pages tell how things stand."""

import json
import re
import shlex

import pytest

from shillscope.store import verdicts
from shillscope.text import for_page
from tests.cases import ids
from tests.investigate.reviewing import address, ask, build, listed, opened, press, verdict_form, words

# Worst first. `twin` shares 21 accounts with `ring`, and `large` has two pages of members.
MEMBERS = {"ring": range(30), "club": range(100, 110), "large": range(200, 260), "twin": range(9, 39)}


def accounts(numbers):
    return {f"u{n}" for n in numbers}


@pytest.fixture
def review(workspace):
    build(workspace, MEMBERS)
    with workspace.review(by="ash") as pages:
        yield pages


def read(review, path="/", **arguments):
    return ask(address(review.url, path, **arguments))[1]


def bar(review, finding):
    return words(read(review, f"/findings/{finding}").split('id="verdict"')[1].split("</form>")[0])


def send(review, action, form):
    status, page = ask(action, form)
    if "Recording." in page:  # on a busy machine, a click does not wait for its verdict
        review.finish()
        status, page = ask(action, form)
    return status, words(page)


def decide(review, finding, verdict, form=None, **more):
    action, fields = form or verdict_form(review.url, finding)
    return send(review, action, fields | {"verdict": verdict} | more)


def undo(review, once):
    return send(review, address(review.url, "/undo"), {"once": once})[1]


def test_a_button_from_before_other_verdicts_decides_nothing(workspace, review):
    decide(review, "ring", "cleared", account=["u0", "u1"])
    first_tab = verdict_form(review.url, "ring")
    assert "Confirm the other 28" in bar(review, "ring")
    decide(review, "ring", "confirmed")
    status, page = decide(review, "ring", "confirmed", first_tab)
    assert status == 409 and "Nothing was recorded" in page and len(workspace.verdicts()) == 2
    assert (ids(workspace, "Cleared"), ids(workspace, "Confirmed")) == ({"u0", "u1"}, accounts(range(2, 30)))


def test_a_script_that_sends_only_the_digest_decides_the_rest_and_overrules_nobody(workspace, review):
    workspace.verdict("u100", "cleared")
    script = (verdict_form(review.url, "club")[0], {"digest": "first"})
    assert decide(review, "club", "confirmed", script, once="first-request")[0] == 200
    assert decide(review, "club", "confirmed", script, once="second-request")[0] == 409
    assert (ids(workspace, "Cleared"), ids(workspace, "Confirmed")) == ({"u100"}, accounts(range(101, 110)))


def test_as_many_other_accounts_are_not_the_ones_that_were_named(workspace, review):
    workspace.verdict("u100", "cleared")
    stale = verdict_form(review.url, "club")
    workspace.verdict("u200", "cleared")  # of no concern to this finding
    assert verdict_form(review.url, "club")[1]["seen"] == stale[1]["seen"]
    workspace.verdict("u100", "none")
    workspace.verdict("u101", "cleared")
    assert decide(review, "club", "confirmed", stale)[0] == 409 and not ids(workspace, "Confirmed")


def test_waiting_verdicts_show_and_count_and_a_second_one_overrules_nobody(workspace, review):
    with workspace._store.turn():
        decide(review, "ring", "cleared", account=["u0", "u1"])
        page = words(read(review, "/findings/ring"))
        assert "2 cleared, 28 to review" in page and "handle0 u0 cleared verdict waiting" in page
        assert "Confirm the other 28" in page
        assert "cleared verdict waiting" in words(read(review, "/account", id="u0"))
        first, second = (verdict_form(review.url, "ring") for _ in range(2))
        assert "Waiting to confirm 28 accounts" in decide(review, "ring", "confirmed", first)[1]
        assert decide(review, "ring", "confirmed", second)[0] == 409
        assert listed(read(review)) == ["club", "large", "twin"] and "3 findings to review" in read(review)
        assert listed(read(review, state="confirmed")) == ["ring"]
        twin = verdict_form(review.url, "twin")
        assert "Clear the other 9" in bar(review, "twin") and workspace.verdicts() == []
    review.finish()
    assert (ids(workspace, "Cleared"), ids(workspace, "Confirmed")) == ({"u0", "u1"}, accounts(range(2, 30)))
    assert "Cleared 9 accounts" in decide(review, "twin", "cleared", twin)[1]


def test_a_verdict_that_is_overtaken_while_it_waits_is_refused_whole_and_says_so(workspace, review):
    with workspace._store.turn():
        decide(review, "club", "confirmed")
        workspace.verdict("u100", "cleared")
    review.finish()
    assert (ids(workspace, "Cleared"), ids(workspace, "Confirmed")) == ({"u100"}, set())
    assert "Could not confirm 10 accounts" in words(read(review, "/verdicts"))


def test_what_an_earlier_release_left_spares_the_decided_and_shows_their_verdicts(workspace):
    build(workspace, MEMBERS)
    workspace.verdict("u100", "cleared", by="kim")
    workspace.query("MATCH (n:Shillscope {key: 'tally:club'}) REMOVE n.entries, n.given", write=True)
    with workspace.review() as review:
        assert "<bdi>kim</bdi>" in read(review, "/findings/club")
    (workspace.home / "waiting-verdicts").mkdir(exist_ok=True)
    for key in "12":
        old = {
            "key": key,
            "verdict": "confirmed",
            "accounts": sorted(accounts(MEMBERS["club"])),
            "spares": True,
        }
        (workspace.home / "waiting-verdicts" / f"{key}.json").write_text(json.dumps(old))
    with workspace.review() as review:
        review.finish()
    assert (ids(workspace, "Cleared"), ids(workspace, "Confirmed")) == ({"u100"}, accounts(range(101, 110)))


def test_a_verdict_is_undone_on_whichever_page_its_undoing_is(workspace, review):
    decide(review, "club", "confirmed")
    with workspace._store.writing() as writer:
        for _ in range(50):
            verdicts.record_on(writer, ["u200"], "cleared", None, None, "kim")
    undo(review, "1")
    assert "before=3" in read(review, "/verdicts")
    earlier = words(read(review, "/verdicts", before=3))
    assert "confirmed 10 accounts of club ash undone" in earlier and "Earlier" not in earlier


def test_undo_takes_back_ones_own_latest_verdict_again_and_again(workspace, review):
    for finding in ("ring", "club"):
        decide(review, finding, "confirmed")
    send(review, address(review.url, "/account/verdict", id="u200"), {"verdict": "cleared", "once": "1"})
    workspace.verdict("u201", "cleared", by="kim")
    for _ in range(2):  # the same form twice is one undoing
        assert "Undid verdict 3, which cleared handle200." in undo(review, "a")
    with workspace._store.turn():
        decide(review, "large", "confirmed")
        assert "Taken back: did not confirm 59 accounts" in undo(review, "b")
        page = undo(review, "c")
        assert "Waiting to undo verdict 2, which confirmed 10 accounts in Possible follower ring" in page
        assert "Confirm all 10" in page and "Waiting to undo verdict 1" in undo(review, "d")
        assert "no verdict by ash left to undo" in undo(review, "e")
    review.finish()
    assert (ids(workspace, "Cleared"), ids(workspace, "Confirmed")) == ({"u201"}, set())


def test_findings_that_share_accounts_warn_and_show_each_others_verdicts(workspace, review):
    assert "21 are also in Possible follower ring of 30 accounts: The ring (0.90, not" in bar(review, "twin")
    bystander = (
        "MATCH (u:User {id: 'u100'}), (f:Finding {id: 'ring'}) CREATE (u)-[:MEMBER_OF {role: 'target'}]->(f)"
    )
    workspace.query(bystander, write=True)
    assert "also in" not in bar(review, "club")
    decide(review, "twin", "cleared", note="A choir")
    assert "cleared 30 accounts of twin ash Undo for all 30 A choir" in words(read(review, "/findings/ring"))
    undo(review, "1")

    workspace.verdict("ring", "confirmed", by="kim")
    assert "(0.90, confirmed)" in bar(review, "twin") and "Clear the other 9" in bar(review, "twin")
    with workspace._store.turn():
        decide(review, "twin", "cleared")
        coming = [listed(read(review, state=state)) for state in ("confirmed", "cleared")]
    review.finish()
    assert coming == [listed(read(review, state=state)) for state in ("confirmed", "cleared")]
    assert coming == [["ring"], ["twin"]] and ids(workspace, "Confirmed") == accounts(range(30))
    assert "confirmed 30 accounts of ring kim" in words(read(review, "/findings/twin"))
    assert "This replaces 30 verdicts: 21 confirmed, 9 cleared" in bar(review, "twin")


def test_the_queues_advice_fits_the_workspace(workspace):
    def advice():
        page = read(review)
        assert "post_texts" not in page
        commands = [shlex.split(words(code)) for code in re.findall("<code>(shillscope .*?)</code>", page)]
        assert all(command[-2:] == ["--home", str(workspace.home)] for command in commands)
        return [" ".join(command[1:-2]) for command in commands]

    with workspace.review() as review:
        assert advice() == ["load PATH", "demo"]
        workspace.query("CREATE (:User {id: 'a'})", write=True)
        assert advice() == ["run"]
        workspace.run("lockstep")
        assert "run --detector comments" in advice()


def test_a_second_press_decides_nothing_and_going_back_confuses_nothing(workspace, review, chromium):
    with opened(chromium, address(review.url, "/findings/ring")) as page:
        page.clock.install()
        page.clock.pause_at(page.evaluate("Date.now() / 1000 + 60"))
        page.keyboard.press("?")
        page.keyboard.press("c")
        page.keyboard.press("Escape")
        assert page.locator("body.sending").count() == 0 and workspace.verdicts() == []

        press(page, "c")
        box = page.locator(".confirm").bounding_box()
        for again in (lambda: page.keyboard.press("c"), lambda: page.mouse.click(box["x"] + 9, box["y"] + 9)):
            for _ in range(2):  # for longer than one wait
                again()
                page.clock.run_for(700)
                assert page.locator("body.settling:not(.sending)").count() == 1
        assert "decided nothing" in page.locator("#problem").text_content()
        assert "/club" in page.url and ids(workspace, "Confirmed") == accounts(range(30))
        assert "Confirmed 30 accounts in Possible follower ring" in page.locator("#notices").inner_text()

        page.clock.run_for(1000)
        press(page, "c")
        page.go_back()
        assert "/club" in page.url and not page.locator("#notices .toast").count()
        press(page, "u")
        assert "Undid verdict 2" in page.locator("#notices").inner_text()
        assert ids(workspace, "Confirmed") == accounts(range(30))
        press(page, "q")
        press(page, "u")
        assert "/ring" in page.url and not ids(workspace, "Confirmed")
        page.keyboard.press("u")
        page.get_by_text("no verdict by ash left to undo").wait_for()


def test_a_note_and_ticks_last_until_their_verdict(workspace, review, chromium):
    build(workspace, {f"single-{n}": [300 + n] for n in range(25)})
    note = "Checked. " * 300 + "The end."
    with opened(chromium, address(review.url, "/findings/large")) as page:
        page.set_viewport_size({"width": 390, "height": 800})
        page.get_by_label("Choose u200").check()
        page.locator("[name=note]").focus()
        page.keyboard.insert_text(note)
        page.get_by_role("link", name="handle201").click()
        assert page.input_value("[name=note]") == ""
        page.go_back()
        assert page.get_by_label("Choose u200").is_checked()
        page.get_by_role("link", name="Next", exact=True).click()
        page.get_by_label("Choose u259").check()
        assert "Clear 2 chosen" in page.locator("#verdict").inner_text()
        press(page, "x")
        assert [(v["accounts"], v["note"]) for v in workspace.verdicts()] == [(["u200", "u259"], note)]
        assert "Clear the other 58" in page.locator("#verdict").inner_text()
        assert page.input_value("[name=note]") == "" and page.get_by_text(note).bounding_box()["width"] > 300

        toast = page.locator("#notices .toast")
        above = toast.bounding_box()
        assert above["y"] >= 0 and above["y"] + above["height"] < page.locator(".note").bounding_box()["y"]
        toast.get_by_label("Dismiss").click()
        page.reload()
        assert toast.is_hidden()
        page.get_by_label("Choose u258").check()
        page.get_by_role("button", name="Untick all").click()
        assert "Clear the other 58" in page.locator("#verdict").inner_text()

        page.goto(review.url)
        page.get_by_label("Choose club").check()
        page.get_by_role("link", name="Next page").click()
        page.get_by_label("Choose single-24").check()
        page.get_by_text("Download 2 chosen").click()
        with page.expect_download() as started:
            page.locator("[value='members.csv']").click()
        assert set(re.findall(r"\bu\d+", started.value.path().read_text())) == accounts(
            [*range(100, 110), 324]
        )


def test_direction_marks_work_within_their_text_only(workspace, review):
    tweet = "via \u2066@someone\u2069 and \u202a#tag\u202c"
    workspace.query("MATCH (u:User {id: 'u0'}) CREATE (u)-[:POSTED]->(:Post {id: 'p', text: $text})",
                    {"text": tweet}, write=True)  # fmt: skip
    assert tweet in read(review, "/account", id="u0")
    assert for_page("\u2069a\u2067b\u202bc") == "a\u2067b\u202bc\u202c\u2069"
    assert for_page("\u202eexe\u202c\x1b") == "\\u202eexe\\x1b"
