"""A server that has just started plans its first queries slowly. Planning some ahead uses the idle core."""

import threading
from collections.abc import Iterable
from contextlib import suppress

from shillscope.errors import ShillscopeError
from shillscope.store.database import Database
from shillscope.store.queries import query_named

# Those that are slowest to plan, or first to use a part of the planner, in the order of their use.
_QUERIES = (
    "schema.take_lock",
    "schema.counts",
    "history.begin",
    *(f"pull.{name}" for name in ("users", "profiles", "snapshots", "events:retweets", "priors")),
    *(f"write_back.{name}" for name in ("stored_findings", "write_findings", "add_members", "relabel")),
    "review.tally",
)


def begin(database: Database) -> None:
    threading.Thread(target=_plan, args=(database, _QUERIES), daemon=True).start()


def _plan(database: Database, names: Iterable[str]) -> None:
    for name in names:
        with suppress(ShillscopeError):  # an index that it names may not be there yet
            database.query_type(f"EXPLAIN {query_named(name)}", {})
