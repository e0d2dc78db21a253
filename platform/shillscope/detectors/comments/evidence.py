"""
What tells a campaign from fans who quote a chorus. Similar text alone never does: it takes wording too long
to be a coincidence, together with a sign of purpose. No sign depends on the language or on a list of words.
"""

import numpy as np
import polars as pl

from shillscope.detectors.comments.corpus import Corpus
from shillscope.detectors.comments.settings import Settings
from shillscope.detectors.comments.spinning import overlap, swaps

# Each sign runs from 0 to 1 and earns up to this many points. None reaches ENOUGH alone.
POINTS = {"long": 3.0, "linked": 2.8, "repeated": 2.6, "spun": 2.0, "burst": 1.5, "spread": 1.0}
MOTIF_POINTS = 0.6
OWN_VOICE_POINTS = 0.8  # taken off a group whose accounts also write things that nobody else does
ENOUGH = 3.7

_SAMPLED_PAIRS = 12
SHORT = 40  # letters; people say the same short thing in different words all the time
_SENTENCE = 60
_BURST_SECONDS = 300
_STOCK_SHARE = 0.4
# Where fans send each other. A link there leads to no third party, so it counts for less.
_PLATFORMS = (
    r"^(?:[\w-]+\.)*(?:youtube\.com|youtu\.be|wikipedia\.org|spotify\.com|imdb\.com|genius\.com|twitter\.com"
    r"|x\.com|reddit\.com|bsky\.app)(?:/|$)"
)


def weigh_evidence(corpus: Corpus, settings: Settings) -> tuple[pl.DataFrame, bool]:
    """
    A row for each account in each group of two or more comments, with the signs and their `points`; and
    whether stock phrases are so usual in this data that spinning and spread say nothing.
    """
    comments = corpus.comments.hstack(corpus.variants.select("link", "wording")[corpus.comments["variant"]])
    comments = comments.with_columns(copied=pl.len().over("group") > 1)
    comments = comments.with_columns(
        own_voice=~pl.col("copied").all().over("user"),
        link_users=pl.col("user").n_unique().over("link"),
        link_users_here=pl.col("user").n_unique().over("link", "group"),
    ).filter("copied")
    members = comments.group_by("group", "user").agg(
        pl.col("wording", "own_voice").max(),
        comments=pl.len(),
        posts=pl.col("post").n_unique(),
        has_link=pl.col("link").is_not_null().any(),
        platform=pl.col("link").str.contains(_PLATFORMS).all(),
        own_link=(2 * pl.col("link_users_here") >= pl.col("link_users")).any(),
    )
    # Copies on other posts count in full, and those on the same post for half.
    members = members.sort("group", "user").with_columns(
        repeats=_ramp((pl.col("posts") * pl.col("comments")).sqrt(), 1, 4)
    )
    groups = members.group_by("group").agg(
        accounts=pl.len(),
        copies=pl.col("posts").sum(),
        size=pl.col("comments").sum(),
        usual_wording=pl.col("wording").median(),
        usual_repeats=pl.col("repeats").mean(),
        link_share=pl.col("has_link").mean(),
        own_voices=pl.col("own_voice").mean(),
    )
    for more in (_spread(comments), _bursts(corpus.comments), _variation(corpus, groups, settings)):
        groups = groups.join(more, on="group", how="left")
    stock = _stock_phrases(groups, corpus.comments.height, settings)

    usual, own = pl.col("usual_wording"), pl.col("wording")
    # Fans who pass a link on put their own words round it.
    scripted = (pl.col("own_link") | (usual >= _SENTENCE)) & (pl.col("agreement").fill_null(1) >= 0.3)
    link_weight = pl.when(scripted).then(1).otherwise(0.3) * pl.when("platform").then(0.4).otherwise(1)
    # One fan may well post a line twice, so an account's own repeats count from the third.
    repeats = (
        pl.col("usual_repeats") + pl.when(pl.col("repeats") > 0.6).then("repeats").otherwise("usual_repeats")
    ) / 2
    members = members.join(groups, on="group", maintain_order="left").with_columns(
        long=_ramp(pl.when(2 * own < usual).then(own).otherwise(usual), 20, 160),
        linked=pl.col("link_share") * pl.when("has_link").then(link_weight).otherwise(0.3),
        repeated=repeats * (0.6 + 0.4 * _ramp(usual, 20, SHORT)),
        spun=((pl.col("swaps").fill_null(0) - 0.5) / 1.5).clip(0, 1)
        * _ramp(usual, SHORT, _SENTENCE)
        * (not stock),
        burst=pl.col("burst").fill_null(0),
        spread=_ramp(pl.col("effective_posts"), 1, 5) * (not stock),
    )
    earned = {sign: pl.col(sign) * worth for sign, worth in POINTS.items()}
    # Chain messages are long and everywhere too, so that much stays short of a flag, even with motifs.
    quotable = (earned.pop("long") + earned.pop("spread")).clip(upper_bound=ENOUGH - MOTIF_POINTS - 0.05)
    points = pl.sum_horizontal(quotable, *earned.values())
    return members.with_columns(points=(points - OWN_VOICE_POINTS * pl.col("own_voices")).round(9)), stock


def _ramp(value: pl.Expr, none: float, full: float) -> pl.Expr:
    """From 0 at `none` to 1 at `full`, on a logarithmic scale."""
    return (value.cast(pl.Float64).clip(none, full) / none).log(full / none)


def _spread(comments: pl.DataFrame) -> pl.DataFrame:
    """The number of equally used posts that would be as concentrated as the group is."""
    on_post = comments.group_by("group", "post").agg(users=pl.col("user").n_unique().cast(pl.Float64))
    return on_post.group_by("group").agg(
        effective_posts=pl.col("users").sum() ** 2 / (pl.col("users") ** 2).sum()
    )


def _bursts(comments: pl.DataFrame) -> pl.DataFrame:
    """How far a group comes in rushes of accounts that drown out everyone else on its posts."""
    exact = comments.filter(pl.col("at").is_finite() & ~pl.col("approximate").fill_null(False))
    exact = exact.filter(pl.col("at") % 3600 != 0)  # a time on the hour is usually a rounded one
    exact = exact.select("group", "user", "post", moment=pl.col("at") // _BURST_SECONDS)
    exact = exact.with_columns(
        share=pl.len().over("moment", "post", "group") / pl.len().over("moment", "post")
    )
    rushes = exact.group_by("group", "moment").agg(
        pl.len(), pl.col("user").n_unique(), pl.col("share").mean()
    )
    rush = _ramp(pl.col("user"), 4, 40) * (pl.col("share") >= 0.75) * pl.col("len")
    return rushes.group_by("group").agg(burst=rush.sum() / pl.col("len").sum())


def _variation(corpus: Corpus, groups: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Over a sample of each group's similar pairs: their `swaps`, and the `agreement` of their words."""
    groups = groups.filter(pl.col("copies") >= settings.min_copies)
    group, words = corpus.variants["group"], corpus.variants["words"]
    similar = pl.DataFrame({"first": corpus.pairs.first, "second": corpus.pairs.second})
    similar = similar.with_columns(group=group.gather(similar["first"]))
    similar = similar.filter(pl.col("group") == group.gather(similar["second"]))
    similar = similar.sample(fraction=1, shuffle=True, seed=settings.seed % 2**32)
    similar = similar.group_by("group").head(_SAMPLED_PAIRS)

    result = groups.select("group")
    for name, measure, matters in (
        ("swaps", swaps, pl.col("usual_wording") > SHORT),
        ("agreement", overlap, pl.col("link_share") > 0),
    ):
        pairs = similar.join(groups.filter(matters), on="group", how="semi").sort("first", "second")
        values = np.fromiter(map(measure, words.gather(pairs["first"]), words.gather(pairs["second"])), float)
        means = pairs.with_columns(pl.Series(name, values)).group_by("group").agg(pl.col(name).mean())
        result = result.join(means, on="group", how="left")
    return result


def _stock_phrases(groups: pl.DataFrame, comments: int, settings: Settings) -> bool:
    plain = groups.filter(
        pl.col("copies") >= settings.min_copies,
        pl.col("link_share") < 0.5,
        (pl.col("usual_repeats") < 0.25) | (pl.col("usual_wording") <= _SENTENCE),
    )
    sizes = plain["size"].sort(descending=True).to_numpy()
    largest, others = sizes[:5].sum(), sizes[5:].sum()  # a few large campaigns are not a custom
    return bool(others > _STOCK_SHARE * (comments - largest))
