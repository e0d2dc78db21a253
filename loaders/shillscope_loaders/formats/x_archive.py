"""The archive that X gives an account's owner: tweets, likes, followers, followees and the account."""

import re
from collections import defaultdict
from datetime import datetime
from itertools import count
from typing import Any

from shillscope_loaders.formats.base import Collector, Format, Record, dig, has
from shillscope_loaders.formats.texts import each, unescape
from shillscope_loaders.formats.x_texts import WRAPPER, quoted_by_address
from shillscope_loaders.formats.x_v1 import add_tweet, exact
from shillscope_loaders.records.json_document import read_document

_OWNER_VALUES = ("owner", "user_id", "author_id", "followee_id", "follower_id")
_SHARED_START = 40  # letters: enough to tell apart the long posts of a thread that was sent at once


def _recognises(record: Record) -> bool:
    names_account = any(has(record.get(key), "accountId") for key in ("follower", "following", "account"))
    return (
        names_account
        or has(record.get("like"), "tweetId")
        or has(record.get("noteTweet"), "noteTweetId")
        or has(record.get("tweet", record), "id_str", "full_text", "retweeted", "entities")
    )


def _owner(out: Collector) -> str:
    if "owner" not in out.memory:
        owner = next((out.options.values[name] for name in _OWNER_VALUES if name in out.options.values), None)
        for name in ("account.js", "manifest.js"):
            if not owner and (neighbour := out.file.neighbour(name)):
                found = re.search(rb'"accountId"\s*:\s*"(\d+)"', neighbour.head().replace(b"\0", b""))
                owner = found[1].decode() if found else None
        if not owner:
            raise out.file.error(
                "an X archive names its owner only in account.js, which is not beside this file; "
                "give the owner's account id with --value owner=ID"
            )
        out.memory["owner"] = owner
    return out.memory["owner"]


def _convert(record: Record, out: Collector) -> None:
    if account := record.get("account"):
        out.user(
            account["accountId"],
            handle=account.get("username"),
            name=account.get("accountDisplayName"),
            created_at=account.get("createdAt"),
        )
    elif "noteTweet" in record:
        out.file.note("These are the whole texts of long posts, which load with the tweets.js beside them.")
    elif "like" in record:
        out.add("likes", user_id=_owner(out), post_id=record["like"]["tweetId"])
    elif "follower" in record:
        out.add("follows", follower_id=record["follower"]["accountId"], followee_id=_owner(out))
    elif "following" in record:
        out.add("follows", follower_id=_owner(out), followee_id=record["following"]["accountId"])
    else:
        _add_tweet(record.get("tweet", record), _owner(out), out)


def _add_tweet(tweet: Record, owner: str, out: Collector) -> None:
    retweet = re.match(r"RT @(\w+):", tweet["full_text"])
    if not retweet:
        _add_own_words(tweet | {"user": {"id": owner}}, out)
        return
    author: Any = None
    for mention in dig(tweet, "entities", "user_mentions") or []:
        # The id is -1 where the account is gone.
        if mention["screen_name"].lower() == retweet[1].lower() and str(exact(mention, "id")) != "-1":
            author = exact(mention, "id")
            out.user(author, handle=mention["screen_name"], name=mention.get("name"))
            break
    out.file.note(
        "An archive does not say which tweet was retweeted; each is stored as original-of:RETWEET_ID."
    )
    out.retweet(owner, f"original-of:{exact(tweet, 'id')}", tweet.get("created_at"), author)


def _add_own_words(tweet: Record, out: Collector) -> None:
    text, quoted = tweet["full_text"], quoted_by_address(tweet.get("entities"), exact(tweet, "id"))
    tweet = tweet | {"quoted_status_id_str": quoted}
    if note := _note_of(tweet, out):
        links = [
            {"url": url.get("shortUrl"), "expanded_url": url.get("expandedUrl")}
            for url in note.get("urls") or ()
        ]
        entities = {
            "urls": links,
            "hashtags": note.get("hashtags"),
            "mentions": each(note.get("mentions"), "screenName"),
        }
        tweet = tweet | {"extended_tweet": {"full_text": note["text"], "entities": entities}}
    add_tweet(tweet, None, out, former_text=unescape(text))


def _note_of(tweet: Record, out: Collector) -> Record | None:
    """A long post's note has an id of its own. Its time and its first words tie it to the post."""
    if "…" not in tweet["full_text"] or not (notes := _notes(out)):
        return None
    start = _letters(re.sub(r"^(@\w+ )+", "", tweet["full_text"]).rpartition("…")[0])
    second = int(datetime.strptime(tweet["created_at"], "%a %b %d %H:%M:%S %z %Y").timestamp())
    near = (note for gap in (0, -1, 1, -2, 2) for note in notes.get(second + gap, ()))
    return next((note for note in near if start[:_SHARED_START] in _letters(note["text"])), None)


def _letters(text: str) -> str:
    return re.sub(r"\W", "", WRAPPER.sub("", unescape(text)))


def _notes(out: Collector) -> dict[int, list[Record]]:
    if "notes" not in out.memory:
        notes = out.memory["notes"] = defaultdict(list)
        for part in count():
            file = out.file.neighbour(f"note-tweet-part{part}.js" if part else "note-tweet.js")
            if file is None:
                break
            for batch in read_document(file, out.options.encoding):
                for note in (item["noteTweet"] for item in batch.items):
                    notes[int(datetime.fromisoformat(note["createdAt"]).timestamp())].append(note["core"])
    return out.memory["notes"]


FORMAT = Format("X archive", _recognises, _convert)
