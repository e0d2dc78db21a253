"""Every attack in one network: how well `risk` ranks them, and what the detectors add to each other."""

from collections.abc import Sequence

import numpy as np
import polars as pl
from sklearn.metrics import average_precision_score, roc_auc_score

from benchmarks.common import AccuracyRow, precision_recall_f1
from shillscope import demo
from shillscope.detectors import DETECTORS, FLAG_THRESHOLD
from shillscope.detectors.network import Network
from shillscope.scoring import engine, settings

PEER = "each account's highest score, which is the plainest way to combine them."


def measure(seeds: Sequence[int]) -> list[AccuracyRow]:
    ranking: dict[str, list[tuple[float, float]]] = {"AUC": [], "average precision": []}
    flags, lookalikes = [], []
    for seed in seeds:
        invented = demo.scenario(seed)
        network = Network.from_tables(**invented.tables)
        table = engine.score(network, settings.resolve((), {}, {})).accounts.with_columns(network.user_ids)
        guilty = set(demo.truth(invented).filter(label=1)["user_id"])
        truth = table["id"].is_in(guilty).to_numpy()
        highest = table.select(pl.max_horizontal(f"{d}_score" for d in DETECTORS).fill_null(0)).to_series()
        for name, metric in (("AUC", roc_auc_score), ("average precision", average_precision_score)):
            ranking[name].append((metric(truth, table["risk"].fill_null(0)), metric(truth, highest)))
        flagged = set(table.filter(pl.col("risk") >= FLAG_THRESHOLD)["id"])
        flags.append(precision_recall_f1(flagged, guilty))
        honest = frozenset().union(*invented.lookalikes.values())
        lookalikes.append(len(flagged & honest) / len(honest))

    case, rows = "Planted attacks in one invented network", []
    for name, pairs in ranking.items():
        combined, plain = map(float, np.mean(pairs, axis=0))
        rows.append(AccuracyRow(case, f"{name} of `risk`", combined, peer=plain, at_least=plain - 0.001))
    precision, recall, _ = map(float, np.mean(flags, axis=0))
    return [
        *rows,
        AccuracyRow(case, "precision of `:Suspect`", precision),
        AccuracyRow(case, "recall of `:Suspect`", recall),
        AccuracyRow(case, "look-alikes flagged", float(np.mean(lookalikes))),
    ]
