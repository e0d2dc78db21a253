"""Whether a detector's inputs changed since it last ran: first by cheap revisions, then by content."""

import hashlib
import json
from collections.abc import Mapping
from importlib.metadata import version

import polars as pl

from shillscope.detectors import Detector
from shillscope.detectors.layout import ACCOUNT_COLUMNS, POST_COLUMNS
from shillscope.detectors.network import Network
from shillscope.detectors.settings import BaseSettings
from shillscope.runs.scope import Scope
from shillscope.store.database import Row


def signature(
    detector: Detector,
    settings: BaseSettings,
    scope: Scope,
    graph: Row,
    counts: Mapping[str, int],
    states: Mapping[str, Row],
) -> str:
    """Needs no pull. The counts also catch most changes that other programs made."""
    tables = [(graph.get(f"revision_{table}"), counts.get(table)) for table in detector.reads]
    others = {
        name: state.get("run") for name, state in states.items() if name != detector.name and state.get("run")
    }
    around = [graph, counts] if scope.around else None  # any table may move the subgraph's edge
    return _hashed(settings, scope, [tables, around, others if "priors" in detector.reads else None])


def digest(detector: Detector, settings: BaseSettings, scope: Scope, network: Network) -> str:
    """Of what the detector reads, by id, so that unrelated new accounts do not change it."""
    ids = dict.fromkeys(ACCOUNT_COLUMNS, network.user_ids.hash()) | dict.fromkeys(
        POST_COLUMNS, network.post_ids.hash()
    )
    sums = []
    for name in detector.reads:
        table: pl.DataFrame = getattr(network, name)
        table = table.with_columns(ids[c].gather(table[c]).alias(c) for c in table.columns if c in ids)
        sums.append((table.height, int(table.hash_rows().to_numpy().sum())))
    return _hashed(settings, scope, sums)


def _hashed(settings: BaseSettings, scope: Scope, data: object) -> str:
    content = [version("shillscope"), settings.model_dump(mode="json"), scope.as_dict(), data]
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]
