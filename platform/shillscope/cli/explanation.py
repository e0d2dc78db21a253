"""How `explain` prints."""

import shutil
import textwrap
from pathlib import Path
from typing import Any

from shillscope.cli import output
from shillscope.cli.options import command_for
from shillscope.cli.output import Format
from shillscope.investigate import wording
from shillscope.investigate.wording import readable, score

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
        within = [*part["findings"], *_leads_of(explained, part["detector"])]
        reason = " ".join([*(found["summary"] for found in within), *part.get("notes", ())])
        if explained["kind"] == "lead":
            status = "dismissed" if part["dismissed"] else "lead"
        else:
            status = part.get("status") or ("cleared" if part["cleared"] == part["accounts"] else "flagged")
        shared = {**part, "status": status, "id": explained["id"], "reason": reason}
        rows += [shared | number | {"evidence": number.get("name")} for number in part["evidence"] or [{}]]
    return rows


def _leads_of(account: Row, detector: str) -> list[Row]:
    return [lead for lead in account.get("leads", ()) if lead["detector"] == detector]


def _account(account: Row) -> None:
    names = ", ".join(name for name in (account["handle"], account["name"]) if name)
    standing = "a suspect" if account["suspect"] else "not a suspect"
    risk = "no risk score" if account["risk"] is None else f"risk {score(account['risk'])}"
    output.line(_one_line(f"Account {account['id']}{f' ({names})' if names else ''}: {standing}, {risk}"))
    if account["estimated_followers"] is not None:
        shown, estimated = (readable(account[key]) for key in ("followers_count", "estimated_followers"))
        _paragraph(f"Shows {shown} followers where similar accounts have about {estimated}.")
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
        for found in wording.memberships(part):
            _paragraph(f"In {found['id']}{found['part']}. {found['summary']}")
        for lead in _leads_of(account, part["detector"]):
            _paragraph(f"In {lead['id']} as {lead['role']}, which accuses nobody. {lead['summary']}")
        _evidence([n for n in part["evidence"] if accused or n["value"] != n["typical"]])
        if accused:
            _paragraph(f"Rule out first: {part['innocent']}")
        for note in part["notes"]:
            _paragraph(note)
    output.line("\nA flag is not proof. --format json has every number.")


def _finding(finding: Row, home: Path | None) -> None:
    alone = finding["members"][0] if finding["accounts"] == 1 else {}
    name = finding["name"] or alone.get("handle") or alone.get("id")
    is_lead = finding["kind"] == "lead"
    output.line(_one_line(wording.title(finding) + (f": {name}" if name else "")))
    scored = f"scores {score(finding['score'])}, and the threshold is {finding['threshold']}"
    weight = "is a lead: among the oddest things in your data" if is_lead else scored
    output.line(f"{finding['id']} {weight}. {wording.standing(finding).capitalize()}.\n")
    _paragraph(finding["summary"])
    for text in finding["texts"]:
        _paragraph(f"> {text}")
    for reason in finding.get("also", ()):
        _paragraph(f"Also: {reason}")
    if any(number["value"] is not None for number in finding["evidence"]):
        output.line("\nEvidence" if alone else "\nEvidence, for the median member")
        _evidence(finding["evidence"])
    output.line("\nRule out first")
    _paragraph(finding["innocent"])
    if is_lead:
        output.line("\nTo settle it")
        _paragraph(finding["collect"])
    output.line("\nWho and what")
    _members(finding)
    for noun, names in (("post", finding["posts"]), ("item", list(map(wording.item, finding["items"])))):
        if names:
            _some(wording.several(len(names), noun), names)
    caution = "A lead accuses nobody" if is_lead else "A flag is not proof"
    output.line(f"\n{caution}. --format json has every member and measurement.")
    output.line(f"See it and decide: {command_for(home, 'review ' + finding['id'])}")


def _members(finding: Row) -> None:
    from shillscope.store.leads import detector_of
    from shillscope.store.review import cast_of

    accusing = detector_of(finding).suspect_roles
    by_role, marks = cast_of(finding["members"], accusing)
    for role, members in by_role.items():
        names = []
        for member in members:
            remarks = ", ".join(filter(None, (member["handle"], marks.get(member["id"]), member["verdict"])))
            names.append(member["id"] + (f" ({remarks})" if remarks else ""))
        is_flagged = role in accusing and finding["kind"] == "finding"
        heading = wording.several(len(names), "flagged account" if is_flagged else role)
        _some(heading if is_flagged else f"{heading}, not accused", names)


def _some(heading: str, names: list[str]) -> None:
    more = f" and {len(names) - _MEMBERS_SHOWN:,} more" if len(names) > _MEMBERS_SHOWN else ""
    _paragraph(f"{heading}: {', '.join(names[:_MEMBERS_SHOWN])}{more}")


def _evidence(numbers: list[Row]) -> None:
    for number in numbers:
        if number["value"] is not None:
            value, typical = (wording.amount(number[key], number["meaning"]) for key in ("value", "typical"))
            beside = "as is typical" if value == typical else f"where {typical} is typical"
            beside = "" if number["typical"] is None else f", {beside}"
            _paragraph(f"- {number['meaning']}: {value}{beside}")


def _paragraph(text: str) -> None:
    width = min(max(shutil.get_terminal_size((100, 24)).columns, 40), 110)
    lines = textwrap.fill(text, width - 2, break_long_words=False, break_on_hyphens=False)
    output.line(textwrap.indent(lines, "  "))


def _one_line(text: str) -> str:
    """A line break in a handle could pass for a line of ours."""
    return text.replace("\n", "\\n")
