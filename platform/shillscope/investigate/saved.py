"""Running a saved query."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any

from shillscope.browser.queries import SavedQuery
from shillscope.errors import UsageError
from shillscope.store import leads, results
from shillscope.store.access import Store
from shillscope.store.database import Database
from shillscope.store.user_query import Rows, plain

_PICTURE = "picture"  # a column of nodes and relationships, for Browser alone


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
        if value is not None and name == "finding":
            values[name] = _finding(database, query, value)
        elif value is not None and name == "lead":
            if leads.members(database, value) is None:
                raise UsageError(f"There is no lead {value!r} in this workspace.")
        elif value is not None and name in _MEANINGS:
            values[name] = _MEANINGS[name](value)
        elif isinstance(value, str):
            values[name] = results.account(database, value)
    columns, records = database.run_text(query.with_parameters, values)
    columns = [name for name in columns if name != _PICTURE]
    return Rows([{name: plain(record[name]) for name in columns} for record in records], columns)


def _link(text: str) -> str:
    from shillscope_tables import links

    return links.canonical(text) or text


def _domain(text: str) -> str:
    from shillscope_tables import links

    return links.domain_of(_link(text)) or text


def _hashtag(text: str) -> str:
    return unicodedata.normalize("NFKC", text).lstrip("#").lower()


# Parameters that name an item, which is stored in one spelling.
_MEANINGS = {"link": _link, "domain": _domain, "hashtag": _hashtag}


def _whole_number(name: str, value: Any) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", str(value)):
        raise UsageError(f"The parameter {name} takes a whole number below a billion, not {value!r}.")
    return int(value)


def _finding(database: Database, query: SavedQuery, id: str) -> str:
    rows = database.read("evidence.finding", id=id)
    if not rows:
        hint = " The query lead shows a lead." if leads.is_lead(id) else ""
        raise UsageError(f"There is no finding {id!r} in this workspace.{hint}")
    wanted = re.search(r"detector: '(\w+)'", query.text)
    if wanted and wanted[1] != rows[0]["finding"]["detector"]:
        raise UsageError(f"{query.name} shows {wanted[1]} findings, and {id} is none. Try the query members.")
    return id
