"""What some words may name: a finding, an account, a post, a link, a domain or a hashtag. All by index."""

import polars as pl

from shillscope.store import results
from shillscope.store.database import Database, Row
from shillscope_tables import items, links

LIMIT = 25
LONGEST = 2000  # characters; an index holds nothing much longer
_LINKS_OF_A_DOMAIN = 500


def findings(database: Database, words: str) -> list[str]:
    return [words, *(row["id"] for row in database.read("review.findings_of_post", id=words, limit=LIMIT))]


def accounts(database: Database, words: str) -> list[str]:
    """By id, or by the beginning of a handle."""
    beginnings = results.spellings(database, words)
    rows = database.read("results.account_by_id", id=words)
    rows += database.read("review.accounts_beginning", beginnings=beginnings, limit=LIMIT)
    return list(dict.fromkeys(row["id"] for row in rows))


def pushed(database: Database, words: str) -> list[Row]:
    """Items, however the words spell them. A bare domain gives its links."""
    kinds = [None, "link", "hashtag", "mention", "domain"]
    ids = items.identified(pl.DataFrame({"item": [words] * len(kinds), "kind": kinds}))["item"].to_list()
    if words.startswith(("#", "@")):
        ids = ids[:1]
    link = None if "/" in words.split("://")[-1].rstrip("/") else links.canonical(words)
    return described(database, [*ids, words], link and links.domain_of(link))


def described(database: Database, ids: list[str], domain: str | None = None) -> list[Row]:
    return database.read("review.items", ids=ids, domain=domain, each=_LINKS_OF_A_DOMAIN, limit=LIMIT)
