"""The six typed tables that every format is turned into."""

import polars as pl

TIME = pl.Datetime("us", "UTC")
_TEXT, _COUNT, _NUMBER, _FLAG = pl.String(), pl.Int64(), pl.Float64(), pl.Boolean()

# Null means unknown. `approximate` is true where the row's own time is only an estimate.
SCHEMAS: dict[str, dict[str, pl.DataType]] = {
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
    },
    "follows": {
        "follower_id": _TEXT,
        "followee_id": _TEXT,  # null only in an unfollow that names a `record`
        "at": TIME,
        "weight": _NUMBER,
        "action": _TEXT,  # "follow" or "unfollow", never null
        "record": _TEXT,  # the platform's key for the follow, which a later unfollow may cite
        "approximate": _FLAG,
    },
    "posts": {
        "id": _TEXT,
        "author_id": _TEXT,
        "created_at": TIME,
        "text": _TEXT,
        "lang": _TEXT,
        "approximate": _FLAG,
    },
    "retweets": {
        "user_id": _TEXT,
        "post_id": _TEXT,
        "at": TIME,
        "author_id": _TEXT,
        "post_created_at": TIME,
        "approximate": _FLAG,
    },
    "comments": {
        "user_id": _TEXT,
        "post_id": _TEXT,
        "text": _TEXT,
        "id": _TEXT,
        "at": TIME,
        "approximate": _FLAG,
    },
    "priors": {"user_id": _TEXT, "prior": _NUMBER, "confidence": _NUMBER},
}

REQUIRED: dict[str, tuple[str, ...]] = {
    "users": ("id",),
    "follows": ("follower_id", "followee_id"),
    "posts": ("id",),
    "retweets": ("user_id", "post_id"),
    "comments": ("user_id", "post_id", "text"),
    "priors": ("user_id", "prior"),
}


def conform(kind: str, table: pl.DataFrame) -> pl.DataFrame:
    """Give an already parsed table exactly the columns and types of its kind; absent ones become null."""
    schema = SCHEMAS[kind]
    absent = [pl.lit(None).alias(name) for name in schema if name not in table.columns]
    table = table.with_columns(absent) if table.width else pl.DataFrame(schema=schema)
    table = table.select(pl.col(name).cast(dtype) for name, dtype in schema.items())
    return table.with_columns(pl.col("action").fill_null("follow")) if kind == "follows" else table
