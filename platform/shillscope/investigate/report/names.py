"""Everything that could identify someone reaches the report through one of these."""

import hmac
import re
import secrets
from typing import Any

from shillscope.detectors import DETECTORS
from shillscope.investigate import wording
from shillscope.store.database import Row
from shillscope.store.leads import is_lead

_FEW_ABOVE = 10_000  # so few accounts have more followers that a second digit would pick one out


class Names:
    hidden = False

    def account(self, id: str) -> str:
        return _clipped(id, 120)

    def post(self, id: str) -> str:
        return _clipped(id, 120)

    def item(self, id: str) -> str:
        return _clipped(wording.item(id), 200)

    def finding(self, id: str) -> str:
        return id

    def text(self, text: str | None, length: int = 80) -> str | None:
        """Whatever a person wrote or named."""
        return text and _clipped(text, length)

    def figure(self, detector: str, value: Any) -> Any:
        """A number, or a sentence with numbers."""
        return value

    def time(self, iso: str) -> str:
        return iso[:16].replace("T", " ")

    def plot(self, detector: str, plot: Row) -> Row:
        return plot


class Pseudonyms(Names):
    """The salt is random and is never stored, so a guessed id cannot be checked against a pseudonym."""

    hidden = True

    def __init__(self) -> None:
        self._salt = secrets.token_bytes(32)
        self.meanings: dict[str, str] = {}

    def account(self, id: str) -> str:
        return self._pseudonym("account", id)

    def post(self, id: str) -> str:
        return self._pseudonym("post", id)

    def item(self, id: str) -> str:
        return self._pseudonym("item", id)

    def finding(self, id: str) -> str:
        # A finding's own id is an unsalted digest of its accounts.
        return self._pseudonym("lead" if is_lead(id) else "finding", id)

    def text(self, text: str | None, length: int = 80) -> None:
        return None

    def figure(self, detector: str, value: Any) -> Any:
        """An exact follower count is public, and all but names its account."""
        if not DETECTORS[detector].figures_identify or isinstance(value, bool):
            return value
        if isinstance(value, str):
            return re.sub(r"\d[\d,]+\d", lambda n: f"{_rough(int(n[0].replace(',', ''))):,.0f}", value)
        return _rough(value) if isinstance(value, int | float) else value

    def time(self, iso: str) -> str:
        """The month. A search of the platform for one minute's posts would find their writers."""
        return iso[:7]

    def plot(self, detector: str, plot: Row) -> Row:
        """Its shape, without the times or the figures that can be read off it."""
        if plot["kind"] == "lanes":
            numbers = [str(number + 1) for number in range(len(plot["categories"]))]
            return plot | {"categories": numbers, "x_label": "Bursts, in order"}
        if plot["kind"] == "timeline":
            start = min((x for series in plot["series"] for x in series["x"]), default=0)
            series = [one | {"x": [x - start for x in one["x"]]} for one in plot["series"]]
            return plot | {"kind": "elapsed", "series": series}
        rounded = [
            one | {axis: [self.figure(detector, value) for value in one[axis]] for axis in "xy"}
            for one in plot["series"]
        ]
        return plot | {"series": rounded}

    def _pseudonym(self, kind: str, id: str) -> str:
        digest = hmac.digest(self._salt, f"{kind}:{id}".encode(), "sha256").hex()
        name = next(name for n in range(8, 65) if self.meanings.get(name := f"{kind}-{digest[:n]}", id) == id)
        self.meanings[name] = id
        return name


def _rough(number: float) -> float:
    return float(f"{number:.{2 if abs(number) < _FEW_ABOVE else 1}g}")


def _clipped(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"
