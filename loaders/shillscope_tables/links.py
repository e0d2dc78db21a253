"""Links in one canonical form, and their registered domains. Nothing here opens a link or the network."""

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
_SCHEME = re.compile(r"[a-z][a-z0-9+.-]*://", re.IGNORECASE)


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
