"""The shares that posts and comments make: from the entities that their file lists, else from the text."""

import re

import polars as pl

from shillscope_tables import links
from shillscope_tables.items import for_each_distinct

# Scripts without spaces run straight on after an address, so their punctuation ends one too.
_REST = r"""[^\s<>"“”«»，。、！？；（）【】「」\p{Cf}\p{Extended_Pictographic}]"""
_HOST = r"[a-z0-9][a-z0-9-]*(?:\.[a-z0-9-]+)*"
# People omit the space after a full stop, so a bare name needs a path or an ending that is no word.
_BARE = rf"(?:[\w.+-]*@)?{_HOST}\.(?:[a-z]{{2,24}}/{_REST}*|(?:com|net|org)\b)"
_WHOLE_LINK = rf"(?i)(?:https?://|\bwww\.){_REST}+"
_LINK = rf"{_WHOLE_LINK}|{_BARE}"
_HASHTAG = r"(?:^|[^\w&])[#＃]\w*\p{L}\w*|#\w*\p{L}\w*#"
_MENTION = r"(?:^|[^\w@])[@＠]\w(?:[\w.-]*\w)?(?:@[a-z0-9.-]*[a-z])?"
_MARK = r"[#@＃＠]"
# X wraps photos as well as links in t.co, so that address in a text says nothing of what was shared.
_OPAQUE_HOSTS = ("t.co", "pic.twitter.com", "pic.x.com")


def from_posts(posts: pl.DataFrame) -> pl.DataFrame:
    return _shares(posts.rename({"author_id": "user_id", "created_at": "at"}).with_columns(post_id="id"))


def from_comments(comments: pl.DataFrame) -> pl.DataFrame:
    return _shares(comments)


def _shares(messages: pl.DataFrame) -> pl.DataFrame:
    """A shares table, with times of the type that the messages have."""
    text = pl.col("text")
    may_share = pl.any_horizontal(
        pl.col("links", "hashtags", "mentions").is_not_null(), text.str.contains(rf"{_MARK}|\.\w\w|://")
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

    addresses = each("links", text.str.extract_all(_LINK), r"""[^\s|'"\[\],][^\s|'"\[\]]*""")
    written = addresses.select(pl.when(~pl.col("listed")).then("item")).to_series()
    addresses = addresses.with_columns(
        item=pl.when("listed")
        .then(pl.col("item").str.strip_chars_end(","))
        .otherwise(pl.lit(for_each_distinct(written, _link_in_text)))
    )
    found = [addresses.drop_nulls("item").with_columns(kind=pl.lit("link"))]
    words = pl.when(text.str.contains(_MARK)).then(text).str.replace_all(_WHOLE_LINK, " ")
    for kind, pattern in (("hashtag", _HASHTAG), ("mention", _MENTION)):
        rows = each(f"{kind}s", words.str.extract_all(pattern), r"""[^\s|'"\[\],;]+""")
        bare = pl.col("item").str.extract(r"(\w(?:.*\w)?)")
        found.append(rows.with_columns(item=bare, kind=pl.lit(kind)).drop_nulls("item"))
    return pl.concat(found).drop("listed")


def _link_in_text(written: str) -> str | None:
    is_cut_short = written.endswith("…") or (written.endswith("...") and "://" not in written)
    written = written.rstrip(".,;:!?'*")
    while written.endswith((")", "]")) and sum(map(written.count, ")]")) > sum(map(written.count, "([")):
        written = written[:-1].rstrip(".,;:!?'*")
    written = written.partition("](")[0]  # Markdown that shows the address it leads to
    has_scheme = re.match(r"(?i)https?://", written) is not None
    is_account = not has_scheme and "@" in written.partition("/")[0]  # an e-mail address or a handle
    link = links.canonical(written)
    if link is None or is_cut_short or is_account or links.host_of(link) in _OPAQUE_HOSTS:
        return None
    return link if has_scheme or links.has_known_ending(link) else None
