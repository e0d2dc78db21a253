"""Who may see the pages. They hold accusations, and any site that the user has open can send requests."""

import hmac
from typing import Any

from flask import Flask, Response, request

from shillscope.server.conf import LOOPBACK

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; script-src 'self'; "
    "img-src 'self' data:; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",  # the token is in the address; with none at all, Origin would be "null"
    "X-Content-Type-Options": "nosniff",
    "X-DNS-Prefetch-Control": "off",
}


def install(app: Flask, token: str, port: int) -> None:
    """The token travels in every address. A cookie would also go to whatever else listens on this machine."""
    hosts = {name if port == 80 else f"{name}:{port}" for name in (LOOPBACK, "localhost")}

    @app.before_request
    def admit() -> Response | None:
        host, origin = request.headers.get("Host"), request.headers.get("Origin")
        if host not in hosts:
            return _refusal("This address is not one of this machine's own.")
        if origin not in (None, f"http://{host}"):
            return _refusal("This request came from another site.")
        if not hmac.compare_digest(request.args.get("token", "").encode(), token.encode()):
            return _refusal("This address lacks the token, or has that of an earlier review.")
        return None

    @app.url_defaults
    def add_token(_endpoint: str, values: dict[str, Any]) -> None:
        values["token"] = token

    @app.after_request
    def restrict(response: Response) -> Response:
        response.headers.update(_HEADERS)
        response.headers.setdefault("Cache-Control", "no-store")
        return response


def _refusal(reason: str) -> Response:
    """Plain text, since any link or style of ours would give the token away."""
    words = f"{reason}\n\nOpen the address that `shillscope review` printed in your terminal.\n"
    return Response(words, 403, mimetype="text/plain")
