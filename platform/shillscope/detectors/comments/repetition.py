"""Every wording, address and name that comes up often, how it is used, and its card."""

from dataclasses import dataclass, replace

import polars as pl
from polars import col

from shillscope.detectors.card import Card, Measure
from shillscope.detectors.comments.addresses import ADDRESSES
from shillscope.detectors.comments.corpus import SHORT
from shillscope.detectors.comments.things import Mentions

# What everyday repetition comes to. Doublings are counted from here, and less counts against.
_MESSAGES, _POSTS = 8, 4


# Honest people repeat things too, so this card makes only leads.
# The first four are doublings: 8 messages, 4 posts and 40 letters count 0.
REPEATED = Card(
    "Repeated message",
    {
        "copies": Measure(1, "it is written so often", most=2),
        "repeats": Measure(0.5, "each account writes it again and again", most=2),
        "posts": Measure(1, "it is spread over many posts", most=1.5),
        "length": Measure(1.5, "it is too particular to be written alike by chance", most=1.5),
        "address": Measure(2, "it carries a link, handle, wallet or number"),
        "name": Measure(2, "it is a name that only such quiet accounts use, and always spell out"),
        "silence": Measure(2, "its writers say less else than others here do"),
        "at_home": Measure(-2.25, "it is in their own posts, where sharing is what people do"),
        "common": Measure(-10, "it is what the collection is about", most=0.3),
        "motifs": Measure(3, "its writers' network motifs stand out from other commenters'", most=0.5),
    },
    lead=3,
    innocent="People paste prayers, greetings, jokes and appeals, and a share button writes for them.",
    collect=(
        "Read the texts, and see where a link or a name leads. Then load these accounts' profiles and their "
        "comments elsewhere: accounts that were made for the purpose have no other life."
    ),
)
# Judged alike, and explained otherwise.
ALONE = replace(
    REPEATED,
    title="Account that repeats itself",
    innocent="A fan, a preacher or someone with a grievance may say one thing under every post.",
)
NAMED = replace(
    REPEATED,
    title="Repeated name",
    innocent="People name a person or a product that is in the news, or that the posts are about.",
)


@dataclass(frozen=True)
class Repetition:
    uses: pl.DataFrame  # `subject`, its `kind` and `label`, `message`, `user`, and whether that is `silent`
    subjects: pl.DataFrame  # a row for each, with the measures of `REPEATED` but for the motifs


def repetition(messages: pl.DataFrame, mentions: Mentions, min_copies: int) -> Repetition:
    wordings = messages.filter(col("group_size") >= min_copies, col("key") != "").select(
        "message", thing=col("group").cast(pl.String), kind=pl.lit("wording")
    )
    is_code = (col("kind") == "name") & (col("coded") | col("disguised"))
    things = mentions.rows.filter(col("kind").is_in(ADDRESSES) | is_code)
    found = [wordings, things.select("message", "thing", "kind", "label"), _proper_names(messages, mentions)]
    uses = pl.concat(found, how="diagonal").filter(pl.len().over("thing") >= min_copies)
    rows = _rows(messages, mentions)
    uses = uses.with_columns(subject=col("thing").rank("dense")).join(rows, on="message")
    uses = uses.with_columns(times=pl.len().over("subject", "user")).sort("subject", "message")
    uses = uses.with_columns(silent=_is_silent(col("times")))
    everyone = rows.unique("user")
    usual = everyone.select(_is_silent(pl.lit(1)).sum() / (pl.len() + 1)).item()
    return Repetition(
        uses.select("subject", "kind", "label", "message", "user", "silent"),
        _measured(uses, usual, len(everyone)),
    )


def _rows(messages: pl.DataFrame, mentions: Mentions) -> pl.DataFrame:
    """The messages of all but staff. An `address` counts half if it is of a kind that people cite or tag."""
    is_cited = col("cited").is_not_null() | col("label").str.starts_with("@")
    addresses = mentions.rows.filter(col("kind").is_in(ADDRESSES))
    addresses = addresses.group_by("message").agg(address=(1 - is_cited / 2).max())
    rows = messages.filter(col("role").is_null()).select(
        "message", "user", "post", "at_home", "written",
        shared=col("wording") * col("alike") * col("copied"),
        copies=(col("copied") & col("usable")).sum().over("user"),
    )  # fmt: skip
    return rows.join(addresses, on="message", how="left").with_columns(col("address").fill_null(0))


def _is_silent(on_subject: pl.Expr) -> pl.Expr:
    """Most of what the account writes is on the subject, or is copied."""
    return 2 * pl.max_horizontal(on_subject, "copies") > col("written")


def _proper_names(messages: pl.DataFrame, mentions: Mentions) -> pl.DataFrame:
    """Words with a capital, and how often they have it, `proper`: people are careless with known names."""
    rows = mentions.proper.join(messages.select("message", "copied"), on="message")
    proper = (~col("copied")).sum().over("label") / col("familiar")
    rows = rows.select("message", "label", thing="proper:" + col("label"), kind=pl.lit("name"), proper=proper)
    return rows.filter(col("proper") > 0)


def _measured(uses: pl.DataFrame, usually_silent: float, everyone: int) -> pl.DataFrame:
    voice = 1 / col("times")  # each account has one, however often it writes
    # A name must not take the credit for each wording and address that it happens to stand in.
    own = col("shared", "address") * (col("kind") != "name")
    uses = uses.with_columns(own, on_post=voice.sum().over("subject", "post"))
    means = ("shared", "address", "silent", "at_home", "on_post")
    figures = uses.group_by("subject").agg(
        *((col(name) * voice).sum() / voice.sum() for name in means),
        # On its own posts an account may repeat itself.
        messages=pl.when("at_home").then(voice).otherwise(1).sum(),
        accounts=voice.sum(),
        name=((col("kind") == "name") * col("proper").fill_null(1).clip(0, 1) ** 2).first(),
    )
    silence = ((col("silent") - usually_silent) / (1 - usually_silent)).clip(0)
    silence *= col("messages") / (col("messages") + _MESSAGES)  # a few are silent by chance
    name = col("name") * silence
    # An address is as hard to write by chance as a sentence. So is a name, if only the silent know of it.
    letters = col("shared") + SHORT * (col("address") + name)
    measures = figures.select(
        "subject",
        "address",
        "at_home",
        name=name,
        copies=(col("messages") / _MESSAGES).log(2),
        repeats=(col("messages") / col("accounts")).log(2),
        posts=(col("accounts") / col("on_post") / _POSTS).log(2) * (1 - col("at_home")),
        length=(letters.clip(1) / SHORT).log(2),
        silence=silence,
        common=col("accounts") / everyone,
    )
    return measures.with_columns(pl.selectors.float().round(6)).sort("subject")
