"""Honest comments, the paper's three campaign strategies with spun text, and fans who resemble them."""

import string
from collections.abc import Sequence
from typing import Literal

import numpy as np
import polars as pl

from shillscope.simulate import phrases
from shillscope.simulate.scenario import DAY, END, Scenario
from shillscope_tables.kinds import TIME

Strategy = Literal["few_on_many", "many_on_few", "many_on_one"]
Fans = Literal["chorus", "greeting", "laughter", "link"]

# Accounts, and the posts that each one comments on.
_SIZES: dict[Strategy, tuple[int, int]] = {
    "few_on_many": (5, 15),
    "many_on_few": (30, 2),
    "many_on_one": (60, 1),
}
_FANS: dict[Fans, str] = {
    "chorus": "fans quoting a chorus",
    "greeting": "people sending the same greeting",
    "laughter": "people laughing",
    "link": "fans sharing one innocent link",
}


def honest_comments(count: int, accounts: int, posts: int, seed: int, days: float = 60) -> Scenario:
    """About `count` varied comments by accounts u0, u1, ... on posts v0, v1, ..., both heavy-tailed."""
    rng = np.random.default_rng(seed)
    activity = rng.lognormal(0, 1, accounts)
    appeal = np.minimum(rng.pareto(1.2, posts) + 1, max(posts / 10, 2))
    user = rng.choice(accounts, count, p=activity / activity.sum())
    post = rng.choice(posts, count, p=appeal / appeal.sum())
    age = rng.uniform(0.05, 1, posts)[post] * days * DAY
    at = END - age * (1 - rng.beta(0.6, 3, count))  # most comments come soon after the post
    return Scenario({"comments": _table(_named("u", user), _named("v", post), _remarks(rng, count), at)})


def campaign(
    background: Scenario,
    strategy: Strategy,
    seed: int,
    prefix: str = "c",
    link: bool = True,
    pitch: int = 0,
    hours: float = 72,
    disguised: bool = False,
    named: bool = True,
) -> Scenario:
    """
    Additions to `background`: new accounts that post one of `phrases.PITCHES`, spun, within `hours`.
    A `disguised` pitch has look-alike letters and invisible characters strewn through it. One that is
    not `named` and has no `link` pushes nothing at all.
    """
    rng = np.random.default_rng(seed)
    accounts, each = _SIZES[strategy]
    targets = _popular_posts(background, rng, 1 if strategy == "many_on_one" else 25)
    each = min(each, len(targets))
    post = rng.random((accounts, len(targets))).argsort(axis=1)[:, :each].ravel()
    template = phrases.PITCHES[pitch % len(phrases.PITCHES)]
    brand = _invented_words(rng, 1)[0].title()
    text = _spin(rng, template.replace("BRAND", brand if named else "this"), len(post))
    if link:
        text += f" {_invented_words(rng, 1)[0]}.example/" + _named("", rng.integers(100, 999, len(post)))
    if disguised:
        text = pl.Series([_disguise(rng, one) for one in text])
    user = _named(prefix, np.repeat(np.arange(accounts), each))
    table = _table(user, targets.gather(post), text, _times(background, rng, len(post), hours))
    return Scenario({"comments": table}, planted={"CommentSpammer": frozenset(user)})


def fans(background: Scenario, kind: Fans, seed: int, prefix: str = "f", count: int = 60) -> Scenario:
    """Additions to `background`: honest new accounts that all write much the same thing within a day."""
    rng = np.random.default_rng(seed)
    targets = _popular_posts(background, rng, {"chorus": 2, "link": 2}.get(kind, 20))
    match kind:
        case "chorus":
            first, length = rng.integers(0, 2, count), rng.integers(2, 5, count)
            lines = pl.Series(
                [", ".join(phrases.CHORUS[i : i + n]) for i, n in zip(first, length, strict=True)]
            )
            text = (
                _spin(rng, "{||||omg |best part: |2:14 }", count)
                + lines
                + _spin(rng, phrases.FLOURISH, count)
            )
        case "greeting":
            text = _spin(rng, phrases.GREETING + phrases.FLOURISH, count)
        case "laughter":
            syllables = zip(
                rng.choice(["ha", "ja", "k", "lo", "ха"], count), rng.integers(8, 40, count), strict=True
            )
            text = pl.Series([str(sound) * int(n) for sound, n in syllables]) + _spin(
                rng, phrases.FLOURISH, count
            )
        case "link":
            text = _spin(rng, phrases.SHARING + " https://tour.example.org/live-session", count)
    user, post = _named(prefix, np.arange(count)), targets.gather(rng.integers(len(targets), size=count))
    table = _table(user, post, text, _times(background, rng, count, 24))
    return Scenario({"comments": table}, lookalikes={_FANS[kind]: frozenset(user)})


def all_fans(background: Scenario, seed: int) -> Scenario:
    parts = (fans(background, kind, 10 * seed + i, f"m{i + 1}") for i, kind in enumerate(_FANS))
    return sum(parts, Scenario())


def demo_part(background: Scenario, seed: int) -> Scenario:
    honest = honest_comments(6000, len(background.accounts()), 120, seed)
    attack = campaign(honest, "many_on_few", seed, "m5", hours=20 * 24, disguised=True)
    return honest + all_fans(honest, seed) + attack


class Crowd:
    """New accounts, named `prefix` and a number, that write under the posts of `background`."""

    def __init__(self, background: Scenario, seed: int, prefix: str) -> None:
        self.background, self.rng, self.prefix = background, np.random.default_rng(seed), prefix

    def choice(self, options: Sequence[str]) -> str:
        return options[int(self.rng.integers(len(options)))]

    def word(self) -> str:
        return "".join(_invented_words(self.rng, 2))[:9]

    def spin(self, template: str, count: int) -> list[str]:
        return _spin(self.rng, template, count).to_list()

    def posts(self, count: int) -> pl.Series:
        return _popular_posts(self.background, self.rng, count)

    def times(self, count: int, hours: float) -> np.ndarray:
        return _times(self.background, self.rng, count, hours)

    def table(self, texts: Sequence[str], post: pl.Series, at: np.ndarray, each: int = 1) -> Scenario:
        user = _named(self.prefix, np.arange(len(texts)) // each)
        return Scenario({"comments": _table(user, post, pl.Series(texts), at)})

    def comments(self, texts: Sequence[str], posts: int = 20, each: int = 1, hours: float = 72) -> Scenario:
        """An account for each text, which writes it under `each` of some popular posts."""
        targets = self.posts(posts)
        post = self.rng.random((len(texts), len(targets))).argsort(axis=1)[:, :each]
        written = [text for text in texts for _ in range(post.shape[1])]
        return self.table(written, targets.gather(post.ravel()), self.times(post.size, hours), post.shape[1])

    def threads(self, threads: Sequence[Sequence[str]], minutes: float) -> Scenario:
        """Each is a comment and its replies, by an account each, up to so many minutes apart."""
        thread = np.repeat(np.arange(len(threads)), [len(lines) for lines in threads])
        first = np.searchsorted(thread, thread)
        waited = self.rng.uniform(6, 60 * minutes, len(thread)).cumsum()
        at = self.times(len(threads), 72)[thread] + waited - waited[first]
        post = self.posts(20).sample(len(threads), with_replacement=True, seed=0).gather(thread)
        rows = self.table([line for lines in threads for line in lines], post, at).tables["comments"]
        ids = rows["user_id"] + "-says"
        parent = pl.when(ids != ids.gather(first)).then(ids.gather(first))
        return Scenario({"comments": rows.with_columns(id=ids, parent_id=parent)})

    def remarks(self, count: int) -> list[str]:
        return _remarks(self.rng, count).to_list()

    def own_posts(self, texts: Sequence[str]) -> Scenario:
        rows = self.comments(texts).tables["comments"]
        posts = rows.select("text", id="post-" + pl.col("user_id"), author_id="user_id", created_at="at")
        return Scenario({"posts": posts})

    def with_own_voice(self, added: Scenario) -> Scenario:
        """With two ordinary remarks by each of its accounts."""
        remarks = self.remarks(2 * len(added.accounts()))
        post = self.posts(20).sample(len(remarks), with_replacement=True, seed=0)
        return added + self.table(remarks, post, self.times(len(remarks), 720), each=2)


def styled(text: str, style: int) -> str:
    """In the bold, sans-serif bold or bold script letters that text decorators offer."""
    letters, digits = ((0x1D400, 0x1D7CE), (0x1D5D4, 0x1D7EC), (0x1D4D0, 0x1D7CE))[style]
    table = {ord(c): letters + i for i, c in enumerate(string.ascii_uppercase + string.ascii_lowercase)}
    return text.translate(table | {ord(c): digits + i for i, c in enumerate(string.digits)})


def _table(user: pl.Series, post: pl.Series, text: pl.Series, at: np.ndarray) -> pl.DataFrame:
    times = pl.Series(at.astype(np.int64) * 1_000_000).cast(TIME)
    return pl.DataFrame({"user_id": user, "post_id": post, "text": text, "at": times})


def _named(prefix: str, numbers: np.ndarray) -> pl.Series:
    return prefix + pl.Series(numbers).cast(pl.String)


def _popular_posts(background: Scenario, rng: np.random.Generator, count: int) -> pl.Series:
    posts = background.tables["comments"]["post_id"].value_counts().sort("post_id")
    chance = posts["count"].to_numpy() / posts["count"].sum()
    return posts["post_id"].gather(
        rng.choice(posts.height, min(count, posts.height), replace=False, p=chance)
    )


def _times(background: Scenario, rng: np.random.Generator, count: int, hours: float) -> np.ndarray:
    """A stretch of `hours` that ends at the time of one of the background's later comments."""
    known = background.tables["comments"]["at"].dt.epoch("s").drop_nulls().to_numpy()
    return np.quantile(known, rng.uniform(0.7, 1)) - rng.uniform(0, hours * 3600, count)


def _pick(rng: np.random.Generator, options: pl.Series, count: int) -> pl.Series:
    return options.gather(rng.integers(len(options), size=count))


def _spin(rng: np.random.Generator, template: str, count: int) -> pl.Series:
    """Texts in which each `{this|that}` of the template has become one of its options."""
    parts = template.replace("}", "{").split("{")
    columns = {str(i): _pick(rng, pl.Series(part.split("|")), count) for i, part in enumerate(parts)}
    return pl.DataFrame(columns).select(pl.concat_str(pl.all())).to_series()


def _invented_words(rng: np.random.Generator, count: int) -> pl.Series:
    syllable = "{b|d|f|g|h|j|k|l|m|n|p|r|s|t|v|z|br|ch|st|tr}{a|e|i|o|u}"
    return _spin(rng, syllable * 2 + "{|||l|n|r|s}{|||da|ko|li|mo|na|ra|ti|vo}", count)


def _remarks(rng: np.random.Generator, count: int) -> pl.Series:
    """Mostly one to three clauses that name people and places; sometimes a stock reaction."""
    names = _invented_words(rng, 50_000).str.to_titlecase()

    def clause() -> pl.Series:
        frame = rng.integers(len(phrases.CLAUSES), size=count)
        parts = []
        for size, template in zip(
            np.bincount(frame, minlength=len(phrases.CLAUSES)), phrases.CLAUSES, strict=True
        ):
            first, *rest = template.split("NAME")
            text = _spin(rng, first, size)
            for piece in rest:
                text = text + _pick(rng, names, size) + _spin(rng, piece, size)
            parts.append(text)
        return pl.concat(parts).gather(rng.permutation(count))

    length = pl.Series(rng.choice(4, count, p=[0.15, 0.35, 0.35, 0.15]))
    text = clause().zip_with(length > 0, _spin(rng, phrases.REACTION, count))
    for least in (2, 3):
        text = (text + _spin(rng, "{. |, and |, but |! |... }", count) + clause()).zip_with(
            length >= least, text
        )
    return text + _spin(rng, phrases.FLOURISH, count)


def _disguise(rng: np.random.Generator, text: str) -> str:
    swaps = {"a": "а", "e": "е", "o": "о", "c": "ｃ", "i": "i\u00ad", "n": "n\u200b"}
    return "".join(
        swaps.get(c, c) if odd else c for c, odd in zip(text, rng.random(len(text)) < 0.3, strict=True)
    )
