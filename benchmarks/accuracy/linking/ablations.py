"""What each stage of linking decides."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.accuracy.linking.trials import (
    CROWDED,
    FIVE_FARMS,
    FLAGS,
    HONEST,
    OTC,
    PRECISION,
    RECALL,
    RINGS,
    STARS,
    WRONG,
    Trial,
    mean_of,
)
from benchmarks.common import AccuracyRow
from shillscope.detectors.linking import Settings, labeling, validation, wording
from shillscope.detectors.linking.closeness import Closeness
from shillscope.detectors.linking.paper import mrf
from shillscope.detectors.linking.priors import Priors


def ablations() -> Iterator[tuple[str, Sequence[str], AbstractContextManager[Any]]]:
    """For each stage: the change, the cases where it should matter, and how it is made."""
    ours, planted = Closeness.rankings, FIVE_FARMS.format("wiki-vote")

    def without(name: str) -> Any:
        return patch.object(
            Closeness, "rankings", lambda *a: {k: v for k, v in ours(*a).items() if name not in k}
        )

    def optima(closeness: Closeness, priors: Priors) -> dict[str, np.ndarray]:
        """The field at its best: validation may take the lowest optimum, or its mean with the highest."""
        found = {}
        for tradeoff in (0.1, 1):
            low, high = (solve(closeness.links, priors, tradeoff) for solve in (mrf.solve, mrf.solve_highest))
            found |= {f"lowest {tradeoff}": low, f"middle {tradeoff}": (low + high) / 2}
        return found

    def ranked_by(rankings: Any) -> Any:
        return patch.object(Closeness, "rankings", rankings)

    both = OTC, RINGS
    yield "no tested threshold", (*both, planted), patch.object(labeling, "validate", lambda *_: None)
    yield "no farm search", (OTC, planted), patch.object(labeling.FarmSearch, "run", lambda *_: ([], []))
    for name in ("distrust", "meeting", "votes"):
        yield f"no ranking by {name}", (*both, f"{OTC}, made mutual"), without(name)
    yield "the MRF as the only ranking", both, ranked_by(optima)
    yield "the MRF as one more ranking", both, ranked_by(lambda *a: ours(*a) | optima(*a))
    noise = patch.object(mrf, "solve", lambda links, *_: np.random.default_rng(0).random(links.shape[0]))
    yield "random numbers for `linking_mrf`", (OTC, planted), noise
    yield (
        "all sorts of account as one",
        (OTC, CROWDED),
        patch.object(validation, "sorts", lambda _, __, x, ___: np.zeros(len(x), int)),
    )
    yield (
        "no test against chance",
        (WRONG,),
        patch.object(validation.Test, "_is_beyond_chance", lambda *_: True),
    )
    yield "stars count as normal priors", (STARS,), patch.object(validation, "_FEWEST_COMPARABLE", 0)
    stand_ins = patch.object(labeling, "with_presumed_normal", lambda priors, *_: priors)
    yield "no stand-in normal priors", (f"{planted}, {FLAGS}",), stand_ins


def ablation_rows(cases: dict[str, list[Trial]]) -> Iterator[AccuracyRow]:
    for change, chosen, changed in ablations():
        with changed, patch.object(wording, "REASONS", defaultdict(str)):
            results = {case: [(t, t.scores(Settings())) for t in cases[case]] for case in chosen}
        for case, runs in results.items():
            name, beside = (HONEST, HONEST) if case in (WRONG, STARS) else (RECALL, PRECISION)
            figure, other = (mean_of(t.figure(n, x, x >= 0.5) for t, x in runs) for n in (name, beside))
            differ = sum(((x >= 0.5) != (t.ours >= 0.5)).sum() for t, x in runs)
            remark = f"precision {other:.3f}; " if other is not None and name == RECALL else ""
            yield AccuracyRow(
                f"Ablation, {change}: {case}", f"{name} ({remark}{differ:,} flags differ)", figure or 0
            )
