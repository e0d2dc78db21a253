"""Files about the chosen findings, as `report` and `export` write them."""

import tempfile
from pathlib import Path

from shillscope.errors import UsageError
from shillscope.investigate import export, report
from shillscope.progress import Progress
from shillscope.store.database import Database

# By the name that the file gets.
KINDS = {
    "report.html": "Report",
    "report-pseudonymised.html": "Report with pseudonyms",
    "members.xlsx": "Accounts, for a spreadsheet",
    "members.csv": "Members, for a script",
    "network.gexf": "Network, for Gephi",
}
MOST = 200  # findings in one file


def make(database: Database, kind: str, findings: list[str]) -> bytes:
    if kind not in KINDS:
        raise UsageError(f"There is no such download. Choose from {', '.join(KINDS)}.")
    if not 0 < len(findings) <= MOST:
        raise UsageError(
            f"Choose from 1 to {MOST} findings or leads. `shillscope report` and `export` take a whole case."
        )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / kind
        if path.suffix == ".html":
            report.write(database, Progress(), path, findings, "pseudonymised" in kind, None)
        else:
            export.of_findings(database, path, findings, "members" if path.stem == "members" else None)
        return path.read_bytes()
