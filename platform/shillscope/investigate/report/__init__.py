"""The case as one HTML file that needs no network."""

import base64
import csv
import hashlib
from collections.abc import Sequence
from contextlib import ExitStack
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2

from shillscope.detectors import DETECTORS, FLAG_THRESHOLD
from shillscope.errors import UsageError
from shillscope.files import replacing
from shillscope.investigate import wording
from shillscope.investigate.report import contents
from shillscope.investigate.report.names import Names, Pseudonyms
from shillscope.progress import Progress
from shillscope.store.database import Database, Row
from shillscope.text import counted, for_page, for_spreadsheet, for_terminal

LARGEST = 9_500_000  # bytes


def write(
    database: Database,
    progress: Progress,
    path: Path,
    chosen: Sequence[str],
    pseudonymise: bool,
    key: Path | None,
) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise UsageError(f"A report is HTML, so end {path} in .html. For PDF, print it from a web browser.")
    if key and not pseudonymise:
        raise UsageError("--key lists the pseudonyms, so it needs --pseudonymise.")
    if key and key.resolve() == path.resolve():
        raise UsageError("--key must name another file than the report.")
    names = Pseudonyms() if pseudonymise else Names()
    with ExitStack() as stack:
        scratch, key_scratch = (stack.enter_context(replacing(p)) if p else None for p in (path, key))
        assert scratch
        scratch.write_bytes(_within_size(contents.gather(database, names, chosen, progress)))
        if key_scratch and isinstance(names, Pseudonyms):
            _write_key(names, key_scratch)


def _within_size(case: Row) -> bytes:
    """The longest list gives way until the page fits. The page says how much of each it shows."""
    template, assets = environment().get_template("report.html.j2"), _assets()
    while len(page := template.render(case | assets).encode()) > LARGEST:
        rows_each = {"suspects": 1, "others": 2, "verdicts": 1, "inputs": 1, "detailed": 300}
        longest = max(rows_each, key=lambda name: len(case[name]) * rows_each[name])
        if not case[longest]:
            break
        case = case | {longest: case[longest][: len(case[longest]) * 2 // 3]}
    return page


def environment(*packages: str) -> jinja2.Environment:
    """For the report's templates, and those of these packages, which may use its macros."""
    made = jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.PackageLoader(name, ".") for name in (*packages, __name__)]),
        autoescape=True,
        finalize=_printable,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.filters |= {"counted": counted} | {
        name: getattr(wording, name) for name in ("readable", "score", "amount", "standing", "item")
    }
    made.globals |= {"described": DETECTORS, "threshold": FLAG_THRESHOLD, "wording": wording}
    return made


def asset(name: str) -> str:
    return (files(__name__) / name).read_text("utf-8")


def _printable(value: Any) -> Any:
    return "" if value is None else for_page(value) if type(value) is str else value


def _assets() -> Row:
    """The page's own style and script, and a policy that lets nothing else load or run."""
    style, script = asset("finding.css") + asset("report.css"), asset("report.js")
    policy = (
        f"default-src 'none'; img-src data:; style-src '{_hash(style)}'; script-src '{_hash(script)}'; "
        "base-uri 'none'; form-action 'none'"
    )
    return {"style": style, "script": script, "policy": policy}


def _hash(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()


def _write_key(names: Pseudonyms, path: Path) -> None:
    path.touch(0o600)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(("pseudonym", "id"))
        writer.writerows(
            (name, for_terminal(for_spreadsheet(id))) for name, id in sorted(names.meanings.items())
        )
