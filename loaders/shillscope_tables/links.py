"""The one reader of links in texts, their canonical form, and their domains. Nothing here opens a link."""

import re
from functools import cache, lru_cache
from typing import Any
from urllib.parse import unquote

import ada_url

# Parameters that say who was sent a link, or how, on any site. An affiliate's `ref` or `tag` is kept,
# since it says who profits.
_TRACKING = re.compile(
    r"(utm|mtm|pk|hsa|wt|_hs|mc|oly|__cft|__tn|__xts)[_.].*|\w*clid|[gw]braid|_ga|_gl|_hsenc|_hsmi|mkt_tok"
    r"|igsh(id)?|mibextid|srsltid|ref_(src|url)|__twitter_impression|xtor|at_(medium|campaign)",
    re.IGNORECASE,
)
# Names too short to drop everywhere: elsewhere `s` may be a search and `t` a thread.
_TRACKING_BY_DOMAIN = {
    "x.com": {"s", "t"},
    "youtube.com": {"si", "feature", "pp"},
    "spotify.com": {"si"},
    "tiktok.com": {"_r", "_t", "is_from_webapp", "sender_device"},
}
_SAME_HOST = {"twitter.com": "x.com", "mobile.twitter.com": "x.com", "m.youtube.com": "youtube.com"}
_RESERVED_ENDINGS = ("example", "test", "invalid")  # RFC 2606; the list of suffixes lacks them
_AFTER = ".,;:!?'*"  # the sentence's, not the address's
_SCHEME = re.compile(r"[a-z][a-z0-9+.-]*://", re.IGNORECASE)

# Patterns for Polars. UNSPACED is a class without brackets: scripts that run straight on after an address.
UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}"
INVISIBLE = r"[\p{Default_Ignorable_Code_Point}\p{Cf}]"
_IN_PATH = rf"""[^\s<>"“”«»，。、！？；（）【】「」\p{{Extended_Pictographic}}{UNSPACED}]"""
_PATH = rf"[{UNSPACED}]*(?:[/=#_-][{UNSPACED}]+|{_IN_PATH})*"  # such a script may only begin a piece of it
_LABEL = rf"[\w\-&&[^_{UNSPACED}]]+"
# Anything with a dot in it; `from_text` then decides. Of a Han name, the last two characters are sure.
WRITTEN = (
    rf"(?i)(?:h[tx]{{2}}ps?://[\w.:@%\-&&[^{UNSPACED}]]+"
    rf"|(?:[a-z0-9_.+-]*@)?(?:(?:{_LABEL}\.)+|\p{{Han}}{{2}}\.)"
    rf"(?:xn--[a-z0-9]+|[\p{{L}}\p{{M}}&&[^{UNSPACED}]]{{2,24}}|\p{{Han}}{{2}}))(?:[/\\?#]{_PATH})?…?"
)
# People omit the space after a full stop, so endings that are everyday words (it, in, to, me) need a path.
_PLAIN_ENDINGS = (
    "com|net|org|info|biz|xyz|ru|cn|tk|ly|io|co|cc|gg|tv|uk|br|pl|fr|nl|jp|eu|ws|mn|ms|vip|app"
    "|site|shop|club|top|online|store|link|click"
)
_HOST = r"[a-z0-9][a-z0-9-]*(?:\.[a-z0-9-]+)*"
# In lower case: what cannot be such a full stop.
CLEAR = (
    rf"(?:h[tx]{{2}}ps?://|www\.)[!-~]+|{_HOST}\.[a-z]{{2,}}[/\\][!-~]+|{_HOST}\.(?:{_PLAIN_ENDINGS})(?-u:\b)"
)
# X wraps photos as well as links in t.co, so that address in a text says nothing of what was shared.
OPAQUE_HOSTS = ("t.co", "pic.twitter.com", "pic.x.com")


def from_text(written: str) -> str | None:
    """
    The link that a match of `WRITTEN` stands for, if any.

    >>> from_text("hxxps://shop.example/a_(b))."), from_text("ann@shop.com"), from_text("4.click")
    ('https://shop.example/a_(b)', None, None)
    """
    written, has_scheme = re.subn(r"(?i)^h[tx]{2}ps?://", "", written)
    is_cut_short = written.endswith("…") or (written.endswith("...") and not has_scheme)
    written = written.partition("](")[0].replace("\\", "/").rstrip(_AFTER)  # Markdown shows where it leads
    while written.endswith((")", "]")) and sum(map(written.count, ")]")) > sum(map(written.count, "([")):
        written = written[:-1].rstrip(_AFTER)
    host, link = written.partition("/")[0], canonical(f"https://{written}")
    if link is None or is_cut_short or host_of(link) in OPAQUE_HOSTS:
        return None
    is_step = host.rpartition(".")[0].isdecimal() and len(host) < 9  # "4.click here", in a list
    return link if has_scheme or (has_known_ending(link) and "@" not in host and not is_step) else None


@lru_cache(maxsize=1 << 16)
def canonical(link: str) -> str | None:
    """
    The one spelling of a web address, or None if it is not one.

    >>> canonical("HTTP://www.Bücher.example/a/?utm_source=x&b=2&a=1#top")
    'https://xn--bcher-kva.example/a?a=1&b=2'
    """
    link = link.strip()
    try:
        parts = ada_url.parse_url(
            link if _SCHEME.match(link) else f"https://{link}",
            attributes=("protocol", "host", "pathname", "search"),
        )
    except (ValueError, UnicodeError):
        return None
    host, path = parts["host"].removesuffix("."), parts["pathname"].rstrip("/")
    if parts["protocol"] not in ("http:", "https:") or "." not in host:
        return None
    if host.startswith("www.") and host.count(".") > 1:
        host = host.removeprefix("www.")
    host, query = _SAME_HOST.get(host, host), parts["search"].removeprefix("?").split("&")
    if host == "youtu.be" and path:
        host, path, query = "youtube.com", "/watch", [f"v={path[1:]}", *query]
    local = _TRACKING_BY_DOMAIN.get(".".join(host.split(".")[-2:]), ())
    names = (unquote(pair.partition("=")[0]) for pair in query)
    kept = [
        pair
        for pair, name in zip(query, names, strict=True)
        if pair and name not in local and not _TRACKING.fullmatch(name)
    ]
    return f"https://{host}{path}" + ("?" + "&".join(sorted(kept)) if kept else "")


def host_of(link: str) -> str | None:
    """Of a canonical link, without its port."""
    found = re.match(r"https://([^/?:]+)", link)
    return found[1] if found else None


def domain_of(link: str) -> str | None:
    """
    The registered domain of a canonical link, by the Public Suffix List that its library carries.

    >>> domain_of("https://news.example.co.uk/a")
    'example.co.uk'
    """
    host = host_of(link)
    if host is None or host.replace(".", "").isdecimal():
        return host
    return _suffixes().privatesuffix(host) or host


def has_known_ending(link: str) -> bool:
    ending = (host_of(link) or "").rpartition(".")[2]
    return ending in _RESERVED_ENDINGS or _suffixes().publicsuffix(ending, accept_unknown=False) is not None


@cache
def _suffixes() -> Any:
    from publicsuffixlist import PublicSuffixList

    return PublicSuffixList()
