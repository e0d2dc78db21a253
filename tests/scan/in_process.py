"""`Parts` and Spark's datasets as lists, so that cuts can be tested without Java."""

import os
from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import chain

import polars as pl
import pytest

from shillscope.detectors import DETECTORS
from shillscope.detectors.layout import LAYOUT, from_input_tables, in_layout
from shillscope.detectors.spread.data import Spread, weight
from shillscope.detectors.spread.judging import without_repeats
from shillscope.detectors.spread.parts import by
from shillscope.scan import spark


def needs_spark():
    if (lack := spark.missing()) and os.environ.get("SHILLSCOPE_TEST_SPARK") != "required":
        pytest.skip(lack)


class ListContext:
    """What a scan uses of a `SparkContext`, for trying all its steps many times over."""

    defaultParallelism = 2

    def parallelize(self, values, count):
        return ListRdd(list(values)[number::count] for number in range(count))

    def union(self, rdds):
        return ListRdd(map(chain.from_iterable, zip(*(rdd.parts for rdd in rdds), strict=True)))


class ListRdd:
    context = ListContext()

    def __init__(self, parts):
        self.parts = [list(part) for part in parts]

    def mapPartitionsWithIndex(self, work, preservesPartitioning=False):
        return ListRdd(work(number, iter(part)) for number, part in enumerate(self.parts))

    def mapPartitions(self, work, preservesPartitioning=False):
        return ListRdd(map(work, self.parts))

    def map(self, work):
        return ListRdd(map(work, part) for part in self.parts)

    def flatMap(self, work):
        return ListRdd(chain.from_iterable(map(work, part)) for part in self.parts)

    def filter(self, is_kept):
        return ListRdd(filter(is_kept, part) for part in self.parts)

    def partitionBy(self, count):
        pairs = self.collect()[::-1]  # a shuffle keeps no order
        return ListRdd([pair for pair in pairs if pair[0] == to] for to in range(count))

    def getNumPartitions(self):
        return len(self.parts)

    def persist(self, level):
        return self

    def collect(self):
        return list(chain.from_iterable(self.parts))

    def toLocalIterator(self, prefetchPartitions=False):
        return self.collect()

    def first(self):
        return self.collect()[0]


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

    def tidy(self):
        pass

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
