"""JSON records, each with its line, whether they came as lines or in a document."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import orjson

from shillscope_loaders.files import limits
from shillscope_loaders.source import Rejection

Record = dict[str, Any]

ONLY_COLUMN = "1"
TOO_DEEP = f"JSON is nested deeper than the limit of about {limits.NESTING} levels"
# Floats stay as written, so that a ruined id is shown as it is in the file.
DECODER = json.JSONDecoder(parse_float=str, parse_constant=lambda name: None, strict=False)


@dataclass
class Records:
    items: list[Record] = field(default_factory=list)
    lines: Sequence[int] = ()
    rejected: list[Rejection] = field(default_factory=list)

    def content(self, place: int) -> str:
        try:
            return orjson.dumps(self.items[place], default=str).decode()
        except orjson.JSONEncodeError:
            return ascii(
                {key: value for key, value in self.items[place].items() if isinstance(value, str | int)}
            )
