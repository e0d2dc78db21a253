"""How `explain` prints."""

import shutil
import textwrap
from collections import defaultdict
from pathlib import Path
from typing import Any

from shillscope.cli import output
from shillscope.cli.options import command_for
from shillscope.cli.output import Format
from shillscope.detectors import DETECTORS
from shillscope.investigate.wording import readable, score
from shillscope.text import counted

Row = dict[str, Any]

_COLUMNS = ("id", "detector", "status", "score", "threshold", "evidence", "value", "typical", "meaning")
_MEMBERS_SHOWN = 10


def show(explained: Row, format: Format, home: Path | None) -> None:
    if format is Format.json:
        output.as_json(explained)
    elif format is Format.csv:
        output.rows(_flat(explained), format, (*_COLUMNS, "reason", "innocent"))
    elif explained["kind"] == "account":
        _account(explained)
    else:
        _finding(explained, home)


def _flat(explained: Row) -> list[Row]:
    rows = []
    for part in explained.get("detectors") or [explained | {"findings": [explained]}]:
        reason = " ".join([*(found["summary"] for found in part["findings"]), *part.get("notes", ())])
        status = part.get("status") or ("cleared" if part["cleared"] == part["accounts"] else "flagged")
        shared = {**part, "status": status, "id": explained["id"], "reason": reason}
        rows += [shared | number | {"evidence": number.get("name")} for number in part["evidence"] or [{}]]
    return rows


def _account(account: Row) -> None:
    names = ", ".join(name for name in (account["handle"], account["name"]) if name)
    standing = "a suspect" if account["suspect"] else "not a suspect"
    risk = "no risk score" if account["risk"] is None else f"risk {score(account['risk'])}"
    output.line(_one_line(f"Account {account['id']}{f' ({names})' if names else ''}: {standing}, {risk}"))
    if account["prior"] is not None:
        _paragraph(f"Loaded with a prior of {readable(account['prior'])}, where 0 is normal and 1 aberrant.")
    for entry in account["verdicts"]:
        note = f": {entry['note']}" if entry["note"] else "."
        _paragraph(f"Verdict {entry['verdict']}, by {entry['by']} on {entry['at'][:10]}{note}")
    for part in account["detectors"]:
        scored = (
            "" if part["score"] is None else f", score {score(part['score'])}, threshold {part['threshold']}"
        )
        output.line(f"\n{part['detector']}: {part['status']}{scored}")
        accused = part["status"] in ("flagged", "cleared")
        for found in part["findings"]:
            role = found["role"] if accused else f"{found['role']}, which alone is no accusation"
            _paragraph(f"In {found['id']} as {role}. {found['summary']}")
        if part["detector"] == "followers" and account["estimated_followers"] is not None and not accused:
            shown, estimated = (readable(account[key]) for key in ("followers_count", "estimated_followers"))
            _paragraph(f"Shows {shown} followers where similar accounts have about {estimated}.")
        _evidence(part["evidence"], "this one")
        if accused:
            _paragraph(f"Rule out first: {part['innocent']}")
        for note in part["notes"]:
            _paragraph(note)
    output.line("\nTypical is the median of the accounts that were not flagged. A flag is a lead, not proof.")


def _finding(finding: Row, home: Path | None) -> None:
    output.line(
        f"Finding {finding['id']}: {DETECTORS[finding['detector']].title.lower()}, "
        f"score {score(finding['score'])}, threshold {finding['threshold']}"
    )
    _paragraph(finding["summary"])
    if finding["name"]:
        _paragraph(f"Named after: {finding['name']}")
    for text in finding["texts"]:
        _paragraph(f"> {text}")
    output.line(f"\nEvidence, as the median of {counted(finding['accounts'], 'flagged account')}")
    _evidence(finding["evidence"], "these")
    details = (f"{key.replace('_', ' ')} {readable(value)}" for key, value in finding["details"].items())
    _paragraph(f"Measurements: {'; '.join(details)}.")
    output.line("\nRule out first")
    _paragraph(finding["innocent"])
    output.line(f"\nMembers: {finding['confirmed']:,} confirmed, {finding['cleared']:,} cleared")
    by_role = defaultdict(list)
    for member in finding["members"]:
        remarks = ", ".join(remark for remark in (member["handle"], member["verdict"]) if remark)
        by_role[member["role"]].append(member["id"] + (f" ({remarks})" if remarks else ""))
    for role, names in (by_role | ({"post": finding["posts"]} if finding["posts"] else {})).items():
        more = f" and {len(names) - _MEMBERS_SHOWN:,} more" if len(names) > _MEMBERS_SHOWN else ""
        _paragraph(f"{counted(len(names), role)}: {', '.join(names[:_MEMBERS_SHOWN])}{more}")
    output.line("\nTypical is the median of the accounts that were not flagged. A flag is a lead, not proof.")
    output.line(f"See it: {command_for(home, 'browse ' + finding['id'])}")


def _evidence(numbers: list[Row], heading: str) -> None:
    if numbers:
        output.line(f"  {heading:>10} {'typical':>10}")
    for number in numbers:
        output.line(
            f"  {readable(number['value']):>10} {readable(number['typical']):>10}  {number['meaning']}"
        )


def _paragraph(text: str) -> None:
    width = min(max(shutil.get_terminal_size((100, 24)).columns, 40), 110)
    lines = textwrap.fill(text, width - 2, break_long_words=False, break_on_hyphens=False)
    output.line(textwrap.indent(lines, "  "))


def _one_line(text: str) -> str:
    """A line break in a handle could pass for a line of ours."""
    return text.replace("\n", "\\n")
