"""Comments and posts, with equal texts collapsed and similar ones gathered into groups."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from scipy import sparse

from shillscope.detectors.comments.needs import require
from shillscope.detectors.comments.settings import Settings
from shillscope.detectors.network import Network
from shillscope.measures.alike import Pairs, jaccard, similar_pairs, trigram_sets
from shillscope.measures.groups import components
from shillscope.measures.text import letters

SHORT = 40  # letters; two people say the same short thing by chance all the time
_LOOSE = 0.2  # mean similarity under which a group is a chain of unrelated texts
_STRICTER = (0.5, 0.6, 0.75)


@dataclass(frozen=True)
class Corpus:
    """
    `messages` has the columns of `needs.require`, and:

    - `message`, its row; `window`; and `exact`, its time unless that is an estimate
    - `variant`, its distinct text, null if it is too short to compare
    - `group`, of similar texts or of equal short ones, with its `group_accounts` and `group_size`
    - `wording`, its letters without links and repetition
    - `written`: its account's messages in all the data, and `selling` of them, if a scan has counted those
    - `copied`: it is no coincidence that its group has other messages
    - `thread`: a number that a comment shares with the replies under it
    - `alike`: the mean similarity of two messages of its group
    """

    messages: pl.DataFrame
    pairs: Pairs  # of similar variants

    @cached_property
    def comments(self) -> pl.DataFrame:
        """The messages that were compared."""
        return self.messages.filter("usable")


def read_corpus(network: Network, settings: Settings) -> Corpus:
    messages = require(network, settings)
    compared, user = compared_texts(messages, settings), messages["user"].to_numpy()
    variant = compared.rank("dense").cast(pl.Int32) - 1
    sets = trigram_sets(compared.drop_nulls().unique().sort())
    pairs = similar_pairs(sets, settings.max_distance, settings.seed)
    trigrams = pl.Series(np.diff(sets.indptr)).gather(variant)
    short = pl.when(~pl.col("usable")).then("key").rank("dense").cast(pl.Int32) + sets.shape[0]
    messages = messages.with_columns(
        message=pl.int_range(pl.len(), dtype=pl.Int32),
        variant=variant,
        group=pl.coalesce(pl.Series(_groups(sets, pairs, settings.seed)).gather(variant), short),
        # Messages without a time share one window, whose number is null.
        window=(pl.col("at") / (3600 * settings.window_hours)).floor(),
        exact=pl.when(~pl.col("approximate")).then("at"),
        wording=_wording(trigrams),
        written=network.whole.total("written", np.bincount(user, minlength=network.n_users))[user],
        selling=network.whole.total("selling", np.zeros(network.n_users, np.int64))[user],
    ).with_columns(group_accounts=pl.col("user").n_unique().over("group"), group_size=pl.len().over("group"))
    copied = pl.col("group_size") >= pl.when(pl.col("wording") > SHORT).then(2).otherwise(3)
    return Corpus(
        messages.with_columns(copied=copied, alike=_alike(messages, sets), thread=threads(messages)), pairs
    )


def threads(messages: pl.DataFrame) -> pl.Series:
    """Replies to replies are in their first comment's thread, whether or not that one was collected."""
    rows = messages.select("message", "post", "id", "parent_id")
    replies = rows.drop_nulls("parent_id").with_columns(
        first=pl.col("message").min().over("post", "parent_id")
    )
    parents = replies.join(rows, left_on="parent_id", right_on="id").select("message", first="message_right")
    ends = pl.concat([replies.select("message", "first"), parents]).to_numpy().T
    return pl.Series(components(messages.height, *ends))


def _alike(messages: pl.DataFrame, sets: sparse.csr_array) -> pl.Expr:
    """Each message of a group is compared with one other, drawn by chance."""
    rows = messages.select("group", "variant", "group_size", order=pl.col("message").hash())
    rows = rows.filter(pl.col("group_size") > 1).drop_nulls().sort("group", "order")
    rows = rows.with_columns(other=pl.col("variant").shift()).filter(~pl.col("group").is_first_distinct())
    similarity = pl.Series(jaccard(sets, rows["variant"].to_numpy(), rows["other"].to_numpy()))
    groups = rows.with_columns(alike=similarity).group_by("group").agg(pl.col("alike").mean().round(6))
    return pl.col("group").replace_strict(groups["group"], groups["alike"], default=1.0)


def compared_texts(messages: pl.DataFrame, settings: Settings) -> pl.Series:
    """Without links, or a long address would make any two remarks on it similar. The paper keeps them."""
    worded = pl.col("words").str.replace_all(" ", "", literal=True)
    by_words = (letters(worded) >= settings.min_length) & (settings.evidence != "motifs")
    text = pl.when(by_words).then(worded).otherwise("key")
    return messages.select(pl.when("usable").then(text)).to_series()


def _wording(trigrams: pl.Series) -> pl.Expr:
    """Letters outside links, not counting repetition: laughter and a line sung four times are short."""
    worded = pl.col("words").str.replace_all(" ", "", literal=True)
    length = worded.str.len_chars()
    return letters(worded) / length.clip(1) * pl.min_horizontal(length, trigrams + 2)


def _groups(sets: sparse.csr_array, pairs: Pairs, seed: int) -> np.ndarray:
    """Connected variants. Everyday phrases chain into one mass, so loose groups lose their weakest pairs."""
    rng, count = np.random.default_rng(seed), sets.shape[0]
    kept = np.ones(len(pairs.first), bool)
    group = components(count, pairs.first, pairs.second)
    for least in _STRICTER:
        order = np.lexsort((rng.random(count), group))
        together = group[order[1:]] == group[order[:-1]]
        first, second = order[1:][together].astype(np.int32), order[:-1][together].astype(np.int32)
        loose = np.bincount(group[first], jaccard(sets, first, second) - _LOOSE, count) < 0
        if not loose.any():
            break
        kept &= ~loose[group[pairs.first]] | (pairs.similarity > least)
        group = components(count, pairs.first[kept], pairs.second[kept])
    return group
