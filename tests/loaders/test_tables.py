"""The six plain tables: recognition, options, and the same graph however they are saved."""

import bz2
import csv
import gzip
import io
import json
import lzma
from datetime import datetime, timedelta, timezone

import polars as pl
import pytest
import xlsxwriter
import zstandard

from tests.loaders.reading import json_lines, load, refusal, utc, write

EARLY, LATE = utc(2021, 3, 4, 5, 6, 7), utc(2021, 11, 25, 23, 59, 1)
BIG = "1351082964189372419"
TABLES = {
    "users": {
        "id": [BIG, "007", "NA"],
        "handle": ["null", "zoé", None],
        "created_at": [EARLY, LATE, None],
        "followers_count": [1234, None, 0],
        "verified": [True, False, None],
    },
    "follows": {
        "follower_id": [BIG, "007"],
        "followee_id": ["NA", BIG],
        "at": [EARLY, LATE],
        "weight": [0.5, 2],
    },
    "posts": {
        "id": ["p1", BIG],
        "author_id": [None, BIG],
        "created_at": [EARLY, LATE],
        "text": ["é;,|", None],
    },
    "retweets": {
        "user_id": [BIG, "b"],
        "post_id": ["p1", "p1"],
        "at": [EARLY, LATE],
        "author_id": [BIG, None],
    },
    "comments": {
        "user_id": ["a", "b", "c"],
        "post_id": ["v", "v", "v"],
        "text": ['she said "déjà vu",\nand left', "", "k"],
        "at": [EARLY, LATE, None],
    },
    "priors": {"user_id": [BIG, "007"], "prior": [0.125, 1], "confidence": [None, 0.5]},
}
SPELLINGS = {
    "iso": lambda time: time.strftime("%Y-%m-%dT%H:%M:%SZ"),
    "tokyo": lambda time: time.astimezone(timezone(timedelta(hours=9))).isoformat(),
    "epoch": lambda time: str(time.timestamp()),
    "milliseconds": lambda time: str(int(time.timestamp() * 1000)),
    "twitter": lambda time: time.strftime("%a %b %d %H:%M:%S %z %Y"),
    "american": lambda time: time.strftime("%m/%d/%Y %I:%M:%S %p"),
    "german": lambda time: time.strftime("%d.%m.%Y %H:%M:%S"),
}


def cells(kind, spelling="iso"):
    rows = zip(*TABLES[kind].values(), strict=True)
    return [[SPELLINGS[spelling](c) if isinstance(c, datetime) else c for c in row] for row in rows]


def records(kind):
    return [dict(zip(TABLES[kind], row, strict=True)) for row in cells(kind)]


def as_csv(kind, spelling="iso", rename=str, **dialect):
    out = io.StringIO()
    writer = csv.writer(out, **{"lineterminator": "\n", **dialect})
    writer.writerows([map(rename, TABLES[kind]), *cells(kind, spelling)])
    return out.getvalue()


def as_parquet(kind):
    pl.DataFrame(TABLES[kind], strict=False).write_parquet(out := io.BytesIO())
    return out.getvalue()


def as_workbook(**sheets):
    with xlsxwriter.Workbook(
        out := io.BytesIO(), {"remove_timezone": True, "default_date_format": "d/m/yy"}
    ) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return out.getvalue()


SAVED = {
    **{name: lambda kind, name=name: as_csv(kind, name) for name in SPELLINGS},
    **{
        name: lambda kind, name=name: as_csv(kind).encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")
    },
    "tabs": lambda kind: as_csv(kind, delimiter="\t"),
    "sep line": lambda kind: "sep=;\n" + as_csv(kind, delimiter=";"),
    "crlf, quoted": lambda kind: as_csv(kind, quoting=csv.QUOTE_ALL).replace("\n", "\r\n"),
    "trailing commas": lambda kind: as_csv(kind, lineterminator=",\n").replace(",\n", "\n", 1),
    "cr": lambda kind: as_csv(kind).replace("\n", "\r"),
    "title, blanks": lambda kind: "Export of accounts, March\n\n" + as_csv(kind) + "\n,,\n\n",
    "spaced names": lambda kind: as_csv(kind, rename=lambda name: name.replace("_", " ").title()),
    "gzip": lambda kind: gzip.compress(as_csv(kind).encode()),
    "bzip2": lambda kind: bz2.compress(as_csv(kind).encode()),
    "xz": lambda kind: lzma.compress(as_csv(kind).encode()),
    "zstd, two frames": lambda kind: b"".join(
        zstandard.compress(p.encode()) for p in as_csv(kind).partition("\n")
    ),
    "json lines": lambda kind: json_lines(records(kind)),
    "json array": lambda kind: json.dumps(records(kind), indent=2).encode("utf-16"),
    "wrapped json": lambda kind: json.dumps({"count": 2, "rows": records(kind)}),
    "parquet": as_parquet,
    "excel": lambda kind: as_workbook(
        one=[["A title"], [], list(TABLES[kind]), *zip(*TABLES[kind].values(), strict=True)]
    ),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("kind", TABLES)
def test_each_kind_gives_the_same_rows_however_it_is_saved(tmp_path, kind, saved):
    loaded = load(write(tmp_path, SAVED[saved](kind), "data"))
    assert not loaded.rejected
    assert list(loaded.tables) == [kind]
    assert {name: loaded.column(kind, name) for name in TABLES[kind]} == TABLES[kind]


@pytest.mark.parametrize(
    ("name", "header", "kind"),
    [
        ("data.csv", "Source,Target", "follows"),
        ("data.csv", "user_id,follower_id", "follows"),
        ("data.csv", "id,screen_name", "users"),
        ("data.csv", "user_id,post_id,text", "comments"),
        ("tweets.csv", "user_id,tweet_id,text", "posts"),
        ("data.csv", "retweeter,tweet_id", "retweets"),
        ("data.csv", "id,name,prior", "priors"),
        ("data.csv", "id,user_id,text,created_at,source", "posts"),
        ("data.csv", "user_id,followers,following", "users"),
    ],
)
def test_the_kind_follows_from_the_columns(tmp_path, name, header, kind):
    row = ",".join("1" for _ in header.split(","))
    assert list(load(write(tmp_path, f"{header}\n{row}\n", name)).tables) == [kind]


def test_user_id_is_whichever_end_of_a_follow_is_left(tmp_path):
    for header, expected in (("user_id,follower_id", ("b", "a")), ("user_id,friend_id", ("a", "b"))):
        assert load(write(tmp_path, f"{header}\na,b\n")).rows("follows", "follower_id", "followee_id") == [
            expected
        ]


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("who,whom\na,b\n", {}, "'who', 'whom'; name the table with --kind"),
        ("who,whom\na,b\n", {"kind": "follows"}, "--map follower_id=COLUMN"),
        ("who,whom\na,b\n", {"columns": {"follower_id": "nobody"}}, "'nobody'"),
        ("tweet_id,user_id,text\n1,2,x\n", {}, "--kind"),
        ("id,handle,id\n1,a,2\n", {}, "more than one column is named 'id'"),
        ("comment_id,author,content\n1,a,x\n", {}, "--value post_id=TEXT"),
        ("source,target\na,b\n", {"timezone": "Mars/Olympus"}, "--timezone"),
        ("source,target\na,b\n", {"encoding": "rot13"}, "--encoding"),
        ("source,target\na,b\n", {"values": {"folowee": "x"}}, "'folowee', which is not a field"),
        ("source,target,at\na,b,03/04/2021\n", {}, "line 2: '03/04/2021' could be day first"),
        ("source,target,at\na,b,13/04/2021\na,b,04/13/2021\n", {}, "line 3: some dates put the day first"),
        ("id,name\n1,Мария\n".encode("cp1251"), {}, "line 2: the text is neither UTF-8 nor Windows-1252"),
        ("215,+1\n132,-1\n", {}, "looks like labels"),
        ("% bip unweighted\n1 1\n", {}, "bipartite"),
    ],
)
def test_what_cannot_be_settled_is_refused_with_its_cause(tmp_path, content, options, expected):
    message = refusal(path := write(tmp_path, content), **options)
    assert message.startswith(str(path))
    assert expected in message


def test_options_map_columns_fill_fields_and_prefix_ids(tmp_path):
    path = write(tmp_path, ",who,said,when,id,id\n0,Мария,hi,03/04/2021 10:00,c1,c2\n".encode("cp1251"))
    loaded = load(
        path,
        columns={"user_id": "WHO", "text": "said", "at": "when", "id": "6"},
        values={"post_id": "v"},
        prefix="yt:",
        date_order="dmy",
        timezone="Europe/Berlin",
        encoding="cp1251",
    )
    assert list(loaded.tables) == ["comments"]
    assert loaded.rows("comments", "user_id", "post_id", "text", "id", "at", "approximate") == [
        ("yt:Мария", "yt:v", "hi", "c2", utc(2021, 4, 3, 8), False)
    ]
    assert "Europe/Berlin" in loaded.notes


def test_nested_json_is_mapped_by_its_path(tmp_path):
    path = write(tmp_path, json_lines([{"by": {"key": 2**63 + 1}, "on": "p", "tags": [{"a": 1}]}] * 2))
    loaded = load(path, kind="retweets", columns={"user_id": "by.key", "post_id": "on"})
    assert loaded.column("retweets", "user_id") == [str(2**63 + 1)] * 2


def test_date_and_time_in_two_columns_are_one_instant(tmp_path):
    loaded = load(write(tmp_path, "source,target,Date,Time\na,b,2021-03-04,05:06:07\n"))
    assert loaded.rows("follows", "at", "approximate") == [(EARLY, False)]
    assert "read as UTC; --timezone" in loaded.notes


def test_vague_times_are_approximate(tmp_path):
    loaded = load(write(tmp_path, "user,video,text,time\na,v,x,vor 6 Jahren\nb,v,😀,2021-03-04\n"))
    assert loaded.rows("comments", "at", "approximate") == [(None, True), (utc(2021, 3, 4), True)]
    assert "approximate" in loaded.notes


def test_rows_without_an_author_share_one_reason(tmp_path):
    loaded = load(write(tmp_path, "user_id,post_id,text\n[deleted],v,x\n,v,y\na,v,z\nb, ,w\n"))
    assert loaded.column("comments", "user_id") == ["a"]
    assert [(row.line, row.reason, row.content) for row in loaded.rejected] == [
        (2, "no author, or a deleted account", "[deleted],v,x"),
        (3, "no author, or a deleted account", ",v,y"),
        (5, "column 'post_id' is empty", "b, ,w"),
    ]


def test_ruined_ids_never_merge_accounts(tmp_path):
    text = write(tmp_path, "Source,Target\n9.06E+17,a\n1.3510829641893724e+18,a\n123.0,a\n")
    sheet = write(
        tmp_path, as_workbook(s=[["Source", "Target"], [9.06e17, "a"], [int(BIG), "a"], [123, "a"]]), "x"
    )
    lines = write(
        tmp_path, json_lines({"Source": id, "Target": "a"} for id in (9.06e17, float(BIG), 123.0)), "j"
    )
    pl.DataFrame({"Source": [9.06e17, float(BIG), 123.0], "Target": "a"}).write_parquet(tmp_path / "p")
    for path in (text, sheet, lines, tmp_path / "p"):
        loaded = load(path)
        assert loaded.column("follows", "follower_id") == ["123"]
        assert ["column 'Source' was rounded" in row.reason for row in loaded.rejected] == [True, True]


def test_values_outside_their_range_are_rejected(tmp_path):
    loaded = load(write(tmp_path, "user_id,prior,confidence\na,1.5,1\nb,0.5,-1\nc,0,\n"))
    assert (loaded.column("priors", "user_id"), loaded.rejected_lines) == (["c"], [2, 3])


def test_a_default_image_is_no_avatar(tmp_path):
    loaded = load(write(tmp_path, 'id,default_profile_image,followers\na,1,1.2K\nb,false,"1,234"\nc,,\n'))
    assert loaded.rows("users", "has_avatar", "followers_count") == [
        (False, 1200),
        (True, 1234),
        (None, None),
    ]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (
            "# Directed\n# FromNodeId\tToNodeId\n1\t2\n3  4\n# end\n",
            [("1", "2", None, None), ("3", "4", None, None)],
        ),
        ("% asym\n1 2 .8 1614834367\n", [("1", "2", 0.8, EARLY)]),
        ("1;2;0,5\n", [("1", "2", 0.5, None)]),
        ("1 2\t3\n", [("1", "2", 3, None)]),
        ("1\t2\t2021-03-04 05:06:07\n", [("1", "2", None, EARLY)]),
        ("1 2 1614834367\n", [("1", "2", None, EARLY)]),
        ("ann,bob\nbob,cy\n", [("ann", "bob", None, None), ("bob", "cy", None, None)]),
        ("% sym unweighted\n1 2\n", [("1", "2", None, None), ("2", "1", None, None)]),
    ],
)
def test_edge_lists_need_no_header(tmp_path, content, expected):
    loaded = load(write(tmp_path, content))
    assert (loaded.rows("follows", "follower_id", "followee_id", "weight", "at"), loaded.rejected) == (
        expected,
        [],
    )


def test_a_negative_rating_is_no_follow(tmp_path):
    loaded = load(write(tmp_path, "1,2,4\n2,3,-10\n3,1,0\n"))
    assert (loaded.column("follows", "weight"), loaded.rejected_lines) == ([4], [2, 3])


def test_a_bare_list_of_ids_becomes_followers(tmp_path):
    loaded = load(write(tmp_path, "11\n12\n"), values={"followee_id": "9"})
    assert loaded.rows("follows", "follower_id", "followee_id") == [("11", "9"), ("12", "9")]


def test_the_video_id_comes_from_the_name_only_when_it_is_one(tmp_path):
    content = "COMMENT_ID,AUTHOR,CONTENT\n1,a,x\n"
    assert load(write(tmp_path, content, "03-aB3x_9Zq-1w.csv")).column("comments", "post_id") == [
        "aB3x_9Zq-1w"
    ]
    for name in ("AllComments.csv", "YT_Comments.csv", "aB3x_9Zq-1w aB3x_9Zq-2w.csv"):
        assert "--value post_id" in refusal(write(tmp_path, content, name))
