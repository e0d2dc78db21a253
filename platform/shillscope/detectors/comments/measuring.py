"""Every message's measures, each from 0 to 1. One that the data cannot give is 0."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from polars import col

from shillscope.detectors.comments import pushing, threads, writers
from shillscope.detectors.comments.corpus import Corpus
from shillscope.detectors.comments.ramps import log_ramp, ramp
from shillscope.detectors.comments.things import Mentions
from shillscope.detectors.comments.vocabulary import PASSAGE, Words, strewn_accents
from shillscope.detectors.network import Network

_BROKEN_WORD = r"(?:\b\p{Latin}[^\p{L}\p{N}\s.\\][^\p{L}\p{N}]{0,3}){5}|(?:\b\p{Latin}\.+ ?){6}"
_QUOTATION = r"(?m)^(?:>|&gt;)"
_SUM = r"\p{Sc} ?\d|\d ?\p{Sc}"
_SHOWS = 0.25  # a message with less of every sign is part of an ordinary life
_SURE_JARGON = 7  # log odds
_OF_A_THING = ("thing", "kind", "label", "site", "whole", "part")


@dataclass(frozen=True)
class Measured:
    own: pl.DataFrame  # a row for each message, and a column for each measure that needs no other's points
    pushes: pl.DataFrame  # `message` with each thing that it takes part in pushing
    messages: pl.DataFrame
    words: Words

    @property
    def is_judged(self) -> pl.Series:
        """Those whom the platform marks as moderator or uploader are not."""
        return self.messages["role"].is_null()

    def likeness(self, teaching: np.ndarray, apart: np.ndarray) -> pl.DataFrame:
        """`jargon` and `company`, from how suspect the messages are: in all, and apart from their threads."""
        # What people post at home is their own subject, and no pitch for strangers.
        away = (self.is_judged & ~self.messages["at_home"]).to_numpy()
        jargon = away * self.words.jargon(
            teaching * away, *self.messages.select("group", "user").to_numpy().T
        )
        rows = self.messages.select("thread", "user", suspicion=apart * away)
        each = rows.filter(col("thread").is_duplicated()).group_by("thread", "user").max()
        # Scammers answer honest comments all the time, so one of them is no company yet.
        others = col("suspicion").sum().over("thread") - col("suspicion")
        each = each.select("thread", "user", company=(others - 0.5).clip(0) / (pl.len().over("thread") - 0.5))
        rows = rows.join(each, on=["thread", "user"], how="left", maintain_order="left")
        # Likeness is weak evidence against someone who mostly says other things.
        likeness = ramp(pl.lit(jargon), 0, _SURE_JARGON) * (1 - self.own["own_life"])
        return rows.select(col("company").fill_null(0), jargon=likeness)


def measure(corpus: Corpus, mentions: Mentions, network: Network, min_copies: int) -> Measured:
    words, messages = Words.of(corpus.messages), corpus.messages
    echoed = pl.lit(words.echoed(messages["user"].to_numpy(), messages["thread"].to_numpy()))
    echo = log_ramp(echoed, PASSAGE / 2, 2 * PASSAGE) * ~col("text").str.contains(_QUOTATION)
    # Bots copy honest comments, so whoever wrote one first, and not in reply, echoes nobody.
    is_original = (
        (col("exact") == col("exact").min().over("group")) & col("copied") & col("parent_id").is_null()
    )
    messages = messages.with_columns(echo=echo * ~is_original.fill_null(False))
    things = pushing.of_things(messages, mentions, network.whole, min_copies)
    staged = threads.of_threads(messages, mentions.proper)
    own = by_itself(messages, mentions, network).hstack(
        _highest(
            messages, things.drop(_OF_A_THING), staged.drop("play"), writers.imitators(messages, network)
        )
    )
    is_ordinary = ordinary(messages, own) & (messages["echo"] == 0)
    outlet = _highest(messages, writers.outlets(mentions, network))
    own = own.hstack(outlet).with_columns(own_life=writers.own_life(messages, is_ordinary, network.whole))
    thing, kind = pl.format("script:{}", "play"), pl.lit("script")
    plays = staged.drop_nulls("play").select("message", thing=thing, kind=kind, part=1.0)
    pushes = pl.concat([things.select("message", *_OF_A_THING), plays], how="diagonal_relaxed")
    return Measured(own.cast(pl.Float64).with_columns(pl.all().round(6)), pushes, messages, words)


def by_itself(messages: pl.DataFrame, mentions: Mentions, network: Network) -> pl.DataFrame:
    """The measures for which a message and its copies are enough."""
    accents = strewn_accents(messages, mentions.vocabulary)
    own = _highest(
        messages, pushing.of_own_text(mentions), accents, writers.serial_handles(messages, network)
    )
    plain, away = messages["plain"], ~messages["at_home"]
    return own.with_columns(
        # At home, a link, a brand and a price are only an advertisement.
        col("address", "set_off") * away,
        money=ramp(pl.lit(plain.str.count_matches(_SUM)), 0, 2) * away,
        mangled=pl.max_horizontal("mangled", plain.str.contains(_BROKEN_WORD)),
        brief=1 - ramp(pl.lit(messages["wording"]), 5, 40),
        addressing=(plain.str.contains(r"^\W*@") & messages["parent_id"].is_null()).cast(pl.Float64),
    )


def ordinary(messages: pl.DataFrame, measures: pl.DataFrame) -> pl.Series:
    """Which messages are in the writer's own words, and show no sign."""
    strongest = measures.drop("brief", "addressing").max_horizontal()
    # Short remarks are alike by chance.
    return (~messages["copied"] | (measures["brief"] > 0.5)) & (strongest < _SHOWS)


def _highest(messages: pl.DataFrame, *tables: pl.DataFrame) -> pl.DataFrame:
    """A row for each message, with its highest value in each column of these tables, or 0."""
    columns = {}
    for table in tables:
        for measure in table.drop("message"):
            columns[measure.name] = highest = np.zeros(messages.height)
            np.fmax.at(highest, table["message"].to_numpy(), measure.cast(pl.Float64).to_numpy())
    return pl.DataFrame(columns)
