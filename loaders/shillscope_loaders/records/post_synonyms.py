"""What collectors call the columns of a table of posts, best first. A new tool needs only its names here."""

from shillscope_loaders.records.rows import fold
from shillscope_loaders.records.synonyms import KNOWN_NAMES, NESTED_AUTHOR, SYNONYMS, folded

# The columns that a JSON list gets from the record around it.
ENCLOSING_ACCOUNT, ENCLOSING_CHAT = "enclosing account", "enclosing chat"

PERMALINK = folded("tweet_url post_url web_video_url tiktok_url twitter_page_for_tweet permalink url link")
_OWNERS = folded("user author from_user owner post_owner author_meta author_stats producer account creator")


def _own(names: str) -> tuple[str, ...]:
    """`user_name`, `author.name`, `authorMeta/name` and so on."""
    return tuple(owner + name for name in folded(names) for owner in _OWNERS)


_POSTS = SYNONYMS["posts"]

# In the order that they choose their columns.
_MESSAGE = {
    "text": (
        *folded("full_text extended_tweet_full_text"),
        *(name for name in _POSTS["text"] if name != "title"),
        *folded("raw_content tweet tweet_content post_text caption desc video_description record_text title"),
    ),
    "id": (*_POSTS["id"], *folded("imported_id message_id uri aweme_id"), *PERMALINK),
    "author_id": (
        *_POSTS["author_id"],
        *folded("from_id_user_id post_owner_id author_meta_id producer_id"),
        *folded(NESTED_AUTHOR),
        *folded("author_meta_name user_handle from_user_name from_user"),
        *folded("peer_id_channel_id"),
        fold(ENCLOSING_ACCOUNT),
        *folded("channel_username channel_name channel"),
    ),
    "created_at": (
        *_POSTS["created_at"],
        *folded("tweet_date_utc tweet_created_at tweet_time tweet_date post_created post_date taken_at"),
        *folded("record_created_at local_time"),
    ),
    "lang": (*_POSTS["lang"], *folded("language_guess text_language tweet_language")),
    "client": folded("client source_label source_name status_source source"),
    "links": folded(
        "links urls_expanded_url urls_followed urls_expanded expanded_urls expanded_url outlinks urls "
        "urls_in_tweet entities_urls link_url link_attachment_link"
    ),
    "hashtags": folded("hashtags hashtag_names hashtags_in_tweet entities_hashtags"),
    "mentions": folded(
        "mentions_screen_name mentioned_names mentioned_user_handles mentioned_users mentions "
        "entities_user_mentions entities_mentions"
    ),
    "approximate": ("approximate",),
}
RELATIONS = {
    "retweet_of": folded(
        "retweet_of retweeted_status_id_str retweeted_status_id retweeted_tweet_id_str retweeted_tweet_id "
        "retweet_status_id retweeted_id repost_of reposted_id retweet_id"
    ),
    "retweeted_author": folded(
        "retweeted_status_user_id_str retweeted_status_user_id retweeted_tweet_user_id retweeted_user_id "
        "retweet_user_id user_rt_id author_forwarded_from_id fwd_from_from_id_channel_id"
    ),
    "retweeted_handle": folded(
        "retweeted_status_user_screen_name retweeted_tweet_user_username retweeted_user retweet_screen_name "
        "retweeted_screen_name retweeted_username author_forwarded_from_username"
    ),
    "original_time": folded(
        "retweeted_timestamp_utc retweeted_status_created_at retweeted_tweet_date retweet_created_at "
        "unix_timestamp_forwarded_from fwd_from_date"
    ),
    "is_retweet": folded("is_retweet is_repost is_reshare retweet"),
    "reply_to": folded(
        "in_reply_to_status_id_str in_reply_to_status_id in_reply_to_tweet_id_str in_reply_to_tweet_id "
        "in_reply_to_id reply_to_status_id reply_to_sid reply_to_id to_tweetid to_post_uri "
        "record_reply_parent_uri reply_to_message_id reply_to_msg_id reply_to_reply_to_msg_id reply_to"
    ),
    "replied_author": folded(
        "in_reply_to_user_id_str in_reply_to_user_id reply_to_user_id reply_to_uid to_userid to_user_did"
    ),
    "replied_handle": folded("in_reply_to_screen_name reply_to_screen_name reply_to_sn to_username"),
    "thread": folded("conversation_id_str conversation_id thread_id"),
    "parent_id": ("parentid",),
    "quote_of": folded(
        "quote_of quoted_status_id_str quoted_status_id quoted_tweet_id quote_tweet_id quoted_id quoted_uri "
        "quote_id quote_url"
    ),
    "shared": folded("shared_post_id"),  # a retweet, or a quote if the row has words of its own
    "references": folded("referenced_tweets"),  # a list of types and ids
    "type": folded("sourcetweet_type tweet_type relationship post_type type"),  # and the post that it means:
    "other": folded("sourcetweet_id retweet_or_quote_id referenced_tweet_id"),
    "other_author": folded("sourcetweet_author_id retweet_or_quote_user_id"),
    "reposter": folded("repost_by_user_did"),  # the row is the original, as it came up in a feed
    "reposted_at": folded("repost_timestamp_utc"),
    "chat": (*folded("peer_id_channel_id peer_id_chat_id chat_id chat"), fold(ENCLOSING_CHAT)),
}
# Fields of users, and two that say whether there is an avatar.
PROFILE = {
    "handle": (
        *_own("screen_name username handle unique_id"),
        *folded("author_meta_name from_user_name screen_name handle username unique_id author user"),
    ),
    "name": _own("display_name realname fullname full nickname name") + folded("name display_name page_name"),
    "bio": _own("raw_description description bio biography signature") + folded("page_description"),
    "account_created_at": _own("timestamp_utc created_at created creation_date") + folded("page_created"),
    "observed_at": folded("observed_at collected_at retrieved_at scraped_at crawled_at"),
    "followers_count": _own(
        "followers_count follower_count followers fans subscriber_count public_metrics_followers_count"
    )
    + folded("followers_count follower_count followers followers_at_posting"),
    "following_count": _own(
        "friends_count friend_count following_count friends following public_metrics_following_count"
    ),
    "posts_count": _own(
        "statuses_count tweet_count tweets video_count video public_metrics_tweet_count posts_count"
    ),
    "likes_count": _own("favourites_count favorites_count favourites likes digg_count digg"),
    "listed_count": _own("listed_count list_count listed lists public_metrics_listed_count"),
    "verified": _own("verified is_verified"),
    "default_avatar": _own("default_profile_image"),
    "avatar": _own("profile_image_url_https profile_image_url image avatar_url"),
}
# Without `user_` before them, these are the author's only beside a count of followers.
BARE_PROFILE = {
    "bio": folded("description bio biography"),
    "following_count": folded("friends_count following_count following friends"),
    "posts_count": folded("statuses_count"),
    "likes_count": folded("favourites_count"),
    "listed_count": folded("listed_count"),
    "verified": folded("verified"),
    "default_avatar": folded("default_profile_image"),
    "avatar": folded("profile_image_url"),
}
ROLES = _MESSAGE | RELATIONS | PROFILE

# Tools that use a usual name in another sense. Each is known by a column, and names all of a role's columns.
_TOOLS = {
    "vertex_1": {"author_id": "vertex_1", "id": "imported_id twitter_page_for_tweet"},  # NodeXL
    "user_did": {  # minet's Bluesky posts, whose `text` has the quoted post and the pictures' addresses added
        "id": "uri",
        "text": "original_text text",
        "created_at": "indexed_at_utc timestamp_utc",
    },
    "followers_at_posting": {  # CrowdTangle's CSV
        "author_id": "facebook_id user_name",
        "text": "message description",
        "created_at": "post_created created",
        "name": "page_name group_name account name",
        "links": "link",
        "final_link": "final_link",
    },
    "short_code": {"id": "short_code"},  # Apify's Instagram posts, whose comments name them by that code
}
TOOLS = {fold(mark): {role: folded(names) for role, names in roles.items()} for mark, roles in _TOOLS.items()}

# Only posts have these, though a table of comments may repeat its posts' counts.
POST_COUNTS = frozenset(folded("retweet_count retweets_count retweets repost_count quote_count"))
POST_MARKS = POST_COUNTS.union(
    TOOLS,
    folded(
        "is_quote is_retweet status_source "
        "public_metrics_retweet_count tweet_url conversation_id conversation_id_str "
        "in_reply_to_status_id in_reply_to_tweet_id referenced_tweets peer_id_channel_id post_owner_id "
        "author_forwarded_from_name"
    ),
)
# The posts that a row holds whole, under these keys.
EMBEDDED = folded("retweeted_tweet retweeted_status quoted_tweet quoted_status")
LIST_NAMES = frozenset(
    name for role in ("links", "hashtags", "mentions", "references") for name in ROLES[role]
)
WANTED_NAMES = KNOWN_NAMES.union(
    POST_MARKS,
    folded("forwards media_urls"),
    *(names for roles in (ROLES, BARE_PROFILE, *TOOLS.values()) for names in roles.values()),
)


def own_name(column: str) -> str:
    """A column's name without the embedded post that it belongs to."""
    name = fold(column)
    return next((name.removeprefix(holder) for holder in EMBEDDED if name.startswith(holder)), name)
