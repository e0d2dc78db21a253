"""What some accounts pushed, and what else they do: look-ups that findings and leads share."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from shillscope.detectors.coordination import index
from shillscope.detectors.coordination.acts import TIME_BITS, TOPICS, seconds
from shillscope.detectors.network import Network
from shillscope_tables import links

_BENEFITS = 0.1  # of the things make their author or site a beneficiary
_NAMED_THINGS, _NAMED_TEXTS = 50, 3


@dataclass(frozen=True)
class Pushed:
    network: Network
    messages: pl.DataFrame  # `traces.messages`

    @cached_property
    def activity(self) -> np.ndarray:
        """Each account's messages, retweets and likes, or else the moments of its shares."""
        network = self.network
        actors = [network.retweets["user"], network.likes["user"], network.comments["user"]]
        actors.append(network.post_texts["author"])
        acts = np.bincount(pl.concat(actors).drop_nulls().to_numpy(), minlength=network.n_users)
        user, key = self._shares
        shared = np.sort(key[acts[user] == 0])
        np.add.at(acts, shared[np.diff(shared, prepend=-1) > 0] >> TIME_BITS, 1)
        return network.whole.total("activity", acts)

    def in_comments(self, user: np.ndarray, key: np.ndarray) -> np.ndarray:
        """Which of these acts are part of a comment."""
        moment = _moments(user, key)
        return np.searchsorted(self._comments, moment, "right") > np.searchsorted(self._comments, moment)

    def sources(self, things: pl.DataFrame) -> tuple[dict[int, float], dict[str, float]]:
        """The authors and the sites behind a fair share of the posts and links, the largest share first."""
        content = [
            (author, item)
            for kind, author, item in zip(
                *(things[c].to_list() for c in ("kind", "author", "item")), strict=True
            )
            if kind not in (*TOPICS, "text")
        ]
        sites = [self._site(item) for _, item in content]
        return _commonest([author for author, _ in content], len(sites)), _commonest(sites, len(sites))

    def name(self, user: np.ndarray, key: np.ndarray) -> str | None:
        """The site or hashtag that most of the messages behind these acts hold. A site wins a tie."""
        if self.network.shares.is_empty():
            return None
        (starts, listed), accounts = self._shares_by_account, np.unique(user)
        rows = listed[index.ranges(starts[accounts], starts[accounts + 1])]
        rows = rows[np.isin(self._shares[1][rows], _moments(user, key))]
        items = self.network.shares["item"].gather(rows).to_list()
        names = {item: self._site(item) or self._hashtag(item) for item in set(items)}
        uses = Counter(name for name in map(names.get, items) if name)
        return min(uses, key=lambda name: (-uses[name], name.startswith("#"), name), default=None)

    def client(self, user: np.ndarray, key: np.ndarray) -> tuple[str | None, float]:
        """The app through which most of these acts were posted, and its share of them."""
        acts = _moments(user, key)
        clients = self.network.post_texts["client"].gather(_found(self._posted, acts)).drop_nulls()
        return next(iter(_commonest(clients.to_list(), len(acts)).items()), (None, 0.0))

    def concerning(self, things: pl.DataFrame, user: np.ndarray, key: np.ndarray) -> dict[str, Any]:
        """A finding's `texts`, `posts` and `items`. To quote no outsider, it takes a member's act on each."""
        is_text = (things["kind"] == "text").to_numpy()
        return {
            "texts": self.examples(user[is_text], key[is_text]),
            "posts": _present(things["post"].head(_NAMED_THINGS).to_list()),
            "items": _present(things["item"].head(_NAMED_THINGS).to_list()),
        }

    def examples(self, user: np.ndarray, key: np.ndarray) -> tuple[str, ...]:
        """What was written in the first of these acts."""
        wrote = _found(self._written, _moments(user, key)[:_NAMED_TEXTS])
        return _present(self.messages["text"].gather(wrote).to_list())

    def _site(self, item: int | None) -> str | None:
        kind, _, value = ("" if item is None else self.network.item_ids[item]).partition(":")
        return links.domain_of(value) if kind == "link" else value if kind == "domain" else None

    def _hashtag(self, item: int) -> str | None:
        kind, _, value = self.network.item_ids[item].partition(":")
        return f"#{value}" if kind == "hashtag" else None

    @cached_property
    def _comments(self) -> np.ndarray:
        return np.sort(_keyed(self.network.comments.drop_nulls("user")))

    @cached_property
    def _written(self) -> tuple[np.ndarray, np.ndarray]:
        return _indexed(self.messages)

    @cached_property
    def _posted(self) -> tuple[np.ndarray, np.ndarray]:
        return _indexed(self.network.post_texts.select(user=pl.col("author").fill_null(-1), at="created_at"))

    @cached_property
    def _shares(self) -> tuple[np.ndarray, np.ndarray]:
        return self.network.shares["user"].to_numpy(writable=True), _keyed(self.network.shares)

    @cached_property
    def _shares_by_account(self) -> tuple[np.ndarray, np.ndarray]:
        return index.by_account(self._shares[0], self.network.n_users)


def _keyed(rows: pl.DataFrame) -> np.ndarray:
    return _moments(rows["user"].to_numpy(), rows["at"].cast(pl.Int64, strict=False).fill_null(-1).to_numpy())


def _indexed(rows: pl.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    return np.unique(_keyed(rows), return_index=True)


def _found(indexed: tuple[np.ndarray, np.ndarray], moments: np.ndarray) -> np.ndarray:
    """The row of each of these moments that has one."""
    known, row = indexed
    place = np.searchsorted(known, moments)
    return row[place[np.searchsorted(known, moments, "right") > place]]


def _moments(user: np.ndarray, key: np.ndarray) -> np.ndarray:
    """An account and a time as one number, which the acts of one message share."""
    return user.astype(np.int64) << TIME_BITS | seconds(key)


def _commonest(values: list, among: int) -> dict:
    shares = [(count / among, value) for value, count in Counter(values).items() if value is not None]
    return {value: share for share, value in sorted(shares, reverse=True) if share >= _BENEFITS}


def _present(values: list) -> tuple:
    return tuple(dict.fromkeys(value for value in values if value is not None))
