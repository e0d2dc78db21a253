"""Writing a run's results: for each detector its findings in one step, then the scores that changed."""

from collections.abc import Mapping

import polars as pl

from shillscope.detectors import DETECTORS
from shillscope.runs.outcome import Outcome
from shillscope.runs.record import RunRecord
from shillscope.scoring import scores
from shillscope.store import publish
from shillscope.store.database import Row
from shillscope.store.lock import Writer

# Members' scores go in with their labels, up to what one transaction holds with ease.
_SCORES_IN_THE_SWITCH = 50_000


def write(
    writer: Writer,
    record: RunRecord,
    outcomes: Mapping[str, Outcome],
    states: Mapping[str, Row],
    accounts: pl.DataFrame,
    earlier: pl.DataFrame,
) -> None:
    """`accounts` has each one's `node` and new results, and `earlier` the stored ones in the same order."""
    assert record.id
    own = {name: list(scores.columns_of(DETECTORS[name])) for name in outcomes}
    changed, columns = scores.differing(accounts, earlier, ["risk", *(c for cs in own.values() for c in cs)])
    with record.stage("write", "Writing results", int(changed.sum())) as advance:
        for name, outcome in outcomes.items():
            members = accounts.filter(outcome.members & changed).select("node", "risk", *own[name])
            members = members.head(_SCORES_IN_THE_SWITCH)
            publish.switch(writer, record.id, DETECTORS[name], outcome.change, members, states[name])
        publish.write_scores(writer, accounts.filter(changed).select("node", *columns), advance)
