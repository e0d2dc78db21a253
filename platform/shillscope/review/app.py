"""The application: its pages, its actions, and what it says when something is wrong."""

from flask import Flask
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from shillscope.errors import DatabaseUnreachable, ShillscopeError, UsageError
from shillscope.review import actions, guards, pages
from shillscope.review.case import Case, Stopped
from shillscope.review.templates import render

_UNEXPECTED = "That is a fault in shillscope. The terminal that runs the review has the details."


def create(case: Case, token: str, port: int) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.extensions["case"] = case
    guards.install(app, token, port)
    app.register_blueprint(pages.routes)
    app.register_blueprint(actions.routes)
    app.register_error_handler(ShillscopeError, _our_error)
    app.register_error_handler(OSError, _our_error)
    app.register_error_handler(HTTPException, _http_error)
    return app


def _our_error(error: Exception) -> ResponseReturnValue:
    if isinstance(error, DatabaseUnreachable):
        return _problem("Neo4j is not running", str(error), 503, stopped=isinstance(error, Stopped))
    return _problem("That did not work", str(error), 400 if isinstance(error, UsageError) else 500)


def _http_error(error: HTTPException) -> ResponseReturnValue:
    status = error.code or 500
    return _problem(
        error.name.capitalize(), _UNEXPECTED if status == 500 else error.description or "", status
    )


def _problem(heading: str, message: str, status: int, stopped: bool = False) -> ResponseReturnValue:
    if actions.is_scripted():
        return {"problem": message}, status
    return render("problem", heading=heading, message=message, stopped=stopped), status
