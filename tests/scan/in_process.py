"""`Parts` as a list, so that the cutting of each detector can be tested without Java."""

from collections import Counter, defaultdict
from collections.abc import Mapping

import polars as pl

from shillscope.detectors import DETECTORS
from shillscope.detectors.layout import LAYOUT, from_input_tables, in_layout
from shillscope.detectors.spread.data import Spread, weight
from shillscope.detectors.spread.judging import without_repeats
from shillscope.detectors.spread.parts import by


class Part(dict):
    def __init__(self, number, groups):
        tables = defaultdict(list)
        for group in groups:
            for name, table in group.items():
                tables[name].append(table)
        super().__init__({name: pl.concat(each, how="diagonal_relaxed") for name, each in tables.items()})
        self.number = number


class ListParts:
    def __init__(self, groups):
        self.parts = [Part(number, each) for number, each in enumerate(groups)]
        self.count = len(self.parts)

    def map(self, work):
        return ListParts([work(part)] for part in self.parts)

    def only(self, *names):
        return self.map(lambda part: {name: part[name] for name in names if name in part})

    def deal(self, work, count):
        given = [
            tables
            for each in map(work, self.parts)
            for tables in ([each] if isinstance(each, Mapping) else each)
        ]
        united = Part(0, given)
        return ListParts(
            [{name: table.filter(pl.col("to") % count == to).drop("to") for name, table in united.items()}]
            for to in range(count)
        )

    def beside(self, *others):
        return ListParts(zip(self.parts, *(other.parts for other in others), strict=True))

    def kept(self):
        return self

    def collect(self, work):
        return list(map(work, self.parts))

    stream = collect


def spread(tables, part_rows):
    given = from_input_tables(tables)
    whole = {name: in_layout(name, given[name]) for name in LAYOUT}
    rows = Counter({name: table.height for name, table in whole.items()})
    count, one = weight(rows) // part_rows + 1, ListParts([[whole]])

    def owner(table):
        return pl.coalesce(name for name in ("user", "follower", "author", "post") if name in table)

    by_account = one.deal(lambda part: {name: by(owner(part[name]), part[name]) for name in part}, count)
    by_post = one.deal(lambda part: {"posts": by("post", part["posts"])}, count)
    return Spread.of(by_account, by_post, rows, part_rows)


def in_parts(name, tables, part_rows, **settings):
    detector = DETECTORS[name]
    judged = detector.module.judge_in_parts(spread(tables, part_rows), detector.module.Settings(**settings))
    judged.findings = without_repeats(judged.findings, detector)
    return judged


def flagged(name, judged):
    return set().union(*(found.accounts(DETECTORS[name].suspect_roles) for found in judged.findings))
