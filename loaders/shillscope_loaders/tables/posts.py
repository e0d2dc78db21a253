"""A table of posts, whatever wrote it, as profiles, posts, retweets and replies."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress

import polars as pl

from shillscope_loaders.files.file import File
from shillscope_loaders.files.text import CutOff
from shillscope_loaders.records.post_synonyms import PROFILE
from shillscope_loaders.records.rows import Rows, fold
from shillscope_loaders.tables.evidence import Evidence
from shillscope_loaders.tables.fields import as_text, blank_to_null, parse_flags, parse_ids
from shillscope_loaders.tables.originals import Originals
from shillscope_loaders.tables.parse import GONE
from shillscope_loaders.tables.post_roles import Roles
from shillscope_tables.kinds import ENTITIES

_BOTH = {name: name for name in ("id", "text", "approximate", "client", "quote_of", *ENTITIES)}
# The role behind each field of each table.
FIELDS = {
    "users": {"id": "author_id", "created_at": "account_created_at", "has_avatar": "has_avatar"}
    | {role: role for role in PROFILE if role not in ("account_created_at", "default_avatar", "avatar")},
    "posts": _BOTH | {name: name for name in ("author_id", "created_at", "lang")},
    "comments": _BOTH
    | {
        "user_id": "author_id",
        "post_id": "answers",
        "at": "created_at",
        "parent_id": "parent_id",
        "former_post_id": "own_id",
    },
    "retweets": {
        "user_id": "author_id",
        "post_id": "retweet_of",
        "at": "created_at",
        "author_id": "retweeted_author",
        "post_created_at": "original_time",
        "approximate": "approximate",
        "former_post_id": "own_id",
    },
}


class Posts:
    def __init__(
        self,
        file: File,
        seen: Evidence,
        mapping: Mapping[str, str],
        chosen: Mapping[str, str],
        again: Callable[[], Iterator[pl.DataFrame]],
    ) -> None:
        """`again` reads the roles of the whole table once more."""
        self.mapping, self._again = mapping, again
        self._roles = Roles(file, seen, mapping, chosen)
        self._originals = Originals(file, self._all_posts)
        self.further_edges = 0  # rows that only repeat a post, for another account that it names
        self._lists_all_links = "mediaurls" in seen.names  # then the other addresses in a text are media

    def tables(self, rows: Rows) -> dict[str, list[Rows]]:
        """`rows` has a column for each role that the table has."""
        if self._roles.has_only_posts(rows.frame):
            return {"posts": [rows]}
        present = set(rows.frame.columns)
        cells = self._roles.settle(rows.frame).with_row_index("place")
        if fold(self.mapping.get("type", "")) == "relationship":  # a post has a row for each account it names
            cells = cells.filter(
                pl.struct("id", "author_id", "text").is_first_distinct() | pl.col("id").is_null()
            )
            self.further_edges += rows.frame.height - cells.height
        if "client" in present:
            cells = cells.with_columns(client=blank_to_null(cells["client"]).str.replace_all("<[^<>]*>", ""))
        if "final_link" in present:
            cells = cells.with_columns(links=pl.coalesce(blank_to_null(cells["final_link"]), "links"))
        if self._lists_all_links and "links" in present:
            cells = cells.with_columns(pl.col("links").fill_null("[]"))
        is_reply = pl.col("answers").is_not_null() & ~pl.col("is_retweet")
        is_deeper = pl.col("reply_to") != pl.col("thread")  # so what it answers is a reply too
        parent = (
            pl.when(is_deeper)
            .then("reply_to")
            .when(pl.col("parent_id") != pl.col("answers"))
            .then("parent_id")
        )
        replies = cells.filter(is_reply).with_columns(parent_id=parent)
        posts = cells.filter(~is_reply, ~pl.col("is_retweet"))
        known = present | {
            "id",
            "answers",
            "parent_id",
            "retweet_of",
            "retweeted_author",
            "has_avatar",
            "own_id",
        }
        known |= {"quote_of"} if present & {"references", "other", "shared"} else set()

        def table(kind: str, part: pl.DataFrame) -> Rows:
            fields = {field: role for field, role in FIELDS[kind].items() if role in known and role in part}
            return rows.at(part["place"], part.select(**fields))

        tables = {
            "posts": [table("posts", posts), table("posts", self._parents(replies, cells["id"]))],
            "retweets": [table("retweets", self._with_originals(cells.filter("is_retweet")))],
            "comments": [table("comments", replies.with_columns(pl.col("text").fill_null("")))],
        }
        if "reposter" in present:
            tables["retweets"].append(table("retweets", _reposts(cells)))
        # A count of followers beside nothing but ids is a fact about the post, as in a set of cascades.
        if present & set(PROFILE) - {"observed_at"} and present & {"text", "handle", "name"}:
            known.add("handle")
            tables["users"] = [table("users", profiles(cells))]
        return tables

    def _parents(self, replies: pl.DataFrame, ids: pl.Series) -> pl.DataFrame:
        """A reply that names whom it answers tells the author of a post that the file may lack."""
        author = "replied_handle" if self._roles.by_handle else "replied_author"
        parents = replies.select("place", id="reply_to", author_id=author).drop_nulls()
        return parents.filter(~pl.col("id").is_in(ids.implode())).unique("id", maintain_order=True)

    def _with_originals(self, retweets: pl.DataFrame) -> pl.DataFrame:
        if self._roles.by_handle:
            retweets = retweets.with_columns(retweeted_author=pl.col("retweeted_handle"))
        unknown = pl.col("retweet_of").is_null()
        if not retweets.select(unknown.any()).item():
            return retweets
        name = pl.when(unknown).then(pl.coalesce("retweeted_handle", "retweeted_author", pl.lit("")))
        found = self._originals.find(retweets.select("text", handle=name))
        return retweets.with_columns(
            retweet_of=pl.coalesce("retweet_of", found["id"]),
            retweeted_author=pl.coalesce(found["author_id"], "retweeted_author"),
        )

    def _all_posts(self) -> Iterator[pl.DataFrame]:
        with suppress(CutOff):
            for cells in self._again():
                yield self._roles.settle(cells).select("id", "author_id", "handle", "text", "is_retweet")


def profiles(cells: pl.DataFrame) -> pl.DataFrame:
    """Each author once for each time it was seen, with the last value of each field."""
    ids, faults = parse_ids(cells["author_id"])  # a row with a bad author is rejected once, as a message
    is_bad = pl.any_horizontal(ids.is_null(), ids.is_in(GONE), *(where for where, _ in faults))
    cells = cells.filter(~is_bad.fill_null(False))
    if "avatar" in cells.columns:
        address = as_text(cells["avatar"])
        is_default = address.str.contains("default_profile")
        from_address = pl.when(address.str.contains("twimg.com", literal=True) | is_default).then(~is_default)
        cells = cells.with_columns(
            has_avatar=pl.coalesce(~parse_flags(cells["default_avatar"]).values, from_address)
        )
    roles = [role for role in ("place", *FIELDS["users"].values()) if role in cells.columns]
    key = [role for role in ("author_id", "observed_at") if role in roles]
    return cells.select(roles).group_by(key, maintain_order=True).agg(pl.all().last(ignore_nulls=True))


def _reposts(cells: pl.DataFrame) -> pl.DataFrame:
    return cells.drop_nulls("reposter").select(
        "place", author_id="reposter", retweet_of="id", created_at="reposted_at", retweeted_author="author_id"
    )
