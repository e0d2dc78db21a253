"""
The saved queries in `cypher/investigate/`.

Each file runs as it is, in Browser too, because a parameter is written as its default followed by its name
in a comment. The first comment lines are the title, the description and one line for each parameter.
"""

import re
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from shillscope.detectors import Detector
from shillscope.errors import UsageError

_SLOT = re.compile(r"(null|\d+) /\* \$(\w+) \*/")


@dataclass(frozen=True)
class SavedQuery:
    name: str
    text: str

    @property
    def title(self) -> str:
        return self.text.splitlines()[0].removeprefix("// ")

    @property
    def description(self) -> str:
        return self.text.splitlines()[1].removeprefix("// ")

    @property
    def defaults(self) -> dict[str, int | None]:
        """A parameter is a whole number or, if its default is None, a text such as an id."""
        return {name: None if value == "null" else int(value) for value, name in _SLOT.findall(self.text)}

    @property
    def with_parameters(self) -> str:
        return _SLOT.sub(r"$\2", self.text)

    def filled(self, **ids: str) -> str:
        """The query with these ids written into it, to paste into Browser."""
        body = re.sub(r"(?m)^// \$.*\n", "", self.text)
        return _SLOT.sub(lambda slot: literal(ids[slot[2]]) if slot[2] in ids else slot[1], body)


@cache
def library() -> dict[str, SavedQuery]:
    found = (files("shillscope_cypher") / "investigate").iterdir()
    texts = {
        f.name.removesuffix(".cypher"): f.read_text("utf-8") for f in found if f.name.endswith(".cypher")
    }
    return {name: SavedQuery(name, texts[name].strip()) for name in sorted(texts)}


def named(text: str) -> SavedQuery | None:
    """None if the text is Cypher. One word never is, so it has to be a name."""
    if not re.fullmatch(r"[\w-]+", text):
        return None
    if query := library().get(text.lower().replace("_", "-")):
        return query
    raise UsageError(f"There is no saved query {text!r}. Choose from {', '.join(library())}.")


def for_finding(finding: str, detector: Detector, first_suspect: str) -> str:
    """The Cypher that draws a finding or a lead."""
    return library()[detector.query].filled(finding=finding, lead=finding, account=first_suspect)


def literal(text: str) -> str:
    """A Cypher string. Neo4j expands unicode escapes before it parses, so no `u` may follow a backslash."""
    escaped = text.replace("\\", "\\\\").replace("'", "\\'").replace("\\u", "\\' + 'u")
    return (
        "'" + "".join(c if c.isprintable() or ord(c) > 0xFFFF else f"\\u{ord(c):04x}" for c in escaped) + "'"
    )
