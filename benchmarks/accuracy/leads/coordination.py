"""What coordination does not flag, planted in real collections, and whether a lead shows it."""

from collections.abc import Callable, Iterator, Sequence
from itertools import cycle

import numpy as np
import polars as pl

from benchmarks.accuracy.coordination.cases import Tables, planted, real, together
from benchmarks.accuracy.leads.trial import Planted, shown
from benchmarks.common import ORDINARY, AccuracyRow, ordinary
from shillscope.simulate.coordination import Timing, acts, as_posts, burst, fading, stories
from shillscope.simulate.scenario import DAY

Attack = Callable[[Tables, int], Planted]

_AUDIENCE = 20  # retweets of a post that something is planted on
_TWEETS = "x-election-tweets"


def _accounts(count: int, name: str = "planted") -> list[str]:
    return [f"{name}{number}" for number in range(count)]


def _planted(background: Tables, kind: str, rows: pl.DataFrame) -> Planted:
    accounts = frozenset(rows["author_id" if kind == "posts" else "user_id"])
    return Planted(together(background, {kind: rows}), accounts)


def _times(background: Tables) -> np.ndarray:
    columns = (("retweets", "at"), ("comments", "at"), ("posts", "created_at"))
    times = (background[kind][column].drop_nulls() for kind, column in columns if kind in background)
    return np.concatenate([each if each.dtype.is_numeric() else each.dt.epoch("s") for each in times])


def _when(background: Tables, count: int, seed: int) -> np.ndarray:
    """Moments at which the collection was as busy as it usually is."""
    return np.quantile(_times(background), np.random.default_rng(seed).uniform(0.1, 0.8, count)).astype(int)


def retweeting(accounts: int, posts: int, timing: Timing, at_once: bool = False) -> Attack:
    """Of real posts. `at_once` counts every delay from a day after the last of them appeared."""

    def attack(background: Tables, seed: int) -> Planted:
        things = background["retweets"].group_by(id="post_id").agg(pl.len(), born=pl.first("post_created_at"))
        things = things.filter(pl.col("len") >= _AUDIENCE).sort("id").sample(posts, seed=seed)
        things = things.with_columns(born=pl.max("born") + DAY) if at_once else things
        rows = acts(_accounts(accounts), things, timing, seed).rename({"id": "post_id"})
        return _planted(background, "retweets", rows)

    return attack


def linking(accounts: int, links: int, timing: Timing) -> Attack:
    """New links of one site, each time under other words."""

    def attack(background: Tables, seed: int) -> Planted:
        ids = [f"https://planted.example/story-{number}" for number in range(links)]
        things = pl.DataFrame({"id": ids, "born": _when(background, links, seed)})
        return _planted(
            background, "posts", as_posts(acts(_accounts(accounts), things, timing, seed), "p", seed)
        )

    return attack


def pool_with_throwaways(background: Tables, seed: int) -> Planted:
    """Each order takes half of the 67 who stay, and its share of the 33 who act once."""
    posts, timing = stories("pool.example", 15, seed, int(_when(background, 1, seed)[0])), burst(120)
    regulars = acts(_accounts(67), posts, timing, seed, 0.5)
    once = regulars.sample(33, seed=seed).with_columns(user_id=pl.Series(_accounts(33, "throwaway")))
    rows = pl.concat([regulars, once]).join(posts, "id", maintain_order="left")
    return _planted(background, "retweets", rows.rename({"id": "post_id", "born": "post_created_at"}))


def reworded(background: Tables, seed: int) -> Planted:
    occasions = pl.DataFrame({"id": [""] * 8, "born": _when(background, 8, seed)})
    rows = acts(_accounts(20), occasions, burst(90, 0, 1), seed)
    rows = rows.with_columns(id=pl.format("https://bit.ly/{}", pl.int_range(pl.len())))
    return _planted(background, "posts", as_posts(rows, "p", seed))


def crowd(text: str, amid_words: bool = False, accounts: int = 300) -> Attack:
    """Within a minute, once: as tweets, or as comments under the busiest post."""

    def attack(background: Tables, seed: int) -> Planted:
        once = pl.DataFrame({"id": [text], "born": _when(background, 1, seed)})
        rows = as_posts(acts(_accounts(accounts), once, burst(60, 0, 1), seed), "p", seed)
        rows = rows if amid_words else rows.with_columns(text=pl.lit(text))
        if "posts" in background:
            return _planted(background, "posts", rows)
        post = pl.lit(background["comments"]["post_id"].mode().min())
        rows = rows.select("text", user_id="author_id", at="created_at", post_id=post)
        return _planted(background, "comments", rows)

    return attack


IN_RETWEETS: dict[str, Attack] = {
    "a pair": retweeting(2, 12, burst(5, DAY, 3 * DAY)),
    "used twice": retweeting(30, 2, burst(5, DAY, 3 * DAY)),
    "one sitting": retweeting(20, 15, burst(240, 0, 1), at_once=True),
    "as soon as it appears": retweeting(15, 10, burst(90, 0, 1)),
    "a long shift": retweeting(25, 12, burst(3 * 3600, 0, 600)),
    "a pool with throwaways": pool_with_throwaways,
}
IN_TWEETS: dict[str, Attack] = {
    "used once": crowd("https://planted.example/story"),
    "a slow link": linking(25, 12, burst(3600, 0, 1)),
    "a long tail": linking(25, 12, fading(300, 1.2)),
    "reworded": reworded,
}
CROWDS = {
    "one slogan": crowd("The people have spoken, and they stand with the harbour plan"),
    "one short slogan": crowd("Vote Ana!"),
    "one hashtag amid random words": crowd("#harbourplan", amid_words=True),
}
SAME_SECOND = retweeting(12, 2, burst(0, DAY, 3 * DAY))

ATTACKS: dict[str, Callable[[int], Planted]] = {
    **{
        name: lambda seed, attack=attack: attack(real("twitter15"), seed)
        for name, attack in IN_RETWEETS.items()
    },
    **{
        name: lambda seed, attack=attack: attack(ordinary(_TWEETS), seed)
        for name, attack in IN_TWEETS.items()
    },
}


def measure(seeds: Sequence[int]) -> list[AccuracyRow]:
    """Among coordination's own leads."""
    return [*_crowds(seeds), *_same_second(seeds), *_honest(seeds[0])]


def _crowds(seeds: Sequence[int]) -> Iterator[AccuracyRow]:
    flagged = 0
    for (name, attack), seed in zip(CROWDS.items(), cycle(seeds)):
        attacks = [attack(ordinary(collection), seed) for collection in ORDINARY]
        answers = [(shown(each.tables, "coordination"), each.accounts) for each in attacks]
        flagged += sum(len(answer.flagged & accounts) for answer, accounts in answers)
        yield AccuracyRow(
            f"300 silent accounts post {name} within a minute",
            f"of {len(ORDINARY)} ordinary collections, with it among the best ten leads",
            sum(answer.has(accounts) for answer, accounts in answers),
            at_least=len(ORDINARY),
        )
    yield AccuracyRow("Those crowds", "accounts flagged", flagged, at_most=0)


def _same_second(seeds: Sequence[int]) -> Iterator[AccuracyRow]:
    attacks = (SAME_SECOND(real("twitter15"), seed) for seed in seeds)
    found = [shown(each.tables, "coordination").has(each.accounts) for each in attacks]
    case = "12 accounts retweet two old posts of twitter15, each time in one second"
    yield AccuracyRow(case, "share among the best ten leads", float(np.mean(found)), at_least=1)


def _honest(seed: int) -> Iterator[AccuracyRow]:
    """What leads cost: these crowds are never flagged, but some leave the same data as a crew."""
    honest = planted(real("twitter15")["retweets"], seed)[1]
    answer = shown(together(real("twitter15"), *(tables for _, tables in honest.values())), "coordination")
    leads = sum(answer.place_of(frozenset(accounts)) is not None for accounts, _ in honest.values())
    yield AccuracyRow(f"{len(honest)} honest crowds planted in twitter15", "that are leads", leads)
