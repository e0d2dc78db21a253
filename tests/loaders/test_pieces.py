"""However a file is cut, its pieces together give what one reading gives."""

import gzip
import json

import polars as pl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import shillscope_loaders
from shillscope_loaders import pieces
from shillscope_loaders.source import ReadOptions, Source


def contents(sources):
    tables, rejected = {}, []
    for source in sources:
        assert isinstance(source, Source), source
        for batch in source.batches():
            rejected += [(row.line, row.reason) for row in batch.rejected]
            for kind, table in batch.tables.items():
                tables.setdefault(kind, []).extend(table.rows())
    return tables, rejected


def read_both_ways(path, size):
    cut = pieces.of([path], size, ReadOptions(), lambda work, values: list(map(work, values)))
    whole = contents(shillscope_loaders.read([path], ReadOptions()))
    assert contents(source for piece in cut for source in piece.read(ReadOptions())) == whole
    return len(cut), *whole


@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.text('ab ,"\n', min_size=1, max_size=12), min_size=30, max_size=60), st.integers(90, 400))
def test_quoted_line_breaks_and_line_numbers_survive_any_cut(tmp_path, texts, size):
    rows = [f'user{n},post{n % 3},"x{text.replace(chr(34), 2 * chr(34))}"' for n, text in enumerate(texts)]
    rows.insert(len(rows) - 3, "too,many,fields,here")
    path = tmp_path / "comments.csv"
    path.write_text("\n".join(["user_id,post_id,text", *rows]) + "\n")
    count, tables, rejected = read_both_ways(path, size)
    assert count > 1
    assert (len(tables["comments"]), len(rejected)) == (len(texts), 1)


def test_parquet_is_cut_by_rows(tmp_path):
    follows = pl.DataFrame({"follower_id": range(1000), "followee_id": range(1, 1001)})
    follows.write_parquet(tmp_path / "follows.parquet")
    count, tables, _ = read_both_ways(tmp_path / "follows.parquet", 2000)
    assert count > 2
    assert len(tables["follows"]) == 1000


def test_a_day_in_a_later_piece_settles_the_order_of_day_and_month(tmp_path):
    rows = [f"a{n},b{n},03/04/2021 10:00" for n in range(50)] + ["a,b,25/04/2021 10:00", "Total,51,"]
    (tmp_path / "follows.csv").write_text("\n".join(["follower_id,followee_id,at", *rows]) + "\n")
    count, tables, _ = read_both_ways(tmp_path / "follows.csv", 300)
    assert count > 2
    assert {row[2].month for row in tables["follows"]} == {4}


@pytest.mark.parametrize("name", ["posts.csv", "follows.csv.gz", "follows.jsonl"])
def test_what_cannot_be_cut_is_read_once(tmp_path, name):
    posts = "id,author_id,text\n" + "".join(f"p{n},a{n},hello number {n}\n" for n in range(200))
    follows = "follower_id,followee_id\n" + "".join(f"a{n},b{n * n}\n" for n in range(200))
    lines = "".join(json.dumps({"follower_id": f"a{n}", "followee_id": "b"}) + "\n" for n in range(200))
    content = {"csv": posts.encode(), "gz": gzip.compress(follows.encode()), "jsonl": lines.encode()}
    (tmp_path / name).write_bytes(content[name.rpartition(".")[2]])
    assert len(read_both_ways(tmp_path / name, 300)[1][name.partition(".")[0]]) == 200
