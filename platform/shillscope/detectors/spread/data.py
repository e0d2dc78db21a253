"""The data of a scan, as the detectors find it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from shillscope.detectors.spread.follows import Follows
from shillscope.detectors.spread.parts import Parts

# The memory that judging a row takes, in follows.
_WEIGHTS = {"comments": 10, "post_texts": 10, "profiles": 5, "users": 5}


def weight(rows: Mapping[str, int]) -> int:
    return sum(count * _WEIGHTS.get(table, 1) for table, count in rows.items())


@dataclass(frozen=True)
class Spread:
    """The tables of `LAYOUT`, with ids as text. A row lies at the `place` of whoever acted or wrote."""

    by_account: Parts
    by_post: Parts  # as many parts, with `posts` at their own place
    priors: Parts  # as many again, with `priors` alone: other detectors add to them
    follows: Follows
    rows: Mapping[str, int]
    part_rows: int  # what one part should hold, by `weight`

    @classmethod
    def of(cls, by_account: Parts, by_post: Parts, rows: Mapping[str, int], part_rows: int) -> "Spread":
        follows = Follows(by_account.only("follows"), rows["follows"], largest=part_rows // 2)
        return cls(by_account, by_post, by_account.only("priors"), follows, rows, part_rows)

    def parts_for(self, rows: float) -> int:
        return max(math.ceil(rows / self.part_rows), 1)
