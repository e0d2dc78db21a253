"""From flagged groups to named campaigns, linked across windows by their texts, links and accounts."""

import re

import numpy as np
import polars as pl

from shillscope.detectors.comments.corpus import Corpus, components
from shillscope.detectors.comments.evidence import SHORT
from shillscope.detectors.comments.plots import timeline
from shillscope.detectors.comments.settings import Settings
from shillscope.detectors.comments.signatures import signature_bearers
from shillscope.detectors.description import FLAG_THRESHOLD
from shillscope.detectors.result import Detail, Finding

FEW_ON_MANY = "few accounts on many posts"
MANY_ON_FEW = "many accounts on few posts each"
MANY_ON_ONE = "many accounts on one post"

_PLOTTED = 30
_NAME_LENGTH = 60


def gather_campaigns(corpus: Corpus, members: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """The flagged comments, each with its `campaign` and its writer's row of the scored `members`."""
    comments = corpus.comments.join(members, on=["group", "user"], maintain_order="left")
    comments = comments.with_columns(
        link=corpus.variants["link"].gather(comments["variant"]), by_signature=False
    )
    suspect = pl.col("score") >= FLAG_THRESHOLD
    suspects = comments.filter(suspect)
    others = comments.filter(~suspect, (pl.col("wording") > SHORT) | (suspect.mean().over("group") > 0.5))
    if suspects.is_empty():
        return suspects
    size = pl.struct("user", "post").n_unique().over("campaign")
    suspects = suspects.with_columns(campaign=_link_groups(suspects)).with_columns(campaign_size=size)
    if settings.evidence != "motifs":
        homes = signature_bearers(corpus, suspects).rename({"campaign": "home"})
        strays = pl.col("campaign_size").fill_null(0) < settings.min_copies
        suspects = (
            pl.concat([suspects, others], how="diagonal")
            .join(homes, on="variant", how="left", maintain_order="left")
            .with_columns(
                campaign=pl.coalesce(pl.when(strays).then("home"), "campaign"),
                score=pl.when(suspect).then("score").otherwise(FLAG_THRESHOLD + pl.col("score") / 10),
                by_signature=~suspect,
            )
            .drop_nulls("campaign")
        )
    return suspects.filter(size >= settings.min_copies)


def describe_campaigns(flagged: pl.DataFrame) -> tuple[Finding, ...]:
    campaigns = flagged.partition_by("campaign") if flagged.height else []
    campaigns.sort(key=lambda part: (-_score(part), -part.height, part["variant"].min()))
    return tuple(_finding(part, plotted=rank < _PLOTTED) for rank, part in enumerate(campaigns))


def strategy(accounts: int, on_posts: np.ndarray) -> str:
    """The paper's three, from the number of accounts that commented on each post."""
    if on_posts.max() >= 0.8 * on_posts.sum():
        return MANY_ON_ONE
    few = len(on_posts) >= accounts and on_posts.sum() / accounts >= min(accounts, 4)
    return FEW_ON_MANY if few else MANY_ON_FEW


def _link_groups(comments: pl.DataFrame) -> np.ndarray:
    """Groups are one campaign if they push the same link, or one has most of the other's accounts."""
    comments = comments.with_columns(pl.col("group").rank("dense").cast(pl.Int64) - 1)
    links = comments.drop_nulls("link").select("group", other=pl.col("group").min().over("link"))
    members = comments.select("group", "user").unique().with_columns(size=pl.len().over("group"))
    members = members.with_columns(other=pl.col("group").sort_by("size", "group").last().over("user"))
    shared = members.filter(2 * pl.len().over("group", "other") > pl.col("size")).select("group", "other")
    first, second = pl.concat([links, shared]).to_numpy().T
    return components(comments["group"].n_unique(), first, second)[comments["group"].to_numpy()]


def _score(comments: pl.DataFrame) -> float:
    return float(np.median(comments["score"].to_numpy()))


def _finding(comments: pl.DataFrame, plotted: bool) -> Finding:
    accounts = np.unique(comments["user"].to_numpy())
    posts, on_posts = np.unique(comments.unique(["user", "post"])["post"].to_numpy(), return_counts=True)
    times = comments["at"].drop_nulls().to_numpy()
    times = times[np.isfinite(times)]
    details: dict[str, Detail] = {
        "strategy": strategy(len(accounts), on_posts),
        "comment_count": comments.height,
        "post_count": len(posts),
        "variant_count": comments["variant"].n_unique(),
        "window_count": comments["window"].n_unique(),
        "link_share": round(1 - comments["link"].null_count() / comments.height, 3),
    }
    if len(times):
        details["span_days"] = round(float(np.ptp(times)) / 86_400, 2)
    texts = _commonest(comments.select(pl.col("text").min().over("variant")).to_series())[:3]
    return Finding(
        {"spammer": accounts},
        _score(comments),
        _summary(comments, len(accounts), len(posts), str(details["strategy"])),
        details,
        _name(comments["link"], texts[0]),
        tuple(text[:500] for text in texts),
        tuple(posts[np.argsort(-on_posts, kind="stable")].tolist()),
        (timeline(times),) if plotted and len(times) else (),
    )


def _commonest(values: pl.Series) -> list[str]:
    counts = values.alias("value").drop_nulls().value_counts()
    return counts.sort("count", "value", descending=[True, False])["value"].head(10).to_list()


def _name(links: pl.Series, text: str) -> str:
    if 2 * links.null_count() <= len(links):
        return _commonest(links.str.extract(r"^([^/?#]*)"))[0][:_NAME_LENGTH]
    text = re.sub(r"\s+", " ", "".join(c for c in text if c.isprintable() or c.isspace())).strip()
    return text if len(text) <= _NAME_LENGTH else text[:_NAME_LENGTH].rsplit(" ", 1)[0] + "…"


def _summary(comments: pl.DataFrame, accounts: int, posts: int, strategy: str) -> str:
    mean = comments.select(pl.col("wording", "spun", "swaps", "burst").fill_null(0).mean()).row(0, named=True)
    linked = 1 - comments["link"].null_count() / comments.height
    joined = int(comments["by_signature"].sum())
    signs = [
        (mean["wording"] >= 20, f"about {mean['wording']:.0f} letters of wording each"),
        (linked >= 0.1, f"a link or phone number in {linked:.0%}"),
        (mean["spun"] >= 0.3, f"words swapped in about {mean['swaps']:.1f} places as in a template"),
        (comments.height >= 1.3 * accounts, f"{comments.height / accounts:.1f} copies an account"),
        (mean["burst"] >= 0.2, "rushes within 5 minutes"),
        (joined > 0, f"and {_count(joined, 'comment')} tied to the rest only by a link or phrase"),
    ]
    reasons = [words for present, words in signs if present]
    return (
        f"{_count(accounts, 'account')} left {comments.height:,} similar comments on {_count(posts, 'post')}"
        f"{', with ' + ', '.join(reasons) if reasons else ''}: possibly a campaign of {strategy}."
    )


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
