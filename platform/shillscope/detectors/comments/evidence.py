"""How each thing is used: by whom, where, and in what words. `rules.py` decides on these figures."""

import polars as pl

from shillscope.detectors.comments.spinning import SAMPLE, spinning
from shillscope.detectors.comments.things import Mentions

_CITED = ("platform", "public", "article")
_TEMPLATE_ACCOUNTS = 3  # a wording that so many accounts use is a template
_SPINNABLE = 45  # letters; people say the same short thing in different words all the time


def weigh_evidence(
    messages: pl.DataFrame, mentions: Mentions, min_copies: int
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The mentions of things that come up often enough, and a row of figures for each such `thing`."""
    uses = mentions.rows.filter(pl.struct("user", "post").n_unique().over("thing") >= min_copies)
    # A message sells if it has an address or a disguise.
    selling = pl.col("message").filter((pl.col("kind") != "name") | pl.col("disguised")).n_unique()
    uses = uses.join(uses.group_by("user").agg(seen=selling), on="user", maintain_order="left")
    to_the_purpose = pl.max_horizontal("selling", "seen", pl.len().over("thing", "user"))
    uses = uses.with_columns(
        single_purpose=2 * to_the_purpose > pl.col("written"),
        times=pl.len().over("thing", "user", "post"),
        sharers=pl.col("user").n_unique().over("thing", "group"),
        coverage=pl.len().over("thing", "group") / pl.col("group_size"),
        on_post=pl.col("user").n_unique().over("thing", "post"),
        equals=pl.len().over("thing", "verbatim"),
        uses=pl.len().over("thing"),
        new_account=pl.struct("thing", "user").is_first_distinct(),
        new_placement=pl.struct("thing", "user", "post").is_first_distinct(),
    )
    # One account that writes a hundred times must not speak for the rest, so shares are of placements.
    user, disguised = pl.col("user"), pl.col("disguised")
    things = (
        uses.filter("new_placement")
        .group_by("thing")
        .agg(
            pl.col("kind").first(),
            pl.col("coded").first(),
            pl.col("familiar", "wording").median(),
            pl.col("copied", "at_home", "hidden", "bare", "disguised", "scrambled").mean(),
            pl.col("coverage").mean().round(6),
            *((pl.col("cited") == cited).fill_null(False).mean().alias(cited) for cited in _CITED),
            pl.col("spelling").drop_nulls().mode().min(),
            marked=pl.col("spelling").filter("copied").is_not_null().mean(),
            set_off=pl.col("spelling").is_not_null().mean(),
            own_disguised=pl.col("look").filter(~pl.col("copied")).is_not_null().mean().fill_null(0),
            accounts=user.n_unique(),
            # Writing it again under the same post counts for less than under another.
            repeats=pl.col("times").sqrt().sum() / user.n_unique(),
            # As many equally used posts would be as concentrated.
            spread=pl.len() ** 2 / pl.col("on_post").sum(),
            texts=1 / (pl.col("equals") / pl.col("uses")).mean().round(9),  # likewise, to the letter
            minutes=(pl.col("exact") // 60).drop_nulls().n_unique(),
            single_purpose=pl.col("single_purpose").filter("new_account").mean(),
            templates=pl.col("group").filter(pl.col("sharers") >= _TEMPLATE_ACCOUNTS).n_unique(),
            disguisers=user.filter(disguised).n_unique(),
            one_look=pl.col("look").drop_nulls().unique_counts().max() / pl.col("look").count(),
            example=pl.col("message").sort_by("group_size", "wording", "variant").last(),
        )
    )
    things = things.join(_spun(messages, uses), on="thing", how="left")
    things = things.join(_ordinary(messages, things, mentions.vocabulary), on="thing", how="left")
    return uses, things.with_columns(pl.col("swaps", "ordinary", "one_look").fill_null(0)).sort("thing")


def _spun(messages: pl.DataFrame, uses: pl.DataFrame) -> pl.DataFrame:
    """For each thing, the mean `swaps` in the groups of its messages."""
    groups = uses.filter(pl.col("wording") >= _SPINNABLE, pl.col("group_size") >= 4)["group"].unique()
    texts = messages.filter(pl.col("group").is_in(groups.implode()))
    texts = (
        texts.group_by("group", "variant").agg(pl.col("words").min()).sort(pl.col("words").hash(0), "variant")
    )
    texts = texts.group_by("group").agg(pl.col("words").head(SAMPLE))
    swaps = texts.select("group", swaps=pl.Series(map(spinning, texts["words"].to_list()), dtype=pl.Float64))
    rows = uses.select("thing", "group").join(swaps, on="group", how="left", maintain_order="left")
    return rows.group_by("thing").agg(pl.col("swaps").fill_null(0).mean().round(6))


def _ordinary(messages: pl.DataFrame, things: pl.DataFrame, vocabulary: pl.DataFrame) -> pl.DataFrame:
    """The share of everyday words in a thing's commonest message. In a foreign text every word is rare."""
    words = things.select("thing", word=messages["words"].gather(things["example"]).str.split(" "))
    words = words.explode("word", empty_as_null=False).join(vocabulary, on="word", how="left")
    return words.group_by("thing").agg(ordinary=pl.col("familiar").is_not_null().mean())
