"""Keeping users' text as text."""

import re

# Control characters, and the marks that reorder the text around them.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
# Platforms put these around a name or a tag in a text of the other direction. Overrides are not among them.
_DIRECTION = re.compile("([\u202a-\u202c\u2066-\u2069])")
_ISOLATES, _END_ISOLATE, _END_EMBEDDING = "\u2066\u2067\u2068", "\u2069", "\u202c"
_NUMBER = re.compile(r"-\d+(\.\d+)?")


def for_terminal(text: str) -> str:
    """Escapes are shown, not obeyed."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def for_page(text: str) -> str:
    """As for a terminal, but direction marks keep working: within the text, and never beyond it."""
    pieces = _DIRECTION.split(text)
    pieces[::2] = map(for_terminal, pieces[::2])
    owed: list[str] = []  # the ends of the marks that are open
    for place in range(1, len(pieces), 2):
        mark = pieces[place]
        if mark not in (_END_ISOLATE, _END_EMBEDDING):
            owed.append(_END_ISOLATE if mark in _ISOLATES else _END_EMBEDDING)
        else:
            pieces[place] = owed.pop() if owed[-1:] == [mark] else ""
    return "".join(pieces + owed[::-1])


def for_spreadsheet(text: str) -> str:
    """A leading apostrophe stops a spreadsheet from running the cell as a formula."""
    runs = text.lstrip(" \n").startswith(("=", "+", "-", "@", "\t", "\r")) and not _NUMBER.fullmatch(text)
    return f"'{text}" if runs else text


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
