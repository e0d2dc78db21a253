"""From pushed things to named campaigns, each with the reasons that decided it."""

import re

import numpy as np
import polars as pl

from shillscope.detectors.comments.addresses import ADDRESSES
from shillscope.detectors.comments.plots import timeline
from shillscope.detectors.comments.rules import REASONS
from shillscope.detectors.result import Detail, Finding
from shillscope.measures.groups import components

FEW_ON_MANY = "few accounts on many posts"
MANY_ON_FEW = "many accounts on few posts each"
MANY_ON_ONE = "many accounts on one post"

# What a campaign pushes, in words, from the most telling kind to the least.
_PUSHED = {
    "link": "a link",
    "wallet": "a wallet",
    "number": "a phone number",
    "handle": "a handle",
    "name": "a name",
    "script": "one conversation",
    "wording": "one wording",
    "names": "seldom-used names",
}
_PLOTTED = 30
_NAME_LENGTH = 60
_ITEMS = 20


def gather_campaigns(messages: pl.DataFrame, pushes: pl.DataFrame, min_copies: int) -> pl.DataFrame:
    """The flagged messages, each with its `campaign`, its `score`, and the thing that it mainly pushes."""
    pushes = pushes.with_columns(
        pl.col("kind").cast(pl.Enum(list(_PUSHED))),
        node=pl.col("thing").rank("dense").cast(pl.Int32) - 1,
        accounts=pl.col("user").n_unique().over("thing"),
    )
    ranked = pushes.sort(
        "kind", -pl.col("score"), -pl.col("whole").cast(int), -pl.col("accounts").cast(int), "thing"
    )
    main = ranked.with_columns(pl.col("score").max().over("message")).unique("message", keep="first")
    campaign = _link_things(pushes, main, min_copies)[main["node"].to_numpy()]
    main = main.select("message", "kind", "label", "rules", "score", campaign=campaign)
    flagged = messages.join(main, on="message", maintain_order="left")
    return flagged.filter(pl.struct("user", "post").n_unique().over("campaign") >= min_copies)


def describe_campaigns(
    flagged: pl.DataFrame, mentions: pl.DataFrame, item_ids: pl.Series
) -> tuple[Finding, ...]:
    reach = mentions.filter(pl.col("kind").is_in(ADDRESSES)).sort(pl.col("kind") != "link", "label", "link")
    reach = reach.unique("message", keep="first").select(
        "message", address="label", id="link:" + pl.col("link")
    )
    items = item_ids.to_frame("id").with_row_index("item")
    flagged = flagged.join(reach, on="message", how="left").join(items, on="id", how="left")
    campaigns = flagged.partition_by("campaign") if flagged.height else []
    campaigns.sort(key=lambda part: (-_score(part), -part.height, part["key"].min()))
    return tuple(_finding(part, plotted=rank < _PLOTTED) for rank, part in enumerate(campaigns))


def strategy(accounts: int, on_posts: np.ndarray) -> str:
    """The paper's three, from the number of accounts that commented on each post."""
    if on_posts.max() >= 0.8 * on_posts.sum():
        return MANY_ON_ONE
    few = len(on_posts) >= accounts and on_posts.sum() / accounts >= min(accounts, 4)
    return FEW_ON_MANY if few else MANY_ON_FEW


def _link_things(pushes: pl.DataFrame, main: pl.DataFrame, min_copies: int) -> np.ndarray:
    """Things are one campaign if they are on one site, or one has most of the other's accounts."""
    sites = main.drop_nulls("site").select("node", other=pl.col("node").min().over("site"))
    sizes = main.group_by("node").len("mainly")
    members = pushes.select("node", "user", "kind", "accounts").unique().join(sizes, on="node")
    # An account that pushes a thousand things must not make a million pairs.
    largest = members.sort("accounts", "node").group_by("user").tail(3)
    overlaps = members.join(largest, on="user", suffix="_other").filter(
        pl.col("node") != pl.col("node_other")
    )
    overlaps = (
        overlaps.group_by(pl.exclude("user")).len("shared").sort("shared", "accounts_other", "node_other")
    )
    # A word that several sellers use must not join them, so two names need most of each other's accounts.
    both_names = (pl.col("kind") == "name") & (pl.col("kind_other") == "name")
    whole = pl.when(both_names).then(pl.max_horizontal("accounts", "accounts_other")).otherwise("accounts")
    is_remainder = pl.col("mainly") < min_copies
    joined = overlaps.unique("node", keep="last").filter((2 * pl.col("shared") > whole) | is_remainder)
    first, second = pl.concat([sites, joined.select("node", other="node_other")]).to_numpy().T
    return components(pushes["node"].n_unique(), first, second)


def _score(messages: pl.DataFrame) -> float:
    return float(np.median(messages["score"].to_numpy()))


def _finding(messages: pl.DataFrame, plotted: bool) -> Finding:
    accounts = np.unique(messages["user"].to_numpy())
    posts, on_posts = np.unique(messages.unique(["user", "post"])["post"].to_numpy(), return_counts=True)
    times = messages["at"].drop_nulls().to_numpy()
    times = times[np.isfinite(times)]
    kind = _commonest(messages["kind"])[0]
    held = set(messages["rules"].explode(empty_as_null=False))
    rules = [name for name in REASONS if name in held]
    details: dict[str, Detail] = {
        "strategy": strategy(len(accounts), on_posts),
        "pushes": kind,
        "rules": rules,
        "comment_count": messages.height,
        "post_count": len(posts),
        "variant_count": messages["key"].n_unique(),
        "window_count": messages["window"].n_unique(),
        "link_share": round(1 - messages["address"].null_count() / messages.height, 3),
    }
    if len(times):
        details["span_days"] = round(float(np.ptp(times)) / 86_400, 2)
    texts = _examples(messages)
    reasons = "; and ".join(REASONS[rule] for rule in rules[:2])
    summary = (
        f"{_count(len(accounts), 'account')} pushed {_PUSHED[kind]} in {_whereabouts(messages, len(posts))}: "
        f"possibly a campaign of {details['strategy']}, because {reasons}."
    )
    return Finding(
        {"spammer": accounts},
        _score(messages),
        summary,
        details,
        _name(messages, kind, texts[0]),
        tuple(text[:500] for text in texts),
        tuple(posts[np.argsort(-on_posts, kind="stable")].tolist()),
        (timeline(times),) if plotted and len(times) else (),
        tuple(_commonest(messages["item"])[:_ITEMS]),
    )


def _examples(messages: pl.DataFrame) -> list[str]:
    """The three commonest texts, from different templates where there are several."""
    texts = messages.group_by("key").agg(pl.col("text", "group").min(), pl.len())
    texts = texts.sort("len", "text", descending=[True, False])
    return texts.sort(~pl.col("group").is_first_distinct(), maintain_order=True)["text"].head(3).to_list()


def _commonest(values: pl.Series) -> list:
    counts = values.alias("value").drop_nulls().value_counts()
    return counts.sort("count", "value", descending=[True, False])["value"].head(_ITEMS).to_list()


def _name(messages: pl.DataFrame, kind: str, text: str) -> str:
    if kind in (*ADDRESSES, "name"):
        text = _commonest(messages.filter(kind=kind)["label"])[0]
    elif 2 * messages["address"].null_count() <= messages.height:
        text = _commonest(messages["address"])[0]
    text = re.sub(r"\s+", " ", "".join(c for c in text if c.isprintable() or c.isspace())).strip()
    return text if len(text) <= _NAME_LENGTH else text[:_NAME_LENGTH].rsplit(" ", 1)[0] + "…"


def _whereabouts(messages: pl.DataFrame, posts: int) -> str:
    own = int(messages["at_home"].sum())
    if own == messages.height:
        return f"{_count(posts, 'post')} of their own"
    return f"{_count(messages.height, 'message' if own else 'comment')} on {_count(posts, 'post')}"


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
