"""
The card on sets that its fit did not see, and on ordinary collections.

`python -m benchmarks.accuracy.comments.unseen FOLDER...` makes a blind trial of each folder, which holds
`comments.csv`, `labels.csv` and perhaps `users.csv`.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

from benchmarks.accuracy.comments import data, fit
from benchmarks.accuracy.leads.trial import shown
from benchmarks.accuracy.table import as_markdown
from benchmarks.common import AccuracyRow, precision_recall_f1
from shillscope.detectors.comments import card
from shillscope.detectors.network import Network

# Recall and precision of the flags, then with the leads.
Floors = tuple[float | None, ...]
_NONE: Floors = (None,) * 4
_LEFT_OUT: list[dict[str, Floors]] = [
    {"crypto-comments": (0.5, 0.95, 0.75, 0.75), "channel-comments": (0.35, 0.9, 0.55, 0.75)},
    {"gambling-comments": _NONE, "gambling-livechat": _NONE},
    {"youtube-2013": _NONE},
]
_SHIPPED: dict[str, Floors] = {"crypto-comments": (0.8, 0.95, None, None), "channel-comments": _NONE}
_BLIND: Floors = (0.5, 0.95, None, None)


def measure() -> list[AccuracyRow]:
    rows = [row for name, floors in _SHIPPED.items() for row in _trial(name, name, floors)]
    for sets in _LEFT_OUT:
        with patch.object(card, "CARD", card.with_weights(fit.fit(sets))):
            rows += [row for name in sets for row in _trial(f"{name}, left out of the fit", name, sets[name])]
    for name, tables in data.unlabelled().items():
        share = len(shown(tables, "comments").flagged) / Network.from_tables(**tables).n_users
        rows.append(AccuracyRow(name, "share of accounts flagged", share, at_most=0.002))
    return rows


def _trial(case: str, name: str, floors: Floors) -> Iterator[AccuracyRow]:
    tables, spam, honest = data.labelled(name)
    run, wanted = shown(tables, "comments"), iter(floors)
    with_leads = run.flagged.union(*(accounts for _, accounts in run.leads))
    for how, accounts in (("", run.flagged), (", with leads", with_leads)):
        precision, recall, _ = precision_recall_f1(accounts & (spam | honest), spam)
        yield AccuracyRow(case, f"recall{how}", recall, at_least=next(wanted))
        yield AccuracyRow(case, f"precision{how}", precision, at_least=next(wanted))


if __name__ == "__main__":
    folders = [Path(folder).resolve() for folder in sys.argv[1:]]
    print(
        as_markdown(
            "blind", "none", [row for each in folders for row in _trial(each.name, str(each), _BLIND)]
        )
    )
