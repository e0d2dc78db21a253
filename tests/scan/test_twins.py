"""A scan against its plain twin, the reading of `load` and the scoring of `run`, on awkward files."""

import gc
from types import SimpleNamespace

import polars as pl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

import shillscope_loaders
from shillscope.detectors.network import Network
from shillscope.progress import Progress
from shillscope.runs.scope import Scope
from shillscope.scan import merging, parts, pipeline, reading, scoring
from shillscope.scan.publishing import Results
from shillscope.scoring import engine
from shillscope.scoring.settings import resolve
from shillscope_loaders.files import file, limits, text
from shillscope_loaders.source import ReadOptions
from tests.scan.in_process import ListContext

PART_ROWS, FIELD_BYTES = 500, 1000
LOWERED = [
    (limits, "FIELD_BYTES", FIELD_BYTES),
    (limits, "BLOCK_BYTES", 3000),
    (file, "_CHUNK", 1000),
    (text, "_FIRST_BLOCK", 2000),
    (reading, "_BLOCK_BYTES", 4000),
    (parts, "_BLOCK_ROWS", 20),
    (gc, "freeze", lambda: None),
]
BITS = [
    *("\n", "\r\n", "\r", "\n\n", "\nghost,post0,boo\n"),
    *('"', '""', '",', ',"', '"\n', "\\", '\\"', "\\n", ",", " ", "\t"),
    *("👩‍👩‍👧", "\u200f", "\u202e", "\u2066", "\u2028", "\ufeff", "שלום", "word"),
]
SHORT = st.lists(st.sampled_from(BITS), min_size=1, max_size=6).map("".join)
LONG = st.builds(
    lambda bit, size: (f"{bit} and so on " * size)[:size],
    SHORT,
    st.sampled_from([FIELD_BYTES // 2, 2 * FIELD_BYTES, 7 * FIELD_BYTES]),
)
WRITERS = {
    "standard": lambda cell: '"' + cell.replace('"', '""') + '"',
    "php": lambda cell: '"' + cell.replace('"', '""').replace('\\""', '\\"') + '"',
    "never quotes": lambda cell: cell,
    "never doubles": lambda cell: f'"{cell}"',
    "cut off": lambda cell: f'"{cell}',
}


def cells(texts):
    return st.builds(lambda cell, writer: WRITERS[writer](cell), texts, st.sampled_from(list(WRITERS)))


@st.composite
def comments(draw):
    """A campaign, which is there to be flagged, and then whatever people write."""
    pitch = 'Claim your prize at https://prizes.invalid/win\nnow, "friend" \u200f🎁'
    rows = [f"seller{n}\u2066🛒,post{n},{WRITERS['standard'](pitch)}" for n in range(12)]
    rows += [f'fan{n},post{n % 12},"remark {n}\nghost{n},post0,{"la" * (n % 90)}"' for n in range(150)]
    odd = [*draw(st.lists(cells(SHORT), min_size=15, max_size=30)), *draw(st.lists(cells(LONG), max_size=3))]
    for n, cell in enumerate(odd):
        rows.insert(draw(st.integers(40, len(rows))), f"odd{n},post{n % 12},{cell}")
    return draw(st.sampled_from(["\n", "\r\n"])).join(["user_id,post_id,text", *rows, ""])


def loaded(path):
    (source,) = shillscope_loaders.read([path], ReadOptions())
    batches = list(source.batches())
    rows = pl.concat(batch.tables["comments"] for batch in batches if batch.tables)
    return rows, [(row.line, row.reason) for batch in batches for row in batch.rejected]


def scanned(path, chosen):
    """All the steps that Spark takes."""
    home = path.parent
    (home / "scanning").mkdir()
    plan = pipeline.Plan([path], "local", ReadOptions(), False, [], Scope(), {}, home, PART_ROWS)
    work = pipeline._Work(
        SimpleNamespace(home=home, progress=Progress()), plan, Results(chosen, Scope(), home)
    )
    (summary,), given = work.compute(ListContext(), pl.DataFrame(schema=scoring.KNOWN))
    assert not any(answer.is_whole for answer in work.results.answers.values())
    rows = pl.concat(given.collect(lambda part: merging.table(part, "comments")))
    rejected = pl.read_csv(summary.rejected_file).select("line", "reason").rows() if summary.rejected else []
    return summary, rows, rejected, pl.read_parquet(scoring.files(home))


def test_a_scan_gives_what_a_load_and_a_run_give(tmp_path_factory, monkeypatch):
    pytest.importorskip("pyspark")
    for lowered in LOWERED:
        monkeypatch.setattr(*lowered)
    were_cut = []

    @settings(max_examples=20, phases=[Phase.generate])
    @given(comments())
    def compare(content):
        path = tmp_path_factory.mktemp("twins") / "comments.csv"
        path.write_bytes(content.encode())
        chosen = resolve(["comments"], {}, {}) if len(were_cut) == 1 else {}  # judging takes the time
        rows, rejected = loaded(path)
        summary, scanned_rows, scanned_rejected, scores = scanned(path, chosen)
        assert_frame_equal(scanned_rows, rows, check_row_order=False)
        assert (summary.read, scanned_rejected) == (rows.height + len(rejected), rejected)

        network = Network.from_tables(comments=rows)
        run = engine.score(network, chosen).accounts.with_columns(id=network.user_ids)
        assert set(scores["id"]) == set(run["id"])
        flagged = set(run.filter(pl.col("comments_score") >= 0.5)["id"])
        assert set(scores.filter("suspect")["id"]) == flagged
        assert flagged >= set(rows["user_id"][:12]) or not chosen
        were_cut.append("One task" not in str(summary.notes) and path.stat().st_size > 2 * 16 * PART_ROWS)

    compare()
    assert sum(were_cut) > len(were_cut) / 2
