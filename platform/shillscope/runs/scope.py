"""Which part of the graph a run looks at."""

import re
from dataclasses import asdict, dataclass
from datetime import UTC, datetime, timedelta

from shillscope.errors import UsageError

_UNITS = {"s": 1, "m": 60, "h": 3600, "d": 86_400, "w": 604_800}


def duration(text: str) -> timedelta | None:
    """`90s`, `15m`, `6h`, `30d`, `2w` or `1h30m`; None for anything else."""
    if not re.fullmatch(r"(\d{1,9}(\.\d+)?[smhdw])+", text):
        return None
    seconds = sum(float(number) * _UNITS[unit] for number, unit in re.findall(r"([\d.]+)(\w)", text))
    return timedelta(seconds=min(seconds, 500 * 365 * 86_400))


def moment(option: str, text: str, now: datetime) -> datetime:
    if (ago := duration(text)) is not None:
        return now - ago
    if re.fullmatch(r"\d{9,10}", text):
        return datetime.fromtimestamp(int(text), UTC)
    try:
        parsed = datetime.fromisoformat(text)
    except ValueError:
        raise UsageError(
            f"{option} {text!r} is not a time. Write 2026-03-01, 2026-03-01T12:00Z, or an age such as 30d."
        ) from None
    return parsed.astimezone(UTC) if parsed.tzinfo else parsed.replace(tzinfo=UTC)


@dataclass(frozen=True)
class Scope:
    since: str | None = None
    until: str | None = None
    around: str | None = None
    hops: int = 2

    def __post_init__(self) -> None:
        if not 0 <= self.hops <= 100:
            raise UsageError("--hops must be between 0 and 100.")
        since, until = self.window()
        if since and until and since >= until:
            raise UsageError("--since must be earlier than --until.")

    def window(self) -> tuple[datetime | None, datetime | None]:
        now = datetime.now(UTC)
        since = moment("--since", self.since, now) if self.since else None
        return since, moment("--until", self.until, now) if self.until else None

    @property
    def is_timed(self) -> bool:
        return bool(self.since or self.until)

    @property
    def is_whole(self) -> bool:
        return not self.is_timed and self.around is None

    @property
    def is_rolling(self) -> bool:
        return any(text and duration(text) is not None for text in (self.since, self.until))

    def as_dict(self) -> dict[str, str | int]:
        given = {name: value for name, value in asdict(self).items() if value is not None}
        return {name: value for name, value in given.items() if name != "hops" or self.around}
