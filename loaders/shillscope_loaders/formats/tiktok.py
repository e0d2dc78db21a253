"""TikTok's videos and comments: as its website sends them, from Apify, and from its Research API."""

import re
from typing import Any

from shillscope_loaders.formats.base import Collector, Format, Record, dig, has, unless
from shillscope_loaders.formats.texts import each, listed

_VIDEO_ADDRESS = re.compile(r"(?:/@([^/]*))?/(?:video|photo|v)/(\d+)")
_CREATOR_LABEL = 1
_RESEARCH_LISTS = {  # and what it means to be in each. Its comments name no author, so they are not here.
    "videos": None,
    "pinned_videos_list": None,
    "user_liked_videos": "likes",
    "user_reposted_videos": "retweets",
    "reposted_videos": "retweets",
    "user_followers": None,
    "user_following": None,
}


def _account(out: Collector, id: Any, handle: Any, **fields: Any) -> Any:
    """An account is its number, or its username in a file that has no numbers."""
    out.user(id or handle, handle=handle, **fields)
    return id or handle


def _is_from_website(item: Record) -> bool:
    return has(item, "id", "desc", "createTime", "author") or has(item, "cid", "aweme_id", "text", "user")


def add_from_website(item: Record, seen: Any, out: Collector) -> None:
    if "cid" in item:
        _add_website_comment(item, out)
        return
    profile, counts = item["author"], item.get("authorStats") or item.get("authorStatsV2") or {}
    if not isinstance(profile, dict):  # a video that was embedded in the page
        profile = item | {"id": item.get("authorId"), "uniqueId": profile}
    author = _account(
        *(out, profile.get("id"), profile.get("uniqueId")),
        name=profile.get("nickname"),
        bio=profile.get("signature"),
        verified=profile.get("verified"),
        observed_at=seen,
        followers_count=counts.get("followerCount"),
        following_count=counts.get("followingCount"),
        posts_count=counts.get("videoCount"),
        likes_count=counts.get("diggCount"),
    )
    out.message(
        *(item["id"], author, item.get("createTime"), None),
        text=item.get("desc"),
        lang=unless(item.get("textLanguage"), "un"),
        quote_of=unless(dig(item, "duetInfo", "duetFromId"), 0),
        hashtags=listed(each(item.get("textExtra"), "hashtagName")),
        mentions=listed(each(item.get("textExtra"), "userUniqueId")),
    )


def _add_website_comment(comment: Record, out: Collector) -> None:
    user = comment.get("user") or {}
    labels = [comment.get("label_type"), *each(comment.get("label_list"), "type")]
    out.add(
        "comments",
        id=comment["cid"],
        user_id=_account(out, user.get("uid"), user.get("unique_id"), name=user.get("nickname")),
        post_id=comment["aweme_id"],
        at=comment.get("create_time"),
        text=comment["text"],
        parent_id=unless(comment.get("reply_to_reply_id"), 0) or unless(comment.get("reply_id"), 0),
        role="uploader" if _CREATOR_LABEL in labels else None,
    )
    for reply in comment.get("reply_comment") or ():
        _add_website_comment({"aweme_id": comment["aweme_id"]} | reply, out)


def _is_from_apify(item: Record) -> bool:
    return has(item.get("authorMeta"), "name") or has(item, "cid", "videoWebUrl", "uniqueId")


def _convert_apify(item: Record, out: Collector) -> None:
    at = item.get("createTimeISO") or item.get("createTime")
    if "cid" in item:
        video = _VIDEO_ADDRESS.search(item["videoWebUrl"])
        out.add(
            "comments",
            id=item["cid"],
            user_id=_account(out, item.get("uid"), item["uniqueId"]),
            post_id=out.options.values.get("post_id") or (video[2] if video else item["videoWebUrl"]),
            at=at,
            text=item.get("text"),
            parent_id=unless(item.get("repliesToId"), 0),
            role="uploader" if video and video[1] == item["uniqueId"] else None,
        )
        return
    profile = item["authorMeta"]
    author = _account(
        *(out, profile.get("id"), profile["name"]),
        name=profile.get("nickName"),
        bio=profile.get("signature"),
        verified=profile.get("verified"),
        followers_count=profile.get("fans"),
        following_count=profile.get("following"),
        posts_count=profile.get("video"),
        likes_count=profile.get("digg"),
    )
    if "id" not in item:  # an account without videos, or one of a list of followers
        out.listed_account(author)
        return
    out.message(
        *(item["id"], author, at, None),
        text=item.get("text"),
        lang=unless(item.get("textLanguage"), "un"),
        hashtags=listed(each(item.get("hashtags"), "name")),
        mentions=listed(each(item.get("detailedMentions"), "name")),
    )


def _is_from_research_api(record: Record) -> bool:
    page = record.get("data")
    is_page = has(page, "has_more") or dig(record, "error", "code") == "ok"
    if is_page and (has(page, "follower_count") or any(has(page, name) for name in _RESEARCH_LISTS)):
        return True
    return has(record, "id", "username", "video_description", "create_time")


def _convert_research(record: Record, out: Collector) -> None:
    page = record.get("data") or {"videos": [record]}
    if "follower_count" in page:
        _add_research_profile(page, out)
    for name, event in _RESEARCH_LISTS.items():
        for item in page.get(name) or ():
            if name in ("user_followers", "user_following"):
                out.listed_account(_account(out, None, item["username"], name=item.get("display_name")))
                if not {"followee_id", "follower_id"} & set(out.options.values):
                    field = "followee_id" if name == "user_followers" else "follower_id"
                    out.file.note(f"Give --value {field}=USERNAME to load this list as follows.")
            else:
                _add_research_video(item, event, out)


def _add_research_profile(profile: Record, out: Collector) -> None:
    username = profile.get("username") or out.options.values.get("id")
    if not username:
        raise out.file.error("the profile does not say whose it is; give --value id=USERNAME")
    _account(
        *(out, None, username),
        name=profile.get("display_name"),
        bio=profile.get("bio_description"),
        verified=profile.get("is_verified"),
        followers_count=profile["follower_count"],
        following_count=profile.get("following_count"),
        posts_count=profile.get("video_count"),
    )


def _add_research_video(video: Record, event: str | None, out: Collector) -> None:
    out.message(
        *(video["id"], _account(out, None, video.get("username")), video.get("create_time"), None),
        text=video.get("video_description"),
        hashtags=listed(video.get("hashtag_names")),
        mentions=listed(each(video.get("video_mention_list"), "username")),
    )
    if event and "user_id" in out.options.values:
        out.add(event, user_id=out.options.values["user_id"], post_id=video["id"])
    elif event:
        out.file.note(f"Give --value user_id=USERNAME to load this list as that account's {event}.")


WEBSITE = Format("TikTok website", _is_from_website, lambda item, out: add_from_website(item, None, out))
APIFY = Format("Apify (TikTok)", _is_from_apify, _convert_apify)
RESEARCH_API = Format("TikTok Research API", _is_from_research_api, _convert_research)
