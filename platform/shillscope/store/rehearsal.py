"""A server that has just started plans its first queries slowly. Planning some ahead uses the idle core."""

import threading
from collections.abc import Iterable
from contextlib import suppress

from shillscope.errors import ShillscopeError
from shillscope.store.database import Database
from shillscope.store.queries import queries_in, query_named

# In the order in which a load and a run will need them.
_QUERIES = (
    "schema.take_lock",
    "schema.counts",
    *(f"pull.{name}" for name in ("users", "profiles", "snapshots", "events:retweets", "priors")),
    "history.begin",
    *(f"write_back.{name}" for name in queries_in("write_back") if "verdict" not in name),
    "review.tally",
    "review.large_findings",
    "results.findings",
)


def begin(database: Database) -> None:
    threading.Thread(target=_plan, args=(database, _QUERIES), daemon=True).start()


def _plan(database: Database, names: Iterable[str]) -> None:
    for name in names:
        with suppress(ShillscopeError):  # an index that it names may not be there yet
            database.query_type(f"EXPLAIN {query_named(name)}", {})
