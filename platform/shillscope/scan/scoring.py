"""The detectors in order, and every account's scores as Parquet."""

from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import polars as pl

from shillscope.detectors import DETECTORS, FLAG_THRESHOLD, Detector
from shillscope.detectors.layout import ACCOUNT_COLUMNS, LAYOUT
from shillscope.detectors.settings import BaseSettings
from shillscope.detectors.spread.data import Spread
from shillscope.detectors.spread.judging import (
    Judged,
    best_leads,
    judge_whole,
    score_columns,
    without_repeats,
)
from shillscope.detectors.spread.parts import Part, Parts, Tables, by, place
from shillscope.scoring import priors, risk

# What the workspace knows of accounts beforehand, by `user`.
KNOWN = {"user": pl.String(), "prior": pl.Float64(), "confidence": pl.Float64(), **risk.INPUTS}


def first_table(data: Spread, known: pl.DataFrame, chosen: list[str]) -> Parts:
    """`table`: every account, with its verdict and the stored scores of detectors that are not run."""
    count, kept = data.by_account.count, [name for name in KNOWN if name.partition("_")[0] not in chosen]
    known = known.select(kept)

    def naming(part: Part) -> Tables:
        ids = pl.concat(column for name in LAYOUT for column in part[name] if column.name in ACCOUNT_COLUMNS)
        return {"accounts": by("user", ids.drop_nulls().unique().to_frame("user"))}

    def tabling(part: Part) -> Tables:
        accounts = (
            part["accounts"].unique().join(known.filter(place("user") % count == part.number), "user", "left")
        )
        return {"table": pl.concat([accounts, pl.DataFrame(schema=KNOWN)], how="diagonal")}

    return data.by_account.deal(naming, count).map(tabling).kept()


def judged(data: Spread, table: Parts, detector: Detector, settings: BaseSettings) -> Judged:
    """Raises `NotEnoughData` as a run would."""
    name = detector.name

    def with_flags(part: Part) -> Tables:
        stored = part["table"].select(
            "user",
            prior=pl.col("verdict").replace_strict({"confirmed": 1.0, "cleared": 0.0}, default=None),
            confidence=1.0,
            source=pl.lit("verdict"),
        )
        loaded = part["table"].select("user", "prior", "confidence", source=pl.lit("loaded"))
        people = pl.concat([stored, part["priors"], loaded]).drop_nulls("prior")
        return {"priors": priors.with_flags(people, part["table"], name)}

    data = replace(data, priors=data.priors.beside(table).map(with_flags).kept())
    if find_spec(f"{detector.package}.in_parts"):
        answer = detector.module.judge_in_parts(data, settings)
    else:
        answer = judge_whole(data, detector, settings)
    if not answer.is_whole:
        # Where one part judged all the suspects, they were still picked out part by part.
        answer.parts = answer.parts if answer.parts > 1 else data.by_account.count
        answer.findings = without_repeats(answer.findings, detector)
        answer.leads = best_leads(answer, detector)
    return answer


def with_scores(table: Parts, detector: Detector, answer: Judged) -> Parts:
    """An account that several parts scored keeps a flag, else its latest score, else its highest."""
    names = column_names(detector)

    def adding(part: Part) -> Tables:
        contested = pl.col("user").is_duplicated()
        order = [pl.col("score") >= FLAG_THRESHOLD, pl.col("turn", "score", *detector.evidence)]
        chosen = part["scores"].filter(contested).sort(order).unique("user", keep="last")
        scores = pl.concat([part["scores"].filter(~contested), chosen]).drop("turn")
        scores = scores.with_columns(risk.rounded(pl.col("score"))).rename(names)
        others = part["table"].drop(names.values(), strict=False)
        return {"table": others.join(scores, on="user", how="left")}

    dealt = (
        each.deal(lambda part: {"scores": by("user", part["scores"])}, table.count) for each in answer.scores
    )
    return table.beside(*dealt).map(adding).kept()


def column_names(detector: Detector) -> dict[str, str]:
    """The file's name for each column of a detector's scores."""
    own = (name for name in score_columns(detector) if name != "user")
    return {name: name if name in detector.properties else f"{detector.name}_{name}" for name in own}


def write(table: Parts, folder: Path) -> int:
    """A file for each part, by its executor. Returns the number of accounts."""

    def writing(part: Part) -> int:
        scores = risk.with_risk(part["table"]).drop("prior", "confidence").rename({"user": "id"})
        flagged = pl.any_horizontal(
            pl.col(f"{name}_score") >= FLAG_THRESHOLD for name in DETECTORS
        ).fill_null(False)
        first = ["id", "risk", "verdict", *(f"{name}_score" for name in DETECTORS)]
        suspect = flagged & pl.col("verdict").ne_missing("cleared")
        scores = scores.select(*first[:2], suspect.alias("suspect"), *first[2:], pl.exclude(first))
        file = folder / f"part-{part.number:05}.parquet"
        file.unlink(missing_ok=True)  # a lost task's; a mounted bucket writes no file twice
        with file.open("wb") as stream:
            scores.sort("id").write_parquet(stream)
        return scores.height

    return sum(table.collect(writing))


def read_back(folder: Path, ids: pl.Series) -> pl.DataFrame:
    """These accounts' rows, a file at a time."""
    wanted = pl.col("id").is_in(ids.implode())
    return pl.concat(pl.scan_parquet(file, glob=False).filter(wanted).collect() for file in files(folder))


def files(folder: Path) -> list[Path]:
    return sorted(folder.glob("part-*.parquet"))


def as_detected(rows: pl.DataFrame, detector: Detector) -> pl.DataFrame:
    """A detector's own columns of the file's rows, which have `user`, for the accounts that it scored."""
    return rows.select("user", **column_names(detector)).drop_nulls("score")
