"""The paper's pictures: the outlier map, and threads over everyone's."""

import numpy as np

from shillscope.detectors.result import Plot, Series
from shillscope.detectors.retweets.paper.outliers import OutlierMap
from shillscope.detectors.retweets.threads import GAP_DEVIATION, LIFESPAN, RETWEETS, TO_HALF, Threads

_VIEWS = (
    ("Size and speed", RETWEETS, "Retweets", TO_HALF, "Seconds to half of the retweets"),
    ("Lifespan and pace", LIFESPAN, "Lifespan in seconds", GAP_DEVIATION, "Deviation of the gaps in seconds"),
)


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
