"""The files that we add to Browser."""

import io
import zipfile
from importlib.resources import files

from shillscope.browser import queries, style

GUIDE, FAVOURITES = "shillscope.html", "shillscope-favourites.zip"
_LEGEND = {
    **{role.label: role.legend for role in style.ROLES},
    "Confirmed": "confirmed",
    "Cleared": "cleared",
    "User": "not flagged",
    "Lead": "lead, which accuses nobody",
    "Post": "post",
    "Item": "link, hashtag or other item",
}


def additions() -> dict[str, bytes]:
    """By name."""
    from jinja2 import Template

    source = files("shillscope_cypher") / "browser" / "guide.j2"
    guide, rules = Template(source.read_text("utf-8"), autoescape=True), style.rules()
    legend = {words: rules[f"node.{label}"]["color"] for label, words in _LEGEND.items()}
    return {
        style.FILE: style.as_grass().encode(),
        GUIDE: guide.render(queries=queries.library().values(), legend=legend).encode(),
        FAVOURITES: _favourites(),
    }


def _favourites() -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for query in queries.library().values():
            # A ZipInfo has a fixed date, so the same queries give the same bytes.
            archive.writestr(zipfile.ZipInfo(f"shillscope/{query.name}.cypher"), query.text)
    return packed.getvalue()
