"""What can be done. Each is a POST."""

import hashlib
import io
from urllib.parse import unquote

from flask import Blueprint, abort, redirect, request, send_file, url_for
from flask.typing import ResponseReturnValue

from shillscope.errors import UsageError
from shillscope.investigate import wording
from shillscope.investigate.report import finding as shared
from shillscope.review import accounts, case, downloads, waiting
from shillscope.review.desk import Decision
from shillscope.review.queue import TOP, Queue, View, headings, place_of
from shillscope.store import leads, results, review
from shillscope.store.database import Database, Row
from shillscope.store.verdicts import DISMISSED, VERDICTS
from shillscope.text import counted

routes = Blueprint("actions", __name__)

_RELOAD = "Nothing was recorded: reload the page."


@routes.post("/findings/<id>/verdict")
def on_finding(id: str) -> ResponseReturnValue:
    """On the ticked members, and stay; or on all, and go on to the next finding."""
    database, view = case.current().database(start=True), View.of(request.args)
    desk, key = case.current().desk, _key()
    # A form would change the line breaks in an id, so ids travel quoted.
    ticked = set(map(unquote, request.form.getlist("account")))
    with desk.deciding:
        accused = results.finding_suspects(database, id)
        # Read second, so that it shows any run that changed the accused since the page was made.
        stored = shared.stored(database, [id])
        if not stored or accused is None:
            abort(404, "A run has ended this finding since you opened it. Nothing was recorded.")
        if not desk.decision(key):
            named, undecided = _named(database, stored[0], accused, ticked)
            desk.submit(_decision(database, named, id, undecided))
    if ticked:
        page = request.args.get("page", type=int)
        return _go(url_for("pages.finding", id=id, done=key, page=page, **view.arguments, _anchor="members"))
    following = _following(database, view, stored[0])
    return _go(
        url_for("pages.finding" if following else "pages.queue", id=following, done=key, **view.arguments)
    )


@routes.post("/leads/<id>/verdict")
def on_lead(id: str) -> ResponseReturnValue:
    """On the ticked members, and stay; or dismiss it, and go on to the next lead."""
    database, view = case.current().database(start=True), View.of(request.args)
    desk, key = case.current().desk, _key()
    ticked = set(map(unquote, request.form.getlist("account")))
    dismisses = request.form.get("verdict") == DISMISSED
    order = [lead["id"] for lead in Queue(database, view).leads()]
    with desk.deciding:
        members, stored = leads.members(database, id), shared.stored(database, [id])
        if not stored or members is None:
            abort(404, "A run has ended this lead since you opened it. Nothing was recorded.")
        if not desk.decision(key):
            named = _named_of_lead(database, stored[0], members, None if dismisses else ticked)
            desk.submit(_decision(database, named, id, allowed=(*VERDICTS, DISMISSED)))
    if not dismisses:
        page = request.args.get("page", type=int)
        return _go(url_for("pages.lead", id=id, done=key, page=page, **view.arguments, _anchor="members"))
    following = order[order.index(id) + 1 :] if id in order else []
    if following:
        return _go(url_for("pages.lead", id=following[0], done=key, **view.arguments))
    return _go(url_for("pages.queue", done=key, **view.arguments))


@routes.post("/account/verdict")
def on_account() -> ResponseReturnValue:
    database, id = case.current().database(start=True), request.args.get("id", "")
    if not database.read("results.account_by_id", id=id):
        abort(404, "There is no account with that id in this workspace.")
    with case.current().desk.deciding:
        case.current().desk.submit(_decision(database, [id]))
    return _go(url_for("pages.account", id=id, done=_key()))


@routes.post("/undo")
def undo() -> ResponseReturnValue:
    """An entry of the log by its `number`, a decision by its `key`, or with neither this person's latest."""
    desk, key, chosen = case.current().desk, _key(), request.form.get("key", "")
    is_latest = not chosen and "number" not in request.form
    with desk.deciding:
        if is_latest:
            chosen = next((d.key for d in desk.waiting()[::-1] if d.verdict and d.by == desk.by), "")
        if not desk.decision(key) and not desk.take_back(chosen, key):
            database = case.current().database(start=True)
            if outcome := desk.outcome(chosen):
                number = outcome.number
            else:
                number = _latest(database) if is_latest else request.form.get("number", type=int)
            desk.submit(_undoing(database, number))
    finding, account = request.args.get("finding"), request.args.get("account")
    if not (finding or account or "number" in request.form) and (decision := desk.decision(key)):
        finding, account = decision.finding, next(iter(decision.accounts), None)
    page = "pages.finding" if finding else "pages.account" if account else "pages.verdicts"
    return _go(url_for(page, id=finding or account, done=key, **View.of(request.args).arguments))


@routes.post("/download")
def download() -> ResponseReturnValue:
    """Of the ticked findings and leads, or else of all the findings in the view."""
    database, kind = case.current().database(), request.form.get("kind", "")
    chosen = list(dict.fromkeys(request.form.getlist("finding")))
    if len(shared.stored(database, chosen)) < len(chosen):
        abort(404, "A run has ended one of those findings. Reload the page.")
    chosen = chosen or Queue(database, View.of(request.args)).after(TOP, downloads.MOST + 1)
    content = downloads.make(database, kind, chosen)
    # A finding's id is a digest of its accounts, so it would undo the pseudonyms.
    about = chosen[0] if len(chosen) == 1 and "pseudonymised" not in kind else "shillscope"
    return send_file(io.BytesIO(content), as_attachment=True, download_name=f"{about}-{kind}")


@routes.post("/start")
def start() -> ResponseReturnValue:
    case.current().database(start=True)
    return _go("" if is_scripted() else url_for("pages.queue"))


@routes.post("/password")
def password() -> ResponseReturnValue:
    """For the clipboard, to sign in to Neo4j Browser. No page holds it."""
    return {"copy": case.current().store.server.password}


def is_scripted() -> bool:
    """Our script sends the forms, so that a failure leaves the page and its note as they are."""
    return request.headers.get("Accept") == "application/json"


def _go(address: str) -> ResponseReturnValue:
    return {"go": address} if is_scripted() else redirect(address, 303)


def _named(database: Database, found: Row, accused: list[str], ticked: set[str]) -> tuple[list[str], bool]:
    """The accounts that the button named, and whether as those without a verdict. In doubt, it refuses."""
    if ticked:
        if not ticked <= set(accused):
            abort(409, "This finding no longer accuses all of those. Nothing was recorded: choose again.")
        return sorted(ticked), False
    if request.form.get("digest") != found["digest"]:
        abort(409, f"A run has changed this finding since you opened it. {_RELOAD}")
    coming = waiting.current(database)
    undecided = coming.undecided(accused)
    seen = request.form.get("seen")
    overrules = "overrule" in request.form or request.form.get("verdict") == "none"
    # A script need not say what it saw, but then it replaces a verdict only by asking to.
    if seen != coming.stamp(found["id"], len(undecided)) if seen else not (undecided or overrules):
        abort(409, f"The verdicts on these accounts have changed since you opened this page. {_RELOAD}")
    if overrules or not undecided:
        return accused, False
    return undecided, True


def _named_of_lead(database: Database, lead: Row, members: list[str], ticked: set[str] | None) -> list[str]:
    """Never all for want of ticks. A dismissal, which has None, is of the group that the page showed."""
    if ticked is None:
        if lead.get("dismissed") or lead["id"] in waiting.current(database, afresh=True).dismissed:
            abort(409, f"This lead is dismissed already. {_RELOAD}")
        if request.form.get("digest") != lead["digest"]:
            abort(409, f"A run has changed this lead since you opened it. {_RELOAD}")
        return members
    if not ticked:
        raise UsageError("A lead accuses nobody. Tick the members that this verdict is for.")
    if not ticked <= set(members):
        abort(409, "This lead no longer holds all of those. Nothing was recorded: choose again.")
    return sorted(ticked)


def _decision(
    database: Database,
    ids: list[str],
    finding: str | None = None,
    undecided: bool = False,
    allowed: tuple[str, ...] = VERDICTS,
) -> Decision:
    verdict, note = request.form.get("verdict"), request.form.get("note", "").strip() or None
    if verdict not in allowed:
        raise UsageError("A verdict is confirmed, cleared or none. Only a lead can be dismissed.")
    whom, title = _whom(len(ids), accounts.listed(database, ids[:1], 0)[0]), _title(database, finding)
    whom = "the lead" if verdict == DISMISSED else whom
    return Decision(_key(), verdict, ids, finding, note, undecided=undecided, whom=whom, title=title)


def _latest(database: Database) -> int:
    """Never a colleague's, and none that later verdicts have wholly replaced."""
    by, undoing = case.current().desk.by, waiting.current(database).undoing
    for number in database.read("review.given_by", by=by)[0]["numbers"]:
        if review.before_verdict(database, number, undoing):
            return int(number)
    raise UsageError(f"There is no verdict by {by} left to undo.")


def _undoing(database: Database, number: int | None) -> Decision:
    entries = accounts.log(database, 1, before=number + 1) if number and 0 < number < 2**31 else []
    if not entries or (entry := entries[0])["number"] != number:
        raise UsageError("There is no such verdict to undo.")
    if not review.before_verdict(database, entry["number"], waiting.current(database).undoing):
        abort(409, f"Verdict {number} cannot be undone: it was undone or replaced already.")
    did = "withdrew the verdict on" if entry["verdict"] == "none" else entry["verdict"]
    whom = f"verdict {number}, which {did} {_whom(entry['accounts'], entry['account'])}"
    finding, ids = entry["finding"], [entry["account"]["id"]] if entry["accounts"] == 1 else []
    return Decision(_key(), None, ids, finding, undoes=number, whom=whom, title=_title(database, finding))


def _whom(count: int, first: Row) -> str:
    if not count:
        return "the lead"
    return str(first["handle"] or first["id"]) if count == 1 else counted(count, "account")


def _title(database: Database, finding: str | None) -> str | None:
    for found in headings(database, [finding] if finding else []):
        name = found["name"] or (found["only"] and _whom(1, found["only"]))
        return wording.title(found) + (f": {name}" if name else "")
    return None


def _key() -> str:
    """Each form has a random `once`, so only sending the very same one again gives the same key."""
    if not request.form.get("once"):
        raise UsageError("This form is incomplete. Reload the page.")
    sent = (request.full_path, sorted(request.form.items(multi=True)))
    return hashlib.sha256(repr(sent).encode()).hexdigest()[:24]


def _following(database: Database, view: View, decided: Row) -> str | None:
    """The next in the queue. Past its end, the first that was skipped."""
    waiting.current(database, afresh=True)
    queue, places = Queue(database, view), [place_of(decided), TOP]
    for place in places if view.state == "open" else places[:1]:
        for id in queue.after(place, 2):
            if id != decided["id"]:
                return id
    return None
