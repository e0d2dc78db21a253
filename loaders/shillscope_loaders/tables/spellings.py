"""Rewrite the many ways people spell a time as ISO 8601, one value at a time."""

import re

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {key: n for n, name in enumerate(_MONTH_NAMES.split(), 1) for key in (name, name[:3])} | {"sept": 9}
# Only abbreviations with one meaning: CST, IST and BST each have several.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "ut": 0, "est": -5, "edt": -4, "cdt": -5, "mdt": -6, "pst": -8}
_ZONES |= {"pdt": -7, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "msk": 3, "jst": 9, "kst": 9}
_ZONES |= {"brt": -3, "sast": 2, "wib": 7, "hkt": 8, "sgt": 8, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13}

_CLOCK = re.compile(
    r"(?:(?<=\d)t|(?<![\d:+-]))(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(?:([ap])\.?m\b\.?)?"
    rf"\s*(?:({'|'.join(_ZONES)})(?![a-z]))?\s*(?:([+-])(\d\d?)(?::?(\d\d))?(?![\d/.-]))?"
)
_WEEKDAY = re.compile(r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b|\bat\b|\(.*\)|\[.*\]|(?<=\d)(st|nd|rd|th)\b")

DAY_AND_MONTH = r"(?:^|\s)(\d{1,2})[/.-] ?(\d{1,2})[/.-] ?(?:\d{4}|\d\d)(?:$|[\s,T])"
ZONE_WORDS = r"(:\d\d(?: [AP]M)?) (?:[A-Z]{2,4}T|[A-Za-z. ]+ Time)$"
RELATIVE = (
    r"(?i)\bago\b|^(vor|hace|há|il y a|acum|prije|před|pred|πριν|منذ|قبل|לפני)\s|yang lalu|назад|тому|önce"
    r"|geleden|temu|sedan|siden|sitten|trước|पहले|ที่แล้ว|ที่ผ่านมา|前|전|پیش|\bfa\b"
    r"|^(just now|now|yesterday|today|gestern|ayer|hier)\b|^\d{1,2} ?(s|m|h|d|w|mo|y)$"
)


def to_iso(cell: str, date_order: str | None) -> str | None:
    """`YYYY-MM-DD`, then `THH:MM:SS.f` and `+HH:MM` where the value has them. The caller checks ranges."""
    cell = cell.lower()
    if compact := re.fullmatch(r"(\d{4})(\d\d)(\d\d)(?:[t _]?(\d\d)(\d\d)(\d\d)(z|[+-]\d{4})?)?", cell):
        year, month, day, hour, minute, second, zone = compact.groups("")
        cell = f"{year}-{month}-{day}" + (f" {hour}:{minute}:{second}{zone}" if hour else "")
    time = ""
    if clock := _CLOCK.search(cell):
        hour, minute, second, fraction, half, zone, sign, zone_hours, zone_minutes = clock.groups("")
        if half and int(hour) > 12:
            return None
        hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
        time = f"T{hours:02}:{minute}:{second or '00'}.{fraction[:6] or 0}"
        if sign:
            time += f"{sign}{int(zone_hours):02}:{zone_minutes or '00'}"
        elif zone:
            time += f"{_ZONES[zone]:+03}:00"
        cell = f"{cell[: clock.start()]} {cell[clock.end() :]}"
    date = _date(re.findall(r"\d+|[^\W\d年月日]+", _WEEKDAY.sub(" ", cell)), date_order)
    return date and date + time


def _date(parts: list[str], date_order: str | None) -> str | None:
    if len(parts) != 3:
        return None
    numbers = [part for part in parts if part.isdecimal()]
    months = [str(_MONTHS[part]) for part in parts if part in _MONTHS]
    if len(numbers) + len(months) != 3 or len(months) > 1:
        return None
    if months:
        month = months[0]
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    elif len(numbers[0]) == 4:
        year, month, day = numbers
    elif date_order == "mdy":
        month, day, year = numbers
    elif date_order == "dmy" or int(numbers[0]) == int(numbers[1]):
        day, month, year = numbers
    else:
        return None
    if len(year) == 2:
        year = ("20" if int(year) < 70 else "19") + year
    return f"{year}-{int(month):02}-{int(day):02}" if len(year) == 4 else None
