"""Crews that act together, and honest crowds that seem to."""

from collections.abc import Callable, Sequence

import numpy as np
import polars as pl

from shillscope.simulate.scenario import DAY, END, Scenario
from shillscope_tables.kinds import TIME

# Seconds after each thing appeared, from the thing of each act, the number of things, and the generator.
Timing = Callable[[np.ndarray, int, np.random.Generator], np.ndarray]

_HOUR = 3600
_SUBJECTS = ("harbour", "tram", "library", "stadium", "bridge", "market", "clinic", "school", "park", "ferry")
_WORDS = (
    "council budget vote delay report plan cost residents mayor tender closure audit rumour promise permit "
    "traffic safety meeting protest review contract winter repairs funding survey hearing opening map"
)


def burst(within: float, earliest: float = 600, latest: float = 6 * _HOUR) -> Timing:
    """Each order starts some time after its thing appeared, and is filled `within` so many seconds."""
    return lambda thing, things, rng: (
        rng.uniform(earliest, latest, things)[thing] + rng.uniform(0, within, len(thing))
    )


def fading(median: float = _HOUR, spread: float = 1.5) -> Timing:
    """Everyone acts alone, after a log-normal delay."""
    return lambda thing, things, rng: rng.lognormal(np.log(median), spread, len(thing))


def alerted(latest: float = 120) -> Timing:
    """An alert reaches everyone at once, up to `latest` seconds late, and each then reacts alone."""
    return lambda thing, things, rng: (
        rng.uniform(0, latest, things)[thing] + fading(40, 0.8)(thing, things, rng)
    )


def acts(
    accounts: Sequence[str], things: pl.DataFrame, timing: Timing, seed: int, turnout: float = 1
) -> pl.DataFrame:
    """`user_id`, `id` and `at`, in epoch seconds: `turnout` of the accounts on each thing (`id`, `born`)."""
    rng, each = np.random.default_rng(seed), max(round(turnout * len(accounts)), 1)
    who = np.concatenate([rng.permutation(len(accounts))[:each] for _ in range(things.height)])
    thing = np.repeat(np.arange(things.height), each)
    at = things["born"].to_numpy()[thing] + timing(thing, things.height, rng).astype(np.int64)
    return pl.DataFrame(
        {"user_id": pl.Series(accounts).gather(who), "id": things["id"].gather(thing), "at": at}
    )


def stories(site: str, count: int, seed: int, start: int = END - 60 * DAY, days: int = 40) -> pl.DataFrame:
    """Things for `acts`: a site's articles, each with a hashtag."""
    born = np.sort(np.random.default_rng(seed).integers(start, start + days * DAY, count))
    subjects = [_SUBJECTS[number % len(_SUBJECTS)] for number in range(count)]
    ids = [f"https://{site}/{subject}-{number} #{subject}" for number, subject in enumerate(subjects)]
    return pl.DataFrame({"id": ids, "born": born})


def as_posts(shared: pl.DataFrame, prefix: str, seed: int) -> pl.DataFrame:
    """A posts table in which each act is a text of its own that ends in the thing."""
    words = np.random.default_rng(seed).choice(_WORDS.split(), (shared.height, 7))
    return shared.select(
        id=prefix + pl.int_range(pl.len()).cast(pl.String),
        author_id="user_id",
        created_at=(pl.col("at") * 10**6).cast(TIME),
        text=pl.Series([" ".join(row).capitalize() for row in words]) + " " + pl.col("id"),
    )


def demo_part(background: Scenario, seed: int) -> Scenario:
    crew, fans = [f"sock{n}" for n in range(12)], [f"reader{n}" for n in range(25)]
    pushed, news = stories("city-truth.example", 12, seed), stories("gazette.example", 15, seed + 1)
    everyone = background.accounts()
    shared = [
        acts(crew, pushed, burst(90), seed, turnout=0.85),
        acts(everyone, pushed, burst(DAY, 6 * _HOUR), seed + 1, turnout=5 / len(everyone)),
        acts(fans, news, fading(), seed + 2, turnout=0.8),
        acts(everyone, news, fading(), seed + 3, turnout=15 / len(everyone)),
    ]
    posts = as_posts(pl.concat(shared).filter(pl.col("at") < END), "note", seed)
    return Scenario(
        {"posts": posts}, {"Coordinated": frozenset(crew)}, {"readers of one paper": frozenset(fans)}
    )
