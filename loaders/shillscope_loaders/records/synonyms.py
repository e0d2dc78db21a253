"""The names that columns go by, best first. Case, spaces and punctuation do not count."""

import re

from shillscope_loaders.records.rows import fold
from shillscope_tables.kinds import FORMER, SCHEMAS

_ACCOUNT = "user_id user_id_str account_id author_id uid author_channel_id user account author"
_HANDLE = "handle screen_name username user_screen_name"
_POST = "post_id tweet_id status_id video_id post_no post tweet video"
_TEXT = "text full_text content body message"
_TIME = "at created_at timestamp datetime created_utc published_at published created time date ts"
_LANG = "lang language"
# Where a table has both, these are exact and the others in the collector's local time.
UTC_TIME = "timestamp_utc unix_timestamp date_unixtime"
MESSAGE_TIME = (
    f"{_TIME} create_time create_time_iso creation_time created_time publish_time published_time "
    "publish_date date_posted date_created time_posted"
)
AUTHOR = f"{_ACCOUNT} channel_id {_HANDLE}"
NESTED_AUTHOR = (
    "owner_id user_uid user_pk user_did author_did from_user_id from_id sender_id owner_username "
    "user_unique_id unique_id author_unique_id user_username author_username author_handle"
)
# Addresses that hold the id of the post which a comment is on.
POST_ADDRESS = "video_web_url post_url video_url video_link post_link"
ENCLOSING_POST = "enclosing post"  # the column that a JSON list of comments gets from the record around it

_SYNONYMS = {
    "users": {
        "id": f"vertex id_str id {_ACCOUNT} did",
        "handle": f"{_HANDLE} acct login",
        "name": "name display_name full_name nickname",
        "bio": "bio description biography about raw_description bio_description",
        "lang": _LANG,
        "created_at": "created_at account_created_at account_creation_date created joined join_date "
        "joined_twitter_date_utc",
        "observed_at": "observed_at crawled_at collected_at retrieved_at scraped_at snapshot_at as_of "
        "twarc_retrieved_at date",
        "followers_count": "followers_count follower_count followers num_followers subscribers "
        "public_metrics_followers_count",
        "following_count": "following_count friends_count follows_count followees_count following friends "
        "public_metrics_following_count follows followed",
        "posts_count": "posts_count statuses_count tweet_count tweets_count post_count posts tweets statuses "
        "public_metrics_tweet_count",
        "likes_count": "likes_count favourites_count favorites_count like_count likes favourites favorites",
        "listed_count": "listed_count listed lists public_metrics_listed_count",
        "verified": "verified is_verified",
        "celebrity": "celebrity is_celebrity",
        "has_avatar": "has_avatar has_profile_image default_profile_image",
    },
    "follows": {
        "follower_id": "follower_id follower source source_id src from from_id from_user from_user_id "
        "from_node_id source_user_id rater user_id user",
        "followee_id": "followee_id followee followed_id followed following_id following friend_id friend "
        "target target_id dst to to_id to_user to_user_id to_node_id target_user_id ratee user_id user",
        "at": f"followed_at {_TIME} since",
        "weight": "weight rating strength",
        "action": "action event",
    },
    "posts": {  # post_synonyms.py adds what collectors call them
        "id": f"id_str id {_POST}",
        "author_id": f"author_id author {AUTHOR}",
        "created_at": f"{UTC_TIME} created_at posted_at {MESSAGE_TIME}",
        "text": f"{_TEXT} tweet_text title",
        "lang": _LANG,
    },
    "retweets": {
        "user_id": "retweeter_id retweeter reposter_id reposter user_id user_id_str account_id uid user "
        f"account {_HANDLE}",
        "post_id": "retweeted_status_id retweeted_tweet_id retweeted_id original_tweet_id original_post_id "
        f"original_id {_POST}",
        "at": f"retweeted_at reposted_at retweet_time {_TIME}",
        "author_id": "original_author_id original_author retweeted_user_id post_author_id author_id author",
        "post_created_at": "post_created_at original_created_at tweet_created_at post_time",
    },
    "comments": {
        "user_id": f"commenter_id commenter {_ACCOUNT} {_HANDLE} author_name author_display_name "
        f"{NESTED_AUTHOR} channel_id",
        "post_id": f"{_POST} thread_id article_id aweme_id media_id submission_id {POST_ADDRESS} "
        + fold(ENCLOSING_POST),
        "text": f"comment_text comment text_original {_TEXT} text_display comment_body",
        "id": "comment_id id cid",
        "at": f"commented_at {UTC_TIME} {MESSAGE_TIME} comment_date comment_time",
        "parent_id": "parent_id parent_comment_id replies_to_id",
    },
    "likes": {
        "user_id": f"liker_id liker liked_by user_id user_id_str account_id uid user account {_HANDLE}",
        "post_id": f"liked_post_id liked_tweet_id {_POST}",
        "at": f"liked_at {_TIME}",
    },
    "shares": {
        "user_id": f"{_ACCOUNT} {_HANDLE}",
        "item": "item url link hashtag expanded_url domain",
        "kind": "kind item_kind item_type",
        "at": f"shared_at {_TIME}",
        "post_id": _POST,
    },
    "priors": {
        "user_id": f"{_ACCOUNT} id node",
        "prior": "prior prior_score suspicion",
        "confidence": "confidence certainty",
    },
}


def folded(names: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(fold, names.split())))


def _fields(kind: str) -> dict[str, str]:
    """In the order that they choose their columns. Every field also goes by its own name."""
    named = _SYNONYMS.get(kind, {})
    return named | {field: "" for field in SCHEMAS[kind] if field not in named and field not in FORMER}


SYNONYMS = {
    kind: {field: folded(f"{names} {field}") for field, names in _fields(kind).items()} for kind in SCHEMAS
}
LABEL_SYNONYMS = {
    "user_id": folded(f"{_ACCOUNT} id node {_HANDLE}"),
    "label": folded("label class verdict truth is_spam is_bot is_fraud is_fake is_bad spam bot fraud fake"),
    "detector": folded("detector"),
}
# "spam" and its like are also what a label file's rows say, so they cannot mark a row as the header.
KNOWN_NAMES = frozenset(
    name for fields in (*SYNONYMS.values(), LABEL_SYNONYMS) for names in fields.values() for name in names
) - {"spam", "bot", "fraud", "fake", "follow", "unfollow", "follows"}

# What words in a file's name say that it holds, tried in this order.
NAME_HINTS = {
    "likes": r"(\b|_)(like[sdr]|favou?rite)",
    "retweets": "retweet|repost|reblog|boost|share",
    "comments": "comment|repl(y|ies)",
    "priors": "prior",
    "follows": "follow|edge",
    "posts": "post|tweet|video|status",
    "users": "user|account|profile|node",
}


def kinds_named(title: str) -> list[str]:
    return [kind for kind, words in NAME_HINTS.items() if re.search(words, title.lower())]
