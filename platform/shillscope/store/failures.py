"""The driver's exceptions, as messages that say what to do."""

from neo4j import exceptions

from shillscope.errors import DatabaseUnreachable, DiskFull, HeapTooSmall, ShillscopeError, UsageError
from shillscope.store.address import Address

DriverFailure = (exceptions.Neo4jError, exceptions.DriverError)
CONNECTION_LOST = (exceptions.ServiceUnavailable, exceptions.SessionExpired)

_REPEAT = "What was stored is intact: repeat the command."
# The server seldom passes on the system's own reason.
_CANNOT_WRITE = (
    *("No space left", "not enough space", "quota exceeded", "critical error"),
    *("OutOfDiskSpace", "TransactionLogError", "TransactionCommitFailed", "Could not append transaction"),
)


def _code(error: Exception) -> str:
    return getattr(error, "code", None) or ""


def is_transient(error: Exception) -> bool:
    """Whether the transaction surely did not commit, and may succeed next time."""
    if not isinstance(error, DriverFailure) or "OutOfMemory" in _code(error) or "Terminated" in _code(error):
        return False
    return error.is_retryable()


def explained(error: Exception, address: Address) -> ShillscopeError:
    code, text = _code(error), getattr(error, "message", None) or str(error)
    if isinstance(error, exceptions.AuthError) or code.endswith("AuthenticationRateLimit"):
        return ShillscopeError(
            f"Neo4j at {address.uri} refused the password for user {address.username!r}. "
            "For your own server, check NEO4J_USERNAME and NEO4J_PASSWORD."
        )
    if isinstance(error, exceptions.ConfigurationError):
        return UsageError(f"NEO4J_URI is not an address such as bolt://localhost:7687: {text}")
    if not code.startswith("Neo.ClientError") and any(sign in text or sign in code for sign in _CANNOT_WRITE):
        return DiskFull(
            "Neo4j cannot write to its disk, which usually means that it is full. Free some space "
            f"(and restart a server of your own). {_REPEAT}"
        )
    if "OutOfMemory" in code:
        return HeapTooSmall(
            "Neo4j's heap is too small for this. Raise server.heap in shillscope.toml and run "
            f"`shillscope db stop` (on your own server, raise server.memory.heap.max_size). {_REPEAT}"
        )
    if isinstance(error, CONNECTION_LOST):
        return DatabaseUnreachable(f"Cannot reach Neo4j at {address.uri}. Is it running? {_REPEAT}")
    if code.endswith("DatabaseNotFound"):
        return UsageError(
            f"Neo4j at {address.uri} has no database {address.database!r}. Check NEO4J_DATABASE."
        )
    if code.endswith("Statement.AccessMode"):
        return UsageError("This query writes. Add --write to allow that.")
    if code.startswith(("Neo.ClientError.Statement", "Neo.ClientError.Procedure")):
        return UsageError(f"Neo4j refused the query: {text}")
    return ShillscopeError(f"Neo4j failed: {text}")
