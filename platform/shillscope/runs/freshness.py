"""Whether a detector's inputs changed since it last ran: first by cheap revisions, then by content."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import version

from shillscope.detectors import DETECTORS, Detector
from shillscope.detectors.layout import ENDS
from shillscope.detectors.network import Network
from shillscope.detectors.settings import BaseSettings
from shillscope.runs.scope import Scope
from shillscope.store.database import Row


@dataclass(frozen=True)
class Freshness:
    settings: Mapping[str, BaseSettings]
    scope: Scope
    graph: Row
    counts: Mapping[str, int]
    states: Mapping[str, Row]

    def due(self) -> list[str]:
        """The detectors whose inputs may have changed."""
        due: list[str] = []
        for name in self.settings:
            changed = self.states.get(name, {}).get("signature") != self.signature(name)
            may_gain_priors = bool(due) and "priors" in DETECTORS[name].reads
            if self.scope.is_rolling or changed or may_gain_priors:
                due.append(name)
        return due

    def signature(self, name: str) -> str:
        """Needs no pull. The counts also catch most changes that other programs made."""
        reads = DETECTORS[name].reads
        tables = [(self.graph.get(f"revision_{table}"), self.counts.get(table)) for table in reads]
        others = {
            other: state["run"] for other, state in self.states.items() if other != name and state.get("run")
        }
        # Any table may move the subgraph's edge.
        around = [self.graph, self.counts] if self.scope.around else None
        return _hashed(
            self.settings[name], self.scope, [tables, around, others if "priors" in reads else None]
        )


def digest(detector: Detector, settings: BaseSettings, scope: Scope, network: Network) -> str:
    """Of what the detector reads, by id, so that unrelated new accounts do not change it."""
    ids = {column: network.ids[label].hash() for label, columns in ENDS.items() for column in columns}
    sums = []
    for name in detector.reads:
        table = network.tables[name]
        table = table.with_columns(ids[c].gather(table[c]).alias(c) for c in table.columns if c in ids)
        sums.append((table.height, int(table.hash_rows().to_numpy().sum())))
    return _hashed(settings, scope, sums)


def _hashed(settings: BaseSettings, scope: Scope, data: object) -> str:
    content = [version("shillscope"), settings.model_dump(mode="json"), scope.as_dict(), data]
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]
