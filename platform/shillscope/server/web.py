"""Neo4j Browser's files, as the workspace's server serves them."""

import hashlib
import json
import shutil
import zipfile
from pathlib import Path

from filelock import FileLock

from shillscope.browser import style
from shillscope.browser.guide import GUIDE, additions
from shillscope.server import java


def ensure(distribution: Path) -> Path:
    """A class path folder with `browser/` and our launcher. Named by content: another may be in use."""
    launcher = f"{java.LAUNCHER}.class"
    ours = {f"browser/{name}": content for name, content in additions().items()}
    ours[launcher] = Path(__file__).with_name(launcher).read_bytes()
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
                (scratch / name).write_bytes(content)
            scratch.rename(folder)
    return folder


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
    rules = json.dumps(style.rules(), separators=(",", ":"))
    return {
        "browser.post_connect_cmd": f"style {rules}; play {site}/browser/{GUIDE}",
        "dbms.security.http_static_content_security_policy_header": "; ".join(policy),
    }
