"""
Scores that a killed run left half written, and which run mends them.

While a detector's scores are being written, its state has `incomplete`: as JSON, the scope that they cover.
"""

import json
from collections.abc import Mapping

from shillscope.detectors import DETECTORS
from shillscope.detectors.settings import BaseSettings
from shillscope.runs.scope import Scope
from shillscope.scoring import settings
from shillscope.store.database import Row


def is_mended_by(scope: Scope, state: Row) -> bool:
    """A run mends torn scores if it covers the whole graph, or the very part that was torn."""
    is_torn = state.get("incomplete") is not None
    return is_torn and (scope.is_whole or json.loads(state["incomplete"]) == scope.as_dict())


def mark_while_writing(scope: Scope, state: Row) -> str:
    """A run on a part keeps an earlier mark, since the rest of that tear is still there."""
    inherits_tear = state.get("incomplete") is not None and not scope.is_whole
    return state["incomplete"] if inherits_tear else json.dumps(scope.as_dict())


def with_torn(
    chosen: Mapping[str, BaseSettings], scope: Scope, states: Mapping[str, Row]
) -> dict[str, BaseSettings]:
    """The chosen detectors and those that this run can mend, in running order."""
    torn = {
        name: settings.build(name, json.loads(state["settings"]))
        for name, state in states.items()
        if name not in chosen and is_mended_by(scope, state) and "scan" not in state
    }
    both = {**torn, **chosen}
    return {name: both[name] for name in DETECTORS if name in both}
