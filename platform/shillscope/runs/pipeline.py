"""The steps of one run, in order."""

import json
import logging
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

import numpy as np
import polars as pl

from shillscope.detectors import DETECTORS, Detector
from shillscope.detectors.layout import LAYOUT
from shillscope.detectors.network import Network
from shillscope.errors import NotEnoughData, ShillscopeError
from shillscope.runs import freshness, memory, risk, scores, settings
from shillscope.runs.outcome import Outcome, active_accounts, outcome_of
from shillscope.runs.scope import Scope
from shillscope.runs.summary import DetectorSummary, RunSummary
from shillscope.store import publish, results, schema, status
from shillscope.store.access import Store
from shillscope.store.lock import Writer
from shillscope.store.pull import Subgraph

EMPTY = "The database is empty. Load files with `shillscope load PATH`, or try `shillscope demo`."
_SCORES_IN_THE_SWITCH = 50_000
_LIBRARIES = ("shillscope", "neo4j", "numpy", "scipy", "scikit-learn", "numba", "polars")

log = logging.getLogger("shillscope")


def run(
    store: Store,
    names: Sequence[str],
    scope: Scope,
    overrides: Mapping[str, Any],
    scheduled: bool = False,
    notify: bool = False,
) -> RunSummary:
    """A scheduled run skips the detectors whose inputs are unchanged. `notify` marks it for `--on-change`."""
    chosen = settings.resolve(names, store.config().detectors, overrides)
    if store.is_unused or not store.counts()["users"]:
        raise ShillscopeError(EMPTY)
    with store.writing() as writer:
        return _Run(store, writer, chosen, scope, scheduled, notify).execute()


class _Run:
    def __init__(
        self,
        store: Store,
        writer: Writer,
        chosen: dict[str, Any],
        scope: Scope,
        scheduled: bool,
        notify: bool,
    ) -> None:
        self.store, self.writer, self.database = store, writer, writer.database
        self.scope, self.scheduled, self.notify = scope, scheduled, notify
        self.started = datetime.now(UTC)
        self.graph, self.counts = schema.graph_record(self.database), store.counts()
        self.states = status.detector_states(self.database)
        self.settings = self._with_repairs(chosen)
        self.summaries = {name: DetectorSummary(name, "unchanged") for name in self.settings}
        self.outcomes: dict[str, Outcome] = {}
        self.digests: dict[str, str] = {}
        self.timings: dict[str, float] = {}
        self.id: str | None = None

    def execute(self) -> RunSummary:
        self.writer.write("history.bury")
        if due := self._due():
            try:
                self._score(due)
            except BaseException as error:
                with suppress(ShillscopeError):
                    failed = isinstance(error, Exception)
                    self._finish("failed" if failed else "interrupted", str(error) if failed else None)
                raise
        summary = RunSummary(self.id, list(self.summaries.values()))
        self._finish("failed" if summary.failed else "done")
        return summary

    def _with_repairs(self, chosen: dict[str, Any]) -> dict[str, Any]:
        """In running order, and with any detector whose scores an earlier run left half written."""
        torn = {
            name: settings.build(name, json.loads(state["settings"]))
            for name, state in self.states.items()
            if name not in chosen and self._completes(state)
        }
        return {name: (torn | chosen)[name] for name in DETECTORS if name in torn | chosen}

    def _completes(self, state: Mapping[str, Any]) -> bool:
        torn_scope = state.get("incomplete")
        return torn_scope is not None and (
            self.scope.is_whole or json.loads(torn_scope) == self.scope.as_dict()
        )

    def _signature(self, name: str) -> str:
        detector = DETECTORS[name]
        return freshness.signature(
            detector, self.settings[name], self.scope, self.graph, self.counts, self.states
        )

    def _due(self) -> list[Detector]:
        due: list[Detector] = []
        for name in self.settings:
            changed = self.states.get(name, {}).get("signature") != self._signature(name)
            may_gain_priors = due and "priors" in DETECTORS[name].reads
            if not self.scheduled or self.scope.is_rolling or changed or may_gain_priors:
                due.append(DETECTORS[name])
        return due

    def _score(self, due: list[Detector]) -> None:
        tables = {table for detector in due for table in detector.reads}
        with self._stage("pull", "Pulling the graph", len(tables)) as advance:
            around = results.account(self.database, self.scope.around) if self.scope.around else None
            subgraph = Subgraph(self.database, *self.scope.window(), around, self.scope.hops)
            memory.check(tables, self.counts, None if self.scope.is_whole else subgraph.sizes)
            network = subgraph.network(tables, advance)
            stored = scores.for_everyone(network.n_users, subgraph.stored_results(scores.stored_columns(due)))
        in_scope = None if self.scope.is_whole else subgraph.chosen
        if self.scope.is_timed:
            in_scope = subgraph.chosen & active_accounts(network)

        table = stored
        for detector in due:
            table = self._detect(detector, network, table, in_scope)
        if self.outcomes:
            nodes = pl.Series("node", subgraph.users.nodes)
            self._publish(risk.with_risk(table).with_columns(nodes), stored)
        for name, digest in self.digests.items():
            state = {"digest": digest, "signature": self._signature(name)}
            if name in self.outcomes and self._completes(self.states[name]):
                state["incomplete"] = None  # type: ignore[assignment]
            publish.set_state(self.writer, name, state)

    def _detect(
        self, detector: Detector, network: Network, table: pl.DataFrame, in_scope: np.ndarray | None
    ) -> pl.DataFrame:
        name, summary = detector.name, self.summaries[detector.name]
        if "priors" in detector.reads:
            network = scores.with_derived_priors(network, table, name)
        self.digests[name] = freshness.digest(detector, self.settings[name], self.scope, network)
        if self.scheduled and self.digests[name] == self.states.get(name, {}).get("digest"):
            return table
        self._begin(network)
        earlier = publish.stored_findings(self.database, name)
        try:
            with self._stage(name, f"Detecting: {name}"):
                detection = detector.module.detect(network, self.settings[name])
                outcome = outcome_of(detector, network, detection, earlier, in_scope)
                table = scores.updated(table, detector, detection, outcome.replaced)
        except NotEnoughData as lack:
            hint = " (--since and --until leave out rows without a time.)" if self.scope.is_timed else ""
            summary.status, summary.message = "skipped", f"{lack}{hint}"
        except Exception as error:  # one detector's bug must not cost the others' results
            log.debug("The %s detector failed", name, exc_info=True)
            summary.status = "failed"
            summary.message = f"{type(error).__name__}: {error}. Its earlier results are kept."
            del self.digests[name]
        else:
            self.outcomes[name] = outcome
            summary.status, summary.notes = "done", list(detection.notes)
            summary.scored, summary.findings = detection.scores.height, len(detection.findings)
            summary.flagged = len(detection.members(*detector.suspect_roles))
        summary.seconds = self.timings[name]
        if name not in self.outcomes:
            publish.set_state(self.writer, name, {"status": summary.status, "message": summary.message})
        return table

    def _publish(self, table: pl.DataFrame, stored: pl.DataFrame) -> None:
        assert self.id
        own = {name: list(scores.columns_of(DETECTORS[name])) for name in self.outcomes}
        changed, columns = scores.differing(table, stored, ["risk", *(c for cs in own.values() for c in cs)])
        with self._stage("write", "Writing results", int(changed.sum())) as advance:
            for name, outcome in self.outcomes.items():
                torn = self.states.get(name, {}).get("incomplete")
                state = outcome.state | {
                    "run": self.id,
                    "status": "done",
                    "message": None,
                    "settings": self.settings[name].model_dump_json(),
                    "scope": json.dumps(self.scope.as_dict()),
                    # Until the last batch of scores is in.
                    "incomplete": torn
                    if torn and not self.scope.is_whole
                    else json.dumps(self.scope.as_dict()),
                    "digest": None,
                    "signature": None,
                }
                members = table.filter(outcome.members & changed).select("node", "risk", *own[name])
                members = members.head(_SCORES_IN_THE_SWITCH)
                publish.switch(self.writer, self.id, DETECTORS[name], outcome.change, members, state)
                self.states[name] = state
            publish.write_scores(self.writer, table.filter(changed).select("node", *columns), advance)

    def _begin(self, network: Network) -> None:
        if self.id:
            return
        inputs = {"users": network.n_users} | {name: getattr(network, name).height for name in LAYOUT}
        properties = {
            "started_at": self.started,
            "trigger": "watch" if self.scheduled else "run",
            "holder": self.writer.holder,
            "undelivered": self.notify or None,
            "shillscope_version": version("shillscope"),
            "versions": json.dumps({library: version(library) for library in _LIBRARIES}),
            "settings": json.dumps({name: s.model_dump(mode="json") for name, s in self.settings.items()}),
            "changed_settings": json.dumps(settings.departures(self.settings)),
            "scope": json.dumps(self.scope.as_dict()),
            "inputs": json.dumps(inputs),
        }
        self.id = self.writer.write("history.begin", properties=properties)[0]["id"]

    def _finish(self, status: str, error: str | None = None) -> None:
        if self.id is None:
            return
        now = datetime.now(UTC)
        properties = {
            "status": status,
            "error": error,
            "holder": None,
            "finished_at": now,
            "seconds": round((now - self.started).total_seconds(), 2),
            "timings": json.dumps(self.timings),
            "detectors": json.dumps({name: asdict(summary) for name, summary in self.summaries.items()}),
        }
        self.writer.write("history.update", id=self.id, properties=properties)
        self.writer.write("history.prune", keep=self.store.config().keep_runs)

    @contextmanager
    def _stage(self, name: str, description: str, total: float | None = None) -> Iterator[Any]:
        start = time.perf_counter()
        try:
            with self.store.progress.stage(description, total) as advance:
                yield advance
        finally:
            self.timings[name] = round(time.perf_counter() - start, 2)
