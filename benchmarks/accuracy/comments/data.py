"""The real sets, their labels, and their splits by campaign."""

import zlib
from collections.abc import Iterable, Mapping
from functools import cache

import polars as pl

from benchmarks.common import ORDINARY, data_folder, ordinary, read
from shillscope.detectors.network import Network
from shillscope.measures.text import normalise
from shillscope.simulate.scenario import Scenario
from shillscope_tables.kinds import conform

Tables = Mapping[str, pl.DataFrame]

UNSEEN = ("crypto-comments", "channel-comments")  # they share a campaign, so they are left out together
LABELLED = (*UNSEEN, "gambling-comments", "gambling-livechat", "youtube-2013")
_SAMPLES = ("bluesky", "mastodon", "reddit", "twarc2", "youtube-data-tools", "zeeschuimer")
_MARK = 6  # letters
_BACKGROUND = 6000  # comments


@cache
def youtube_2013() -> Scenario:
    table = pl.read_csv(data_folder() / "youtube-2013" / "comments.csv.gz", try_parse_dates=True)
    table = table.rename({"comment_id": "id", "author": "user_id", "video_id": "post_id", "published": "at"})
    return Scenario({"comments": conform("comments", table)})


def youtube_2013_labels(held_out: bool | None = None) -> tuple[set[str], set[str]]:
    """Spam accounts and look-alikes. Held-out ones wrote on none of the videos that chose the motifs."""
    labels = pl.read_csv(data_folder() / "youtube-2013" / "labels.csv")
    if held_out is not None:
        comments = youtube_2013().tables["comments"]
        tuning = comments.filter(pl.col("post_id").rank("dense") % 2 == 1)["user_id"]
        labels = labels.filter(pl.col("author").is_in(tuning.to_list()) != held_out)
    return set(labels.filter(label="spam")["author"]), set(labels.filter(label="lookalike")["author"])


@cache
def background() -> Scenario:
    """A sample of youtube-2013 to plant in."""
    return Scenario({"comments": youtube_2013().tables["comments"].sample(_BACKGROUND, seed=0)})


@cache
def labelled(name: str) -> tuple[Tables, set[str], set[str]]:
    """One of `LABELLED`, or a folder laid out like them: its tables, spam accounts and honest ones."""
    if name == "youtube-2013":
        return youtube_2013().tables, *youtube_2013_labels()
    folder = data_folder() / name
    tables = {
        kind: pl.read_csv(file, try_parse_dates=True, infer_schema_length=None)
        for kind in ("comments", "users", "labels")
        for file in folder.glob(f"{kind}.csv*")
    }
    labels = tables.pop("labels").with_columns(pl.col("user_id").cast(pl.String))
    return tables, set(labels.filter(label=1)["user_id"]), set(labels.filter(label=0)["user_id"])


def gambling(name: str) -> tuple[Scenario, set[str]]:
    """The set "gambling-comments" or "gambling-livechat", and its spam accounts."""
    tables, spam, _ = labelled(name)
    return Scenario({"comments": conform("comments", tables["comments"])}), spam


def unlabelled() -> dict[str, Tables]:
    """The ordinary collections, and collectors' sample files as one more."""
    samples = read(*(data_folder() / "exports" / name for name in _SAMPLES))
    return {**{name: ordinary(name) for name in ORDINARY}, "collectors' samples": samples}


def youtube_uci() -> tuple[Scenario, set[str]]:
    table = pl.concat(
        pl.read_csv(file, infer_schema=False).with_columns(post_id=pl.lit(file.stem))
        for file in sorted((data_folder() / "youtube-uci").glob("*.csv"))
    )
    at = pl.col("DATE").str.to_datetime("%Y-%m-%dT%H:%M:%S%.f", strict=False)
    comments = table.select("post_id", id="COMMENT_ID", user_id="AUTHOR", text="CONTENT", at=at)
    return Scenario({"comments": comments}), set(table.filter(CLASS="1")["AUTHOR"])


def campaigns(scenario: Scenario, spam: set[str]) -> pl.DataFrame:
    """
    Each spam account's `campaign`, by the labels and not by the detector: its commonest run of six letters
    that hardly any other account writes, mostly a piece of the pushed name. A hash decides `in_tuning`.
    """
    comments = scenario.tables["comments"]
    key = pl.col("key")
    runs = (
        comments.select("user_id", key=normalise(comments["text"])["key"].str.slice(0, 300))
        .with_columns(start=pl.int_ranges(0, (key.str.len_chars().cast(pl.Int64) - _MARK + 1).clip(0)))
        .explode("start", empty_as_null=False)
        .select("user_id", campaign=key.str.slice(pl.col("start"), _MARK))
        .unique()
        .with_columns(is_spam=pl.col("user_id").is_in(spam))
    )
    marks = (
        runs.group_by("campaign")
        .agg(pl.len(), purity=pl.col("is_spam").mean())
        .filter(pl.col("purity") >= 0.95)
    )
    best = (
        runs.filter("is_spam")
        .join(marks, on="campaign")
        .sort("len", "campaign")
        .unique("user_id", keep="last")
    )
    in_tuning = pl.Series([zlib.crc32(campaign.encode()) % 2 == 0 for campaign in best["campaign"]])
    return best.select("user_id", "campaign", in_tuning=in_tuning)


def network_of(scenario: Scenario) -> Network:
    return Network.from_tables(**scenario.tables)


def share(flagged: set[str], accounts: Iterable[str]) -> float:
    of = set(accounts)
    return len(flagged & of) / len(of)
