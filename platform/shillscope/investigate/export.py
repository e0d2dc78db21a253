"""Results as files for spreadsheets, notebooks and Gephi."""

from pathlib import Path

import polars as pl

from shillscope import detectors
from shillscope.errors import UsageError
from shillscope.files import replacing
from shillscope.investigate import graph_files, neighbourhood
from shillscope.investigate.neighbourhood import PROPERTIES
from shillscope.store import results
from shillscope.store.database import Database, Row
from shillscope.store.labels import WITHOUT_SUSPICION
from shillscope.text import for_spreadsheet, for_terminal
from shillscope_tables.items import for_each_distinct

_TABLE_FILES, GRAPH_FILES = (".csv", ".parquet"), (".graphml", ".gexf")
_OF_WORKSPACE, _OF_SUBJECT = (
    ("suspects", "findings", "members"),
    ("accounts", "posts", "links", "items", "shares"),
)
_TEXT, _TEXTS = pl.String(), pl.List(pl.String())


def check(path: Path, subject: str | None, table: str | None, detector: str | None) -> None:
    """Refuse a wrong call before any server is started."""
    suffix = path.suffix.lower()
    if suffix not in _TABLE_FILES + GRAPH_FILES:
        raise UsageError(f"Cannot tell the format of {path}. End it in .csv, .parquet, .graphml or .gexf.")
    if table and suffix in GRAPH_FILES:
        raise UsageError("--table is for .csv and .parquet. A graph file holds all of them.")
    if table and table not in (_OF_SUBJECT if subject else _OF_WORKSPACE):
        raise UsageError(
            f"--table is one of {', '.join(_OF_WORKSPACE)}; "
            f"or, with an account or finding, one of {', '.join(_OF_SUBJECT)}."
        )
    if detector and subject:
        raise UsageError("Give either --detector or an account or finding, not both.")
    if detector:
        detectors.named(detector)


def export(
    database: Database,
    path: Path,
    subject: str | None,
    table: str | None,
    detector: str | None,
    hops: int,
    limit: int | None,
) -> Row:
    suffix = path.suffix.lower()
    if limit is not None and not subject and suffix in GRAPH_FILES:
        raise UsageError(
            "--limit needs an account or finding here. To export fewer findings, use --detector."
        )
    with replacing(path) as scratch:
        graph = neighbourhood.around(database, subject, hops, limit) if subject else None
        if suffix in GRAPH_FILES:
            graph = graph or neighbourhood.of_all_findings(database, detector)
            graph_files.write(graph, scratch, suffix)
            counts = {name: getattr(graph, name).height for name in _OF_SUBJECT}
        else:
            table = table or ("accounts" if graph else "suspects")
            frame = getattr(graph, table) if graph else _TABLES[table](database, detector)[:limit]
            write_table(frame, scratch, suffix)
            counts = {table: frame.height}
    return {"file": str(path), **counts, "truncated": bool(graph and graph.truncated)}


def _suspects(database: Database, detector: str | None) -> pl.DataFrame:
    rows = results.suspects(database, detector, None)
    reasons = pl.DataFrame(rows, {"id": _TEXT, "detectors": _TEXTS, "findings": _TEXTS, "reason": _TEXT})
    ids = reasons["id"].to_list()
    accounts = neighbourhood.table(database, "properties", PROPERTIES, ids, keys=list(PROPERTIES))
    return accounts.join(reasons, on="id", maintain_order="right")


def _findings(database: Database, detector: str | None) -> pl.DataFrame:
    rows = database.read("evidence.findings", named=0, without_suspicion=WITHOUT_SUSPICION)
    counts = dict.fromkeys(("accounts", "confirmed", "cleared"), pl.Int64())
    schema = {
        "id": _TEXT,
        "detector": _TEXT,
        "score": pl.Float64(),
        **counts,
        "name": _TEXT,
        "summary": _TEXT,
    }
    return pl.DataFrame([row for row in rows if detector in (None, row["detector"])], schema)


def _members(database: Database, detector: str | None) -> pl.DataFrame:
    names = dict.fromkeys(("finding", "detector", "role", "id", "handle"), _TEXT)
    schema = {**names, "score": pl.Float64(), "suspect": pl.Boolean(), "verdict": _TEXT}
    rows = database.read("evidence.memberships", detector=detector)[0]["rows"]
    return pl.DataFrame(rows, schema, orient="row")


_TABLES = {"suspects": _suspects, "findings": _findings, "members": _members}


def write_table(frame: pl.DataFrame, path: Path, suffix: str) -> None:
    with path.open("wb") as file:
        if suffix == ".parquet":
            return frame.write_parquet(file)
        frame = frame.with_columns(pl.col(_TEXTS).list.join(" "))
        texts = (column for column in frame if column.dtype == _TEXT)
        safe = (for_each_distinct(column, _safe).alias(column.name) for column in texts)
        frame.with_columns(safe).write_csv(file, datetime_format="%Y-%m-%dT%H:%M:%SZ")


def _safe(text: str) -> str:
    return for_terminal(for_spreadsheet(text))
