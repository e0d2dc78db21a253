"""Neo4j Browser: our style, guide and favourites, and the address that opens a case."""

import io
import zipfile
from importlib.resources import files
from pathlib import Path
from urllib.parse import quote, urlencode

from shillscope.files import replacing
from shillscope.investigate import saved
from shillscope.server import conf
from shillscope.server.web import GUIDE, STYLE, style_rules
from shillscope.store import results
from shillscope.store.access import Store
from shillscope.store.database import Row

FAVOURITES = "shillscope-favourites.zip"
_LEGEND = {
    "LockstepFollower": "ring follower",
    "LockstepTarget": "ring target, perhaps a victim",
    "RetweetFraud": "bought retweets",
    "InflatedFollowers": "inflated followers",
    "CommentSpammer": "comment campaign",
    "AberrantLinker": "link farm",
    "Confirmed": "confirmed",
    "Cleared": "cleared",
    "User": "not flagged",
    "Post": "post",
}


def additions() -> dict[str, bytes]:
    """The files that we add to Browser, by name."""
    from jinja2 import Template

    source = files("shillscope_cypher") / "browser"
    guide = Template((source / "guide.j2").read_text("utf-8"), autoescape=True)
    rules = style_rules()
    legend = {words: rules[f"node.{label}"]["color"] for label, words in _LEGEND.items()}
    return {
        STYLE: (source / STYLE).read_bytes(),
        GUIDE: guide.render(queries=saved.library().values(), legend=legend).encode(),
        FAVOURITES: _favourites(),
    }


def prepare(store: Store, name: str | None, folder: Path) -> Row:
    database = store.database()
    if name is None:
        cypher = saved.library()["top-suspects"].filled()
    elif (subject := results.subject(database, name)).kind == "account":
        cypher = saved.library()["neighbourhood"].filled(account=subject.id)
    else:
        detector = database.read("evidence.finding", id=subject.id)[0]["finding"]["detector"]
        cypher = saved.for_finding(subject.id, detector, min(subject.accounts, default=""))

    folder.mkdir(parents=True, exist_ok=True)
    for file, content in additions().items():
        with replacing(folder / file) as scratch:
            scratch.write_bytes(content)

    url = password_file = None
    if not store.own_server and (ports := conf.recorded_ports(store.server.home)):
        arguments = {"dbms": f"bolt://neo4j@{conf.LOOPBACK}:{ports.bolt}", "cmd": "edit", "arg": cypher}
        url = f"http://localhost:{ports.http}/browser/?{urlencode(arguments, quote_via=quote)}"
        password_file = str(store.server.password_file)
    return {
        "url": url,
        "username": database.address.username,
        "password_file": password_file,
        "cypher": cypher,
        "style": str(folder / STYLE),
        "guide": str(folder / GUIDE),
        "favourites": str(folder / FAVOURITES),
    }


def _favourites() -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for query in saved.library().values():
            # A ZipInfo has a fixed date, so the same queries give the same bytes.
            archive.writestr(zipfile.ZipInfo(f"shillscope/{query.name}.cypher"), query.text)
    return packed.getvalue()
