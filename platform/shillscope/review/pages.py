"""What can be looked at. Nothing here changes anything."""

import base64

from flask import Blueprint, Response, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from shillscope.browser import queries
from shillscope.errors import NotEnoughData, UsageError
from shillscope.investigate import browser, explain, pictures
from shillscope.investigate.report import finding as shared
from shillscope.investigate.report.names import Names
from shillscope.review import accounts, activity, case, search, templates, waiting
from shillscope.review.queue import TOP, Queue, View, headings, place_of
from shillscope.review.templates import render
from shillscope.store import leads, results, review, schema, status
from shillscope.store.database import Database, Row

routes = Blueprint("pages", __name__)

_FINDINGS_A_PAGE, _MEMBERS_A_PAGE, _VERDICTS_A_PAGE = 25, 50, 50  # a block of members is whole pages
_EARLIER, _LATER = 3, 9  # findings of the queue beside the open one
_ACTS_A_MEMBER, _ACTS_OF_ONE = 2, 20
_SHARERS_LOOKED_AT = 1000
_LASTING = {"Cache-Control": "private, max-age=86400"}


@routes.get("/")
def queue() -> str:
    database = case.current().database()
    findings = Queue(database, View.of(request.args))
    after = (
        shared.stored(database, [request.args["after"][: search.LONGEST]]) if "after" in request.args else []
    )
    place = place_of(after[0]) if after else TOP
    ids = findings.after(place, _FINDINGS_A_PAGE + 1)
    states = status.detector_states(database)
    return render(
        "queue",
        queue=findings,
        view=findings.view,
        findings=headings(database, ids[:_FINDINGS_A_PAGE]),
        leads=findings.leads(),
        more=len(ids) > _FINDINGS_A_PAGE,
        is_first=place == TOP,
        states=states,
        is_empty=not states and not database.read("schema.counts")[0]["users"],
        waits=waiting.current(database).findings,
        outdated=explain.outdated(database, states),
    )


@routes.get("/findings/<id>")
def finding(id: str) -> ResponseReturnValue:
    if leads.is_lead(id):  # the log and the notices link to both alike
        return redirect(
            url_for(".lead", id=id, done=request.args.get("done"), **View.of(request.args).arguments)
        )
    database = case.current().database()
    findings = Queue(database, View.of(request.args))
    try:
        stored, outline = shared.read(database, id)
    except UsageError:
        return _gone(database, "finding", id)
    coming, page = waiting.current(database), _page(database, stored, outline)
    shown, place = page["f"], place_of(stored)
    earlier, later = findings.before(place, _EARLIER), findings.after(place, _LATER)
    # An outline from an earlier release tells only how many accounts are in each, in any role.
    sharing = outline.get("also_accusing", {id: n.get("account") for id, n in outline["related"].items()})
    known = {f["id"]: f for f in headings(database, list({*earlier, *later, *outline["related"], *sharing}))}
    return render(
        "decide",
        **page,
        seen=coming.stamp(id, shown["accounts"] - shown["confirmed"] - shown["cleared"]),
        waits=coming.findings,
        related=[
            known[other] | {"shares": shares}
            for other, shares in outline["related"].items()
            if other in known
        ],
        sharing=[known[other] | {"both": n} for other, n in sharing.items() if n and other in known],
        queue=findings,
        view=findings.view,
        earlier=[known[other] for other in earlier if other in known],
        later=[known[other] for other in later if other in known],
    )


@routes.get("/leads/<id>")
def lead(id: str) -> ResponseReturnValue:
    database = case.current().database()
    if not leads.is_lead(id):
        return _gone(database, "lead", id)
    try:
        stored, outline = shared.read(database, id)
    except UsageError:
        return _gone(database, "lead", id)
    others, order = Queue(database, View.of(request.args)).leads(), (-stored["score"], id)
    return render(
        "lead",
        **_page(database, stored, outline),
        count=len(others),
        earlier=[other for other in others if (-other["score"], other["id"]) < order][-_EARLIER:],
        later=[other for other in others if (-other["score"], other["id"]) > order][:_LATER],
        waits=id in waiting.current(database).dismissed,
    )


def _gone(database: Database, kind: str, id: str) -> ResponseReturnValue:
    return render("gone", kind=kind, id=id, log=accounts.log(database, _VERDICTS_A_PAGE, id)), 404


def _page(database: Database, stored: Row, outline: Row) -> Row:
    """What the pages of a finding and of a lead both show."""
    id, states = stored["id"], status.detector_states(database)
    shown = shared.shown(database, waiting.current(database).finding(stored), outline, states, Names())
    shown["figures"] = [
        plot | {"src": url_for(".figure", id=id, number=number, version=stored["digest"])}
        for number, plot in enumerate(shared.plots(database, f"plots:{id}"))
    ]
    return {
        "f": shown,
        "digest": stored["digest"],
        "states": states,
        "roles": outline["roles"],
        **_members(database, stored, outline),
        "log": accounts.log(database, _VERDICTS_A_PAGE, id),
        "browser": browser.address(case.current().store, shown["cypher"]),
    }


def _members(database: Database, stored: Row, outline: Row) -> Row:
    roles = outline["roles"]
    role = request.args["role"] if request.args.get("role") in roles else next(iter(roles))
    pages = -(-roles[role]["count"] // _MEMBERS_A_PAGE)
    page = min(max(request.args.get("page", 1, int), 1), pages)
    block, start = divmod((page - 1) * _MEMBERS_A_PAGE, review.BLOCK)
    ids = review.members(database, stored["id"], role, block) if block else roles[role]["ids"]
    members = accounts.listed(
        database,
        ids[start : start + _MEMBERS_A_PAGE],
        _ACTS_A_MEMBER if roles[role]["count"] > 1 else _ACTS_OF_ONE // 2,
        f"{stored['detector']}_score",
        outline["posts"]["ids"],
        outline["items"]["ids"],
    )
    members = [member | {"mark": outline["marks"].get(member["id"])} for member in members]
    return {"members": members, "role": role, "page": page, "pages": pages}


@routes.get("/figures/<id>/<int:number>.png")
def figure(id: str, number: int) -> Response:
    plots = shared.plots(case.current().database(), f"plots:{id}")
    if number >= len(plots):
        abort(404)
    return Response(base64.b64decode(shared.drawn(plots[number])), headers=_LASTING, mimetype="image/png")


@routes.get("/pictures/<name>")
def picture(name: str) -> str:
    """A paper's picture, with an `account` or the accounts `of` a finding or a lead marked."""
    if name not in pictures.available():
        abort(404, "There is no such picture.")
    database, marked = case.current().database(), list[str]()
    about = {key: request.args[key][: search.LONGEST] for key in ("account", "of") if key in request.args}
    if "account" in about:
        marked += [results.account(database, about["account"])]
    if "of" in about:
        marked += results.subject(database, about["of"]).accounts
    try:
        plots, remark = pictures.plots(case.current().store, database, name, marked), None
    except NotEnoughData as lack:
        plots, remark = [], str(lack)
    return render(
        "picture",
        name=name,
        about=about,
        marked=len(set(marked)),
        figures=[plot | {"src": f"data:image/png;base64,{shared.drawn(plot)}"} for plot in plots],
        remark=remark or (pictures.EXCERPT if schema.graph_record(database).get("excerpt") else None),
    )


@routes.get("/account")
def account() -> str:
    """Its id is no part of the path, where a browser would resolve an id such as `..`."""
    database, id = case.current().database(), request.args.get("id", "")[: search.LONGEST]
    profiles = accounts.listed(database, [id], _ACTS_OF_ONE)
    if not profiles:
        abort(404, "There is no account with that id in this workspace.")
    states = status.detector_states(database)
    return render(
        "account",
        states=states,
        a=profiles[0],
        explained=explain.account(database, id, states),
        activity=activity.of(database, id),
        log=accounts.log(database, _VERDICTS_A_PAGE, account=id),
        browser=browser.address(case.current().store, queries.library()["neighbourhood"].filled(account=id)),
    )


@routes.get("/item")
def item() -> str:
    database, id = case.current().database(), request.args.get("id", "")[: search.LONGEST]
    if not (found := search.described(database, [id])):
        abort(404, "Nobody in this workspace shared that.")
    sharers = database.read("review.sharers", id=id, each=_SHARERS_LOOKED_AT, limit=_MEMBERS_A_PAGE)
    return render(
        "item",
        item=found[0],
        findings=headings(database, [row["finding"] for row in review.findings_of_items(database, [id])]),
        members=accounts.listed(database, [row["id"] for row in sharers], 1, items=[id]),
        looked_at=_SHARERS_LOOKED_AT,
    )


@routes.get("/search")
def found() -> ResponseReturnValue:
    database, words = case.current().database(), request.args.get("q", "").strip()[: search.LONGEST]
    if not words:
        return redirect(url_for(".queue"))
    findings = headings(database, search.findings(database, words))
    ids, items = search.accounts(database, words), search.pushed(database, words)
    places = [url_for(".finding", id=f["id"]) for f in findings]
    places += [url_for(".account", id=id) for id in ids] + [url_for(".item", id=i["id"]) for i in items]
    if len(places) == 1:
        return redirect(places[0])
    members = accounts.listed(database, ids, 1)
    return render("search", words=words, findings=findings, members=members, items=items, limit=search.LIMIT)


@routes.get("/verdicts")
def verdicts() -> str:
    before = min(max(request.args.get("before", 2**31, int), 0), 2**31)
    about = {
        name: request.args[name][: search.LONGEST] for name in ("finding", "account") if name in request.args
    }
    database = case.current().database()
    log = accounts.log(database, _VERDICTS_A_PAGE, about.get("finding"), about.get("account"), before)
    return render("verdicts", log=log, about=about)


@routes.get("/notices")
def notices() -> str:
    """What became of the decisions. The open page asks for it now and then."""
    return render("notices")


@routes.get("/review.<any(css, js):kind>")
def asset(kind: str) -> Response:
    mimetype = {"css": "text/css", "js": "text/javascript"}[kind]
    return Response(templates.asset(kind), headers=_LASTING, mimetype=mimetype)
