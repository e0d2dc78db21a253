"""Files about the chosen findings."""

import csv
import tempfile
from pathlib import Path

from shillscope.detectors import DETECTORS
from shillscope.errors import UsageError
from shillscope.investigate import explain, graph_files, neighbourhood, report
from shillscope.progress import Progress
from shillscope.store.database import Database
from shillscope.text import for_spreadsheet, for_terminal

# By the name that the file gets.
KINDS = {
    "report.html": "Report",
    "report-pseudonymised.html": "Report with pseudonyms",
    "members.csv": "Members, for a spreadsheet",
    "network.gexf": "Network, for Gephi",
}
MOST = 200  # findings in one file


def make(database: Database, kind: str, findings: list[str]) -> bytes:
    if kind not in KINDS:
        raise UsageError(f"There is no such download. Choose from {', '.join(KINDS)}.")
    if not 0 < len(findings) <= MOST:
        raise UsageError(
            f"Choose from 1 to {MOST} findings. `shillscope report` and `export` take a whole case."
        )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / kind
        if path.suffix == ".html":
            report.write(database, Progress(), path, findings, "pseudonymised" in kind, None, only=True)
        elif path.suffix == ".csv":
            _write_members(database, findings, path)
        else:
            graph_files.write(neighbourhood.of_findings(database, findings), path, path.suffix)
        return path.read_bytes()


def _write_members(database: Database, findings: list[str], path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(("finding", "detector", "role", "id", "handle", "score", "accused", "verdict"))
        for found in (explain.finding(database, id, {}) for id in findings):
            for member in found["members"]:
                accused = member["role"] in DETECTORS[found["detector"]].suspect_roles
                names = (for_terminal(for_spreadsheet(member[key] or "")) for key in ("role", "id", "handle"))
                standing = (member["score"], str(accused).lower(), member["verdict"])
                writer.writerow((found["id"], found["detector"], *names, *standing))
