"""Ways to reach whoever is behind a message: links, handles, phone numbers and wallets."""

import re

import polars as pl

from shillscope.detectors.comments.numbers import phone_numbers
from shillscope.detectors.network import Network
from shillscope.measures.alphabets import LOOKALIKES
from shillscope.measures.text import without_addressees
from shillscope_tables import links
from shillscope_tables.items import for_each_distinct

ADDRESSES = ("link", "handle", "number", "wallet")

_HANDLE = r"(?i)[a-z0-9._+-]*@[a-z0-9_][a-z0-9_.-]{2,}[a-z0-9_](?:@[a-z0-9.-]*[a-z])?"
_MESSENGER_ID = r"^[a-z_]{2,14}[0-9]{5,10}$"  # written without @; no product has so many digits
_WALLET = r"[A-Za-z0-9]{26,110}"

# Where fans send each other. A link there leads to no third party.
_PLATFORMS = (
    r"^(?:[\w-]+\.)*(?:youtube\.com|youtu\.be|wikipedia\.org|spotify\.com|imdb\.com|genius\.com|x\.com|reddit\.com"
    r"|bsky\.app)(?:/|$)"
)
# Endings of public bodies and charities.
_PUBLIC_SITE = (
    r"^[^/]*\.(?:(?:gov|edu|mil|int|org)|(?:gov|gob|gouv|go|gc|edu|ac|org|or|nhs)\.[a-z]{2})(?:/|$)"
)
# People cite an article, which has a title, a long number or a deep path. A pitch leads to a front door.
_ARTICLE = r"/(?:[^/]*[^/_-][_-][^/_-]+[_-][^/_-]|[^/]+/[^/]|(?:.*[_-])?\d{4})|\.s?html?$"
_SHORT_CODE = r"^[^/]+/(?:[\w-]*[A-Z]|[\w-]*\d[a-z]|[\w-]*[a-z]\d)[\w-]*$"
_SITE_NAME = r"^(?:.*\.)??([^.]+)(?:\.\w{2,3})?\.\w+$"
_SHORT_HOST = 7  # characters: t.me and bit.ly, where the path says whose the link is


def addresses(messages: pl.DataFrame, network: Network) -> pl.DataFrame:
    """
    A row for each `message` and `thing` in it, with its `kind` and `label`, and:

    - `site`: what links of one owner share; `word`: the site's name without its ending
    - `cited`: "platform", "public" or "article", where honest people have reason to pass it on
    - `hidden`: a short code, behind which anything may be
    - `listed`: only the file names it, and not the text
    - `doubtful`: it may be a full stop without its space
    - `disguised`: the text does not spell it plainly
    """
    written = _written_links(messages)
    listed = _listed_links(messages, network)
    # A text may show a link cut short, or in place of the real one.
    spelled = written.select("message", "link", listed=False).unique()
    listed = listed.join(spelled, on=["message", "link"], how="left").with_columns(
        pl.col("listed").fill_null(True)
    )
    written = written.join(listed, on=["message", "host"], how="anti")
    found = [_described(pl.concat([listed, written], how="diagonal")), *_contacts(messages)]
    rows = pl.concat(found, how="diagonal").with_columns(
        pl.col("hidden", "doubtful", "disguised").fill_null(False),
        thing=pl.concat_str("kind", pl.coalesce("same", "label"), separator=":"),
    )
    return rows.drop("same", "host").unique(["message", "thing"], keep="first", maintain_order=True)


def _each(messages: pl.DataFrame, text: pl.Expr, pattern: str, hint: str) -> pl.DataFrame:
    """The matches of `pattern`, which is looked for only in the texts that have the cheaper `hint`."""
    likely = messages.select("message", "text", "plain").filter(pl.col("plain").str.contains(hint))
    found = likely.select("message", "text", found=text.str.extract_all(pattern))
    found = found.explode("found", empty_as_null=False).drop_nulls("found")
    return found.with_columns(disguised=~pl.col("text").str.contains(pl.col("found"), literal=True)).drop(
        "text"
    )


def _written_links(messages: pl.DataFrame) -> pl.DataFrame:
    rows = _each(messages, pl.col("plain").str.replace_all(_HANDLE, " "), links.WRITTEN, r"\w\.\w\w")
    rows = rows.with_columns(link=for_each_distinct(rows["found"], _link)).drop_nulls("link")
    clear = pl.col("found").str.to_lowercase().str.contains(links.CLEAR)
    return rows.select("message", "link", "disguised", doubtful=~clear | pl.col("disguised"), host=_host())


def _link(written: str) -> str | None:
    """Latin letters mixed with their twins from another script stand for a Latin name."""
    host = re.sub(r"^\w+://|/.*", "", written)
    if any(re.search("[a-z]", label) and not label.isascii() for label in host.lower().split(".")):
        written = written.replace(host, host.lower().translate(str.maketrans(LOOKALIKES)), 1)
    return links.from_text(written)


def _listed_links(messages: pl.DataFrame, network: Network) -> pl.DataFrame:
    """The links that the loaded files list. A share is tied to its message by its account and time."""
    items = network.items.with_columns(item=pl.int_range(pl.len(), dtype=pl.Int32))
    items = items.filter(pl.col("kind") == "link", pl.col("domain") != "t.co").select("item", link="value")
    shares = network.shares.join(items, on="item").select("user", "link", exact="at")
    alone = messages.select("message", "user", "exact").join(shares, on="user", how="semi")
    alone = alone.filter(pl.len().over("user", "exact") == 1)
    rows = alone.join(shares, on=["user", "exact"], nulls_equal=True)
    return rows.select("message", "link", host=_host()).sort("message", "link")


def _host() -> pl.Expr:
    return pl.col("link").str.extract(r"^https://([^/?]*)")


def _described(rows: pl.DataFrame) -> pl.DataFrame:
    whole = pl.col("link").str.strip_prefix("https://")
    page = whole.str.replace(r"\?.*", "")
    on_platform, hidden = page.str.contains(_PLATFORMS), page.str.contains(_SHORT_CODE)
    short_host = pl.col("host").str.len_chars() <= _SHORT_HOST
    shared_host = on_platform | hidden | short_host
    return rows.with_columns(
        kind=pl.lit("link"),
        label=pl.when(shared_host & ~hidden).then(page).otherwise("host"),
        same=pl.when(on_platform).then(whole).otherwise(page),  # elsewhere a query often differs by account
        site=pl.when(shared_host).then(whole).otherwise("host"),
        word=pl.when(~shared_host | (page == pl.col("host"))).then(pl.col("host").str.extract(_SITE_NAME)),
        hidden=hidden,
        cited=pl.when(on_platform)
        .then(pl.lit("platform"))
        .when(page.str.contains(_PUBLIC_SITE))
        .then(pl.lit("public"))
        .when(page.str.contains(_ARTICLE) & ~short_host)
        .then(pl.lit("article")),
    )


def _contacts(messages: pl.DataFrame) -> list[pl.DataFrame]:
    found = pl.col("found")
    unlinked = pl.col("plain").str.replace_all(r"(?i)(?:https?://|www\.|[a-z]\.[a-z]{2,}/)[!-~]*", " ")

    handles = _each(messages, without_addressees(pl.col("plain")), _HANDLE, "@")
    handles = handles.with_columns(kind=pl.lit("handle"), label=found.str.to_lowercase())
    # An account that replies are addressed to takes part in the conversation.
    first = pl.col("plain").str.extract(r"^\s*\.?((?:@[\w.@-]+[,:]?\s+)+)").str.extract_all(_HANDLE)
    addressed = messages.select(label=first).explode("label", empty_as_null=False).drop_nulls()
    addressed = addressed.group_by(pl.col("label").str.to_lowercase()).len("addressed")
    handles = handles.join(addressed, on="label", how="left", maintain_order="left")
    handles = handles.filter(pl.col("addressed").fill_null(0) <= pl.len().over("label") / 2).drop("addressed")

    ids = _each(messages, unlinked.str.replace_all(_HANDLE, " "), "[A-Za-z0-9_]+", "[a-z][0-9]{5}")
    ids = ids.filter(found.str.contains(_MESSENGER_ID)).with_columns(kind=pl.lit("handle"), label=found)

    wallets = _each(messages, unlinked, _WALLET, _WALLET)
    is_random = found.str.count_matches(r"[0-9][A-Za-z]") >= 2
    wallets = wallets.filter(is_random, found.str.extract_all(".").list.n_unique() >= 10).with_columns(
        kind=pl.lit("wallet"), label=found
    )

    with_digits = messages.filter(pl.col("plain").str.contains("[0-9]"))
    numbers = phone_numbers(
        messages, with_digits.with_columns(plain=unlinked.str.replace_all(f"{_WALLET}|@\\w+", " "))
    )
    return [*(rows.drop("found") for rows in (handles, ids, wallets)), numbers]
