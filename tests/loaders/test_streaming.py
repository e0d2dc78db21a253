"""Line numbers, batches, damage and limits."""

import csv
import gzip
import hashlib
import io
import json
import random
import tarfile
import zipfile

import pytest
import xlsxwriter
import zstandard
from hypothesis import given
from hypothesis import strategies as st

from shillscope_loaders import read
from shillscope_loaders.files import file as files
from shillscope_loaders.files import limits, text
from shillscope_loaders.source import ReadOptions, Skipped, Source, Unreadable
from tests.loaders.reading import drain, json_lines, load, refusal, utc, write
from tests.loaders.test_tables import as_workbook

FOLLOWS = "follower_id,followee_id\na,b\n"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("streams")


@pytest.fixture
def small_blocks(monkeypatch):
    shrink_blocks(monkeypatch, 400)


def shrink_blocks(patch, size):
    patch.setattr(files, "_CHUNK", size // 2)
    patch.setattr(text, "_FIRST_BLOCK", size)
    patch.setattr(limits, "BLOCK_BYTES", size)


def zipped(members):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


@given(st.lists(st.lists(st.text('ab,"\n é', max_size=9), max_size=3), min_size=1, max_size=12))
def test_rows_and_lines_agree_with_the_csv_module(folder, tails):
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(["user_id", "post_id", "text"])
    kept, rejected = [], []
    for number, tail in enumerate([*tails, ["last"]]):
        if len(tail) == 1:
            kept.append((f"u{number}", tail[0] if tail[0].strip() else ""))
        else:
            rejected.append(out.getvalue().count("\n") + 1)
        writer.writerow([f"u{number}", "v", *tail])
    with pytest.MonkeyPatch.context() as patch:
        shrink_blocks(patch, 60)
        loaded = load(write(folder, out.getvalue()))
    assert (loaded.rows("comments", "user_id", "text"), loaded.rejected_lines) == (kept, rejected)


def test_stray_quotes_cost_only_their_own_row(tmp_path):
    content = (
        'user_id,post_id,text\na,v,5" nail\nb,v,"open\nc,v,"two\nlines"\nd,v,"Nice" one\ne,v\nf,v,"cut of'
    )
    loaded = load(write(tmp_path, content))
    assert loaded.column("comments", "text") == ['5" nail', "two\nlines", '"Nice" one']
    assert loaded.rejected_lines == [3, 7, 8]
    assert "column 'text'" in loaded.rejected[1].reason


def test_a_late_row_settles_the_date_order(tmp_path, small_blocks):
    loaded = load(
        write(tmp_path, "source,target,at\n" + "a,b,03/04/2021 10:00\n" * 60 + "a,b,04/13/2021 10:00\n")
    )
    assert loaded.batch_count > 1
    assert loaded.column("follows", "at")[0] == utc(2021, 3, 4, 10)


def test_a_late_json_key_or_byte_is_not_lost(tmp_path, small_blocks):
    early = json_lines([{"source": "a", "target": "b"}] * 60).encode()
    loaded = load(write(tmp_path, early + '{"source": "é", "target": "b", "weight": 2}\n'.encode("cp1252")))
    assert loaded.rows("follows", "follower_id", "weight")[-2:] == [("a", None), ("é", 2)]
    assert "Windows-1252" in loaded.notes


scalars = st.one_of(st.text(max_size=6), st.integers(-5, 2**64 - 1), st.floats(0, 1e19), st.none())


@given(st.lists(st.tuples(scalars, scalars), min_size=2, max_size=4))
def test_json_lines_and_an_array_give_the_same_rows(folder, pairs):
    records = [{"user_id": user, "post_id": "v", "text": f"{words}"} for user, words in pairs]
    records.append({"user_id": "a", "post_id": "v", "text": "x"})
    lines, array = load(write(folder, json_lines(records))), load(write(folder, json.dumps(records)))
    assert (lines.graph, len(lines.rejected)) == (array.graph, len(array.rejected))


def test_error_lines_and_a_cut_off_line_are_rejected_with_a_note(tmp_path):
    good = '{"source": 1, "target": "\\ud83d", "weight": NaN}\n'
    loaded = load(
        write(tmp_path, good + '{"errors": [{"code": 88}]}\n\n[1]\n' + good * 3 + '{"source": 1, "tar')
    )
    assert (len(loaded.tables["follows"]), loaded.rejected_lines) == (4, [2, 4, 8])
    assert "API" in loaded.notes
    assert "cut off" in loaded.notes


@pytest.mark.parametrize("indent", [None, 1])
@pytest.mark.parametrize("wrap", [lambda rows: rows, lambda rows: {"rows": rows}])
def test_a_long_json_list_is_streamed(tmp_path, small_blocks, monkeypatch, indent, wrap):
    monkeypatch.setattr(limits, "BATCH_ROWS", 10)
    rows = [{"source": f"u,{number}", "target": 10**18 + number} for number in range(150)]
    loaded = load(write(tmp_path, json.dumps(wrap(rows), indent=indent)))
    assert loaded.rows("follows", "follower_id", "followee_id") == [
        (r["source"], str(r["target"])) for r in rows
    ]
    assert loaded.batch_count > 1


def test_lists_within_lists_are_streamed(tmp_path, small_blocks, monkeypatch):
    monkeypatch.setattr(limits, "LINE_BYTES", 2000)
    sizes = {"a": 300, "b": 2, "c": 200}
    videos = [
        {"video_id": id, "comments": [{"id": f"{id}{n}", "user": "u", "text": "hi"} for n in range(size)]}
        for id, size in sizes.items()
    ]
    loaded = load(write(tmp_path, json.dumps({"about": "x", "saved": {"list": videos}})))
    expected = [(f"{id}{n}", id) for id, size in sizes.items() for n in range(size)]
    assert (loaded.rows("comments", "id", "post_id"), loaded.rejected) == (expected, [])


def test_a_json_array_gives_true_lines_and_survives_a_cut(tmp_path):
    rows = [{"source": "a", "target": "b"}, {"source": "", "target": "b"}, {"source": "c", "target": "d"}]
    loaded = load(write(tmp_path, json.dumps(rows, indent=1)[:-9]))
    assert (loaded.column("follows", "follower_id"), loaded.rejected_lines) == (["a"], [6, 10])


@pytest.mark.parametrize("compress", [gzip.compress, zstandard.compress])
def test_a_cut_off_download_never_gives_half_an_id(tmp_path, compress):
    rng = random.Random(0)
    pairs = [(str(rng.getrandbits(60)), str(rng.getrandbits(60))) for _ in range(10_000)]
    packed = compress("".join(f"{a} {b}\n" for a, b in pairs).encode())
    loaded = load(write(tmp_path, packed[:-2000]))
    rows = loaded.rows("follows", "follower_id", "followee_id")
    assert len(rows) > 5000
    assert rows == pairs[: len(rows)]
    assert (loaded.rejected_lines, "cut off" in loaded.notes) == ([len(rows) + 1], True)


def test_folders_and_archives_are_read_in_order(tmp_path):
    archive = zipped({"z.csv.gz": gzip.compress(FOLLOWS.encode()), "a.csv": FOLLOWS, "__MACOSX/a.csv": "x"})
    contents = {
        "b.zip": archive,
        "README.md": "# Hi",
        ".hidden.csv": FOLLOWS,
        "c/e.json": "[]",
        "d.csv": "x,y\nq,r\n",
    }
    for name, content in contents.items():
        write(tmp_path / "in", content, name)
    with tarfile.open(tmp_path / "in/e.tar.bz2", "w:bz2") as tar:
        tar.add(write(tmp_path, "1 2\n"), "net/out.net")
    seen = []
    for result in read([tmp_path / "in", tmp_path / "absent.csv"], ReadOptions()):
        seen.append((result.name.removeprefix(f"{tmp_path}/"), type(result)))
        assert not isinstance(result, Source) or len(drain(result).tables["follows"]) == 1
        assert "zip" not in result.name or result.checksum() == hashlib.sha256(archive).hexdigest()
    assert seen == [
        ("in/README.md", Skipped),
        ("in/b.zip/a.csv", Source),
        ("in/b.zip/z.csv.gz", Source),
        ("in/c/e.json", Skipped),
        ("in/d.csv", Skipped),
        ("in/e.tar.bz2/net/out.net", Source),
        ("absent.csv", Unreadable),
    ]


def test_each_sheet_of_a_workbook_is_a_source(tmp_path):
    book = as_workbook(notes=[["Made in March"]], edges=[["source", "target"], [], [1, 2], [3]], empty=[])
    notes, edges = read([write(tmp_path, book, "case.xlsx")], ReadOptions())
    assert isinstance(notes, Skipped)
    assert (edges.name.endswith("case.xlsx[edges]"), drain(edges).rejected_lines) == (True, [4])


def test_a_sheet_past_the_limit_is_refused(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "source")
        sheet.write("CV600000", "stray")
    assert "600,000 rows by 100 columns" in refusal(tmp_path / "far.xlsx")


def test_a_line_past_the_limit_is_refused(tmp_path):
    assert "line 3: the line is longer" in refusal(
        write(tmp_path, FOLLOWS + "x" * (limits.LINE_BYTES + 5 * limits.MIB))
    )


def test_a_field_or_id_past_the_limit_is_rejected(tmp_path):
    content = f"user_id,post_id,text\na,v,{'x' * (limits.FIELD_BYTES + 1)}\n{'9' * 1025},v,x\nb,v,x\n"
    loaded = load(write(tmp_path, content))
    assert (loaded.column("comments", "user_id"), loaded.rejected_lines) == (["b"], [2, 3])
    assert len(loaded.rejected[0].content) == limits.QUOTED_CHARACTERS


def test_nesting_past_the_limit_is_refused(tmp_path):
    deep = '{"source": ' + "[" * 100_000 + "]" * 100_000 + "}"
    assert "nested deeper" in refusal(write(tmp_path, f"[{deep}]"))
    loaded = load(write(tmp_path, '{"source": 1, "target": 2}\n' * 2 + deep))
    assert ["nested deeper" in row.reason for row in loaded.rejected] == [True]


def test_files_that_unpack_past_the_limit_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "EXPANSION_FLOOR", limits.MIB)
    bulk = FOLLOWS.encode() + b"\n" * 4 * limits.MIB
    for packed in (gzip.compress(bulk), zstandard.compress(bulk), zipped({"a.csv": bulk})):
        assert "times its size" in refusal(write(tmp_path, packed))
    nested = FOLLOWS
    for _ in range(limits.ARCHIVE_DEPTH + 1):
        nested = zipped({"inner": nested})
    assert "nested more than" in refusal(write(tmp_path, nested))
