"""Serving the pages on this machine, from threads of this process."""

import logging
import os
import secrets
import socket
import threading
import time
from pathlib import Path
from typing import Any, Self
from urllib.parse import quote

from waitress import wasyncore
from waitress.server import create_server

from shillscope.errors import UsageError
from shillscope.investigate.report.finding import stored
from shillscope.review import app
from shillscope.review.case import Case
from shillscope.server.conf import LOOPBACK
from shillscope.store.database import Database
from shillscope.store.leads import is_lead

_THREADS = 6  # as many as a browser asks for at once, so that a long download holds up no page
_LARGEST_FORM = 2_000_000  # bytes

logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # it warns whenever a request waits its turn


class Review:
    """The running pages. `url` holds the token that they ask for."""

    def __init__(
        self, database: Database, home: Path, finding: str | None, port: int, by: str | None
    ) -> None:
        kind = "lead" if is_lead(finding or "") else "finding"
        if finding is not None and not stored(database, [finding]):
            raise UsageError(f"There is no {kind} {finding!r}. `shillscope {kind}s` lists them.")
        try:
            listener = socket.create_server((LOOPBACK, port))
        except (OSError, OverflowError) as error:
            cause = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else error
            raise UsageError(f"Cannot listen on port {port}: {cause}. Choose another, or none.") from None
        token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
        path = f"{kind}s/{quote(finding)}" if finding else ""
        self.url = f"http://{LOOPBACK}:{port}/{path}?token={token}"
        self._case = Case(home, by)
        self._channels: dict[int, Any] = {}
        self._server = create_server(
            app.create(self._case, token, port),
            self._channels,
            sockets=[listener],
            threads=_THREADS,
            max_request_body_size=_LARGEST_FORM,
            ident="shillscope",
        )
        self._serving = threading.Thread(target=self._server.run, daemon=True)
        self._serving.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def waiting(self) -> int:
        """Verdicts that are saved but not yet recorded. The next review records any that are left."""
        return len(self._case.desk.waiting())

    def wait(self) -> None:
        """Until it is closed, or Ctrl-C."""
        while self._channels:
            time.sleep(0.5)

    def finish(self) -> None:
        """Until no verdict is waiting."""
        while self.waiting and self._channels:
            time.sleep(0.1)

    def close(self) -> None:
        if self._channels:
            self._server.task_dispatcher.shutdown()
            self._server.trigger.pull_trigger(lambda: wasyncore.close_all(self._channels))
            self._serving.join()
            self._case.close()
