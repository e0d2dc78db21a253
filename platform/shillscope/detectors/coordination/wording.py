"""A group's summary, and the innocent reading that fits it."""

from collections import Counter
from dataclasses import dataclass

import polars as pl

from shillscope.detectors.coordination.acts import ON_POSTS, TOPICS
from shillscope.text import counted

_MOSTLY = 0.6
_MACHINE_SPAN, _MACHINE_PACE = 10, 2  # a burst's seconds, or accounts a second, that people do not manage
_RAREST_STATED = 6  # powers of ten; beyond it, a fault in the model of timing is likelier than chance
_NOUNS = {"retweet": "retweeted post", "like": "liked post", "reply": "answered message"}


@dataclass(frozen=True)
class Conduct:
    """What a group did."""

    accounts: int
    things: pl.DataFrame  # a row of `Acts.things` for each burst, and whether the burst `opens` the thing
    turnout: float  # accounts in a typical burst
    span: float  # and its seconds
    rarity: float
    leader_share: float  # of the bursts, that the account which goes first began; 0 if there is none
    author_share: float  # of the things, that the commonest author wrote
    site_share: float

    @property
    def kinds(self) -> Counter[str]:
        """A kind that the user named is the user's text, so it is only an item here."""
        known = (*ON_POSTS, *TOPICS, "link", "text", "image")
        return Counter(kind if kind in known else "item" for kind in self.things["kind"])

    @property
    def one_source_share(self) -> float:
        return max(self.author_share, self.site_share)

    def mostly(self, condition: pl.Expr) -> bool:
        return self.things.select(condition.mean()).item() >= _MOSTLY


@dataclass(frozen=True)
class Reading:
    words: str
    independent: bool = False  # under it, the accounts need not know of each other


def innocent_reading(conduct: Conduct) -> Reading:
    kind = pl.col("kind")
    if conduct.span <= max(_MACHINE_SPAN, conduct.turnout / _MACHINE_PACE):
        return Reading("one scheduler or feed that openly posts to all of these accounts")
    if conduct.leader_share and conduct.mostly(kind == "retweet"):
        return Reading("followers woken by the account that goes first", independent=True)
    if conduct.mostly(kind.is_in(ON_POSTS) & pl.col("posted").is_null() & pl.col("opens")):
        return Reading("followers with notifications on, by loading the posts' own times", independent=True)
    if conduct.things["kind"].is_in(TOPICS).all():
        return Reading("the audience of live events", independent=True)
    if conduct.one_source_share >= _MOSTLY:
        return Reading("that source's own accounts, staff or subscribers")
    return Reading("an open campaign whose supporters answer the same call")


def summary(conduct: Conduct, reading: Reading) -> str:
    *rest, last = (counted(count, _NOUNS.get(kind, kind)) for kind, count in conduct.kinds.most_common())
    pushed = f"{', '.join(rest)} and {last}" if rest else last
    sentences = [
        f"Possibly coordinated: {conduct.accounts:,} accounts acted together on {pushed}, typically "
        f"{conduct.turnout:,.0f} of them within {_duration(conduct.span)}.",
        "Judged by others' timing and the things' age, the chance that independent accounts form such a "
        f"group anywhere in this data is an estimated 1 in {_odds(conduct.rarity)} or less.",
    ]
    if conduct.one_source_share >= _MOSTLY:
        source = "author" if conduct.author_share >= conduct.site_share else "site"
        sentences.append(f"{conduct.one_source_share:.0%} of what they passed on is from one {source}.")
    if conduct.leader_share:
        sentences.append(f"One account begins {conduct.leader_share:.0%} of the bursts.")
    return " ".join([*sentences, f"Rule out {reading.words}."])


def _duration(span: float) -> str:
    if span < 1:
        return "the same second"
    return counted(round(span), "second") if span < 120 else counted(round(span / 60), "minute")


def _odds(rarity: float) -> str:
    """It is a bound, so it is rounded down."""
    if rarity >= _RAREST_STATED:
        return "a million"
    return f"{10 ** int(rarity) * int(10 ** (rarity % 1)):,}"
