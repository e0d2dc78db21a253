"""What a `--param` means. On a command line 123 may be an id or a number, and only the query can tell."""

import json
import re
from typing import Any

_TEXT_PROPERTY = r"`?(?:id|handle|name|bio|text|lang)`?"
_ID_NAME = re.compile(r"(?:\w+_)?(?:id|handle|account|user|post|finding)s?")


def typed(cypher: str, name: str, text: str) -> Any:
    """JSON where the text is valid JSON, except that digits stay text where the query wants text."""
    try:
        if not _wants_text(cypher, name):
            return json.loads(text, parse_int=_integer, parse_constant=str)
        value = json.loads(text, parse_int=str, parse_float=str, parse_constant=str)
    except ValueError:
        return text
    return value if isinstance(value, str | list) else text


def _wants_text(cypher: str, name: str) -> bool:
    parameter = rf"\$`?{re.escape(name)}\b`?"
    as_text = (
        rf"[{{,]\s*{_TEXT_PROPERTY}\s*:\s*{parameter}",
        rf"\.{_TEXT_PROPERTY}\s*(?:[=<>]+|\sIN)\s*(?:\[[^\]]*)?{parameter}",
        rf"{parameter}\s*[=<>]+\s*\w+\.{_TEXT_PROPERTY}(?!\w)",
        rf"(?:CONTAINS|STARTS\s+WITH|ENDS\s+WITH|=~)\s*{parameter}",
    )
    if re.search("|".join(as_text), cypher, re.IGNORECASE):
        return True
    as_number = rf"(?:LIMIT|SKIP|[<>]=?|_count\s*[=:]|\bid\(\w+\)\s*(?:=|IN))\s*{parameter}"
    return bool(_ID_NAME.fullmatch(name)) and not re.search(as_number, cypher, re.IGNORECASE)


def _integer(digits: str) -> int | str:
    return int(digits) if len(digits) <= 20 and -(2**63) <= int(digits) < 2**63 else digits
