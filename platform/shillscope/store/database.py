"""A connection to Neo4j: transactions, retries and clear errors."""

import logging
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import neo4j

from shillscope.errors import CommitFailed, DatabaseUnreachable, ShillscopeError
from shillscope.store import failures
from shillscope.store.address import Address
from shillscope.store.queries import query_named

Row = dict[str, Any]
T = TypeVar("T")

_RETRY_PAUSES = (0.05, 0.2, 0.5, 1, 2, 4, 8, 15)
_LONGEST = 1200  # seconds; after that the server frees what a vanished client's transaction had locked

# Failures reach the user once, as our message.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


class Transaction:
    def __init__(self, transaction: neo4j.Transaction) -> None:
        self._transaction = transaction

    def run(self, name: str, /, **parameters: Any) -> list[Row]:
        """Run one of our own queries, so that no input can reach the query text."""
        return [dict(record.items()) for record in self._transaction.run(query_named(name), parameters)]


class Database:
    def __init__(
        self,
        address: Address,
        why_gone: Callable[[], str | None] = lambda: None,
        give_up: Callable[[], None] = lambda: None,
        disk_is_full: Callable[[], bool] = lambda: False,
    ) -> None:
        """
        For a server that we manage, `why_gone` tells why it has stopped, which makes retrying pointless,
        and `give_up` ends it once it has failed to write, after which it refuses all work.
        """
        self.address = address
        self._why_gone, self._give_up, self._disk_is_full = why_gone, give_up, disk_is_full
        with self._explaining():
            try:
                self._driver = neo4j.GraphDatabase.driver(
                    address.uri,
                    auth=(address.username, address.password) if address.password else None,
                    telemetry_disabled=True,
                    notifications_min_severity="OFF",
                    connection_timeout=15,
                )
                agent = self._driver.get_server_info().agent
            except ValueError as error:  # a bad port, or a name that does not resolve
                raise neo4j.exceptions.ServiceUnavailable(str(error)) from None
        try:
            failures.check_version(agent, address)
        except ShillscopeError:
            self.close()
            raise

    def close(self) -> None:
        self._driver.close()

    def read(self, name: str, /, **parameters: Any) -> list[Row]:
        return self.transaction(lambda tx: tx.run(name, **parameters), neo4j.READ_ACCESS)

    def transaction(
        self, work: Callable[[Transaction], T], access: str = neo4j.WRITE_ACCESS, retry: bool = True
    ) -> T:
        """Do all of `work` or none of it. It is repeated after a transient failure."""

        def attempt() -> T:
            with self._session(access) as session, session.begin_transaction(timeout=_LONGEST) as opened:
                return work(Transaction(opened))

        return self._retrying(attempt, _RETRY_PAUSES if retry else ())

    def run_text(
        self, text: str, parameters: Mapping[str, Any], write: bool = False
    ) -> tuple[list[str], list[neo4j.Record]]:
        """Run a user's own Cypher, and give its column names and records."""

        def attempt() -> tuple[list[str], list[neo4j.Record]]:
            with self._session(neo4j.WRITE_ACCESS if write else neo4j.READ_ACCESS) as session:
                tag = uuid.uuid4().hex
                try:
                    result = session.run(neo4j.Query(text, metadata={"shillscope": tag}), dict(parameters))
                    return list(result.keys()), list(result)
                except (KeyboardInterrupt, SystemExit):
                    self._terminate(tag)  # the server would go on after we have left
                    raise

        # A write may commit as it goes, so it is never repeated.
        return self._retrying(attempt, () if write else _RETRY_PAUSES)

    def query_type(self, planned: str, parameters: Mapping[str, Any]) -> str | None:
        """Of a query that begins with EXPLAIN: "r" reads, "w" and "rw" write, "s" concerns the server."""

        def attempt() -> str | None:
            with self._session(neo4j.READ_ACCESS) as session:
                return session.run(planned, dict(parameters)).consume().query_type

        return self._retrying(attempt)

    def _terminate(self, tag: str) -> None:
        with suppress(*failures.DriverFailure), self._session(neo4j.READ_ACCESS) as session:
            if ids := session.run(query_named("schema.tagged_transactions"), tag=tag).value():
                session.run(query_named("schema.terminate"), ids=ids).consume()

    def _session(self, access: str) -> neo4j.Session:
        # The bookmarks let a cluster's replicas show our own writes.
        return self._driver.session(
            database=self.address.database,
            default_access_mode=access,
            bookmark_manager=self._driver.execute_query_bookmark_manager,
        )

    def _retrying(self, attempt: Callable[[], T], pauses: tuple[float, ...] = _RETRY_PAUSES) -> T:
        with self._explaining():
            for failed, pause in enumerate(pauses, 1):
                try:
                    return attempt()
                except failures.DriverFailure as error:
                    if not failures.may_retry(error, failed) or self._why_gone():
                        raise
                time.sleep(pause)
            return attempt()

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except failures.DriverFailure as error:
            failure: ShillscopeError = failures.explained(error, self.address, self._disk_is_full)
            if isinstance(failure, DatabaseUnreachable):
                time.sleep(0.5)  # a dying process closes its sockets first
                if reason := self._why_gone():
                    failure = DatabaseUnreachable(reason)
            if isinstance(failure, CommitFailed):
                self._give_up()
            raise failure from None
