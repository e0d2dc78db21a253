"""A picture of an author's batches, and the paper's two: the outlier map, and threads over everyone's."""

import numpy as np

from shillscope.detectors.result import Plot, Series
from shillscope.detectors.retweets.chance import Judgement
from shillscope.detectors.retweets.delivery import Parts
from shillscope.detectors.retweets.outliers import OutlierMap
from shillscope.detectors.retweets.threads import GAP_DEVIATION, LIFESPAN, RETWEETS, TO_HALF, Threads

_DRAWN_THREADS = 12
_VIEWS = (
    ("Size and speed", RETWEETS, "Retweets", TO_HALF, "Seconds to half of the retweets"),
    ("Lifespan and pace", LIFESPAN, "Lifespan in seconds", GAP_DEVIATION, "Deviation of the gaps in seconds"),
)


def batches(threads: Threads, author: int, parts: Parts, judgement: Judgement) -> tuple[Plot, ...]:
    own = judgement.counted(threads.of(author))[:_DRAWN_THREADS]
    rows = np.concatenate([np.arange(start, end) for start, end in threads.rows[own]])
    inside = np.isin(rows, np.concatenate([parts.rows(thread, judgement.sign[thread]) for thread in own]))
    x = np.maximum(threads.age[rows], 1)
    y = np.repeat(np.arange(len(own)) + 1, np.diff(threads.rows[own])[:, 0]) + 0.5 * (rows * 0.618 % 1 - 0.5)
    plot = Plot(
        "Delivered batches",
        "Each row is a post and each point a retweet; people thin out gradually, and a batch has hard edges.",
        "Seconds since the post",
        "Post",
        (
            Series.sample("Other retweets", x[~inside], y[~inside], limit=1000),
            Series.sample("In a batch", x[inside], y[inside], "flagged", limit=1000),
        ),
        log_x=True,
    )
    return (plot,)


def outlier_map(outliers: OutlierMap, flagged: np.ndarray) -> Plot:
    x, y = np.clip([outliers.score_distance, outliers.orthogonal_distance], 0.01, 1000)
    return Plot(
        "Outlier map",
        "Each point is an author; beyond either line, its threads are unusually alike or unusually varied.",
        "Score distance, in cutoffs",
        "Orthogonal distance, in cutoffs",
        (
            Series.sample("Other authors", x[~flagged], y[~flagged]),
            Series.sample("Flagged", x[flagged], y[flagged], "flagged"),
        ),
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
