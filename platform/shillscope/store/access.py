"""A workspace's way to its graph: which server, started on first need, and who may write."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from shillscope import config
from shillscope.errors import UsageError
from shillscope.progress import Progress, holding
from shillscope.server.conf import LOOPBACK, Ports
from shillscope.server.managed import ManagedServer
from shillscope.store import address, lock, migrations, rehearsal, schema
from shillscope.store.database import Database


class Store:
    def __init__(self, home: Path, progress: Progress) -> None:
        self.home = home
        self.progress = progress
        self.own_server = address.from_environment()
        self._server = ManagedServer(home, self.config().server, progress)
        self._turn = FileLock(home / "writer.lock")
        self._database: Database | None = None
        self._ports: Ports | None = None
        self._gave_up = False
        # Set for a small case that is about to be loaded and run: what to do while its server starts.
        self.meanwhile: Callable[[], None] | None = None

    def config(self) -> config.Config:
        return config.read(self.home)

    @property
    def server(self) -> ManagedServer:
        if self.own_server:
            raise UsageError(
                "NEO4J_URI is set, and shillscope does not manage that server. "
                "Use the server's own tools, or unset NEO4J_URI."
            )
        return self._server

    @property
    def is_unused(self) -> bool:
        """True where there can be no data, so that a mere look need not create a workspace."""
        return not self.own_server and not self._server.has_data

    def database(self) -> Database:
        if self._database and not self.own_server and not self._server.serves(self._ports):
            self.close()
        if self._database is None:
            database = self._connect()
            try:
                if schema.is_outdated(schema.graph_record(database)):
                    self._migrate(database)
            except BaseException:
                database.close()
                raise
            self._database = database
        return self._database

    def counts(self) -> dict[str, int]:
        return self.database().read("schema.counts")[0]

    @contextmanager
    def turn(self) -> Iterator[None]:
        """This workspace's other writers wait. It covers what the graph's lock cannot: a stopped server."""
        config.create(self.home)
        with holding(self._turn, self.progress, "writing to this workspace"):
            yield

    @contextmanager
    def writing(self) -> Iterator[lock.Writer]:
        with self.turn():
            database = self.database()
            if not schema.graph_record(database):
                with self.progress.stage("Building indexes"):
                    schema.create(database)
            with lock.exclusive(database, self.progress) as writer:
                migrations.migrate(writer)  # the format may have changed while we waited
                yield writer

    def close(self) -> None:
        if self._database:
            self._database.close()
            self._database = None

    def _migrate(self, database: Database) -> None:
        upgrading = self.progress.stage("Upgrading the graph's format")
        with self.turn(), lock.exclusive(database, self.progress) as writer, upgrading:
            migrations.migrate(writer)

    def _connect(self) -> Database:
        if self.own_server:
            return Database(self.own_server)
        config.create(self.home)
        meanwhile, self.meanwhile = self.meanwhile, None
        if meanwhile:
            threading.Thread(target=meanwhile).start()
        self._ports, self._gave_up = self._server.start(is_small=bool(meanwhile)), False
        uri = f"bolt://{LOOPBACK}:{self._ports.bolt}"
        ours = address.Address(uri, "neo4j", self._server.password, "neo4j")
        database = Database(ours, self._why_gone, self._give_up, lambda: self._server.disk_is_full)
        if meanwhile:
            rehearsal.begin(database)
        return database

    def _give_up(self) -> None:
        self._gave_up = True
        self._server.kill()

    def _why_gone(self) -> str | None:
        if self._server.process():
            return None
        # Another thread may see the connection drop before it sees why.
        cause = self._server.last_words()
        if self._gave_up:
            is_full = self._server.disk_is_full
            cause = (
                "its disk is full. Free some space."
                if is_full
                else "it could not commit; see logs/debug.log."
            )
        return (
            f"The workspace's Neo4j stopped: {cause} What was stored is intact, "
            "and the next command starts it again."
        )
