"""Results as files for spreadsheets, notebooks and Gephi."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from shillscope import detectors
from shillscope.errors import UsageError
from shillscope.files import replacing
from shillscope.investigate import graph_files, members, neighbourhood, table_files
from shillscope.investigate.neighbourhood import PROPERTIES, Neighbourhood
from shillscope.store import results
from shillscope.store.database import Database, Row
from shillscope.store.labels import WITHOUT_SUSPICION

_TABLE_FILES, GRAPH_FILES = (".csv", ".xlsx", ".parquet"), (".graphml", ".gexf")
_OF_WORKSPACE, _OF_SUBJECT = (
    ("suspects", "findings", "members"),
    ("accounts", "posts", "links", "items", "shares"),
)
_TEXT, _TEXTS = pl.String(), pl.List(pl.String())


def check(path: Path, subject: str | None, table: str | None, detector: str | None) -> None:
    """Refuse a wrong call before any server is started."""
    suffix = path.suffix.lower()
    if suffix not in _TABLE_FILES + GRAPH_FILES:
        raise UsageError(
            f"Cannot tell the format of {path}. End it in .csv, .xlsx, .parquet, .graphml or .gexf."
        )
    if table and suffix in GRAPH_FILES:
        raise UsageError("--table is for .csv, .xlsx and .parquet. A graph file holds all of them.")
    if table and table not in ((*_OF_SUBJECT, "members") if subject else _OF_WORKSPACE):
        raise UsageError(
            f"--table is one of {', '.join(_OF_WORKSPACE)}; "
            f"or, with an account or finding, one of {', '.join(_OF_SUBJECT)}; or a finding's members."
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
    if subject:
        if (about := results.subject(database, subject)).kind != "account":
            return of_findings(database, path, [about.id], table, hops, limit)
        if table == "members":
            raise UsageError(f"Only a finding has members, and {subject!r} is an account.")
        return _write_piece(neighbourhood.around(database, subject, hops, limit), path, table)
    if path.suffix.lower() not in GRAPH_FILES:
        table = table or "suspects"
        return _write_table(_TABLES[table](database, detector), path, table, limit)
    if limit is not None:
        raise UsageError(
            "--limit needs an account or finding here. To export fewer findings, use --detector."
        )
    return _write_piece(neighbourhood.of_all_findings(database, detector), path, None)


def of_findings(
    database: Database,
    path: Path,
    ids: Sequence[str],
    table: str | None,
    hops: int = 1,
    limit: int | None = None,
) -> Row:
    """For `export` and the review's downloads alike. It says nothing that comes from another finding."""
    neighbourhood.check(hops, limit)
    if table == "members" or (not table and path.suffix.lower() == ".xlsx"):
        return _write_table(members.of_chosen(database, ids), path, "members", limit)
    return _write_piece(neighbourhood.of_findings(database, ids, hops, limit), path, table)


def _write_piece(piece: Neighbourhood, path: Path, table: str | None) -> Row:
    if (suffix := path.suffix.lower()) in GRAPH_FILES:
        with replacing(path) as scratch:
            graph_files.write(piece, scratch, suffix)
        written = {"file": str(path)} | {name: getattr(piece, name).height for name in _OF_SUBJECT}
    else:
        table = table or "accounts"
        written = _write_table(getattr(piece, table), path, table, None)
    return written | {"truncated": piece.truncated}


def _write_table(frame: pl.DataFrame, path: Path, table: str, limit: int | None) -> Row:
    if (suffix := path.suffix.lower()) == ".xlsx" and table == "members":
        frame = members.by_account(frame)
    frame = frame[:limit]
    with replacing(path) as scratch:
        table_files.write(frame, scratch, suffix)
    return {"file": str(path), table: frame.height, "truncated": False}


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


_TABLES = {"suspects": _suspects, "findings": _findings, "members": members.table}
