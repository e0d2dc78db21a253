"""A message's words with the real target of each link in them, and the lists of what it pushes."""

import html
import re
from collections.abc import Callable, Iterable
from typing import Any
from urllib.parse import unquote

_ADDRESS = re.compile(r"""https?://[^\s<>"\]]*[^\s<>"\]).,;:!?'*]""")
_ANCHOR = re.compile(r"""(?is)<a\s[^<>]*?href=["']([^"<>]*?)["'](?:\s[^<>]*)?>((?:(?!<a\s).)*?)</a>""")
_BREAK = re.compile(r"(?i)<br\s*/?>|(?<!\s)(?:\s*+</?(?:p|li|[uo]l|blockquote|pre|div|h\d)\b[^<>]*+>)++")
_SCHEME = re.compile(r"(?i)^(https?://)?(www\.)?")
_IN_A_LIST = re.compile(r"""[ |'"\[\]]""")


def listed(values: Iterable[Any] | None) -> str | None:
    """As the field `links`, `hashtags` or `mentions`. Without any, the text decides."""
    if not values:
        return None
    return " ".join(_IN_A_LIST.sub(_escaped, value) for value in dict.fromkeys(values) if value) or None


def _escaped(character: re.Match[str]) -> str:
    return f"%{ord(character[0]):02X}"


def each(entities: Any, *keys: str) -> list[Any]:
    """Each entity's first value among these keys. An entity that is only a word stands for itself."""
    return [
        entity if isinstance(entity, str) else next(filter(None, map(entity.get, keys)), None)
        for entity in entities or ()
    ]


def with_card(text: Any, card: Any) -> str | None:
    """The `links` of a message whose file names only the link of its card."""
    return listed([card, *_ADDRESS.findall(text or "")]) if card else None


def unescape(text: Any) -> Any:
    """X and Reddit escape these three characters, and no others."""
    if not isinstance(text, str):
        return text
    return text.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")


def linked(shown: str, target: str | None) -> str:
    """
    What stands in a text for a link. An address or its stump is replaced; words stay beside their target.

    >>> linked("coins.example/jo...", "https://coins.example/join"), linked("here", "https://coins.example")
    ('https://coins.example/join', 'here https://coins.example ')
    """
    stem = _SCHEME.sub("", shown.strip().rstrip(".…")).lower()
    is_stump = "." in stem and _SCHEME.sub("", target or "").lower().startswith(stem)
    if is_stump or re.fullmatch(r"\s*(https?://\S+|[\w.-]+\.\w+/\S*)\s*", shown):
        return target or ""
    return f"{shown} {target} " if target else shown


def spliced(text: str, spans: Iterable[tuple[int, int, str | None]], encoding: str) -> str:
    """The text with each span `linked` to its target. Spans count the units of this encoding."""
    data, unit = text.encode(encoding, "replace"), len("a".encode(encoding))
    parts, done = [], 0
    for start, end, target in sorted(spans, key=lambda span: span[:2]):
        start, end = start * unit, end * unit
        if done <= start < end <= len(data):
            shown = data[start:end].decode(encoding, "ignore")
            parts += [data[done:start].decode(encoding, "ignore"), linked(shown, target)]
            done = end
    return tidy("".join([*parts, data[done:].decode(encoding, "ignore")])) if parts else text


def from_html(markup: str, is_link: Callable[[str], bool] = bool) -> tuple[str, list[str]]:
    """The words of some HTML, and its links. An address that is not `is_link` is dropped."""
    links = []

    def anchor(found: re.Match[str]) -> str:
        target, shown = html.unescape(found[1]), without_tags(found[2]) or ""
        is_tag = shown.startswith(("#", "@")) and shown[1:].split("@")[0].lower() in unquote(target).lower()
        if not is_tag:
            links.extend(kept := [target] if is_link(target) else [])
            shown = linked(shown, target if kept else None)
        return html.escape(shown)

    words = without_tags(_BREAK.sub("\n", _ANCHOR.sub(anchor, markup))) or ""
    return tidy(words), links


def without_tags(markup: Any) -> str | None:
    """Only what some HTML shows, without the targets of its links."""
    if not isinstance(markup, str):
        return None
    markup = re.sub(r"(?i)<br\s*/?>|</p>\s*<p>", "\n", markup)
    return html.unescape(re.sub(r"<[^<>]*>", "", markup))


def tidy(text: str) -> str:
    return re.sub(r" (?=[ \n])", "", text).strip()
