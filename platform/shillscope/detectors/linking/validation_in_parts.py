"""
The tested threshold on a graph in parts. Every part ranks its own accounts, and one test judges them all.

The driver holds the loaded priors and verdicts, counts of the other accounts, and those who pass.
"""

from functools import partial

import numpy as np
import polars as pl
from scipy import sparse

from shillscope.detectors.linking import closeness_in_parts, validation, wording
from shillscope.detectors.linking.card import threshold_scores
from shillscope.detectors.linking.closeness import REASONS
from shillscope.detectors.linking.detection import linked_groups
from shillscope.detectors.linking.graph import FIRST_HAND_SOURCES, IS_USABLE
from shillscope.detectors.linking.priors import Priors
from shillscope.detectors.linking.settings import Settings
from shillscope.detectors.linking.ties import Group
from shillscope.detectors.linking.validation import Validated
from shillscope.detectors.spread.data import Spread
from shillscope.detectors.spread.judging import Found
from shillscope.detectors.spread.neighbours import Heard, Neighbours
from shillscope.detectors.spread.parts import Part, Parts, Tables, by

_DEGREES = ("followers", "following")
_ALIKE = ("ranking", "sort", "reached", *_DEGREES)
_DEGREE_BITS = 3  # accounts are counted together whose degrees agree in so many leading bits


def beyond_farms(
    data: Spread, in_farm: frozenset[str], settings: Settings
) -> tuple[list[Found], pl.DataFrame]:
    """The findings, and their accounts' `score` by `user`."""
    nobody: tuple[list[Found], pl.DataFrame] = [], pl.DataFrame()
    known = pl.concat(data.priors.collect(_first_hand)).sort("name")
    if not _test(known.with_columns(accounts=1, followers=1, following=1), settings).is_possible():
        return nobody
    known = known.with_columns(fold=validation.folds(_priors(known), settings.seed))
    graph, farmed = Neighbours.of(data, known), pl.Series(list(in_farm), dtype=pl.String)
    scores = closeness_in_parts.held_out_scores(graph, settings.attenuation)
    ranked = graph.told(scores).map(partial(_ranked, farmed)).kept()
    if not (best := _best(ranked, settings)):
        return nobody
    test, rows = best
    passes = (
        (pl.col("ranking") == test.ranking)
        & pl.col("sort").is_in(rows["sort"].unique().implode())
        & (pl.col("score") >= rows["score"].min())
    )
    close = pl.concat(ranked.collect(lambda part: part["ranked"].filter(passes)))
    close = close.filter(_priors(close).normal == 0).sort("score", "name", descending=[True, False])
    close = close.with_columns(score=threshold_scores(close.height)).sort("name")
    return _findings(graph, close, test, settings), close.select("score", user="name")


def _first_hand(part: Part) -> pl.DataFrame:
    priors = part["priors"].with_columns(pl.col("confidence").fill_null(1.0))
    priors = priors.filter(IS_USABLE, pl.col("source").fill_null("loaded").is_in(FIRST_HAND_SOURCES))
    return priors.select("prior", "confidence", name="user")


def _priors(rows: pl.DataFrame) -> Priors:
    return Priors(*rows.select("prior", "confidence").fill_null(0).to_numpy().T)


def _test(rows: pl.DataFrame, settings: Settings) -> validation.Test:
    accounts, followers, following = (
        rows[name].cast(pl.Int64).to_numpy() for name in ("accounts", *_DEGREES)
    )
    return validation.Test(_priors(rows), accounts, followers, following, settings.min_precision)


def _ranked(in_farm: pl.Series, part: Part) -> Tables:
    """Each undecided account once for each `ranking`, with its `score` and `sort`."""
    heard = Heard(part)
    size = heard.nodes.select(pl.sum_horizontal(_DEGREES)).to_series().to_numpy()
    rows = pl.concat(
        heard.nodes.with_columns(
            ranking=pl.lit(name),
            score=heard.own(name)[0],
            sort=validation.sorts(heard.followed, heard.follows, heard[name][0], size),
        )
        for name in REASONS
    )
    return {"ranked": rows.filter(pl.col("partners") > 0, ~pl.col("name").is_in(in_farm.implode()))}


def _best(ranked: Parts, settings: Settings) -> tuple[Validated, pl.DataFrame] | None:
    """The test that holds best, with its rows above the threshold. A row is a prior, or accounts alike."""
    is_known = pl.col("prior").is_not_null()
    known = pl.concat(ranked.collect(lambda part: part["ranked"].filter(is_known))).sort("name")
    known_by = {name: known.filter(ranking=name).with_columns(accounts=1) for name in REASONS}
    steps = {
        name: validation.thresholds(rows["score"].to_numpy(), _priors(rows).aberrant)
        for name, rows in known_by.items()
    }

    def counted(rows: pl.DataFrame) -> pl.DataFrame:
        return rows.group_by(_ALIKE).agg(pl.sum("accounts"), pl.min("score"))

    def counting(part: Part) -> Tables:
        each = ((part["ranked"].filter(~is_known, ranking=name), steps[name]) for name in REASONS)
        rows = pl.concat(
            rows.with_columns(reached=np.searchsorted(at, rows["score"], "right")) for rows, at in each
        )
        rows = rows.with_columns(
            *(_rounded_down(rows[name]) for name in _DEGREES), accounts=pl.lit(1, pl.Int64)
        )
        return {"counts": by(pl.struct(_ALIKE), counted(rows))}

    others = pl.concat(ranked.deal(counting, ranked.count).collect(lambda part: counted(part["counts"])))
    passed = []
    for name, rows in known_by.items():
        rows = pl.concat([rows, others.filter(ranking=name)], how="diagonal_relaxed")
        if found := _test(rows, settings).passed(name, rows["score"].to_numpy(), rows["sort"].to_numpy()):
            passed.append((found, rows[found.accounts]))
    return max(passed, key=lambda each: each[0].merit, default=None)


def _rounded_down(degree: pl.Series) -> pl.Series:
    dropped = (np.frexp(degree.to_numpy())[1] - _DEGREE_BITS).clip(0)
    return pl.Series(degree.name, degree.to_numpy() >> dropped << dropped)


def _findings(graph: Neighbours, close: pl.DataFrame, test: Validated, settings: Settings) -> list[Found]:
    places = close.select("key").with_row_index("row")

    def inside(part: Part) -> pl.DataFrame:
        ties = part["ties"].filter(pl.col("follows") > 0).join(places, on="key")
        return ties.join(places, left_on="other", right_on="key").select("row", "row_right")

    ends = pl.concat(graph.parts.collect(inside)).to_numpy().T
    links = sparse.csr_array((np.ones(ends.shape[1], np.int64), tuple(ends)), (close.height,) * 2)
    found, reason = [], partial(wording.threshold_reason, test=test)
    for group in linked_groups(links, np.arange(close.height), settings.min_farm_size):
        rows, among = close[group], links[group][:, group]
        followers, following, partners = rows.select(*_DEGREES, "partners").cast(pl.Int64).sum().row(0)
        mutual = int(among.multiply(among.T).sum())
        outside = followers - among.nnz, following - among.nnz, followers + following - partners - mutual
        finding = wording.finding(
            Group(group, among.sum(axis=0), mutual, *outside),
            {},
            int((_priors(rows).value > 0.5).sum()),
            float(rows["score"].to_numpy().mean()),
            reason,
            plotted=True,
        )
        found.append(Found(finding, {"linker": frozenset(rows["name"])}, [], []))
    return found
