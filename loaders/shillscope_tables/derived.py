"""The shares that posts and comments make: from the entities that their file lists, else from the text."""

import polars as pl

from shillscope_tables import links
from shillscope_tables.items import for_each_distinct

_HASHTAG = r"(?:^|[^\w&])[#＃]\w*\p{L}\w*|#\w*\p{L}\w*#"
_MENTION = r"(?:^|[^\w@])[@＠]\w(?:[\w.-]*\w)?(?:@[a-z0-9.-]*[a-z])?"
_MARK = r"[#@＃＠]"


def from_posts(posts: pl.DataFrame) -> pl.DataFrame:
    return _shares(posts.rename({"author_id": "user_id", "created_at": "at"}).with_columns(post_id="id"))


def from_comments(comments: pl.DataFrame) -> pl.DataFrame:
    return _shares(comments)


def _shares(messages: pl.DataFrame) -> pl.DataFrame:
    """A shares table, with times of the type that the messages have."""
    text = pl.col("text")
    may_share = pl.any_horizontal(
        pl.col("links", "hashtags", "mentions").is_not_null(),
        text.str.contains(rf"{_MARK}|\.(?:\w|\p{{Cf}}){{2}}|://"),
    )
    messages = messages.filter(pl.col("user_id").is_not_null(), may_share).rename({"id": "message_id"})
    kept = (
        "user_id",
        "at",
        "post_id",
        "approximate",
        "message_id",
        "^claimed_at$",
    )  # the last, if it is there

    def each(entity: str, in_text: pl.Expr, in_list: str) -> pl.DataFrame:
        # A list may be written as Python's, as JSON, or with blanks or bars between its members.
        found = pl.coalesce(pl.col(entity).str.extract_all(in_list), in_text)
        rows = messages.select(*kept, item=found, listed=pl.col(entity).is_not_null())
        return rows.explode("item", empty_as_null=False).drop_nulls("item")

    dotted = pl.when(text.str.contains(".", literal=True)).then(text).str.replace_all(links.INVISIBLE, "")
    addresses = each("links", dotted.str.extract_all(links.WRITTEN), r"""[^\s|'"\[\],][^\s|'"\[\]]*""")
    is_clear = pl.col("item").str.to_lowercase().str.contains(f"://|{links.CLEAR}")
    written = addresses.select(pl.when(~pl.col("listed"), is_clear).then("item")).to_series()
    addresses = addresses.with_columns(
        item=pl.when("listed")
        .then(pl.col("item").str.strip_chars_end(","))
        .otherwise(pl.lit(for_each_distinct(written, links.from_text)))
    )
    found = [addresses.drop_nulls("item").with_columns(kind=pl.lit("link"))]
    words = (
        pl.when(text.str.contains(_MARK)).then(text).str.replace_all(r"(?i)(?:https?://|\bwww\.)[!-~]+", " ")
    )
    for kind, pattern in (("hashtag", _HASHTAG), ("mention", _MENTION)):
        rows = each(f"{kind}s", words.str.extract_all(pattern), r"""[^\s|'"\[\],;]+""")
        bare = pl.col("item").str.extract(r"(\w(?:.*\w)?)")
        found.append(rows.with_columns(item=bare, kind=pl.lit(kind)).drop_nulls("item"))
    return pl.concat(found).drop("listed")
