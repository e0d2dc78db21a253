"""X wraps links, photos, videos and quoted posts alike in t.co. Only the first are links."""

import math
import re
from collections.abc import Iterable
from typing import Any

from shillscope_loaders.formats.base import Record, dig, whole
from shillscope_loaders.formats.texts import each, listed, unescape

WRAPPER = re.compile(r"https?://t\.co/[A-Za-z0-9]+")
_STATUS = re.compile(r"https?://(?:\w+\.)?(?:twitter|x)\.com/[\w/]+?/status(?:es)?/(\d+)(/photo/|/video/)?")
_MEDIA = re.compile(r"(https?://)?(pic\.(twitter|x)|pbs\.twimg|video\.twimg)\.com/")


def words(written: Any, entities: Iterable[Any], id: Any, quoted: Any) -> Record:
    """The text and entities of a post, from any number of sets of entities of either API."""
    text, entities = unescape(written), [entity for entity in entities if entity]

    def all_of(*kinds: str) -> list[Any]:
        return [one for entity in entities for kind in kinds for one in entity.get(kind) or ()]

    urls = all_of("urls")
    quoted = quoted and _unrounded(quoted, urls)
    own_ids = str(id), str(quoted)
    targets = {url.get("url"): _target(url, own_ids) for url in urls}
    targets |= {medium.get("url"): None for medium in all_of("media")}
    mended = text
    for wrapper in sorted(filter(None, targets), key=len, reverse=True) if text else ():
        if targets[wrapper]:
            mended = mended.replace(wrapper, targets[wrapper])
        elif wrapper in mended:
            mended = mended.replace(f" {wrapper}", "").replace(wrapper, "").strip()
    return {
        "text": mended,
        "former_text": text,
        "quote_of": quoted,
        "links": listed(targets.values()),
        "hashtags": listed(each(all_of("hashtags"), "text", "tag")),
        "mentions": listed(each(all_of("user_mentions", "mentions"), "screen_name", "username")),
    }


def paired(text: Any, addresses: Iterable[str]) -> Record:
    """Entities for a table that lists only the targets, in the text's order. Media come last, if at all."""
    wrappers, targets = list(dict.fromkeys(WRAPPER.findall(text or ""))), list(dict.fromkeys(addresses))
    urls = zip([*wrappers, *targets[len(wrappers) :]], targets, strict=False)
    return {
        "urls": [{"url": wrapper, "expanded_url": target} for wrapper, target in urls],
        "media": [{"url": wrapper} for wrapper in wrappers[len(targets) :]],
    }


def quoted_by_address(entities: Any, id: Any) -> str | None:
    """For a file that does not mark quotes: the quoted post's address is the last link."""
    links = [link for url in dig(entities, "urls") or () if (link := _target(url, (str(id),)))]
    status = _STATUS.match(links[-1]) if links else None
    return status[1] if status else None


def _unrounded(quoted: Any, urls: list[Record]) -> Any:
    """A column with gaps is often saved as floats. The quoted post's address still has its whole id."""
    if not re.fullmatch(r"(?i)\d{16,}\.0|\d\.\d+e\+?\d+", str(quoted)):
        return whole(quoted)
    statuses = filter(None, (_STATUS.match(url.get("expanded_url") or "") for url in urls))
    return next((status[1] for status in statuses if math.isclose(int(status[1]), float(quoted))), None)


def _target(url: Record, own_ids: tuple[str, ...]) -> str | None:
    expanded, unwound = url.get("expanded_url"), url.get("unwound")
    target = url.get("unwound_url") or (unwound and dig(unwound, "url")) or expanded or url.get("url")
    status = _STATUS.match(expanded) if expanded else None
    is_media = url.get("media_key") or _MEDIA.match(target or "") or (status and status[2])
    return None if is_media or (status and status[1] in own_ids) else target
