"""Numbers and names as people read them, in the terminal, the report and `review`."""

import re
import unicodedata
from collections.abc import Mapping
from itertools import groupby
from typing import Any

from shillscope.detectors import DETECTORS
from shillscope.text import counted


def readable(value: Any) -> str:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(map(readable, value)) or "-"
    if isinstance(value, int | float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return str(value)


def score(value: float | None) -> str:
    """Rounded down, so that a score below the threshold never reads as the threshold."""
    return "-" if value is None else f"{int(value * 100 + 1e-9) / 100:.2f}"


def amount(value: float | None, meaning: str) -> str:
    """A number of the evidence. A share reads as a percentage, and as 0% or 100% only if it is that."""
    if value is None or not meaning.startswith("share of") or not 0 <= value <= 1:
        return readable(value)
    return "under 1%" if 0 < value < 0.01 else "over 99%" if 0.99 < value < 1 else f"{value:.0%}"


def title(finding: Mapping[str, Any]) -> str:
    """Our own words only. What it is named after follows, as a user's text."""
    detector, size = DETECTORS[finding["detector"]], finding["accounts"]
    if finding.get("kind") == "lead":
        return str(finding["title"]) + f" ({counted(size, 'account')})" * (size != 1)
    return f"{detector.hedge} {detector.title.lower()}" + (f" of {counted(size, 'account')}" * (size != 1))


def standing(finding: Mapping[str, Any]) -> str:
    if finding.get("dismissed"):
        return "dismissed"
    counts = {verdict: finding[verdict] for verdict in ("confirmed", "cleared") if finding[verdict]}
    if list(counts.values()) == [finding["accounts"]]:
        return next(iter(counts))
    if counts and (left := finding["accounts"] - sum(counts.values())) > 0:
        counts["to review"] = left
    return ", ".join(f"{number:,} {words}" for words, number in counts.items()) or "not reviewed"


def several(number: int, noun: str) -> str:
    """For a role, or whatever else two findings share."""
    if noun == "item":
        return f"{number:,} {'link or tag' if number == 1 else 'links or tags'}"
    return f"{number:,} {noun if number == 1 else plural(noun)}"


def plural(noun: str) -> str:
    return re.sub(r"(?<=[^aeiou])y$", "ie", noun) + "s"


def memberships(view: Mapping[str, Any]) -> list[dict[str, str]]:
    """Each finding in a detector's view of an account once, with the words for its part there."""
    accusing, parts = DETECTORS[view["detector"]].suspect_roles, []
    for (id, summary), found in groupby(view["findings"], lambda found: (found["id"], found["summary"])):
        roles = sorted((one["role"] for one in found), key=lambda role: role not in accusing)
        caveat = "" if roles[0] in accusing else ", which alone is no accusation"
        part = "" if set(roles) <= set(accusing) else f" as {' and '.join(roles)}{caveat}"
        parts.append({"id": id, "summary": summary, "part": part})
    return parts


def undisguised(text: str) -> str | None:
    """The text in ordinary letters, if it uses decorative ones, which many fonts cannot show."""
    decorative = sum(
        unicodedata.decomposition(c).startswith(("<font>", "<circle>", "<square>", "<wide>"))
        and unicodedata.normalize("NFKC", c).isalnum()
        for c in text
    )
    return unicodedata.normalize("NFKC", text) if decorative > 2 else None


def item(id: str) -> str:
    """A link, a hashtag or anything else that accounts push, as it was written."""
    kind, _, value = id.partition(":")
    return {"link": "" if "." in value else "link ", "hashtag": "#", "mention": "@"}.get(
        kind, f"{kind} "
    ) + value
