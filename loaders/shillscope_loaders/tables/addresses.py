"""The ids in posts' addresses, and the links, hashtags and mentions in a cell that lists them."""

import polars as pl

from shillscope_loaders.tables.fields import as_text, blank_to_null

_NUMBERED = r"/(?:status|statuses|video|videos|photo|posts|permalink)/(\d+)\b"
_CODED = (
    r"(?:youtube\.com/(?:watch\?v=|shorts/)|youtu\.be/"
    r"|instagram\.com/(?:[\w.]+/)?(?:p|reels?|tv)/)([\w-]+)"
)
HOLDS_POST_ID = rf"{_NUMBERED}|{_CODED}|facebook\.com/.|t\.me/\w+/\d|/profile/.+/post/\w|/comments/\w"

# An attached photo or video, and the wrapper that hides whether it is one.
_MEDIA = (
    r"^https?://(t\.co|(pbs|video)\.twimg\.com|cdn\.bsky\.app)/|(twitter|x)\.com/\w+/status/\d+/(photo|video)/"
    r"|facebook\.com/(photo|[^/]+/(photos|videos)/)"
)
_MEMBER_NAME = r"""['"](?:screen_name|username|tag|text|name)['"]:\s*['"]([^'"]+)"""
_ACCOUNT_NAME = r"""['"](?:screen_name|username)['"]:\s*['"]([^'"]+)"""


def post_ids(column: pl.Series) -> pl.Series:
    """The platform's own id where an address holds it, so that files with ids and with addresses agree."""
    text = as_text(column)
    return text.str.extract(_NUMBERED).fill_null(text.str.extract(_CODED)).fill_null(text)


def members(field: str, column: pl.Series) -> pl.Series:
    """A cell of `links`, `hashtags` or `mentions` as a plain list, from Python's, R's or JSON's spelling."""
    cell = pl.lit(blank_to_null(column))
    if field == "links":
        found = cell.str.replace_all(r"[,;]\s*(https?://)", " ${1}").str.extract_all(
            r"""https?://[^\s'"\[\]|]+"""
        )
        listed = found.list.filter(~pl.element().str.contains(_MEDIA))
        is_rich = cell.str.contains("://", literal=True)
    else:
        pattern = _ACCOUNT_NAME if field == "mentions" else _MEMBER_NAME
        listed = cell.str.extract_all(pattern).list.eval(pl.element().str.extract(pattern))
        is_rich = cell.str.contains("{", literal=True)
    plain = cell.str.replace(r"^c\((.*)\)$|^(?:character\(0\)|list\(\))$", "[${1}]")
    return pl.select(
        pl.when(is_rich).then(listed.list.join(" ").replace("", "[]")).otherwise(plain)
    ).to_series()
