"""
The saved queries in `cypher/investigate/`.

Each file runs as it is, in Browser too, because a parameter is written as its default followed by its name
in a comment. The first comment lines are the title, the description and one line for each parameter.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from shillscope.errors import UsageError
from shillscope.store import results
from shillscope.store.access import Store
from shillscope.store.database import Database
from shillscope.store.user_query import Rows, plain

_SLOT = re.compile(r"(null|\d+) /\* \$(\w+) \*/")
_PICTURE = "picture"  # a column of nodes and relationships, for Browser alone


@dataclass(frozen=True)
class SavedQuery:
    name: str
    text: str

    @property
    def title(self) -> str:
        return self.text.splitlines()[0].removeprefix("// ")

    @property
    def description(self) -> str:
        return self.text.splitlines()[1].removeprefix("// ")

    @property
    def defaults(self) -> dict[str, int | None]:
        """A parameter is a whole number or, if its default is None, an id."""
        return {name: None if value == "null" else int(value) for value, name in _SLOT.findall(self.text)}

    @property
    def with_parameters(self) -> str:
        return _SLOT.sub(r"$\2", self.text)

    def filled(self, **ids: str) -> str:
        """The query with these ids written into it, to paste into Browser."""
        body = re.sub(r"(?m)^// \$.*\n", "", self.text)
        return _SLOT.sub(lambda slot: literal(ids[slot[2]]) if slot[2] in ids else slot[1], body)


@cache
def library() -> dict[str, SavedQuery]:
    found = (files("shillscope_cypher") / "investigate").iterdir()
    texts = {
        f.name.removesuffix(".cypher"): f.read_text("utf-8") for f in found if f.name.endswith(".cypher")
    }
    return {name: SavedQuery(name, texts[name].strip()) for name in sorted(texts)}


def named(text: str) -> SavedQuery | None:
    """None if the text is Cypher. One word never is, so it has to be a name."""
    if not re.fullmatch(r"[\w-]+", text):
        return None
    if query := library().get(text.lower().replace("_", "-")):
        return query
    raise UsageError(f"There is no saved query {text!r}. Choose from {', '.join(library())}.")


def for_finding(finding: str, detector: str, first_suspect: str) -> str:
    """The Cypher that draws a finding."""
    if name := {"lockstep": "ring", "comments": "campaign", "linking": "farm"}.get(detector):
        return library()[name].filled(finding=finding)
    return library()["retweeters" if detector == "retweets" else "neighbourhood"].filled(
        account=first_suspect
    )


def literal(text: str) -> str:
    """A Cypher string. Neo4j expands unicode escapes before it parses, so no `u` may follow a backslash."""
    escaped = text.replace("\\", "\\\\").replace("'", "\\'").replace("\\u", "\\' + 'u")
    return (
        "'" + "".join(c if c.isprintable() or ord(c) > 0xFFFF else f"\\u{ord(c):04x}" for c in escaped) + "'"
    )


def run(store: Store, query: SavedQuery, given: Mapping[str, Any]) -> Rows:
    values: dict[str, Any] = dict(query.defaults)
    for name, value in given.items():
        if name not in values:
            raise UsageError(f"{query.name} has no parameter {name!r}. It takes {', '.join(values)}.")
        if value is not None:
            values[name] = str(value) if values[name] is None else _whole_number(name, value)
    if store.is_unused:
        return Rows([], [])
    database = store.database()
    for name, value in values.items():
        if isinstance(value, str):
            values[name] = (
                _finding(database, query, value) if name == "finding" else results.account(database, value)
            )
    columns, records = database.run_text(query.with_parameters, values)
    columns = [name for name in columns if name != _PICTURE]
    return Rows([{name: plain(record[name]) for name in columns} for record in records], columns)


def _whole_number(name: str, value: Any) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", str(value)):
        raise UsageError(f"The parameter {name} takes a whole number below a billion, not {value!r}.")
    return int(value)


def _finding(database: Database, query: SavedQuery, id: str) -> str:
    rows = database.read("evidence.finding", id=id)
    if not rows:
        raise UsageError(f"There is no finding {id!r} in this workspace.")
    wanted = re.search(r"detector: '(\w+)'", query.text)
    if wanted and wanted[1] != rows[0]["finding"]["detector"]:
        raise UsageError(f"{query.name} shows {wanted[1]} findings, and {id} is none. Try the query members.")
    return id
