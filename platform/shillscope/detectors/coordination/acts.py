"""Every way of acting as one list: who acted on which thing when, once for each account and thing."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from shillscope.detectors.coordination import index, traces
from shillscope.detectors.coordination.card import FEWEST_OCCASIONS
from shillscope.detectors.network import Network, Whole

TIME_BITS = 34  # one more than a time takes, so that no window reaches the next thing's keys
ON_POSTS = ("retweet", "like", "reply")
TOPICS = ("hashtag", "mention", "domain")  # they have a rate, not an age
MOMENT = "a:moment"  # no item's kind has a colon

# An account's acts within this many seconds are one piece of evidence: a message with its link, hashtags
# and text, or a scroll down one profile.
SITTING = 300

# Where hardly any of this many posts is acted on within half an hour, the two clocks differ by a time zone.
_POSTS_TO_COMPARE, _HARDLY_ANY, _CLOCK_OFFSET = 30, 0.05, 1800

_THING = {"kind": pl.String(), "post": pl.Int32(), "item": pl.Int32()}


@dataclass(frozen=True)
class Acts:
    """Sorted by thing and time. Only things that two or more accounts acted on are kept."""

    key: np.ndarray  # thing << TIME_BITS | epoch seconds, so that one search finds a moment of a thing
    thing: np.ndarray
    user: np.ndarray
    bounds: np.ndarray  # thing t's acts are bounds[t] : bounds[t + 1]
    starts: np.ndarray  # with `listed`: see index.by_account
    listed: np.ndarray
    things: pl.DataFrame  # `kind`; `post` or `item`; `first` act; and `posted`, if known
    whole: Whole

    @cached_property
    def is_regular(self) -> np.ndarray:
        """The accounts that act often enough to be judged."""
        return self.whole.total("acts", np.diff(self.starts)) >= FEWEST_OCCASIONS

    @cached_property
    def regulars(self) -> int:
        return max(int(self.is_regular.sum()), self.whole.figures.get("regulars", 0))

    @cached_property
    def regulars_of_thing(self) -> np.ndarray:
        return np.bincount(self.thing[self.is_regular[self.user]], minlength=self.things.height)

    def of(self, accounts: np.ndarray) -> np.ndarray:
        return self.listed[index.ranges(self.starts[accounts], self.starts[accounts + 1])]

    def on(self, things: np.ndarray, accounts: np.ndarray) -> np.ndarray:
        lists = (self.starts, self.listed, self.thing, self.bounds)
        return index.acts_on(*lists, accounts.astype(np.int32), things.astype(np.int32))


def seconds(key: np.ndarray) -> np.ndarray:
    return key & (1 << TIME_BITS) - 1


def gather(network: Network, messages: pl.DataFrame | None = None) -> Acts:
    """What findings are judged on. `messages` are `traces.messages`, if they are at hand."""
    texts = traces.texts(network) if messages is None else messages.filter(~pl.col("short"))
    shares = traces.items(network)
    kinds = network.item_ids.str.extract("^([^:]*)").cast(pl.Categorical)
    shares = shares.with_columns(kind=kinds.gather(shares["item"]))
    tables = [
        traces.retweets(network).with_columns(kind=pl.lit("retweet", pl.Categorical)),
        traces.likes(network).with_columns(kind=pl.lit("like", pl.Categorical)),
        traces.replies(network).with_columns(kind=pl.lit("reply", pl.Categorical)),
        texts.with_columns(kind=pl.lit("text", pl.Categorical)),
        one_use_of_each_topic(shares, pl.col("kind").is_in(TOPICS)),
    ]
    return _listed(network, tables)


def phrases(network: Network, messages: pl.DataFrame) -> Acts:
    """Strangers write the same short texts, so only a sudden crowd on one means anything."""
    return _listed(network, [messages.filter("short").with_columns(kind=pl.lit("text"))])


def moments(network: Network, messages: pl.DataFrame) -> Acts:
    """Every sitting of the clock is a thing, and whoever writes anything in it acts on it."""
    at = messages.select("at", "user").sort("at", "user")
    thing = (pl.col("at") // SITTING).rle_id().cast(pl.Int32)
    return replace(_listed(network, [at.with_columns(thing=thing, kind=pl.lit(MOMENT))]), whole=Whole())


def _listed(network: Network, tables: list[pl.DataFrame]) -> Acts:
    users, times, described = zip(*(_shared(table, network.n_users) for table in tables), strict=True)
    things, user = pl.concat(described), np.concatenate(users)
    sizes = things["size"].to_numpy()
    thing = np.repeat(np.arange(things.height, dtype=np.int32), sizes)
    key = thing.astype(np.int64) << TIME_BITS
    key |= np.concatenate(times)
    bounds = np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])
    things = _with_posting_times(things.with_columns(first=seconds(key[bounds[:-1]])), network.posts)
    return Acts(key, thing, user, bounds, *index.by_account(user, network.n_users), things, network.whole)


def one_use_of_each_topic(shares: pl.DataFrame, is_topic: pl.Expr) -> pl.DataFrame:
    """An arbitrary one of an account's uses. Their first would gather a live event's crowd at its start."""
    each = ("thing", "user")
    chosen = pl.col("at").cast(pl.Int64, strict=False).sum() % pl.len()
    uses = shares.with_row_index().filter(is_topic).group_by(each).agg(pl.col("index").get(chosen))
    return shares.filter(~is_topic | pl.int_range(pl.len(), dtype=pl.UInt32).is_in(uses["index"].implode()))


def _shared(trace: pl.DataFrame, n_users: int) -> tuple[np.ndarray, np.ndarray, pl.DataFrame]:
    """The accounts and times of first acts on things that several acted on, and a row for each thing."""
    trace = trace.filter(pl.col("at").is_between(0, traces.LATEST))
    thing, user = (trace[name].to_numpy(writable=True) for name in ("thing", "user"))
    kept = index.is_first(thing, user, n_users)
    audience = np.bincount(thing[kept], minlength=thing.max(initial=0) + 1)
    kept &= (audience > 1)[thing]
    shared = np.flatnonzero(audience > 1)
    things = trace[np.searchsorted(thing, shared.astype(thing.dtype))]
    described = things.select(
        *(
            (pl.col(name) if name in things else pl.lit(None).alias(name)).cast(t)
            for name, t in _THING.items()
        ),
        nested=pl.col("nested") if "nested" in things else False,
        size=pl.Series(audience[shared]),
    )
    return user[kept], trace["at"].to_numpy()[kept].astype(np.int64), described


def _with_posting_times(things: pl.DataFrame, posts: pl.DataFrame) -> pl.DataFrame:
    known = posts.select("post", "author", posted=pl.col("created_at").fill_nan(None))
    things = things.join(known, "post", "left", maintain_order="left")
    things = things.with_columns(pl.when(~pl.col("nested")).then("posted"))
    waits = (things["first"] - things["posted"]).drop_nulls().to_numpy()
    clocks_differ = len(waits) >= _POSTS_TO_COMPARE and np.quantile(waits, _HARDLY_ANY) >= _CLOCK_OFFSET
    is_credible = (pl.col("posted") <= pl.col("first")) & (not clocks_differ)
    return things.with_columns(pl.when(is_credible).then("posted")).drop("nested")
