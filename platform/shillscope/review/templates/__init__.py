"""The pages' HTML, style and script. A finding itself is shown by the report's macros."""

import secrets
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
from flask import request, url_for

from shillscope.investigate import pictures, report
from shillscope.review import activity, case, downloads, queue, waiting
from shillscope_loaders.shell import quoted


def render(page: str, /, **values: Any) -> str:
    current = case.current()
    shared = {
        "view": queue.View.of(request.args),
        "workspace": current.store.home,
        "home": f"--home {quoted(str(current.store.home.absolute()))}",
        "waiting": waiting.decisions(),
        "obstacle": current.desk.obstacle,
        "outcomes": current.desk.news(request.args.get("done", "")),
    }
    return _environment().get_template(f"{page}.html.j2").render(shared | values)


@cache
def asset(kind: str) -> str:
    ours = (files(__name__) / f"review.{kind}").read_text("utf-8")
    return report.asset("finding.css") + ours if kind == "css" else ours


@cache
def _environment() -> jinja2.Environment:
    environment = report.environment(__name__)
    environment.auto_reload = False
    environment.filters["when"] = activity.when
    environment.globals |= {
        "url_for": url_for,
        "request": request,
        "once": secrets.token_hex,
        "downloads": downloads,
        "pictured": pictures.available,
        "STATES": queue.STATES,
    }
    return environment
