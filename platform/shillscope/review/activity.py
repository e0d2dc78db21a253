"""An account's activity over time, as strips of bars that the template draws on one axis."""

from collections import Counter
from datetime import UTC, datetime, timedelta

from shillscope.store.database import Database, Row

_LOOKED_AT = 1000  # of each kind
_MOST_BARS = 120
_HOUR, _DAY = 3600, 86400
_STEPS = {
    "minute": 60,
    "10 minutes": 600,
    "hour": _HOUR,
    "6 hours": 6 * _HOUR,
    "day": _DAY,
    "week": 7 * _DAY,
    "30 days": 30 * _DAY,
    "year": 365 * _DAY,
}
_FEWEST_BARS = 30


def of(database: Database, id: str) -> Row:
    row = database.read("review.times", id=id, each=_LOOKED_AT)[0]
    kinds = [
        (name, total, [t for t in times if t is not None]) for name, total, times in row["kinds"] if total
    ]
    counts = sorted(count for count in row["counts"] if count[0] is not None)
    counts = counts if len(counts) > 1 else []
    moments = [t for _, _, times in kinds for t in times] + [at for at, _ in counts]
    untimed = {name: total for name, total, times in kinds if not times}
    if not moments:
        return {"strips": [], "followers": None, "untimed": untimed}
    span = max(moments) - min(moments)
    unit = next((unit for unit, step in _STEPS.items() if span < step * _MOST_BARS), "year")
    step = _STEPS[unit]
    first = min(moments) // step
    bars = max(max(moments) // step - first + 1, _FEWEST_BARS)
    strips = []
    for name, total, times in kinds:
        if heights := Counter(t // step for t in times):
            strip = {"name": name, "total": total, "drawn": len(times), "most": max(heights.values())}
            strips.append(strip | {"bars": [(n - first, size, n * step) for n, size in heights.items()]})
    return {
        "strips": strips,
        "followers": [(round(at / step - first, 2), count) for at, count in counts],
        "untimed": untimed,
        "unit": unit,
        "bars": bars,
        "by_day": step >= _DAY,
        "ticks": [(first + bars * quarter / 4) * step for quarter in range(5)],
    }


def when(seconds: float, by_day: bool = False) -> str:
    try:
        moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)
    except OverflowError:
        return "-"
    return f"{moment:%Y-%m-%d}" if by_day else f"{moment:%Y-%m-%d %H:%M:%S}"
