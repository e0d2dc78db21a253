"""The :Run node of one run, and the time that each of its stages took."""

import json
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from datetime import UTC, datetime
from importlib.metadata import version

from shillscope.detectors.settings import BaseSettings
from shillscope.progress import Advance
from shillscope.runs.scope import Scope
from shillscope.runs.summary import DetectorSummary
from shillscope.scoring import settings
from shillscope.store.access import Store
from shillscope.store.lock import Writer

_LIBRARIES = ("shillscope", "neo4j", "numpy", "scipy", "scikit-learn", "numba", "polars")


class RunRecord:
    """Nothing is stored until `begin`, so a scheduled run that finds nothing to do leaves no trace."""

    def __init__(
        self,
        store: Store,
        writer: Writer,
        chosen: Mapping[str, BaseSettings],
        scope: Scope,
        trigger: str,
        notify: bool,
        started: datetime | None = None,
        timings: Mapping[str, float] | None = None,
    ) -> None:
        self._store, self._writer = store, writer
        self.id: str | None = None
        self.summaries = {name: DetectorSummary(name, "unchanged") for name in chosen}
        self.timings: dict[str, float] = dict(timings or {})
        self._started = started or datetime.now(UTC)
        self._properties = {
            "started_at": self._started,
            "trigger": trigger,
            "holder": writer.holder,
            "undelivered": notify or None,
            "settings": json.dumps({name: s.model_dump(mode="json") for name, s in chosen.items()}),
            "changed_settings": json.dumps(settings.departures(chosen)),
            "scope": json.dumps(scope.as_dict()),
        }

    def begin(self, inputs: Mapping[str, int]) -> None:
        if self.id:
            return
        properties = self._properties | {
            "shillscope_version": version("shillscope"),
            "versions": json.dumps({library: version(library) for library in _LIBRARIES}),
            "inputs": json.dumps(inputs),
        }
        self.id = self._writer.write("history.begin", properties=properties)[0]["id"]

    def finish(self, status: str, error: str | None = None) -> None:
        if self.id is None:
            return
        now = datetime.now(UTC)
        properties = {
            "status": status,
            "error": error,
            "holder": None,
            "finished_at": now,
            "seconds": round((now - self._started).total_seconds(), 2),
            "timings": json.dumps(self.timings),
            "detectors": json.dumps({name: asdict(summary) for name, summary in self.summaries.items()}),
        }
        self._writer.write("history.update", id=self.id, properties=properties)
        self._writer.write("history.prune", keep=self._store.config().keep_runs)

    @contextmanager
    def stage(self, name: str, description: str, total: float | None = None) -> Iterator[Advance]:
        start = time.perf_counter()
        try:
            with self._store.progress.stage(description, total) as advance:
                yield advance
        finally:
            self.timings[name] = round(self.timings.get(name, 0) + time.perf_counter() - start, 2)
