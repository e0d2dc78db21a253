"""Deriving shares from the texts that are already in the graph."""

import polars as pl

from shillscope.store import batches, load_edges, pull
from shillscope.store.load_job import LoadJob
from shillscope.store.lock import Writer
from shillscope_tables import derived
from shillscope_tables.kinds import ENTITIES

_ACCOUNTS_A_STEP, _ACCOUNTS_A_PAGE = 20_000, 500
_MESSAGES = {
    "user_id": pl.String(),
    "post_id": pl.String(),
    "id": pl.String(),
    "text": pl.String(),
    "at": pl.Int64(),
    "approximate": pl.Boolean(),
}


def derive(writer: Writer) -> None:
    """It merges as a load does, so repeating it adds nothing."""
    job = LoadJob(writer, lambda _: None)
    no_entities = dict.fromkeys(ENTITIES, pl.lit(None, pl.String))
    for accounts in (
        pull.directory(writer.database, "pull.users").ids.to_frame("id").iter_slices(_ACCOUNTS_A_STEP)
    ):
        pages = accounts.iter_slices(_ACCOUNTS_A_PAGE)
        messages = batches.look_up(writer.database, "load.stored_messages", pages, _MESSAGES)
        load_edges.events(job, "shares", derived.from_comments(messages.with_columns(**no_entities)))
