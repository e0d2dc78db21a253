"""
Campaigns rotate templates, and some are used too seldom to be flagged alone. What gives those away is the
campaign's signature: its link, or a phrase that runs through several templates and hardly occurs elsewhere.
"""

import polars as pl

from shillscope.detectors.comments.corpus import Corpus

_PHRASE = 20  # letters, from the start of a word
_ACCOUNTS = 3  # suspects who must have used a signature
_PURITY = 0.6  # their share of everyone who used it
_MOST_PHRASES = 20_000
_TEXTS_A_GROUP = 50


def signature_bearers(corpus: Corpus, suspects: pl.DataFrame) -> pl.DataFrame:
    """
    Each `variant` that bears a signature, with the largest `campaign` that it points to. `suspects` are
    comments with their `campaign` and its `campaign_size`.
    """
    texts = corpus.variants.select("link", "words", variant=pl.int_range(pl.len(), dtype=pl.Int32))
    marks = texts.select("variant", mark="link", is_link=True).drop_nulls()
    if phrases := _shared_phrases(corpus, suspects):
        found = pl.col("words").str.replace_all(" ", "").str.extract_many(phrases, overlapping=True)
        worded = texts.select("variant", mark=found, is_link=False)
        marks = pl.concat([marks, worded.explode("mark", empty_as_null=False).unique()])

    everyone = corpus.comments.select("variant", "user").join(marks, on="variant")
    signatures = (
        suspects.select("variant", "user", "group", "campaign", "campaign_size")
        .join(marks, on="variant")
        .group_by("mark")
        .agg(pl.col("user", "group").n_unique(), pl.col("is_link").any(), *_largest_campaign())
        .join(everyone.group_by("mark").agg(users=pl.col("user").n_unique()), on="mark")
        .filter(
            pl.col("user") >= _ACCOUNTS,
            pl.col("user") >= _PURITY * pl.col("users"),
            # A phrase of one template may be an honest comment that spammers copied.
            pl.col("is_link") | (pl.col("group") > 1),
        )
    )
    return marks.join(signatures, on="mark").group_by("variant").agg(_largest_campaign()[0])


def _largest_campaign() -> list[pl.Expr]:
    return [pl.col("campaign").sort_by("campaign_size", "campaign").last(), pl.col("campaign_size").max()]


def _shared_phrases(corpus: Corpus, suspects: pl.DataFrame) -> list[str]:
    sample = (
        suspects.select("group", "variant").unique().sort("variant").group_by("group").head(_TEXTS_A_GROUP)
    )
    rows = [
        (group, phrase)
        for group, words in zip(
            sample["group"], corpus.variants["words"].gather(sample["variant"]), strict=True
        )
        for phrase in _phrases(words)
    ]
    phrases = pl.DataFrame(rows, {"group": pl.Int64, "phrase": pl.String}, orient="row")
    shared = phrases.group_by("phrase").agg(pl.col("group").n_unique()).filter(pl.col("group") > 1)
    return shared.sort("group", "phrase", descending=True)["phrase"].head(_MOST_PHRASES).to_list()


def _phrases(words: str) -> list[str]:
    letters, start, phrases = words.replace(" ", ""), 0, []
    for word in words.split():
        if start + _PHRASE <= len(letters):
            phrases.append(letters[start : start + _PHRASE])
        start += len(word)
    return phrases
