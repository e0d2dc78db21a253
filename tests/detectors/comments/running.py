"""Run the detector on a scenario, checking what every run promises."""

import numpy as np
import polars as pl

from shillscope.detectors.comments import EVIDENCE, Settings, detect
from shillscope.detectors.network import Network
from shillscope.simulate import phrases
from shillscope.simulate.comments import honest_comments
from shillscope.simulate.scenario import END, Scenario

HONEST = honest_comments(800, 600, 40, seed=3)
LONG = ", ".join(phrases.CHORUS)


def run(scenario, chosen=None):
    network = Network.from_tables(**scenario.tables)
    detection = detect(network, chosen or Settings())
    scores = detection.scores
    assert scores.columns == ["user", "score", *EVIDENCE]
    assert scores["score"].is_between(0, 1).all()
    assert scores.filter(pl.col("score") >= 0.5)["user"].to_list() == detection.members("spammer").tolist()
    return set(network.ids_of(detection.members("spammer"))), detection


def crowd(texts, posts=1, gap=900, **columns):
    """An account for each text, taking the posts in turn."""
    turn = np.arange(len(texts))
    table = pl.DataFrame(
        {
            "user_id": [f"x{i}" for i in turn],
            "post_id": [f"v{i % posts}" for i in turn],
            "text": texts,
            "at": ((END - 7 - turn * gap) * 1_000_000).astype(np.int64),
        }
    )
    return Scenario({"comments": table.with_columns(**columns)})
