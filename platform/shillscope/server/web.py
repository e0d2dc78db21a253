"""Neo4j Browser's files, as the workspace's server serves them."""

import hashlib
import json
import re
import shutil
import zipfile
from importlib.resources import files
from pathlib import Path

from filelock import FileLock

STYLE, GUIDE = "shillscope.grass", "shillscope.html"


def ensure(distribution: Path) -> Path:
    """A class path folder that holds `browser/`. Named by its content: a server may be using another."""
    from shillscope.investigate.browser import additions

    ours = additions()
    folder = distribution / f"web-{hashlib.sha256(b''.join(ours.values())).hexdigest()[:12]}"
    if folder.exists():
        return folder
    with FileLock(distribution / "web.lock"):
        if not folder.exists():
            scratch = distribution / "web.partial"
            shutil.rmtree(scratch, ignore_errors=True)
            with zipfile.ZipFile(distribution / "browser.jar") as jar:
                jar.extractall(scratch, [name for name in jar.namelist() if name.startswith("browser/")])
            for name, content in ours.items():
                (scratch / "browser" / name).write_bytes(content)
            scratch.rename(folder)
    return folder


def style_rules() -> dict[str, dict[str, str]]:
    """Our style by selector, in order: a later rule wins."""
    text = (files("shillscope_cypher") / "browser" / STYLE).read_text("utf-8")
    return {
        selector: dict(re.findall(r'([\w-]+): "?(.*?)"?;', body))
        for selector, body in re.findall(r"^(\S+) \{$(.*?)^\}", text, re.MULTILINE | re.DOTALL)
    }


def settings(bolt_port: int, http_port: int) -> dict[str, str]:
    """Lines of neo4j.conf for Browser."""
    site = f"http://localhost:{http_port}"  # Browser's allow-list has localhost, and not 127.0.0.1
    # As shipped, Browser asks third parties for fonts and analytics.
    policy = (
        "default-src 'self'",
        "style-src 'self' 'unsafe-inline'",
        "img-src 'self' data:",
        "font-src 'self' data:",
        f"connect-src 'self' {site} http://127.0.0.1:{bolt_port} ws://127.0.0.1:{bolt_port} ws://localhost:{bolt_port}",
        "object-src 'none'",
        "base-uri 'none'",
        "form-action 'self'",
        "frame-ancestors 'none'",
    )
    # Written out, because a style that Browser has to fetch arrives late and its listing covers the guide.
    style = json.dumps(style_rules(), separators=(",", ":"))
    return {
        "browser.post_connect_cmd": f"style {style}; play {site}/browser/{GUIDE}",
        "dbms.security.http_static_content_security_policy_header": "; ".join(policy),
    }
