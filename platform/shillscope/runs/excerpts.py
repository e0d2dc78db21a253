"""After a scan the graph holds only an excerpt, in which the suspects are the norm."""

from collections.abc import Collection, Mapping

from shillscope.errors import UsageError
from shillscope.progress import Progress
from shillscope.store import schema
from shillscope.store.database import Database, Row


def check(
    database: Database, chosen: Collection[str], states: Mapping[str, Row], rejudge: bool, progress: Progress
) -> None:
    """A run may replace a scan's results only when it is told to."""
    scanned = [name for name in chosen if "scan" in states.get(name, {})]
    if scanned and not rejudge:
        raise UsageError(
            f"The results of {', '.join(scanned)} come from a scan, and this workspace holds only an "
            "excerpt of its data. Judged on that alone they would be wrong, so nothing was changed. Repeat "
            "the scan or, if you have loaded all the data since, use `shillscope run --rejudge`."
        )
    if schema.graph_record(database).get("excerpt"):
        progress.note("This workspace holds a scan's excerpt. This run judges only what is in the graph.")
