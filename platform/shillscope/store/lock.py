"""One writer at a time, across machines: a lease in the graph that every write transaction re-checks."""

import os
import socket
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import psutil

from shillscope.errors import ShillscopeError
from shillscope.progress import Progress
from shillscope.store.database import Database, Row, Transaction

T = TypeVar("T")

LEASE_SECONDS = 30
_RENEW_SECONDS = 5


class Writer:
    """The right to write. A writer that stalled and lost its lease can commit nothing more."""

    def __init__(self, database: Database, holder: str) -> None:
        self.database = database
        self.holder = holder

    def transaction(self, work: Callable[[Transaction], T]) -> T:
        def fenced(transaction: Transaction) -> T:
            result = work(transaction)
            if not transaction.run("schema.renew_lock", holder=self.holder, lease=LEASE_SECONDS):
                raise ShillscopeError(
                    "This command stalled and another writer took over. Nothing was damaged: repeat it."
                )
            return result

        return self.database.transaction(fenced)

    def write(self, name: str, /, **parameters: Any) -> list[Row]:
        return self.transaction(lambda transaction: transaction.run(name, **parameters))


@contextmanager
def exclusive(database: Database, progress: Progress) -> Iterator[Writer]:
    writer = Writer(database, uuid.uuid4().hex)
    _take(writer, progress)
    done = threading.Event()
    renewing = threading.Thread(target=_renew, args=(writer, done), daemon=True)
    renewing.start()
    try:
        yield writer
    finally:
        done.set()
        with suppress(ShillscopeError):  # the lease runs out by itself
            database.transaction(lambda tx: tx.run("schema.release_lock", holder=writer.holder), retry=False)
        renewing.join(_RENEW_SECONDS)


def current_holder(database: Database) -> str | None:
    rows = database.read("schema.current_lock")
    return rows[0]["lock"]["holder"] if rows and not _has_died(rows[0]["lock"]) else None


def _take(writer: Writer, progress: Progress) -> None:
    me = {
        "holder": writer.holder,
        "host": socket.gethostname(),
        "machine": _machine(),
        "pid": os.getpid(),
        "started": psutil.Process().create_time(),
    }

    def attempt(dead: str | None) -> Row:
        take = {"me": me, "dead": dead, "lease": LEASE_SECONDS}
        return writer.database.transaction(lambda tx: tx.run("schema.take_lock", **take))[0]["lock"]

    lock, announced = attempt(None), False
    while lock["holder"] != writer.holder:
        if _has_died(lock):
            lock = attempt(lock["holder"])
            continue
        if not announced:
            progress.note(f"Waiting for another writer (process {lock['pid']} on {lock['host']}).")
            announced = True
        time.sleep(0.5)
        lock = attempt(None)


def _renew(writer: Writer, done: threading.Event) -> None:
    renewal = {"holder": writer.holder, "lease": LEASE_SECONDS}
    while not done.wait(_RENEW_SECONDS):
        with suppress(ShillscopeError):  # the next write reports it
            writer.database.transaction(lambda tx: tx.run("schema.renew_lock", **renewal), retry=False)


def _machine() -> str:
    """Where a process id means the same process. Containers may share a host name, but not this."""
    namespace = os.readlink("/proc/self/ns/pid") if os.path.exists("/proc/self/ns/pid") else ""
    return f"{socket.gethostname()} {psutil.boot_time():.0f} {namespace}"


def _has_died(lock: Row) -> bool:
    """On this machine we can look, and need not wait for the lease to run out."""
    if lock["machine"] != _machine():
        return False
    try:
        process = psutil.Process(lock["pid"])
        return process.status() == psutil.STATUS_ZOMBIE or abs(process.create_time() - lock["started"]) > 2
    except psutil.Error as error:
        return isinstance(error, psutil.NoSuchProcess)
