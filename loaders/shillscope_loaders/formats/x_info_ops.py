"""The tweet and account files of Twitter's information-operations releases."""

from shillscope_loaders.formats.base import Collector, Format, Record, given, has
from shillscope_loaders.formats.x_v1 import unescape


def _convert(row: Record, out: Collector) -> None:
    author, at = row["userid"], row.get("tweet_time")
    # A small account's names are replaced by the hash that is also its id.
    handle, name = (row.get(key) for key in ("user_screen_name", "user_display_name"))
    out.user(
        author,
        handle=None if handle == author else handle,
        name=None if name == author else name,
        bio=row.get("user_profile_description"),
        lang=row.get("account_language"),
        created_at=row["account_creation_date"],
        followers_count=row.get("follower_count"),
        following_count=row.get("following_count"),
    )
    if "tweetid" not in row:
        return
    original = given(row.get("retweet_tweetid"))
    if original or str(row.get("is_retweet")).strip().lower() in ("true", "1"):
        out.add(
            "retweets", user_id=author, post_id=original, at=at, author_id=given(row.get("retweet_userid"))
        )
    else:
        text, lang = unescape(row.get("tweet_text")), row.get("tweet_language")
        parent, parent_author = row.get("in_reply_to_tweetid"), row.get("in_reply_to_userid")
        out.message(row["tweetid"], author, at, text, lang, parent, parent_author)


FORMAT = Format(
    "X information operations",
    lambda row: has(row, "userid", "user_screen_name", "account_creation_date"),
    _convert,
    flat=True,
)
