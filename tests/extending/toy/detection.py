import polars as pl

from shillscope.detectors.result import Detection, Finding

from .needs import require


def detect(network, settings):
    require(network, settings)
    scores = network.likes.group_by("user").agg(likes=pl.len().cast(pl.Float64)).sort("user")
    scores = scores.with_columns(score=pl.col("likes") / (pl.col("likes") + settings.many))
    likers = scores.filter(pl.col("score") >= 0.5)["user"].to_numpy()
    found = Finding({"liker": likers}, 0.8, f"{len(likers)} accounts liked {settings.many} posts or more.")
    return Detection(scores, (found,) if len(likers) else ())
