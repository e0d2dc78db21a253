"""The kinds of table that every format is turned into. A kind of event is declared here, and only here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import polars as pl

from shillscope_tables import merging

TIME = pl.Datetime("us", "UTC")
_TEXT, _COUNT, _NUMBER, _FLAG = pl.String(), pl.Int64(), pl.Float64(), pl.Boolean()

# What a message pushes, where its file lists that. It becomes shares, and is not stored on the message.
ENTITIES = ("links", "hashtags", "mentions")
# How a poorer reading of the same file would have stored a row. Readers fill these in; see rereading.py.
FORMER = (
    "former_text",  # with its wrappers, stumps and media addresses, or cut short
    "claimed_at",  # the time that the sender chose, where the row has the time that the server saw
    "former_id",  # without the name of its server
    "former_post_id",  # of a retweet or reply that was taken for a post
)


@dataclass(frozen=True)
class Event:
    """Something that an account does to an account, a post or an item: a relationship in the graph."""

    name: str
    # Null means unknown. `approximate` is true where the row's own time is only an estimate.
    columns: Mapping[str, pl.DataType]
    required: tuple[str, ...]  # the first two name who acted, and on what
    relationship: str
    target: str  # the label of what is acted on
    stored: tuple[str, ...]  # the relationship's properties
    merge: Callable[[pl.DataFrame], pl.DataFrame]  # which rows are the same event
    pulled: tuple[str, ...]  # the columns that detectors get, in the order that they are sorted by
    # Bytes a row of the Python process, as measured peaks rounded up: throughout a run, and while detecting.
    held_bytes: int = 40
    work_bytes: int = 90
    rows_a_page: int = 150_000  # of a pull
    # Otherwise detectors get no time in place of an estimate, so that it is never evidence of synchrony.
    pulls_estimates: bool = False
    # Pulled for each target rather than for each account, so that a thread comes whole.
    pulled_by_target: bool = False
    history: tuple[str, ...] = ()  # further types of relationship; the column `type` then picks one
    prepare: Callable[[pl.DataFrame], pl.DataFrame] | None = None  # where more is stored than was read

    def as_stored(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Rows that have their `source` and `target`, in the columns that `merge` takes."""
        rows = self.prepare(rows) if self.prepare else rows
        return rows.select(*merging.PAIR, *(["type"] if self.history else []), *self.stored)


EVENTS = {
    event.name: event
    for event in (
        Event(
            "follows",
            {
                "follower_id": _TEXT,
                "followee_id": _TEXT,  # null only in an unfollow that names a `record`
                "at": TIME,
                "weight": _NUMBER,
                "action": _TEXT,  # "follow" or "unfollow", never null
                "record": _TEXT,  # the platform's key for the follow, which a later unfollow may cite
                "approximate": _FLAG,
            },
            required=("follower_id", "followee_id"),
            relationship="FOLLOWS",
            target="User",
            stored=("at", "turn", "weight", "record", "approximate"),
            merge=merging.follows,
            pulled=("follower_id", "followee_id", "at", "weight"),
            work_bytes=110,
            pulls_estimates=True,  # follows are only counted by the day
            history=("FOLLOWED", "UNFOLLOWED"),
            prepare=merging.follow_rows,
        ),
        Event(
            "retweets",
            {
                "user_id": _TEXT,
                "post_id": _TEXT,
                "at": TIME,
                "author_id": _TEXT,
                "post_created_at": TIME,
                "approximate": _FLAG,
                "claimed_at": TIME,
                "former_post_id": _TEXT,
            },
            required=("user_id", "post_id"),
            relationship="RETWEETED",
            target="Post",
            stored=("at", "approximate", "claimed_at"),
            merge=merging.each_time,
            pulled=("post_id", "at", "user_id"),
            pulled_by_target=True,
        ),
        Event(
            "comments",
            {
                "user_id": _TEXT,
                "post_id": _TEXT,
                "text": _TEXT,
                "id": _TEXT,
                "at": TIME,
                "approximate": _FLAG,
                "parent_id": _TEXT,  # the comment that it answers
                "client": _TEXT,
                "role": _TEXT,  # the platform's mark on its writer: "moderator" or "uploader"
                "quote_of": _TEXT,
                **dict.fromkeys(ENTITIES, _TEXT),
                "former_text": _TEXT,
                "claimed_at": TIME,
                "former_post_id": _TEXT,
            },
            required=("user_id", "post_id", "text"),
            relationship="COMMENTED",
            target="Post",
            stored=("id", "text", "at", "approximate", "parent_id", "client", "role", "quote_of"),
            merge=merging.comments,
            pulled=("user_id", "post_id", "at", "text", "approximate", "parent_id", "role", "id"),
            held_bytes=240,  # priced as real comments, which are long
            work_bytes=2000,
            rows_a_page=20_000,
            pulls_estimates=True,  # and `approximate` marks them
        ),
        Event(
            "likes",
            {"user_id": _TEXT, "post_id": _TEXT, "at": TIME, "approximate": _FLAG, "claimed_at": TIME},
            required=("user_id", "post_id"),
            relationship="LIKED",
            target="Post",
            stored=("at", "approximate", "claimed_at"),
            merge=merging.each_time,
            pulled=("post_id", "at", "user_id"),
        ),
        Event(
            "shares",
            {
                "user_id": _TEXT,
                "item": _TEXT,
                "kind": _TEXT,
                "at": TIME,
                "post_id": _TEXT,
                "approximate": _FLAG,
                "message_id": _TEXT,  # the post or comment that it was read from
            },
            required=("user_id", "item"),
            relationship="SHARED",
            target="Item",
            stored=("at", "post_id", "message_id", "approximate"),
            merge=merging.shares,
            pulled=("item", "at", "user_id"),
        ),
    )
}

SCHEMAS: dict[str, Mapping[str, pl.DataType]] = {
    "users": {
        "id": _TEXT,
        "handle": _TEXT,
        "name": _TEXT,
        "bio": _TEXT,
        "lang": _TEXT,
        "created_at": TIME,
        "observed_at": TIME,
        "followers_count": _COUNT,
        "following_count": _COUNT,
        "posts_count": _COUNT,
        "likes_count": _COUNT,
        "listed_count": _COUNT,
        "verified": _FLAG,
        "celebrity": _FLAG,
        "has_avatar": _FLAG,
        "former_id": _TEXT,
    },
    "follows": EVENTS["follows"].columns,  # the order is that of loading
    "posts": {
        "id": _TEXT,
        "author_id": _TEXT,
        "created_at": TIME,
        "text": _TEXT,
        "lang": _TEXT,
        "approximate": _FLAG,
        "client": _TEXT,  # the app that posted it
        "quote_of": _TEXT,
        **dict.fromkeys(ENTITIES, _TEXT),
        "former_text": _TEXT,
        "claimed_at": TIME,
        "former_id": _TEXT,
    },
    **{name: event.columns for name, event in EVENTS.items()},
    "priors": {"user_id": _TEXT, "prior": _NUMBER, "confidence": _NUMBER},
}

REQUIRED: dict[str, tuple[str, ...]] = {
    "users": ("id",),
    "posts": ("id",),
    "priors": ("user_id", "prior"),
    **{name: event.required for name, event in EVENTS.items()},
}


def conform(kind: str, table: pl.DataFrame) -> pl.DataFrame:
    """Give an already parsed table exactly the columns and types of its kind; absent ones become null."""
    schema = SCHEMAS[kind]
    absent = [pl.lit(None).alias(name) for name in schema if name not in table.columns]
    table = table.with_columns(absent) if table.width else pl.DataFrame(schema=schema)
    table = table.select(pl.col(name).cast(dtype) for name, dtype in schema.items())
    return table.with_columns(pl.col("action").fill_null("follow")) if kind == "follows" else table
