"""Writing a run's results: each detector's findings and leads in one step, then the scores that changed."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import chain

import numpy as np
import polars as pl

from shillscope.detectors import DETECTORS
from shillscope.runs.outcome import Outcome
from shillscope.runs.record import RunRecord
from shillscope.scoring import scores
from shillscope.store import publish, review
from shillscope.store.database import Row, Transaction
from shillscope.store.lock import Writer
from shillscope.text import counted

# Members' scores go in with their labels, up to what one transaction holds with ease.
_SCORES_IN_THE_SWITCH = 50_000


def write(
    writer: Writer,
    record: RunRecord,
    outcomes: Mapping[str, Outcome],
    states: Mapping[str, Row],
    accounts: pl.DataFrame,
    earlier: pl.DataFrame,
    at_once: bool,
    leads: Mapping[str, publish.Replacement],
) -> None:
    """
    `accounts` has each one's `node`, `id` and new results, and `earlier` the stored ones, row for row.
    With `at_once`, all detectors' findings change in one step, and the scores too if they fit.
    A detector's `leads` change with its findings, and those of one that did not run with the last.
    """
    assert record.id
    own = {name: list(scores.columns_of(DETECTORS[name])) for name in outcomes}
    changed, columns = scores.differing(accounts, earlier, ["risk", *(c for cs in own.values() for c in cs)])
    rest = accounts.filter(changed).select("node", "id", *columns)
    all_fit = at_once and rest.height <= _SCORES_IN_THE_SWITCH
    with record.stage("write", "Writing results", rest.height) as advance:
        of_leads = {name: publish.switch_leads(record.id, name, change) for name, change in leads.items()}
        switches = []
        for name, outcome in outcomes.items():
            scored = accounts.filter(outcome.members & changed).select("node", "id", "risk", *own[name])
            scored, state = scored.head(_SCORES_IN_THE_SWITCH), states[name]
            if all_fit:
                scored, rest, state = rest, rest.clear(), state | {"incomplete": None}
            switch = publish.switch(record.id, DETECTORS[name], outcome.change, scored, state)
            switches.append([switch, of_leads.pop(name)] if name in of_leads else [switch])
        switches[-1] += of_leads.values()
        for step in [list(chain(*switches))] if at_once else switches:
            writer.transaction(partial(_one_after_another, step))
        gone = publish.write_scores(writer, rest, advance)
    review.prepare(writer, record.id)
    members_of_any = np.logical_or.reduce([outcome.members for outcome in outcomes.values()])
    gone += publish.absent_accounts(
        writer.database, accounts["id"].filter(members_of_any & ~changed).to_list()
    )
    if gone:
        record.summaries[next(iter(outcomes))].notes.append(
            f"Another program deleted {counted(len(gone), 'account')} during this run, "
            f"such as {min(gone)!r}. Nothing was written for them, and findings may count them: run again."
        )


def _one_after_another(steps: list[Callable[[Transaction], None]], transaction: Transaction) -> None:
    for step in steps:
        step(transaction)
