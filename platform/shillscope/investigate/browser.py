"""The address that opens a case in Neo4j Browser."""

from pathlib import Path
from urllib.parse import quote, urlencode

from shillscope.answers import Visit
from shillscope.browser import queries, style
from shillscope.browser.guide import FAVOURITES, GUIDE, additions
from shillscope.files import replacing
from shillscope.server import conf
from shillscope.store import leads, results
from shillscope.store.access import Store


def prepare(store: Store, name: str | None, folder: Path) -> Visit:
    database = store.database()
    if name is None:
        cypher = queries.library()["top-suspects"].filled()
    elif (subject := results.subject(database, name)).kind == "account":
        cypher = queries.library()["neighbourhood"].filled(account=subject.id)
    else:
        found = database.read(leads.query_for(subject.id, "evidence.finding"), id=subject.id)[0]["finding"]
        cypher = queries.for_finding(subject.id, leads.detector_of(found), min(subject.accounts, default=""))

    folder.mkdir(parents=True, exist_ok=True)
    for file, content in additions().items():
        with replacing(folder / file) as scratch:
            scratch.write_bytes(content)

    url = address(store, cypher)
    return {
        "url": url,
        "username": database.address.username,
        "password_file": str(store.server.password_file) if url else None,
        "cypher": cypher,
        "style": str(folder / style.FILE),
        "guide": str(folder / GUIDE),
        "favourites": str(folder / FAVOURITES),
    }


def address(store: Store, cypher: str) -> str | None:
    """Browser with this query in its editor. None for a server of the user's own."""
    if store.own_server or not (ports := conf.recorded_ports(store.server.home)):
        return None
    arguments = {"dbms": f"bolt://neo4j@{conf.LOOPBACK}:{ports.bolt}", "cmd": "edit", "arg": cypher}
    return f"http://localhost:{ports.http}/browser/?{urlencode(arguments, quote_via=quote)}"
