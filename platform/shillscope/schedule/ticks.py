"""When the next cycle is due."""

import threading
from collections.abc import Iterator
from datetime import UTC, datetime

from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.base import BaseTrigger
from apscheduler.triggers.interval import IntervalTrigger
from cronsim import CronSim, CronSimError
from dateutil.tz import tzlocal

from shillscope.errors import UsageError
from shillscope.runs.scope import duration

_NICKNAMES = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@midnight": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
    "@annually": "0 0 1 1 *",
}


class CronTrigger(BaseTrigger):
    """In local time, as cron is. APScheduler's own counts weekdays from Monday, which cron does not."""

    def __init__(self, expression: str) -> None:
        expression = _NICKNAMES.get(expression.strip().lower(), expression)
        try:
            next(CronSim(expression, datetime.now(UTC)))
        except (CronSimError, StopIteration) as error:
            raise UsageError(
                f"--cron {expression!r} is not a cron expression: {error or 'never due'}."
            ) from None
        self._expression = expression
        self._zone = tzlocal()  # it asks the system, which knows every way to write TZ

    def get_next_fire_time(self, previous_fire_time: datetime | None, now: datetime) -> datetime | None:
        return next(CronSim(self._expression, (previous_fire_time or now).astimezone(self._zone)), None)


def trigger(every: str | None, cron: str | None) -> BaseTrigger:
    if every and cron:
        raise UsageError("Give --every or --cron, not both.")
    if cron:
        return CronTrigger(cron)
    if not every:
        raise UsageError("Say when to run: --every 6h, --cron EXPR or --once, or [watch] in shillscope.toml.")
    if not (interval := duration(every)):
        raise UsageError(f"--every {every!r} is not a length of time such as 30s, 15m, 6h or 1d.")
    return IntervalTrigger(seconds=interval.total_seconds(), timezone=UTC)


def ticks(when: BaseTrigger) -> Iterator[None]:
    """Yields in the caller's thread, so cycles cannot overlap; ticks that pass meanwhile become one."""
    due = threading.Event()
    if isinstance(when, IntervalTrigger):
        due.set()
    scheduler = BackgroundScheduler(timezone=UTC)
    scheduler.add_job(due.set, when, coalesce=True, misfire_grace_time=None)
    scheduler.start()
    try:
        while True:
            if due.wait(1):  # an endless wait would not see Ctrl-C on Windows
                due.clear()
                yield
    finally:
        scheduler.shutdown(wait=False)
