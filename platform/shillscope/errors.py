"""The errors that a user is meant to read. Anything else is a bug."""

from shillscope.answers import FileSummary


class ShillscopeError(Exception):
    """Something failed; the message says what, and what to do. The CLI exits with 1."""


class UsageError(ShillscopeError):
    """A wrong call or bad input. The CLI exits with 2."""


class NotEnoughData(ShillscopeError):
    """A detector lacks the data that it needs; the message says what is missing."""


class DatabaseUnreachable(ShillscopeError):
    """The server is down, or went away in the middle of the work."""


class HeapTooSmall(ShillscopeError):
    """The server ran out of memory for one transaction."""


class FilesRefused(UsageError):
    """Some files of a load were refused. The others were loaded; `summaries` tells of each."""

    def __init__(self, summaries: list[FileSummary]) -> None:
        super().__init__("\n".join(s.message or s.file for s in summaries if s.status == "refused"))
        self.summaries = summaries


class CommitFailed(ShillscopeError):
    """The server could not write a transaction, and refuses all work until it is restarted."""


class DiskFull(CommitFailed):
    """The server's disk is full."""
