"""The driver's exceptions, as messages that say what to do."""

import re
import ssl
from collections.abc import Callable, Iterator

from neo4j import exceptions

from shillscope.errors import (
    CommitFailed,
    DatabaseUnreachable,
    DiskFull,
    HeapTooSmall,
    ShillscopeError,
    UsageError,
)
from shillscope.store.address import Address

DriverFailure = (exceptions.Neo4jError, exceptions.DriverError)
CONNECTION_LOST = (exceptions.ServiceUnavailable, exceptions.SessionExpired)

_REPEAT = "What was stored is intact: repeat the command."
_NO_SPACE = ("No space left", "not enough space", "quota exceeded", "OutOfDiskSpace")
# The server seldom passes on the system's own reason.
_CANNOT_COMMIT = (
    "critical error",
    "TransactionLogError",
    "TransactionCommitFailed",
    "Could not append transaction",
)
_MEMORY_RETRIES = 3
_OLDEST_SERVER = (5, 26)  # our Cypher has dynamic labels and types


def _code(error: Exception) -> str:
    return getattr(error, "code", None) or ""


def may_retry(error: Exception, failures: int) -> bool:
    """Whether the transaction surely did not commit, and may succeed next time."""
    if not isinstance(error, DriverFailure) or "Terminated" in _code(error):
        return False
    # Other transactions may soon free the memory. If not, waiting is of less use than a smaller batch.
    return error.is_retryable() and ("OutOfMemory" not in _code(error) or failures <= _MEMORY_RETRIES)


def _beneath(error: BaseException | None) -> Iterator[BaseException]:
    """An error and all that led to it."""
    if error:
        yield error
        for each in (*getattr(error, "exceptions", ()), error.__cause__ or error.__context__):
            yield from _beneath(each)


def _unreachable(error: Exception, address: Address) -> DatabaseUnreachable:
    causes = [cause for cause in _beneath(error) if isinstance(cause, OSError)]
    for cause in causes:
        if isinstance(cause, ssl.SSLCertVerificationError):
            return DatabaseUnreachable(
                f"The certificate of Neo4j at {address.uri} was refused: {cause.verify_message.rstrip('.')}. "
                "Mend it, or name your own authority's certificate in SSL_CERT_FILE."
            )
    why = f" ({causes[-1].strerror or causes[-1]})" if causes else ""
    hint = (
        "Does it use TLS?" if any(isinstance(cause, ssl.SSLError) for cause in causes) else "Is it running?"
    )
    return DatabaseUnreachable(f"Cannot reach Neo4j at {address.uri}{why}. {hint} {_REPEAT}")


def check_version(agent: str, address: Address) -> None:
    """`agent` is such as Neo4j/5.26.30, or Neo4j/2026.08.1."""
    found = re.search(r"/(\d+)\.(\d+)", agent)
    if found and (int(found[1]), int(found[2])) < _OLDEST_SERVER:
        raise ShillscopeError(
            f"The server at {address.uri} is {agent.replace('/', ' ')}, and shillscope needs Neo4j 5.26 "
            "or later. Nothing was changed. Upgrade it, or unset NEO4J_URI to use the workspace's own."
        )


def explained(error: Exception, address: Address, disk_is_full: Callable[[], bool]) -> ShillscopeError:
    code, text = _code(error), getattr(error, "message", None) or str(error)
    if isinstance(error, exceptions.AuthError) or code.endswith("AuthenticationRateLimit"):
        return ShillscopeError(
            f"Neo4j at {address.uri} refused the password for user {address.username!r}. "
            "For your own server, check NEO4J_USERNAME and NEO4J_PASSWORD."
        )
    if isinstance(error, exceptions.ConfigurationError):
        return UsageError(f"NEO4J_URI is not an address such as bolt://localhost:7687: {text}")
    said = (
        "" if code.startswith("Neo.ClientError") else f"{code} {text}"
    )  # a client's error may quote anything
    cannot_commit = any(sign in said for sign in _CANNOT_COMMIT)
    if any(sign in said for sign in _NO_SPACE) or (cannot_commit and disk_is_full()):
        return DiskFull(
            f"Neo4j's disk is full. Free some space (and restart a server of your own). {_REPEAT}"
        )
    if cannot_commit:
        return CommitFailed(
            f"Neo4j could not commit: {text.rstrip('.')}. Its logs/debug.log has the cause "
            f"(restart a server of your own). {_REPEAT}"
        )
    if "OutOfMemory" in code:
        return HeapTooSmall(
            "Neo4j has too little memory for this. Raise server.heap in shillscope.toml and run "
            "`shillscope db stop`. On your own server, raise server.memory.heap.max_size; on a hosted one, "
            f"wait until it is less busy, or narrow the work. {_REPEAT}"
        )
    if isinstance(error, CONNECTION_LOST):
        return _unreachable(error, address)
    if code.endswith("DatabaseNotFound"):
        return UsageError(
            f"Neo4j at {address.uri} has no database {address.database!r}. Check NEO4J_DATABASE."
        )
    if code.endswith("Statement.AccessMode"):
        return UsageError("This query writes. Add --write to allow that.")
    if code.startswith(("Neo.ClientError.Statement", "Neo.ClientError.Procedure")):
        return UsageError(f"Neo4j refused the query: {text}")
    return ShillscopeError(f"Neo4j failed: {text}")
