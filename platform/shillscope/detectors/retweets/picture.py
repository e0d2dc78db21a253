"""The paper's pictures: synchronicity against normality, the outlier map, and threads over everyone's."""

import numpy as np

from shillscope.detectors.network import Network
from shillscope.detectors.result import Plot, Series
from shillscope.detectors.retweets.needs import require
from shillscope.detectors.retweets.paper import nd_sync
from shillscope.detectors.retweets.paper.outliers import OutlierMap
from shillscope.detectors.retweets.settings import Settings
from shillscope.detectors.retweets.threads import GAP_DEVIATION, LIFESPAN, RETWEETS, TO_HALF, Threads

_VIEWS = (
    ("Size and speed", RETWEETS, "Retweets", TO_HALF, "Seconds to half of the retweets"),
    ("Lifespan and pace", LIFESPAN, "Lifespan in seconds", GAP_DEVIATION, "Deviation of the gaps in seconds"),
)


def pictures(network: Network, settings: Settings, marked: np.ndarray) -> tuple[Plot, ...]:
    rng = np.random.default_rng(settings.seed)
    threads = require(network, settings, rng)
    sameness = nd_sync.compare(threads, settings.model_copy(update={"outliers": True}), rng)
    is_marked = np.isin(threads.authors, marked)
    absent = len(np.unique(marked)) - is_marked.sum()
    why = f" Marked accounts left out, for having under {settings.min_threads} usable threads: {absent:,}."
    alike = Plot(
        "Synchronicity against normality",
        "Each point is an author. Far above the diagonal, its threads are more like each other than like "
        f"everyone's.{why if absent else ''}",
        "Normality: its threads match others'",
        "Synchronicity: its threads match each other",
        Series.split(sameness.normality, sameness.synchronicity, is_marked, "Other authors", "Marked"),
        diagonal=True,
    )
    assert sameness.outliers
    own = threads_over_everyones(threads, int(is_marked.argmax())) if is_marked.sum() == 1 else ()
    return alike, outlier_map(sameness.outliers, is_marked, "Marked"), *own


def outlier_map(outliers: OutlierMap, marked: np.ndarray, label: str = "Flagged") -> Plot:
    x, y = np.clip([outliers.score_distance, outliers.orthogonal_distance], 0.01, 1000)
    return Plot(
        "Outlier map",
        "Each point is an author; beyond either line, its threads are unusually alike or unusually varied.",
        "Score distance, in cutoffs",
        "Orthogonal distance, in cutoffs",
        Series.split(x, y, marked, "Other authors", label),
        log_x=True,
        log_y=True,
        x_cutoff=1.0,
        y_cutoff=1.0,
    )


def threads_over_everyones(threads: Threads, author: int) -> tuple[Plot, ...]:
    everyone = np.maximum(threads.features[:: max(len(threads.post) // 600, 1)], 1)
    own = np.maximum(threads.features[threads.of(author)], 1)
    return tuple(
        Plot(
            title,
            "Each point is a thread; honest threads scatter, and bought ones bunch together.",
            x_label,
            y_label,
            (
                Series.sample("Everyone's threads", everyone[:, x], everyone[:, y], limit=600),
                Series.sample("This author's", own[:, x], own[:, y], "flagged", limit=300),
            ),
            log_x=True,
            log_y=True,
        )
        for title, x, x_label, y, y_label in _VIEWS
    )
