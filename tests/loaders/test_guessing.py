"""A table is read rightly, or refused with a command that reads it, or its loss is named."""

import json
import shlex

import pytest
from typer.testing import CliRunner

from shillscope.cli import app
from shillscope_loaders.files import limits
from tests.loaders.reading import json_lines, load, refusal, utc, write

AT, NOON = "2022-03-14T12:00:00Z", utc(2022, 3, 14, 12)
ISSUED_AT_NOON = (int(NOON.timestamp() * 1000) - 1288834974657) << 22


def table(header, row, count=3):
    return header + "\n" + "".join(row.format(n=n, few=n % 2, at=AT) + "\n" for n in range(count))


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        (
            "data.csv",
            table("id,username,likes,date,comment,video_id", "c{n},u{n},0,{at},so very good,v"),
            "comments",
        ),
        ("data.csv", table("id,post_id,user_id,text", "{n},{n},u,so very good"), "comments"),
        ("tweets.csv", table("video_id,user_id,text,lang", "v{few},u{n},words {n},en"), "comments"),
        ("data.csv", table("tweet_id,username,text", "t{n},u{few},words {n}", 30), "posts"),
        ("data.csv", table("user_id,video_id,text,retweet_count", "u{n},v{n},words,0"), "comments"),
        ("data.csv", table("user_id,post_id,text,retweet_count", "u{n},v{n},words,0"), "comments"),
        ("data.csv", table("user_id,post_id,text,retweet_count", "u{n},p{n},words,0", 30), "posts"),
        ("data.csv", f"tweet_id,username,text,date\n{ISSUED_AT_NOON},u,hi,2022-03-14 13:00:00\n", "posts"),
        ("data.csv", table("user_id,post_id,text", "u{n},p{n},words", 30), "comments"),
        ("data.csv", table("user_id,tweet_id,text", "u{n},t{few},RT @a: words {few}"), "retweets"),
        ("data.csv", table("id,handle,followers,retweets,comment", "{n},u{n},5,6,seems a bot"), "users"),
        ("likes.csv", table("user_id,post_id,at,author_id", "u{n},p,{at},a"), "likes"),
        ("data.csv", table("user_id,post_id,liked_at", "u{n},p,{at}"), "likes"),
        ("data.csv", table("user_id,post_id,type", "u{n},p,like"), "likes"),
        ("liked.csv", table("tweet_id,user_id,text,retweet_count", "t{n},u,some words,0"), "posts"),
        ("data.csv", table("account,url,timestamp", "u{n},https://news.example/a,{at}"), "shares"),
        ("data.csv", table("user_id,url,created_at", "u{n},https://site.example/u{n},{at}"), "users"),
        ("data.csv", table("user_id,post_id,at,url", "u{n},p,{at},https://site.example/p"), "retweets"),
        (
            "data.csv",
            table("id,author_id,created_at,text,client", "{few},u{n},{at},edit {n},web", 30),
            "posts",
        ),
        ("data.csv", table("id,handle,created_at", "{n},same,{at}"), "users"),
        ("retweet_network.txt", "1 2 3\n2 3 1\n", "follows"),
    ],
)
def test_values_settle_the_kind(tmp_path, name, content, kind):
    assert list(load(write(tmp_path, content, name)).tables) == [kind]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        (
            "data.csv",
            table("Name,Comment,Time,Likes", "U {n},so very good,{at},0"),
            "'Comment' would be lost",
        ),
        ("data.csv", table("username,likes,date,Kommentar", "u{n},0,{at},sehr sehr gut"), "would be lost"),
        ("comments.csv", table("id,author,text,date", "{n},u,so very good,{at}"), "its name says comments"),
        ("data.csv", table("user_id,post_id,type", "u,p,like") + "v,p,retweet\n", "not all rows are"),
        ("retweets.csv", "Source,Target\na,b\n", "its name says retweets"),
        ("data.csv", "1,2,800000000000000001\n1,3,350000001\n", "column 3 holds ids"),
        ("data.csv", table("user_id,text,post", "u{n},so very good,True"), "--value post_id=ID"),
    ],
)
def test_evidence_against_a_guess_loads_nothing(tmp_path, name, content, cause):
    assert cause in refusal(write(tmp_path, content, name))


def run(*words):
    return CliRunner().invoke(app, [str(word) for word in words])


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        (
            "retweets.csv",
            "".join(
                f"9100,920{n},{who},Mon Mar 14 12:00:00 +0000 2022\n"
                for n, who in enumerate((81000, 350000, 7100))
            ),
            {"user_id": "yt:81000", "post_id": "yt:9100"},
        ),
        (
            "it's mine.csv",
            table(
                "No,ID Video,Isi $HOME,Pengguna,Waktu", "{n},v1,bagus sekali video {n},u{n},03/04/2022 12:00"
            ),
            {"user_id": "yt:u0", "post_id": "yt:v1", "text": "bagus sekali video 0"},
        ),
    ],
)
def test_the_command_of_a_refusal_loads_the_file(tmp_path, name, content, expected):
    home = tmp_path / "my case"
    refused = run("load", write(tmp_path, content, name), "--prefix", "yt:", "--dry-run", "--home", home)
    program, *words = shlex.split(refused.stderr.splitlines()[-1])
    assert (refused.exit_code, program, words[-2:]) == (2, "shillscope", ["--home", str(home)])
    (summary,) = json.loads(run(*words, "--format", "json").stdout)
    ((first, *_),) = summary["first_rows"].values()
    assert (summary["read"], summary["rejected"]) == (3, 0)
    assert expected.items() <= first.items()
    assert first["at"].startswith("2022-")


@pytest.mark.parametrize(
    ("rows", "strict", "status"), [("a,b\n,c\n", [], 0), ("a,b\n,c\n", ["--strict"], 2), (",c\n", [], 2)]
)
def test_a_dry_run_exits_as_the_load_would(tmp_path, rows, strict, status):
    words = ["load", write(tmp_path, "source,target\n" + rows), *strict, "--home", tmp_path / "home"]
    dry = run(*words, "--dry-run")
    assert dry.exit_code == status
    if status:  # a refused load starts no server
        real = run(*words)
        assert (real.exit_code, real.stderr.splitlines()[0]) == (status, dry.stderr.splitlines()[0])


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (table("user_id,post_id,text,seen", "u,p,hi,{at}"), "no times were read. If 'seen' holds"),
        (table("source,target,when", "a,b{n},{at}"), "--map at=when"),
        (table("id,author_id,date,words", "{n},u,{at},one two three"), "--map text=words"),
        (table("id,text,date,writer", "{n},hi,{at},u{few}"), "--map author_id=writer"),
        (table("user_id,post_id,text,at", "u,p,,{at}"), "the comments have no texts"),
        (table("user_id,post_id,text,at", "u,p,hi,"), "the comments have no times"),
        (table("user_id,post_id,text,likes", "u,p,hi,5"), None),
    ],
)
def test_losing_a_whole_field_is_a_warning(tmp_path, content, warning):
    warnings = [note for note in load(write(tmp_path, content)).source.notes if note.startswith("Warning")]
    assert [warning in note for note in warnings] == ([True] if warning else [])


def comment(id, who, *replies):
    return {"comment_id": id, "username": who, "comment": "hi", "create_time": AT, "replies": list(replies)}


@pytest.mark.parametrize(("values", "post"), [({}, "75"), ({"post_id": "v"}, "v")])
def test_nested_replies_are_read_at_any_depth(tmp_path, values, post):
    thread = comment("1", "oak", comment("2", "elm", comment("3", "fir")))
    video = {
        "caption": "Owls",
        "video_url": "https://site.example/video/75",
        "comments": [thread, comment("4", "yew")],
    }
    loaded = load(write(tmp_path, json.dumps(video, indent=1)), values=values)
    assert list(loaded.tables) == ["comments"]
    assert loaded.rows("comments", "id", "parent_id") == [("1", None), ("2", "1"), ("3", "2"), ("4", None)]
    assert set(loaded.rows("comments", "post_id", "at")) == {(post, NOON)}


def test_posts_and_the_comments_in_them_are_both_read(tmp_path):
    said = [{"id": "c", "text": "Nice", "ownerUsername": "elm", "timestamp": AT}]
    posts = [
        {
            "id": id,
            "caption": "Owls",
            "ownerId": "71",
            "timestamp": AT,
            "latestComments": comments,
            "likers": ["a"],
        }
        for id, comments in (("1", []), ("2", said))
    ]
    loaded = load(write(tmp_path, json.dumps(posts)))
    assert loaded.column("posts", "id") == ["1", "2"]
    assert loaded.rows("comments", "user_id", "post_id") == [("elm", "2")]
    assert "Warning: these lists were not read: 'likers'." in loaded.source.notes


def test_a_list_that_first_comes_late_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr("shillscope_loaders.files.text._FIRST_BLOCK", 64)
    monkeypatch.setattr("shillscope_loaders.files.file._CHUNK", 64)
    users = [{"id": n, "handle": f"u{n}"} for n in range(50)]
    loaded = load(write(tmp_path, json_lines([*users, {"id": 99, "handle": "z", "followers": [1, 2]}])))
    assert "not read: 'followers'" in loaded.notes


def test_a_chat_is_no_account(tmp_path):
    pieces = ["Map: ", {"type": "link", "text": "https://owls.example"}]
    chat = {"name": "Owls", "id": 5, "messages": [{"id": 1, "from_id": "user71", "text": pieces}]}
    options = {"kind": "comments", "columns": {"user_id": "from_id"}, "values": {"post_id": "chat"}}
    loaded = load(write(tmp_path, json.dumps(chat)), **options)
    assert loaded.rows("comments", "user_id", "text") == [("user71", "Map: https://owls.example")]


@pytest.mark.parametrize("kind", [None, "users"])
def test_places_beside_users_are_no_accounts(tmp_path, kind):
    users = [{"id": "71", "username": "oak", "public_metrics": {"followers_count": 5}}]
    places = [{"id": f"p{n}", "full_name": "Town"} for n in range(3)]
    loaded = load(write(tmp_path, json.dumps({"users": users, "places": places})), kind=kind)
    assert loaded.rows("users", "id", "followers_count") == [("71", 5)]


@pytest.mark.parametrize("content", [["oak", 72], {"ids": ["oak", 72], "next_cursor": 0}])
def test_a_json_list_of_ids_is_one_column(tmp_path, content):
    path = write(tmp_path, json.dumps(content, indent=1), "stars.json")
    loaded = load(path, values={"followee_id": "repo"})
    assert loaded.rows("follows", "follower_id", "followee_id") == [("oak", "repo"), ("72", "repo")]
    assert "--value followee_id" in refusal(path)


@pytest.mark.parametrize("footer", ["Total,,7\n", ",Gesamt,7\n\nExported on 14 March,,\n"])
def test_a_footer_is_no_account(tmp_path, footer):
    loaded = load(write(tmp_path, "id,handle,followers\nTotal,,1\n71,oak,6\n" + footer))
    assert (loaded.column("users", "id"), loaded.rejected) == (["Total", "71"], [])
    assert "The footer from line 4" in loaded.notes


@pytest.mark.parametrize(
    ("cell", "expected"),
    [("44634.54175", (utc(2022, 3, 14, 12, 0, 7), False)), ("44634.5", (utc(2022, 3, 14, 11), True))],
)
def test_day_numbers_are_local_times(tmp_path, cell, expected):
    loaded = load(write(tmp_path, f"user_id,post_id,text,at\nu,p,hi,{cell}\n"), timezone="Europe/Berlin")
    assert loaded.rows("comments", "at", "approximate") == [expected]
    assert "day numbers" in loaded.notes


@pytest.mark.parametrize(
    ("name", "encoding"), [("吩笆愤昂吩笆", "gb18030"), ("やまだ", "cp932"), ("김민수", "cp949")]
)
def test_another_code_page_is_refused_and_shown(tmp_path, name, encoding):
    path = write(tmp_path, f"id,name\n1,{name}\n".encode(encoding))
    assert f"{name!r} in {encoding}" in refusal(path)
    assert load(path, encoding=encoding).column("users", "name") == [name]


def test_utf_8_that_was_cut_inside_a_letter_still_loads(tmp_path):
    loaded = load(write(tmp_path, b"id,name\n1," + "山田太郎".encode()[:-1] + b"\n2,b\n"))
    assert loaded.column("users", "name") == ["山田太\ufffd", "b"]


def test_quotes_as_php_writes_them(tmp_path):
    texts = [r"he said \"no, never", r"two \"a\" and" + "\nmore", r"ends \"", "a path\\"]
    content = "user_id,text,post_id\n" + "".join(f'u,"{text}",p\n' for text in texts)
    loaded = load(write(tmp_path, content))
    assert (loaded.column("comments", "text"), loaded.rejected) == (texts, [])


def test_a_handle_is_no_longer_than_an_id(tmp_path):
    loaded = load(write(tmp_path, f"id,handle\n1,{'a' * (limits.ID_BYTES + 1)}\n2,b\n"))
    assert (loaded.column("users", "id"), loaded.rejected_lines) == (["2"], [2])


def test_an_id_loses_a_spreadsheets_thousands(tmp_path):
    ids = ["1,234,567", "1.400.000.000.000.000.101", "192.168.100.200", "1,400,000,000,000,010,000"]
    loaded = load(write(tmp_path, "id;handle\n" + "".join(f"{id};u{n}\n" for n, id in enumerate(ids))))
    assert loaded.column("users", "id") == ["1234567", "1400000000000000101", "192.168.100.200"]
    assert "rounded" in loaded.rejected[0].reason


def test_a_blank_after_each_separator_is_no_text(tmp_path):
    loaded = load(write(tmp_path, "id, screen_name, text\n1, oak, hi\n2, elm, RT @oak: hi\n"))
    assert (loaded.column("posts", "text"), loaded.column("retweets", "post_id")) == (["hi"], ["1"])
