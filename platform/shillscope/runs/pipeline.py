"""The steps of one run, in order."""

import json
import logging
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import polars as pl

from shillscope.detectors import DETECTORS, Detector
from shillscope.detectors.network import Network
from shillscope.detectors.result import Detection
from shillscope.detectors.settings import BaseSettings
from shillscope.errors import NotEnoughData, ShillscopeError
from shillscope.progress import Advance
from shillscope.runs import excerpts, freshness, leads, memory, publishing, repair
from shillscope.runs.outcome import Outcome, active_accounts, outcome_of
from shillscope.runs.record import RunRecord
from shillscope.runs.scope import Scope
from shillscope.runs.summary import RunSummary
from shillscope.scoring import engine, scores, settings
from shillscope.store import publish, results, schema, status
from shillscope.store.access import Store
from shillscope.store.database import Row
from shillscope.store.leads import shown
from shillscope.store.lock import Writer
from shillscope.store.pull import Subgraph

EMPTY = "The database is empty. Load files with `shillscope load PATH`, or try `shillscope demo`."

log = logging.getLogger("shillscope")


def run(
    store: Store,
    names: Sequence[str],
    scope: Scope,
    overrides: Mapping[str, Any],
    scheduled: bool = False,
    notify: bool = False,
    rejudge: bool = False,
) -> RunSummary:
    """A scheduled run skips the detectors whose inputs are unchanged. `notify` marks it for `--on-change`."""
    chosen = settings.resolve(names, store.config().detectors, overrides)
    if store.is_unused or not store.counts()["users"]:
        raise ShillscopeError(EMPTY)
    with store.writing() as writer:
        states = status.detector_states(writer.database)
        excerpts.check(writer.database, chosen, states, rejudge, store.progress)
        chosen = repair.with_torn(chosen, scope, states)
        record = RunRecord(store, writer, chosen, scope, "watch" if scheduled else "run", notify)
        return Run(store, writer, chosen, scope, record, scheduled).execute()


class Run:
    """A scan has its own `pull`, `detect` and what is recorded of them."""

    judging = "Detecting"
    at_once = False  # whether all detectors' results change in one transaction

    def __init__(
        self,
        store: Store,
        writer: Writer,
        chosen: Mapping[str, BaseSettings],
        scope: Scope,
        record: RunRecord,
        scheduled: bool = False,
    ) -> None:
        self.writer, self.database = writer, writer.database
        self.scope, self.scheduled = scope, scheduled
        self.counts, self.states = store.counts(), status.detector_states(self.database)
        self.settings, self.record = chosen, record
        graph = schema.graph_record(self.database)
        self.freshness = freshness.Freshness(self.settings, scope, graph, self.counts, self.states)
        self.in_scope: np.ndarray | None = None  # the subgraph's accounts; None is the whole graph
        self.cleared = np.empty(0, np.int32)  # the accounts that a verdict clears
        self.outcomes: dict[str, Outcome] = {}
        self.digests: dict[str, str] = {}

    def execute(self) -> RunSummary:
        self.writer.write("history.bury")
        if due := self.freshness.due() if self.scheduled else list(self.settings):
            try:
                self._score([DETECTORS[name] for name in due])
            except BaseException as error:
                with suppress(ShillscopeError):
                    failed = isinstance(error, Exception)
                    self.record.finish("failed" if failed else "interrupted", str(error) if failed else None)
                raise
        standing = [lead["detector"] for lead in shown(self.database)]
        for name, own in self.record.summaries.items():
            own.leads = standing.count(name)
        summary = RunSummary(self.record.id, list(self.record.summaries.values()), len(standing))
        self.record.finish("failed" if summary.failed else "done")
        return summary

    def pull(self, tables: set[str], advance: Advance) -> tuple[Subgraph, Network]:
        around = results.account(self.database, self.scope.around) if self.scope.around else None
        subgraph = Subgraph(self.database, *self.scope.window(), around, self.scope.hops)
        memory.check(tables, self.counts, None if self.scope.is_whole else subgraph.sizes)
        network = subgraph.network(tables, advance)
        if not self.scope.is_whole:
            self.in_scope = subgraph.chosen & (active_accounts(network) if self.scope.is_timed else True)
        return subgraph, network

    def inputs(self, network: Network) -> dict[str, int]:
        return {"users": network.n_users} | {name: table.height for name, table in network.tables.items()}

    def detect(self, detector: Detector, network: Network, chosen: BaseSettings) -> Detection:
        return detector.module.detect(network, chosen)

    def scored(self, detector: Detector, detection: Detection) -> int:
        return detection.scores.height

    def _score(self, due: list[Detector]) -> None:
        tables = {table for detector in due for table in detector.reads}
        with self.record.stage("pull", "Pulling the graph", len(tables)) as advance:
            subgraph, network = self.pull(tables, advance)
            earlier = scores.for_everyone(
                network.n_users, subgraph.stored_results(scores.stored_columns(due))
            )
        self.cleared = earlier.filter(verdict="cleared")["user"].to_numpy()

        scored = engine.score(network, {d.name: self.settings[d.name] for d in due}, earlier, self._judge)
        if self.outcomes:
            self.states.update({name: self.state(name) for name in self.outcomes})
            accounts = scored.accounts.with_columns(node=pl.Series(subgraph.users.nodes), id=network.user_ids)
            changes = leads.replacements(network, scored, self.outcomes, publish.stored_leads(self.database))
            publishing.write(
                self.writer, self.record, self.outcomes, self.states, accounts, earlier, self.at_once, changes
            )
        for name, digest in self.digests.items():
            state: Row = {"digest": digest, "signature": self.freshness.signature(name)}
            if name in self.outcomes and repair.is_mended_by(self.scope, self.states[name]):
                state["incomplete"] = None
            publish.set_state(self.writer, name, state)

    def _judge(self, detector: Detector, network: Network, chosen: BaseSettings) -> engine.Judgement | None:
        name, summary = detector.name, self.record.summaries[detector.name]
        self.digests[name] = freshness.digest(detector, chosen, self.scope, network)
        if self.scheduled and self.digests[name] == self.states.get(name, {}).get("digest"):
            return None
        self.record.begin(self.inputs(network))
        stored = publish.stored_findings(self.database, name)
        try:
            with self.record.stage(name, f"{self.judging}: {name}"):
                detection = self.detect(detector, network, chosen)
                self.outcomes[name] = outcome_of(detector, network, detection, stored, self.in_scope)
        except NotEnoughData as lack:
            hint = " (--since and --until leave out rows without a time.)" if self.scope.is_timed else ""
            summary.status, summary.message = "skipped", f"{lack}{hint}"
        except Exception as error:  # one detector's bug must not cost the others' results
            log.debug("The %s detector failed", name, exc_info=True)
            summary.status = "failed"
            summary.message = f"{_in_words(error)} Its earlier results are kept."
            del self.digests[name]
        summary.seconds = self.record.timings[name]
        if name not in self.outcomes:
            publish.set_state(self.writer, name, {"status": summary.status, "message": summary.message})
            return None
        summary.status, summary.notes = "done", list(detection.notes)
        summary.scored, summary.findings = self.scored(detector, detection), len(detection.findings)
        accused = detection.members(*detector.suspect_roles)
        summary.cleared = int(np.isin(accused, self.cleared).sum())
        summary.flagged = len(accused) - summary.cleared
        return engine.Judgement(detection, self.outcomes[name].replaced)

    def state(self, name: str) -> Row:
        """The detector's, while its results are being written."""
        return self.outcomes[name].state | {
            "run": self.record.id,
            "status": "done",
            "message": None,
            "settings": self.settings[name].model_dump_json(),
            "scope": json.dumps(self.scope.as_dict()),
            "incomplete": repair.mark_while_writing(self.scope, self.states.get(name, {})),
            "digest": None,
            "signature": None,
            "scan": None,
        }


def _in_words(error: Exception) -> str:
    return str(error) if isinstance(error, ShillscopeError) else f"{type(error).__name__}: {error}."
