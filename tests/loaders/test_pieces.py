"""However a file is cut, its pieces together give what one reading gives."""

import gzip
import json

import polars as pl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import shillscope_loaders
from shillscope_loaders import pieces
from shillscope_loaders.files import limits
from shillscope_loaders.source import InputError, ReadOptions, Source


def contents(sources):
    tables, rejected = {}, []
    for source in sources:
        assert isinstance(source, Source), source
        for batch in source.batches():
            rejected += [(row.line, row.reason) for row in batch.rejected]
            for kind, table in batch.tables.items():
                tables.setdefault(kind, []).extend(table.rows())
    return tables, rejected


def pieces_of(path, size):
    return pieces.of([path], size, ReadOptions(), lambda work, values: list(map(work, values)))


def read_both_ways(path, size):
    cut = pieces_of(path, size)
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


def comments(folder, texts, encoding="utf-8"):
    rows = "".join(f"user{n},post{n % 3},{text}\n" for n, text in enumerate(texts))
    (folder / "comments.csv").write_bytes(f"user_id,post_id,text\n{rows}".encode(encoding))
    return folder / "comments.csv"


@pytest.mark.parametrize("stray", ['my 5" screen', '"Nice" video', r'"she said \"hi"'])
def test_a_stray_quote_moves_no_cut_into_a_text(tmp_path, stray):
    path = comments(tmp_path, [stray] + ['"one\nghost,post1,boo\nthree"'] * 200)
    count, tables, rejected = read_both_ways(path, 700)
    assert (count > 8, len(tables["comments"]), rejected) == (True, 201, [])


@pytest.mark.slow
def test_real_comments_after_a_stray_quote(real_data, tmp_path):
    header, _, rows = gzip.decompress((real_data / "crypto-comments/comments.csv.gz").read_bytes()).partition(
        b"\n"
    )
    cells = {b"text": b'my 5" screen', b"user_id": b"someone", b"post_id": b"video"}
    first = b",".join(cells.get(name, b"") for name in header.split(b","))
    (tmp_path / "comments.csv").write_bytes(b"\n".join([header, first, rows]))
    count, tables, rejected = read_both_ways(tmp_path / "comments.csv", 16 * 20_000)
    assert (count > 3, len(tables["comments"]), rejected) == (True, 9553, [])


@pytest.mark.parametrize(
    ("texts", "encoding", "why"),
    [
        (['"never closed'] * 200, "utf-8", "its quotes leave no sure place"),
        # The last word would pass for UTF-8 in a piece of its own.
        (["café au lait"] * 9 + ["plain"] * 200 + ["Ã©"], "cp1252", "it is not all UTF-8"),
        (["plain"] * 100 + ["a\r" * 200] + ["plain"] * 100, "utf-8", "ordinary line ends"),
    ],
)
def test_without_sure_cuts_one_task_reads_the_file_and_says_so(tmp_path, texts, encoding, why):
    path = comments(tmp_path, ["fine"] * 30 + texts, encoding)
    assert read_both_ways(path, 400)[0] == 1
    (source,) = pieces_of(path, 400)[0].read(ReadOptions())
    assert any("One task read the whole file" in note and why in note for note in source.notes)


@pytest.mark.parametrize("size", range(200, 260, 4))
def test_no_cut_makes_rows_of_a_footer(tmp_path, size):
    rows = [f"{n},{n + 1}" for n in range(100)] + ["Total,100", "Average,50", "Sum,4950", "Count,100"]
    (tmp_path / "follows.csv").write_text("\n".join(["follower_id,followee_id", *rows]) + "\n")
    count, tables, _ = read_both_ways(tmp_path / "follows.csv", size)
    assert (count > 1, len(tables["follows"])) == (True, 100)


@pytest.mark.parametrize("before", [0, 12_000, 14_000])
def test_a_text_that_is_too_long_is_one_rejected_row_wherever_blocks_end(tmp_path, monkeypatch, before):
    monkeypatch.setattr(limits, "FIELD_BYTES", 40_000)
    path = comments(tmp_path, ["fine"] * before + ['"' + "ghost,post1,boo\n" * 12_000 + '"'] + ["fine"] * 20)
    _, tables, rejected = read_both_ways(path, 100_000)
    assert (len(tables["comments"]), len(rejected)) == (before + 20, 1)


@pytest.mark.parametrize("blank", ["\u2028", '","', '" ",,,,'])
def test_a_blank_row_is_passed_over_with_or_without_a_stray_quote_near_it(tmp_path, blank):
    _, tables, rejected = read_both_ways(comments(tmp_path, ['5" screen', *[f"fine\n{blank}"] * 100]), 500)
    assert (len(tables["comments"]), rejected) == (101, [])


def test_a_file_that_changes_after_it_was_cut_is_refused(tmp_path):
    first = pieces_of(comments(tmp_path, ["fine"] * 200), 1000)[0]
    comments(tmp_path, ["fine"] * 10 + ['"' + "line\n" * 500 + '"'] + ["fine"] * 100)
    with pytest.raises(InputError, match="line 12: the file changed"):
        contents(first.read(ReadOptions()))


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
