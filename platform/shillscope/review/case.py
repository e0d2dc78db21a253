"""The workspace as the pages' threads share it."""

import threading
from pathlib import Path
from typing import cast

from flask import current_app

from shillscope.errors import DatabaseUnreachable
from shillscope.progress import Progress
from shillscope.review.desk import Desk
from shillscope.store.access import Store
from shillscope.store.database import Database


class Stopped(DatabaseUnreachable):
    """The workspace's own server is not running."""


class Case:
    """A `Store` is for one thread at a time, and its `Database` for many. The desk has its own store."""

    def __init__(self, home: Path, by: str | None) -> None:
        self.store = Store(home, Progress())
        self.desk = Desk(home, by)
        self._connecting = threading.Lock()

    def database(self, start: bool = False) -> Database:
        """Looking at a page must not undo someone's `db stop`, so only `start` starts the server."""
        with self._connecting:
            if not (start or self.store.own_server or self.store.server.process()):
                raise Stopped("The workspace's Neo4j is stopped. What was stored is intact.")
            return self.store.database()

    def close(self) -> None:
        self.desk.close()
        self.store.close()


def current() -> Case:
    return cast(Case, current_app.extensions["case"])
