"""The jargon of a trade, learned from the campaigns in the data at hand, in whatever language they use."""

import math

import polars as pl

from shillscope_tables.links import UNSPACED

_CAMPAIGNS = 3  # a word of one or two campaigns may be a name, or come from a comment that they copied
_MOST_A_WORD = math.log(20)  # so that no single word decides
_ODDS = math.log(50)
_SAMPLE = 100_000  # other messages


def in_jargon(messages: pl.DataFrame, pushes: pl.DataFrame, asked: pl.Series) -> pl.Series:
    """The `asked` messages whose words are far likelier in a campaign than elsewhere (naive Bayes)."""
    main = pushes.sort("accounts", "thing").unique("message", keep="last").select("message", "thing")
    texts = messages.select("message", "words")
    others = texts.join(main, on="message", how="anti").sort("words")
    if main["thing"].n_unique() < _CAMPAIGNS or others.is_empty():
        return asked.clear()
    others = others.gather_every(others.height // _SAMPLE + 1)
    theirs = _words(texts.join(main, on="message")).group_by("word")
    counts = theirs.agg(theirs=pl.len(), campaigns=pl.col("thing").n_unique())
    counts = counts.join(_words(others).group_by("word").len("others"), on="word", how="full", coalesce=True)

    base = main.height / others.height
    lift = (pl.col("theirs") + base) / (pl.col("others") + 1) / base
    most = pl.when(pl.col("campaigns") >= _CAMPAIGNS).then(_MOST_A_WORD).otherwise(0)
    weights = counts.fill_null(0).select("word", weight=lift.log().clip(-_MOST_A_WORD, most))
    weights = weights.filter(~pl.col("word").is_in(pushes["word"].drop_nulls().unique().implode()))
    words = _words(texts.filter(pl.col("message").is_in(asked.implode()))).join(weights, on="word")
    return words.group_by("message").agg(pl.col("weight").sum()).filter(pl.col("weight") >= _ODDS)["message"]


def _words(texts: pl.DataFrame) -> pl.DataFrame:
    """A row for each distinct word of a text. Scripts without spaces are cut into pairs of characters."""
    words = pl.col("words").str.replace_all(f"[{UNSPACED}]{{2}}", " $0 ").str.split(" ").list.unique()
    rows = texts.with_columns(word=words).drop("words").explode("word", empty_as_null=False)
    return rows.filter(pl.col("word").str.len_chars() > 1)
