"""The many ways in which a table of posts marks retweets, replies and quotes, brought to one."""

from collections.abc import Mapping

import polars as pl

from shillscope_loaders.files.file import File
from shillscope_loaders.records.post_synonyms import PERMALINK, POST_MARKS, RELATIONS, ROLES
from shillscope_loaders.records.rows import fold
from shillscope_loaders.tables.addresses import post_ids
from shillscope_loaders.tables.evidence import Evidence
from shillscope_loaders.tables.fields import RUINED, as_text, blank_to_null, nullify, parse_flags, parse_ids
from shillscope_loaders.tables.originals import digest

_POST_IDS = ("retweet_of", "reply_to", "thread", "parent_id", "quote_of", "shared", "other")
_ACCOUNT_IDS = ("retweeted_author", "replied_author", "other_author", "reposter")
_PLAIN = {"id", "author_id", "created_at", "text", "lang", "approximate", "hashtags", "mentions"}
_TYPES = {"retweet_of": "retweet|repost", "reply_to": "repl", "quote_of": "quot"}
# Telegram numbers users and channels apart, and its own exports say which is meant.
_PEERS = {"peeridchannelid": "channel", "fwdfromfromidchannelid": "channel", "fromiduserid": "user"}
_RT = r"^RT\s@(\w+):"
_TRUE = r"(?i)^(true|yes|1)"


class Roles:
    """What the first rows show of a table's habits, and each batch's roles in the light of that."""

    def __init__(
        self, file: File, seen: Evidence, mapping: Mapping[str, str], chosen: Mapping[str, str]
    ) -> None:
        self.file, self.mapping = file, mapping
        id, author = mapping.get("id", ""), mapping.get("author_id", "")
        self._id_is_address = fold(id) in PERMALINK and "id" not in chosen
        is_id = fold(author).endswith(("id", "idstr")) and not fold(author).endswith("uniqueid")
        self.by_handle = bool(author) and not is_id and not seen.is_number(author)
        self._peers = {
            role: _PEERS[fold(column)]
            for role, column in mapping.items()
            if fold(column) in _PEERS and role not in chosen
        }
        # rtweet writes x123, so that no spreadsheet rounds it.
        self._is_guarded = fold(id) == "statusid" and seen.share(id, r"^x\d{6,}$") == 1
        self._is_escaped = any("tweet" in name or "conversation" in name for name in seen.names & POST_MARKS)
        # Where the file marks its retweets, an unmarked `RT @` was typed by hand.
        flagged = seen.share(mapping.get("is_retweet", ""), _TRUE)
        self._marks_retweets = bool(flagged or seen.values(mapping.get("retweet_of", "")))

    def has_only_posts(self, cells: pl.DataFrame) -> bool:
        """Whether these rows are plain posts as they stand, which saves the work of `settle`."""
        present = set(cells.columns)
        is_plain = "id" in present and present <= _PLAIN
        if not is_plain or self._id_is_address or self._is_guarded or self._is_escaped or self._peers:
            return False
        return "text" not in present or not as_text(cells["text"]).str.starts_with("RT").any()

    def settle(self, cells: pl.DataFrame) -> pl.DataFrame:
        """Every role as a column. `is_retweet` is a flag, and `answers` is the post that a reply is on."""
        present = set(cells.columns)
        texts = [as_text(cells[role]).alias(role) for role in present & {"id", "author_id", "text", "handle"}]
        cells = cells.with_columns(texts).with_columns(
            self._reference(role, cells[role]).alias(role)
            for role in present & (set(RELATIONS) - {"original_time"})
        )
        cells = cells.with_columns(
            pl.lit(None, pl.String).alias(role) for role in ROLES if role not in present
        )
        cells = cells.with_columns(own_id=pl.lit(None, pl.String))
        cells = cells.with_columns((kind + pl.col(role)).alias(role) for role, kind in self._peers.items())
        if self._is_guarded:
            cells = cells.with_columns(
                pl.col("id", "author_id", *_POST_IDS, *_ACCOUNT_IDS).str.strip_prefix("x")
            )
        if self._is_escaped:
            plain = pl.col("text").str.replace_many(["&lt;", "&gt;", "&amp;"], ["<", ">", "&"])
            cells = cells.with_columns(plain)
        if "references" in present:
            cells = cells.with_columns(
                **{role: pl.coalesce(role, _listed(words)) for role, words in _TYPES.items()}
            )
        return self._relate(self._with_ids(cells, present), present)

    def _reference(self, role: str, column: pl.Series) -> pl.Series:
        text = blank_to_null(column)
        if role not in (*_POST_IDS, *_ACCOUNT_IDS) or not text.count():
            return text
        text, faults = parse_ids(text)
        rounded = [where for where, cause in faults if cause == RUINED and where.any()]
        for where in rounded:
            text = nullify(text, where)
            self.file.note(
                f"Warning: ids in {self.mapping.get(role, role)!r} were rounded by a spreadsheet "
                "or a float, and were not used, so some replies or retweets may count as posts. "
                "Export them again as text."
            )
        text = nullify(text, text.is_in(["0", "-1"]))
        return (
            post_ids(text) if role == "quote_of" and fold(self.mapping.get(role, "")) == "quoteurl" else text
        )

    def _with_ids(self, cells: pl.DataFrame, present: set[str]) -> pl.DataFrame:
        if "id" not in present:
            self.file.note(
                "There is no id column, so each post's id was made from its author, time and text."
            )
            parts = cells.select(pl.col("author_id", "created_at", "text").cast(pl.String).fill_null(""))
            made = digest(parts.select(pl.concat_str(pl.all(), separator="\n")).to_series())
            return cells.with_columns(id="post:" + made, thread=pl.lit(None, pl.String))
        ids, faults = parse_ids(cells["id"])  # a faulty one stays as it is, to be rejected
        is_faulty = pl.any_horizontal(False, *(where for where, _ in faults))
        cells = cells.with_columns(id=pl.when(is_faulty).then("id").otherwise(ids))
        if self._id_is_address:
            cells = cells.with_columns(id=post_ids(cells["id"]))
            if fold(self.mapping.get("author_id", "")) == "facebookid":  # as Facebook writes it: PAGE_POST
                number = pl.col("id").str.extract(r"^(\d+)$")
                cells = cells.with_columns(id=pl.coalesce(pl.col("author_id") + "_" + number, "id"))
        elif "chat" not in present:
            cells = cells.with_columns(own_id="id")
        if "chat" in present:
            self.file.note("Messages are numbered within their chat, so each id was made as CHAT/NUMBER.")
            local = ("id", "reply_to", "thread", "parent_id")
            cells = cells.with_columns(
                pl.coalesce(pl.col("chat") + "/" + pl.col(role), role).alias(role) for role in local
            )
        return cells

    def _relate(self, cells: pl.DataFrame, present: set[str]) -> pl.DataFrame:
        says = {
            role: pl.col("type").str.contains(f"(?i){words}").fill_null(False)
            for role, words in _TYPES.items()
        }
        has_words = pl.col("text").str.strip_chars().fill_null("") != ""
        cells = cells.with_columns(
            **{role: pl.coalesce(role, pl.when(said).then("other")) for role, said in says.items()},
            retweeted_author=pl.coalesce(
                "retweeted_author", pl.when(says["retweet_of"]).then("other_author")
            ),
            is_retweet=parse_flags(cells["is_retweet"]).values.fill_null(False),
        ).with_columns(
            retweet_of=pl.coalesce("retweet_of", pl.when(~has_words).then("shared")),
            quote_of=pl.coalesce("quote_of", pl.when(has_words).then("shared")),
            handle=pl.coalesce("handle", pl.when(self.by_handle).then("author_id")),
        )
        named = pl.any_horizontal(pl.col("retweeted_author", "retweeted_handle").is_not_null())
        in_text = pl.col("text").str.extract(_RT)
        is_marked = (
            pl.col("is_retweet") | says["retweet_of"] | (in_text.is_not_null() & (not self._marks_retweets))
        )
        # A retweet needs its original, by id or by text.
        is_retweet = pl.col("retweet_of").is_not_null() | (
            has_words & pl.col("shared").is_null() & (named | is_marked)
        )
        thread = pl.when(pl.col("thread") != pl.col("id")).then("thread")
        has_author = "author_id" in present
        cells = cells.with_columns(
            is_retweet=is_retweet & has_author,
            is_marked=is_marked & ~is_retweet & pl.col("shared").is_null(),
            retweeted_handle=pl.coalesce("retweeted_handle", in_text),
            answers=pl.when(has_author).then(pl.coalesce("reply_to", thread, "parent_id")),
        )
        if cells["is_marked"].any():
            self.file.note(
                "Warning: some rows are marked as retweets but name no original, and were read as posts."
            )
        return cells


def _listed(words: str) -> pl.Expr:
    """The id that goes with a type in `referenced_tweets`, as JSON, Python or R writes that list."""
    cell = pl.col("references")
    types = cell.str.extract_all(r"""(type=|["'])(retweeted|replied_to|quoted)\b""")
    ids = cell.str.extract_all(r"""\bid["']?\s*[:=]\s*(c\()?["']?\d+["']?(, ["']\d+["'])*""")
    is_type = types.list.eval(pl.element().str.contains(words))
    id = ids.list.join(" ").str.extract_all(r"\d+").list.get(is_type.list.arg_max(), null_on_oob=True)
    return pl.when(is_type.list.any()).then(id)
