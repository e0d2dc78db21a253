"""One way to read a table: as which kind, with which columns, and what speaks against that."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from shillscope_loaders.records.post_synonyms import POST_COUNTS, POST_MARKS
from shillscope_loaders.records.rows import fold
from shillscope_loaders.records.synonyms import kinds_named
from shillscope_loaders.tables.columns import unused_columns
from shillscope_loaders.tables.evidence import Evidence
from shillscope_tables.kinds import REQUIRED, SCHEMAS

# Comments on this many different posts, and never two on one, are hardly comments.
_ENOUGH_ROWS = 20
# Columns that could not belong to another kind of table.
_OWN_NAMES = {
    "follows": "follow|friend|target|dst|ratee",
    "retweets": "retweet|repost|original",
    "likes": "like",
    "shares": r"\bitem\b",
    "priors": ".",
}
_ACTS = {"likes": "(?i)^(like|fav)", "retweets": "(?i)^(retweet|repost|share)"}
_ANY_ACT = "(?i)^(like|favou?rite|retweet|repost|share|comment|reply|quote|view|follow)(s|e?d)?$"
_RETWEET = r"^RT @\w+:"
_REMARKS = ("note", "notes", "reason", "location", "remarks", "summary")


@dataclass
class Reading:
    kind: str
    mapping: dict[str, str]
    missing: list[str] = field(default_factory=list)  # the required fields that it lacks
    doubts: list[str] = field(default_factory=list)
    overruled: list[str] = field(default_factory=list)  # doubts that only earn a note


@dataclass
class Case:
    """All that is known of a table before its kind is."""

    seen: Evidence
    title: str  # of the file, the sheet or the JSON list
    given: Mapping[str, str]  # the fields that --map and --value settle
    as_posts: Mapping[str, str]  # the columns, if it is a table of posts

    @property
    def named(self) -> list[str]:
        return kinds_named(self.title)

    @property
    def text(self) -> str | None:
        """The column of messages, if there is one."""
        column = self.as_posts.get("text")
        return column if column and self.seen.values(column) and not self.seen.is_number(column) else None

    @property
    def post_mark(self) -> str | None:
        """A column that only a table of posts would have."""
        marked = next((column for column in self.seen.columns if fold(column) in POST_MARKS), None)
        if self.text and (fold(self.text) == "tweet" or self.seen.share(self.text, _RETWEET)):
            return marked or self.text
        return marked

    def missing(self, kind: str, mapping: Mapping[str, str], is_sure: bool = False) -> list[str]:
        is_posts = kind == "posts" and (is_sure or self.post_mark or self.named[:1] == ["posts"])
        if is_posts and {"author_id", "created_at", "text"} <= {*mapping, *self.given}:
            return []  # these three make an id
        return [name for name in REQUIRED[kind] if name not in mapping and name not in self.given]

    def has_own_names(self, kind: str) -> bool:
        """Columns that are all this kind's documented fields are no guess, unless likes have them too."""
        names = {name for name in self.seen.names if not name.isdecimal()}
        is_exact = set(map(fold, REQUIRED[kind])) <= names <= set(map(fold, SCHEMAS[kind]))
        return is_exact and not (kind == "retweets" and self.named[:1] == ["likes"])

    def says_so(self, kind: str, mapping: Mapping[str, str]) -> bool:
        """Whether the names of the columns, or the options, leave no other kind."""
        names = " ".join(map(fold, mapping.values()))
        is_given = REQUIRED[kind][1] in self.given and kind not in _ACTS  # those share their fields
        return is_given or re.search(_OWN_NAMES[kind], names) is not None

    def is_meant(self, kind: str, mapping: Mapping[str, str]) -> bool:
        """Likes have the columns of retweets, and any table may have a `url`, so these need a sign."""
        if kind == "likes":
            acts = self._acts(mapping)
            return (
                self.says_so(kind, mapping) or kind in self.named or self.seen.share(acts, _ACTS[kind]) == 1
            )
        if kind == "shares" and not self.says_so(kind, mapping):
            if "item" not in mapping or self._is_own_address(mapping):
                return False
            explains_all = "user_id" in mapping and not self._unused(mapping)
            return explains_all or re.search("(?i)share|link|url|hashtag|domain", self.title) is not None
        return True

    def doubts(self, kind: str, mapping: Mapping[str, str]) -> list[str]:
        against = {
            "users": self._against_users,
            "posts": self._against_posts,
            "comments": self._against_comments,
        }
        return list(against[kind](mapping) if kind in against else self._against_events(kind, mapping))

    def _against_users(self, mapping: Mapping[str, str]) -> Iterator[str]:
        seen, id, handle = self.seen, mapping.get("id", ""), mapping.get("handle", "")
        has_counts = not {"followers_count", "following_count", "posts_count"}.isdisjoint(mapping)
        is_named = self.named[:1] == ["users"]
        # Beside a profile's other counts, a count of retweets is the account's.
        is_profile = (has_counts or is_named) and self.as_posts.get("author_id", id) in (id, handle)
        if self.post_mark and (self.text or not is_profile):
            yield f"the column {self.post_mark!r} belongs to posts"
        if "id" not in self.given and seen.clashes(handle, id) and seen.distinct(handle) < seen.distinct(id):
            yield f"one {handle!r} has several values of {id!r}"
        if "observed_at" not in mapping and seen.clashes(id, mapping.get("created_at", "")):
            yield f"one {id!r} has several times of creation"
        if self.text and self.text not in mapping.values():
            is_remark = fold(self.text) in ("title", "comment") and has_counts
            if not (is_remark or is_named):
                yield f"the text in {self.text!r} would be lost"
        elif not (has_counts or is_named) and any(map(seen.is_time, seen.columns)):
            unused = (column for column in self._unused(mapping) if fold(column) not in _REMARKS)
            yield from (f"the text in {column!r} would be lost" for column in unused if seen.is_prose(column))

    def _against_posts(self, mapping: Mapping[str, str]) -> Iterator[str]:
        seen, id = self.seen, mapping.get("id", "")
        differs = seen.clashes(id, mapping.get("text", "")) or seen.clashes(id, mapping.get("author_id", ""))
        # A plain `id` may come a few times, for a post that was seen again.
        is_seen_again = fold(id) in ("id", "idstr") and seen.height < max(_ENOUGH_ROWS, 2 * seen.distinct(id))
        if differs and "chat" not in mapping and not is_seen_again:
            yield f"{id!r} repeats in rows that differ"
        if self._names_originals(id):
            yield f"{id!r} seems to name what was retweeted"
        for column in self._unused(mapping):
            name = fold(column)
            is_comments = name in ("commentid", "commenttext") or (name == "comment" and not self.text)
            if name in ("retweeter", "retweeterid"):
                yield f"the column {column!r} belongs to retweets"
            names_post = name in ("postid", "videoid") or (name == "tweetid" and not seen.is_unique(column))
            is_target = names_post and "text" in mapping and not self.post_mark
            if is_comments or (is_target and seen.cells(column) != seen.cells(id) and seen.values(column)):
                yield f"the column {column!r} belongs to comments"
        has_own_replies = self.post_mark or not {"thread", "reply_to"}.isdisjoint(mapping)
        if self.named[:1] == ["comments"] and "posts" not in self.named and not has_own_replies:
            yield "its name says comments"

    def _against_comments(self, mapping: Mapping[str, str]) -> Iterator[str]:
        if "post_id" in self.given:
            return
        seen, post, own = self.seen, mapping.get("post_id", ""), mapping.get("id", "")
        # Short ids meet by chance: the first comment is on the first post.
        if any(a and a == b and len(a) > 4 for a, b in zip(seen.cells(post), seen.cells(own), strict=True)):
            yield f"{post!r} is the row's own id"
        if seen.mostly(self.text or "", _RETWEET) or self._names_originals(post):
            yield "its rows are retweets"
        if "comments" in self.named or any("comment" in fold(column) for column in mapping.values()):
            return
        # Collectors see a post more than once, but then always with the same author.
        is_seen_again = self.post_mark and not seen.clashes(post, mapping.get("user_id", ""))
        is_own = post == self.as_posts.get("id") and (seen.is_unique(post) or is_seen_again)
        if is_own and seen.is_dated_by(post, mapping.get("at", "")):
            yield f"{post!r} is the row's own id"
        is_documented = (fold(post), fold(mapping.get("user_id", ""))) == ("postid", "userid")
        # A few rows on as many posts prove nothing, so a mere count does not outweigh the usual names.
        has_usual_names = is_documented or fold(post) in ("video", "videoid")
        has_only_counts = fold(self.post_mark or "") in POST_COUNTS and seen.names & POST_MARKS <= POST_COUNTS
        is_chance = has_usual_names and has_only_counts and seen.height < _ENOUGH_ROWS
        if self.post_mark and ((is_own and not is_chance) or not post or (own and fold(post) == "threadid")):
            yield f"the column {self.post_mark!r} belongs to posts"
        if is_own and seen.height >= _ENOUGH_ROWS and not is_documented:
            yield f"no two rows have the same {post!r}"

    def _against_events(self, kind: str, mapping: Mapping[str, str]) -> Iterator[str]:
        seen, target = self.seen, mapping.get(REQUIRED[kind][1], "")
        is_sparse = len(seen.values(target)) < 0.8 * seen.height
        if kind == "retweets" and is_sparse and self.as_posts.get("id", target) != target:
            yield f"many rows have no {target!r}"
        if self.says_so(kind, mapping):
            if kind == "follows" and "follow" not in fold(target + mapping.get("follower_id", "")):
                yield from named_otherwise(self.title)
            return
        if kind in _ACTS and (acts := self._acts(mapping)) and seen.share(acts, _ACTS[kind]) < 1:
            yield f"{acts!r} says that not all rows are {kind}, so split it into a file for each kind"
        if kind in _ACTS and seen.is_unique(target) and seen.is_dated_by(target, mapping.get("at", "")):
            yield f"{target!r} is the row's own id"
        if kind == "retweets" and self._names_originals(target):
            return
        if self.text and (kind != "shares" or "id" in self.as_posts):
            yield f"the text in {self.text!r} would be lost"
        if kind == "retweets" and self.named[:1] == ["likes"]:
            yield "its name says likes"
        if (
            kind == "retweets"
            and self.post_mark
            and target == self.as_posts.get("id")
            and seen.is_unique(target)
        ):
            yield f"the column {self.post_mark!r} belongs to posts"

    def _names_originals(self, column: str) -> bool:
        """Whether a column such as `tweet_id` holds the posts that were retweeted, not the rows' own ids."""
        seen, text = self.seen, self.text or ""
        if fold(column) not in ("postid", "tweetid", "statusid") or "retweet_of" in self.as_posts:
            return False
        is_named, are_retweets = self.named[:1] == ["retweets"], seen.mostly(text, _RETWEET)
        if seen.is_dated_by(column, self.as_posts.get("created_at", "")):
            return False
        if not seen.is_unique(column):
            return are_retweets or (is_named and not seen.clashes(column, text))
        return is_named and not (text and (seen.height >= _ENOUGH_ROWS or not are_retweets))

    def _unused(self, mapping: Mapping[str, str]) -> list[str]:
        return [column for column in unused_columns(self.seen.columns, mapping) if not column.isdecimal()]

    def _acts(self, mapping: Mapping[str, str]) -> str:
        """The column that says of each row what was done, if there is one."""
        return next(
            (column for column in self._unused(mapping) if self.seen.share(column, _ANY_ACT) > 0.9), ""
        )

    def _is_own_address(self, mapping: Mapping[str, str]) -> bool:
        """The address of the account or the post itself, which nobody shared."""
        items = self.seen.cells(mapping["item"])
        for ids in (self.seen.cells(mapping.get(name, "")) for name in ("user_id", "post_id")):
            own = sum(
                bool(id and item and item.rstrip("/").endswith((f"/{id}", f"/@{id}", f"={id}")))
                for id, item in zip(ids, items, strict=True)
            )
            if own > len(items) / 2:
                return True
        return False


def named_otherwise(title: str) -> Iterator[str]:
    """Pairs of ids are follows, unless the name says that they are something else and no graph."""
    named = kinds_named(title)
    if "follows" not in named and not re.search(r"(?i)graph|network|^out\.|share", title):
        yield from (f"its name says {kind}" for kind in named if kind in ("likes", "retweets", "comments"))
