"""The reasons for findings and leads, and the innocent reading that fits a group."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from shillscope.detectors.coordination.acts import MOMENT, ON_POSTS, TOPICS
from shillscope.detectors.coordination.crowds import Crowd
from shillscope.text import counted

_MOSTLY, _NEARLY_ALL = 0.6, 0.9
_MACHINE_SPAN, _MACHINE_PACE = 10, 2  # a burst's seconds, or accounts a second, that people do not manage
_RAREST_STATED = 6  # powers of ten; beyond it, a fault in the model of timing is likelier than chance
_NOUNS = {"retweet": "retweeted post", "like": "liked post", "reply": "answered message"}
_VERBS = {
    "retweet": "retweeted one post",
    "like": "liked one post",
    "reply": "answered one message",
    "text": "wrote the same words",
    "hashtag": "used one hashtag",
    "mention": "mentioned one account",
}
_UNITS = {"day": 86_400, "hour": 3600, "minute": 60}


@dataclass(frozen=True)
class Sight:
    """What a crowd or a circle did."""

    accounts: int
    kinds: dict[str, int]
    span: float  # seconds that they took on a typical thing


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
    client_share: float  # of the acts, that were posted through the commonest app

    @property
    def is_mechanical(self) -> bool:
        return self.span <= max(_MACHINE_SPAN, self.turnout / _MACHINE_PACE)

    @property
    def is_feed(self) -> bool:
        """One site's pages, posted through one app: nothing is done to hide that they belong together."""
        return self.is_mechanical and min(self.site_share, self.client_share) >= _NEARLY_ALL

    @property
    def one_source_share(self) -> float:
        return max(self.author_share, self.site_share)

    def mostly(self, condition: pl.Expr) -> bool:
        return self.things.select(condition.mean()).item() >= _MOSTLY


@dataclass(frozen=True)
class Reading:
    words: str
    is_likely: bool = False  # the data fit it as well as they fit a concealed group


def innocent_reading(conduct: Conduct) -> Reading:
    kind = pl.col("kind")
    if conduct.is_feed:
        return Reading(
            "that site's own feed, which posts to its own and its staff's accounts", is_likely=True
        )
    if conduct.is_mechanical:
        return Reading("one scheduler or feed that openly posts to all of these accounts")
    if conduct.leader_share and conduct.mostly(kind == "retweet"):
        return Reading("followers woken by the account that goes first", is_likely=True)
    if conduct.mostly(kind.is_in(ON_POSTS) & pl.col("posted").is_null() & pl.col("opens")):
        return Reading("followers with notifications on, by loading the posts' own times", is_likely=True)
    if conduct.things["kind"].is_in(TOPICS).all():
        return Reading("the audience of live events", is_likely=True)
    if conduct.one_source_share >= _MOSTLY:
        return Reading("that source's own accounts, staff or subscribers")
    return Reading("an open campaign whose supporters answer the same call")


def kinds(things: pl.DataFrame) -> dict[str, int]:
    """The commonest first."""
    return dict(Counter(map(_known, things["kind"].to_list())).most_common())


def summary(conduct: Conduct, reading: Reading, is_finding: bool) -> str:
    did = (
        f"{conduct.accounts:,} accounts acted together on {_listed(kinds(conduct.things))}, typically "
        f"{conduct.turnout:,.0f} of them within {_duration(conduct.span)}."
    )
    sentences = [did, "That is unlikely by chance, but not unlikely enough for a flag."]
    if is_finding:
        sentences = [
            f"Possibly coordinated: {did}",
            "Judged by others' timing and the things' age, the chance that independent accounts form such a "
            f"group anywhere in this data is an estimated 1 in {_odds(conduct.rarity)} or less.",
        ]
    if conduct.one_source_share >= _MOSTLY:
        source = "author" if conduct.author_share >= conduct.site_share else "site"
        sentences.append(f"{conduct.one_source_share:.0%} of what they passed on is from one {source}.")
    if conduct.is_feed:
        sentences.append(f"They posted {conduct.client_share:.0%} of it through one app.")
    if conduct.leader_share:
        sentences.append(f"One account begins {conduct.leader_share:.0%} of the bursts.")
    return " ".join([*sentences, f"Rule out {reading.words}."])


def crowd(crowd: Crowd, measures: Mapping[str, float], sight: Sight) -> str:
    run, again = crowd.runs[0], len(crowd.runs) - 1
    did = _VERBS.get(run.kind, f"shared one {_known(run.kind)}")
    others = f"at most {crowd.beside:,}" if crowd.beside else "nobody else"
    sentences = [
        f"{sight.accounts:,} accounts {did} within {_duration(run.stop - run.start)}. "
        f"In the {_duration(crowd.side)} before or after, {others} did."
    ]
    if again:
        sentences.append(f"Mostly the same accounts made {counted(again, 'more such crowd')}.")
    return " ".join([*sentences, f"{measures['silent']:.0%} of them do nothing else in this data."])


def circle(measures: Mapping[str, float], sight: Sight) -> str:
    did = f"acted on the same {_listed(sight.kinds)}"
    if MOMENT in sight.kinds:
        did = f"wrote at the same time on {counted(sight.kinds[MOMENT], 'occasion')}"
    sentences = [
        f"{sight.accounts:,} accounts {did}, each time typically within {_duration(sight.span)}.",
        "Accounts that act as often seldom have so much in common.",
    ]
    if sight.accounts > 2:
        sentences.append(f"On average, {1 - measures['absent']:.0%} of them took part in each.")
    sentences.append(f"That is {1 - measures['elsewhere']:.0%} of what they do in this data.")
    if measures["one_source"] >= _MOSTLY:
        sentences.append(f"{measures['one_source']:.0%} of what they passed on is from one author or site.")
    return " ".join(sentences)


def _known(kind: str) -> str:
    """A kind that the user named is the user's text, so it is only an item here."""
    return kind if kind in (*ON_POSTS, *TOPICS, "link", "text", "image", MOMENT) else "item"


def _listed(kinds: Mapping[str, int]) -> str:
    *rest, last = (counted(count, _NOUNS.get(kind, kind)) for kind, count in kinds.items())
    return f"{', '.join(rest)} and {last}" if rest else last


def _duration(span: float) -> str:
    if span < 1:
        return "the same second"
    unit = next((unit for unit, length in _UNITS.items() if span >= 2 * length), "second")
    return counted(round(span / _UNITS.get(unit, 1)), unit)


def _odds(rarity: float) -> str:
    """It is a bound, so it is rounded down."""
    if rarity >= _RAREST_STATED:
        return "a million"
    return f"{10 ** int(rarity) * int(10 ** (rarity % 1)):,}"
