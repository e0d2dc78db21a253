"""Where a Neo4j server is, and how to sign in."""

import os
from dataclasses import dataclass, field

from shillscope.errors import UsageError


@dataclass(frozen=True)
class Address:
    uri: str
    username: str
    password: str | None = field(repr=False)
    database: str | None


def from_environment() -> Address | None:
    """The user's own server, if NEO4J_URI names one."""
    uri = os.environ.get("NEO4J_URI")
    if not uri:
        return None
    if "@" in uri:  # it would end up in messages and logs
        raise UsageError("NEO4J_URI must not hold credentials. Use NEO4J_USERNAME and NEO4J_PASSWORD.")
    return Address(
        uri,
        os.environ.get("NEO4J_USERNAME") or "neo4j",
        os.environ.get("NEO4J_PASSWORD") or None,
        os.environ.get("NEO4J_DATABASE") or None,
    )
