"""The fast way through JSON Lines: Polars parses a block if it is sure to read it as Python would."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache

import polars as pl

from shillscope_loaders.files.text import count_lines
from shillscope_loaders.records.rows import Rows

_NOT_SIMPLE = "|".join(
    (
        r"^[^{]|\n[^{]|[^}]\n",  # not one object a line
        r'":[ \t\r]*[\[{]',  # nested
        r'"[ \t\r]+:',  # a key that the count below would miss
        r'":[ \t\r]*-?([0-9]{20}|[0-9]{12,}\.|[0-9.]+[eE])',  # a rounded id would print as a whole one
        r"\\u[dD][89a-fA-F]",  # may be half an emoji
    )
)


def flat_rows(block: bytes, first_line: int, keys: Sequence[str]) -> Rows | None:
    """The block as text columns, or None unless each line is a flat object with no other keys."""
    text = pl.Series([block]).cast(pl.String)
    if not keys or text.str.contains(_NOT_SIMPLE).item():
        return None
    with suppress(pl.exceptions.PolarsError):
        frame = pl.read_ndjson(block, schema=dict.fromkeys(keys, pl.String))
        unread = block.count(b'":') - sum(column.count() for column in frame)
        nulls = unread and block.count(b'":null') + block.count(b'": null')
        lines = frame.height
        if unread == nulls and lines == count_lines(block) + (not block.endswith(b"\n")):
            contents = cache(lambda: block.split(b"\n"))
            numbers = pl.int_range(first_line, first_line + lines, eager=True)
            return Rows(frame, numbers, lambda place: contents()[place].decode())
    return None
