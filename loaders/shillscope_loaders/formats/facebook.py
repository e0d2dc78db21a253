"""Facebook and Instagram posts from CrowdTangle's API and from the Meta Content Library's."""

import re
from typing import Any

from shillscope_loaders.formats.base import Collector, Format, Record, dig, first_of, given, has, unless
from shillscope_loaders.formats.texts import each, listed, with_card

_MEDIA = re.compile(
    r"https?://(\w+\.)?facebook\.com/([^/?]+/)?(photos?|videos?|reel|watch)(\.php|/|\?)|https?://[\w.-]+\.fbcdn\.net/"
)


def _is_crowdtangle_post(post: Any) -> bool:
    return has(post, "platformId", "date") and isinstance(post.get("account"), dict)


def _is_crowdtangle(record: Record) -> bool:
    is_last_page = dig(record, "result", "posts") == [] and "status" in record
    return is_last_page or any(map(_is_crowdtangle_post, (record, first_of(record, "result", "posts"))))


def _crowdtangle_words(post: Record) -> Record:
    # On Facebook the description is that of the link.
    text = post.get("description" if post.get("platform") == "Instagram" else "message") or ""
    targets: dict[str, str] = {post["link"]: post["link"]} if post.get("link") else {}
    for link in post.get("expandedLinks") or ():
        targets[link["original"]] = link.get("expanded") or link["original"]
    for shown, target in targets.items():
        if _MEDIA.match(target) or target == post.get("postUrl"):
            targets[shown] = ""
    if targets:
        written = "|".join(map(re.escape, sorted(targets, key=len, reverse=True)))
        text = re.sub(written, lambda found: targets[found[0]], text).strip()
    return {"text": text, "lang": unless(post.get("languageCode"), "und"), "links": listed(targets.values())}


def _convert_crowdtangle(record: Record, out: Collector) -> None:
    for post in record["result"]["posts"] if "result" in record else [record]:
        account = post["account"]
        author = account.get("platformId") or account.get("id")
        out.user(
            author,
            handle=account.get("handle"),
            name=account.get("name"),
            followers_count=account.get("subscriberCount"),
            verified=account.get("verified"),
        )
        at = re.sub(
            r"^([\d-]{10} [\d:]{8})$", r"\1Z", str(post["date"])
        )  # always UTC, though it does not say so
        out.message(post["platformId"], author, at, None, **_crowdtangle_words(post))


def _owner(item: Record) -> Any:
    owner: Any = item.get("post_owner") or item.get("owner")
    return owner | owner["data"] if isinstance(dig(owner, "data"), dict) else owner


def _is_library_item(item: Any) -> bool:
    owner = _owner(item) if has(item, "id", "creation_time") else None
    return has(owner, "id") or has(owner, "type")  # a private commenter has no id


def _is_library(record: Record) -> bool:
    return _is_library_item(record) or _is_library_item(first_of(record, "data"))


def _convert_library(record: Record, out: Collector) -> None:
    for item in [record] if "id" in record else record["data"]:
        owner = _owner(item) or {}
        author, at, text = owner.get("id"), item["creation_time"], item.get("text")
        out.user(author, handle=owner.get("username"), name=owner.get("name"))
        card = dig(item, "link_attachment", "link") or dig(item, "link_attachment", "url")
        shared = given(item.get("shared_post_id"))
        if shared and not given(text):
            out.retweet(author, shared, at)
            continue
        out.message(
            *(item["id"], author, at, item.get("post_id")),
            text=text,
            lang=item.get("lang"),
            quote_of=shared,
            parent_id=given(item.get("parent_comment_id") or item.get("parent_id")),
            links=with_card(text, None if _MEDIA.match(card or "") else card),
            hashtags=listed(each(item.get("hashtags"), "name")),
        )


CROWDTANGLE = Format("CrowdTangle API", _is_crowdtangle, _convert_crowdtangle)
CONTENT_LIBRARY = Format("Meta Content Library", _is_library, _convert_library)
