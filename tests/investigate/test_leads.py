"""What a user sees of leads. Detectors are told what to propose, so that each case is exact."""

import json
import re
from dataclasses import dataclass, field
from importlib import import_module

import numpy as np
import polars as pl
import pytest

from benchmarks.graph_state import graph_state
from shillscope import UsageError, Workspace, answers
from shillscope.detectors import DETECTORS, levels
from shillscope.detectors.card import Candidate, Card, Measure
from shillscope.detectors.result import Detection, Finding, Plot, Series
from shillscope.detectors.spread.judging import score_columns
from shillscope.store import publish
from tests.cases import ids, write
from tests.investigate.reviewing import address, ask, opened, origin, press, ready, words
from tests.releases.test_names import fits
from tests.servers import cli

CARD = Card("Sudden crowd", {"size": Measure(1, "")}, 1, "Fans chant.", "Collect their other posts.")
TEXT = "<script>alert(1)</script> =vote"
PLOT = Plot("Arrivals", "When.", "x", "y", (Series("these accounts", [1, 2], [2, 3], "flagged"),))


def accounts(numbers):
    return [f"u{n:03}" for n in numbers]


@dataclass
class Case:
    workspace: Workspace
    odd: dict = field(default_factory=dict)  # by detector: groups of numbers
    flagged: dict = field(default_factory=dict)

    def run(self, *names, **scope):
        summary = self.workspace.run(*names or ("comments", "coordination"), **scope)
        assert not summary.failed, summary
        return summary

    def detect(self, name, network):
        detector = DETECTORS[name]
        role, accused = detector.suspect_roles[0], np.array(self.flagged.get(name, ()), np.int32)

        def candidate(group):
            members = {role: np.array(group), "beneficiary": np.array([399])}
            summary = f"{len(group)} accounts wrote at once, says {name}."
            lead = Finding(members, 0, summary, {"seconds": 9}, "secret slogan", (TEXT,), (0,), (PLOT,))
            return Candidate(CARD, np.array(group), {"size": len(group)}, lambda *_: lead)

        users = network.comments["user"].unique().sort()
        scores = users.to_frame().with_columns(
            *(
                pl.lit(1).cast(type).alias(key)
                for key, type in score_columns(detector).items()
                if key != "user"
            )
        )
        scores = scores.with_columns(score=pl.when(pl.col("user").is_in(accused)).then(0.9).otherwise(0.1))
        findings = (Finding({role: accused}, 0.9, "They spam."),) if len(accused) else ()
        leads = levels.leads(map(candidate, self.odd.get(name, ())), accused)
        return Detection(scores, findings, leads=leads)

    def groups(self):
        """The shown leads' members, by id."""
        members = {
            lead["id"]: self.workspace.explain(lead["id"])["members"] for lead in self.workspace.leads()
        }
        return {id: [m["id"] for m in own if m["role"] == "member"] for id, own in members.items()}


@pytest.fixture
def case(workspace, tmp_path, monkeypatch):
    """Two leads: of the accounts 0 to 19, and 30 to 39. Those from 200 on wrote a year later."""
    rows = (f"u{n:03},p{n // 100},hello {n},{2025 + n // 200}-03-01T10:00:00Z" for n in range(400))
    workspace.load(write(tmp_path, "comments.csv", "user_id,post_id,text,at", *rows))
    made = Case(workspace, {"comments": [range(20), range(30, 40)]})
    for name in ("comments", "coordination"):
        module = import_module(f"shillscope.detectors.{name}.detection")
        monkeypatch.setattr(module, "detect", lambda network, _, name=name: made.detect(name, network))
    made.run()
    return made


def moved(workspace):
    return {lead["id"]: lead["change"] for lead in workspace.changes()["leads"]}


def test_leads_accuse_nobody_and_keep_their_ids(case):
    workspace, (large, small) = case.workspace, case.groups()
    assert case.groups() == {large: accounts(range(20)), small: accounts(range(30, 40))}
    assert moved(workspace) == {large: "new", small: "new"}
    assert workspace.query("MATCH (u:User)-[:IN_LEAD]->(:Lead) RETURN DISTINCT labels(u) AS labels") == [
        {"labels": ["User"]}
    ]
    assert workspace.findings() == workspace.suspects() == [] and workspace.status()["leads"] == 2
    assert fits(workspace.leads(), list[answers.Lead]) and fits(
        workspace.explain(large), answers.ExplainedLead
    )
    assert workspace.leads("coordination") == [] and len(workspace.leads(limit=1)) == 1

    before = graph_state(workspace)
    assert case.run().leads == 2 and graph_state(workspace) == before and moved(workspace) == {}
    assert any("Sudden crowd" in item for item in before)

    case.odd["comments"] = [range(3, 25), range(50, 55)]
    case.run()
    _, new = case.groups()
    assert case.groups()[large] == accounts(range(3, 25)) and moved(workspace) == {new: "new", small: "ended"}
    assert ids(workspace, "Lead") == {large, new}


def test_leads_change_in_the_transaction_of_the_findings(case, monkeypatch):
    before, real = graph_state(case.workspace), publish.switch_leads

    def dying(*arguments):
        return lambda transaction: (real(*arguments)(transaction), 1 / 0)

    case.odd, case.flagged = {}, {"comments": range(20)}
    monkeypatch.setattr(publish, "switch_leads", dying)
    with pytest.raises(ZeroDivisionError):
        case.run()
    assert graph_state(case.workspace) == before


def test_a_run_of_one_detector_neither_repeats_nor_outlives_the_others_leads(case):
    large, small = case.groups()
    case.odd["coordination"] = [range(2, 18)]
    case.run()
    assert case.workspace.explain(large)["also"] == ["16 accounts wrote at once, says coordination."]
    assert case.run("coordination").leads == 2 and list(case.groups()) == [large, small]

    case.flagged["coordination"] = range(30, 38)
    case.run("coordination")
    assert list(case.groups()) == [large] and moved(case.workspace) == {small: "ended"}


def test_a_run_on_part_of_the_graph_keeps_the_leads_that_it_cannot_judge(case):
    earlier = case.groups()
    case.odd["comments"] = [range(200, 205), range(190, 202)]  # the second lies mostly outside
    case.run(since="2026-01-01")
    assert list(case.groups().values()) == [*earlier.values(), accounts(range(200, 205))]

    case.odd["comments"] = [[n] for n in range(300, 349)]
    case.run(since="2026-01-01")
    assert len(case.workspace.leads()) == levels.MOST_LEADS and set(earlier) & ids(
        case.workspace, "Lead"
    ) == {next(iter(earlier))}


def test_another_programs_leads_are_left_alone(case):
    workspace, (large, _) = case.workspace, case.groups()
    theirs = {"id": large, "key": large, "detector": "comments", "digest": "x", "score": 1.0, "dismissed": 7}
    workspace.query("CREATE (n:Lead:Customer) SET n = $theirs", {"theirs": theirs}, write=True)
    assert len(workspace.leads()) == len(workspace.query("leads")) == workspace.status()["leads"] == 2
    workspace.verdict(large, "dismissed")
    for case.odd["comments"] in ([range(25)], []):
        case.run()
    left = workspace.query("MATCH (n:Lead) RETURN properties(n) AS n, COUNT { (n)--() } AS links")
    assert left == [{"n": theirs, "links": 0}]


def test_a_dismissal_lasts_until_it_is_undone_and_changes_no_account(case):
    workspace, (large, small) = case.workspace, case.groups()
    users = "MATCH (u:User) RETURN properties(u), labels(u), COUNT { (u)<-[:ABOUT]-() } ORDER BY u.id"
    before = workspace.query(users)
    entry = workspace.verdict(large, "dismissed", "A chant.")
    assert workspace.verdicts() == [entry] and (entry["finding"], entry["accounts"]) == (large, [])
    assert list(case.groups()) == [small] and workspace.query(users) == before
    assert workspace.explain("u000")["leads"] == [] and workspace.explain(large)["dismissed"] == 1
    assert [row["lead"] for row in workspace.query("leads")] == [small]
    with pytest.raises(UsageError, match="Verdict 1 has dismissed"):
        workspace.verdict(large, "dismissed")

    case.odd = {}
    case.run()
    assert moved(workspace) == {small: "ended"}
    case.odd = {"coordination": [range(2, 24)], "comments": [range(4)]}
    assert case.run().leads == 1  # a few of its members are another matter
    assert list(case.groups().values()) == [accounts(range(4))] and len(moved(workspace)) == 1

    (again,) = ids(workspace, "Lead") - set(case.groups())
    assert workspace.verdict(again, "none")["note"] == "Undoes verdict 1."
    assert again in case.groups() and case.run().leads == 2


def test_any_other_verdict_is_for_the_named_members_alone(case):
    workspace, (large, _) = case.workspace, case.groups()
    case.flagged["comments"] = range(100, 105)
    case.run()
    for subject, verdict, members, message in (
        (large, "confirmed", [], "--member"),
        (large, "none", [], "--member"),
        (large, "confirmed", ["u001", "u399"], "'u399' is not among"),
        (large, "dismissed", ["u001"], "Only a whole lead"),
        ("u001", "dismissed", [], "Only a whole lead"),
        (workspace.findings()[0]["id"], "dismissed", [], "Only a whole lead"),
        ("lead-comments-000000", "dismissed", [], "no lead"),
    ):
        with pytest.raises(UsageError, match=message):
            workspace.verdict(subject, verdict, members=members)
    assert workspace.verdicts() == []

    assert (
        "2 accounts"
        in cli(workspace, "verdict", large, "confirmed", "--member", "u001", "--member", "u002").stdout
    )
    workspace.verdict("u003", "cleared")
    assert ids(workspace, "Confirmed") == {"u001", "u002"} and len(workspace.suspects()) == 5
    case.odd["comments"] = [range(2, 20)]
    assert [workspace.leads()[0][key] for key in ("confirmed", "cleared")] == [2, 1]
    case.run()
    assert [workspace.leads()[0][key] for key in ("confirmed", "cleared")] == [1, 1]


def test_commands_show_a_lead_where_they_show_a_finding(case, tmp_path):
    workspace, (large, small) = case.workspace, case.groups()
    for command, expected in {
        (
            "run",
            "--detector",
            "comments",
        ): "2 leads: odd, but no accusation. Look for yourself: shillscope leads",
        ("watch", "--once", "--detector", "comments", "--since", "2020-01-01"): "2 leads: ",
        ("findings",): "2 leads: ",
        ("leads",): small,
        ("leads", "--format", "csv"): "Fans chant.,Collect their other posts.",
        ("changes", "run-1"): "lead new",
        (
            "explain",
            large,
        ): "Fans chant. To settle it Collect their other posts. Who and what 20 members, not",
        ("explain", large, "--format", "csv"): f"{large},comments,lead,",
        (
            "explain",
            "u000",
        ): f"comments: in a lead, score 0.10, threshold 0.5 In {large} as member, which accuses",
        ("browse", small, "--no-open", "--files", "browser"): small,
        ("export", "lead.gexf", large): "21 accounts, 1 post, 20 links",
        ("export", "lead.csv", large, "--table", "members"): "21 members",
        ("export", "lead.xlsx", large): "21 members",
        ("query", "lead", "--param", f"lead={small}"): "u039",
        ("verdict", small, "dismissed"): "No account was changed",
        ("verdict", small, "none"): "is shown again",
    }.items():
        done = cli(workspace, *command, cwd=tmp_path)
        assert done.returncode == 0 and expected in " ".join((done.stdout + done.stderr).split()), command
    table = pl.read_csv(tmp_path / "lead.csv")
    assert set(table["role"]) == {"member", "beneficiary"} and not (table["accused"] | table["suspect"]).any()
    assert len(workspace.query(workspace.explain(small)["cypher"])) == 11
    assert workspace.neighbourhood(small).accounts["findings"].list.len().sum() == 0
    assert json.loads(cli(workspace, "leads", "--limit", "1", "--format", "json").stdout) == workspace.leads(
        limit=1
    )


def test_a_report_holds_a_lead_only_when_it_is_chosen(case, tmp_path):
    workspace, (large, small) = case.workspace, case.groups()
    case.flagged["comments"] = range(100, 105)
    case.run()
    workspace.verdict(small, "dismissed")
    workspace.verdict(large, "confirmed", members=["u001"])

    def report(**options):
        workspace.report(tmp_path / "out.html", **options)
        page = (tmp_path / "out.html").read_text()
        assert TEXT not in page
        return words(re.sub(r"(?s)<(style|script)>.*?</\1>", "", page))

    assert not re.search(r"(?i)\blead|Sudden|slogan", report())
    alone = report(findings=[large])
    assert "Lead: Sudden crowd (20 accounts): secret slogan 1 confirmed" in alone and TEXT in alone
    assert "To settle it. Collect" in alone and "20 members, not accused by this lead" in alone
    assert not re.search(r"(?i)finding|suspect|spammer|flagged account", alone) and "u100" not in alone
    both = report(findings=[large, workspace.findings()[0]["id"]], pseudonymise=True)
    assert "1 chosen finding and 1 chosen lead" in both and "5 flagged accounts" in both
    assert not re.search(rf"{large}|u0\d\d|slogan|=vote", both)


def test_the_review_refuses_what_the_page_did_not_show(case):
    workspace, (large, _) = case.workspace, case.groups()
    with workspace.review(large) as pages:
        page = ask(pages.url)[1]
        digest = re.search(r'name="digest" value="(\w+)"', page)[1]
        for number, (path, form, status) in enumerate(
            (
                (f"/leads/{large}", {"verdict": "confirmed", "digest": digest}, 400),
                (f"/leads/{large}", {"verdict": "confirmed", "account": "u399"}, 409),
                (f"/leads/{large}", {"verdict": "dismissed", "digest": "earlier"}, 409),
                (f"/findings/{large}", {"verdict": "confirmed", "digest": digest}, 404),
                ("/leads/lead-none", {"verdict": "dismissed"}, 404),
            )
        ):
            assert ask(address(pages.url, f"{path}/verdict"), form | {"once": number})[0] == status
        to_account = address(pages.url, "/account/verdict", id="u001")
        assert ask(to_account, {"verdict": "dismissed", "once": "x"})[0] == 400
        assert workspace.verdicts() == []
        assert ask(address(pages.url, "/leads/lead-none"))[0] == 404
        assert "It accuses nobody" in ask(address(pages.url, "/search", q=large))[1]
        assert large in ask(address(pages.url, "/account", id="u001"))[1]


def test_deciding_on_leads_in_the_review(case, chromium):
    workspace, (large, small) = case.workspace, case.groups()
    with workspace.review() as pages, opened(chromium, pages.url) as page:
        assert page.locator("#leads .row").count() == 2 and page.locator("#queue .row").count() == 0
        page.keyboard.press("j")
        press(page, "Enter")
        assert page.url.startswith(f"{origin(pages.url)}/leads/{large}") and TEXT in page.inner_text(
            "blockquote"
        )
        page.check("[name=account][value=u004]")
        press(page, "c")
        assert ids(workspace, "Confirmed") == {"u004"}

        ready(page)
        press(page, "d")
        assert f"/leads/{small}" in page.url and list(case.groups()) == [small]
        assert "Dismissed the lead Sudden crowd" in page.inner_text("#notices")
        ready(page)
        press(page, "u")
        assert f"/leads/{large}" in page.url and list(case.groups()) == [large, small]
        assert [entry["verdict"] for entry in workspace.verdicts()] == ["confirmed", "dismissed", "none"]


def test_a_dismissal_that_waits_for_a_run_hides_the_lead_at_once(case):
    workspace, (large, small) = case.workspace, case.groups()
    with workspace.review(large) as pages:
        form = {"verdict": "dismissed", "once": "x"}
        form["digest"] = re.search(r'name="digest" value="(\w+)"', ask(pages.url)[1])[1]
        with workspace._store.writing():
            assert "Waiting to dismiss" in ask(address(pages.url, f"/leads/{large}/verdict"), form)[1]
            assert re.findall(r'class="stop" href="/leads/([\w-]+)', ask(address(pages.url, "/"))[1]) == [
                small
            ]
        pages.finish()
    assert list(case.groups()) == [small]
