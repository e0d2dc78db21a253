"""What can be done. Each is a POST."""

import hashlib
import io
from urllib.parse import unquote

from flask import Blueprint, abort, redirect, request, send_file, url_for
from flask.typing import ResponseReturnValue

from shillscope.errors import UsageError
from shillscope.investigate.report import finding as shared
from shillscope.review import case, downloads
from shillscope.review.desk import Decision
from shillscope.review.queue import TOP, Queue, View, place_of
from shillscope.store import results
from shillscope.store.database import Database, Row
from shillscope.store.verdicts import VERDICTS

routes = Blueprint("actions", __name__)


@routes.post("/findings/<id>/verdict")
def on_finding(id: str) -> ResponseReturnValue:
    """On the ticked members, and stay; or on all, and go on to the next finding."""
    database, view = case.current().database(start=True), View.of(request.args)
    accused = results.finding_suspects(database, id)
    # Read second, so that it shows any run that changed the accused since the page was made.
    stored = shared.stored(database, [id])
    if not stored or accused is None:
        abort(404, "A run has ended this finding since you opened it. Nothing was recorded.")
    # A form would change the line breaks in an id, so ids travel quoted.
    if ticked := set(map(unquote, request.form.getlist("account"))):
        if not ticked <= set(accused):
            abort(409, "This finding no longer accuses all of those. Nothing was recorded: reload the page.")
        key = _submit(sorted(ticked), id)
        page = request.args.get("page", type=int)
        return _go(url_for("pages.finding", id=id, done=key, page=page, **view.arguments, _anchor="members"))
    if request.form.get("digest") != stored[0]["digest"]:
        abort(
            409, "A run has changed this finding since you opened it. Nothing was recorded: reload the page."
        )
    key = _submit(accused, id, spares="overrule" not in request.form)
    following = _following(database, view, stored[0])
    return _go(
        url_for("pages.finding" if following else "pages.queue", id=following, done=key, **view.arguments)
    )


@routes.post("/account/verdict")
def on_account() -> ResponseReturnValue:
    id = request.args.get("id", "")
    if not case.current().database(start=True).read("results.account_by_id", id=id):
        abort(404, "There is no account with that id in this workspace.")
    return _go(url_for("pages.account", id=id, done=_submit([id], None)))


@routes.post("/undo")
def undo() -> ResponseReturnValue:
    """An entry of the log by its `number`, or a decision, recorded or not, by its `key`."""
    desk, key = case.current().desk, request.form.get("key", "")
    finding, account = request.args.get("finding"), request.args.get("account")
    if not desk.take_back(key):
        outcome = desk.outcome(key)
        number = outcome.number if outcome else request.form.get("number", type=int)
        if not number or not 0 < number < 2**31:
            raise UsageError("There is no such verdict to undo.")
        desk.submit(Decision(key := _key(), undoes=number, finding=finding))
    page = "pages.finding" if finding else "pages.account" if account else "pages.verdicts"
    return _go(url_for(page, id=finding or account, done=key, **View.of(request.args).arguments))


@routes.post("/download")
def download() -> ResponseReturnValue:
    """Of the ticked findings, or else of all in the view."""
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


def _submit(accounts: list[str], finding: str | None, spares: bool = False) -> str:
    verdict, note = request.form.get("verdict"), request.form.get("note", "").strip()
    if verdict not in VERDICTS:
        raise UsageError("A verdict is confirmed, cleared or none.")
    decision = Decision(_key(), verdict, accounts, finding, note or None, spares and verdict != "none")
    case.current().desk.submit(decision)
    return decision.key


def _key() -> str:
    """Each form has a random `once`, so only sending the very same one again gives the same key."""
    if not request.form.get("once"):
        raise UsageError("This form is incomplete. Reload the page.")
    sent = (request.full_path, sorted(request.form.items(multi=True)))
    return hashlib.sha256(repr(sent).encode()).hexdigest()[:24]


def _following(database: Database, view: View, decided: Row) -> str | None:
    """The next in the queue. Past its end, the first that was skipped."""
    waiting = {decided["id"]} | {d.finding for d in case.current().desk.waiting() if d.spares}
    queue, places = Queue(database, view), [place_of(decided), TOP]
    for place in places if view.state == "open" else places[:1]:
        for id in queue.after(place, len(waiting) + 1):
            if id not in waiting:
                return id
    return None
