"""Tables of posts in the columns of this field's tools. Accounts and texts are invented."""

import io
import json

import polars as pl
import pytest

from shillscope_tables import derived
from tests.loaders.reading import json_lines, load, refusal, utc, write
from tests.loaders.test_tables import as_workbook

POST, RETWEET, REPLY = (f"150000000000000000{n}" for n in (1, 2, 3))
NOON, LATER, LAST = (utc(2022, 3, 14, 12, minute) for minute in (0, 1, 2))
T0, T1, T2 = (int(time.timestamp()) for time in (NOON, LATER, LAST))
WORDS, ANSWER = "Owls nest here", "@oak since when"

# One story in each tool's columns: oak posts, elm retweets that, and fir replies.
STORIES = {
    "twitteR": f"""text,replyToSN,created,replyToSID,id,replyToUID,statusSource,\
screenName,retweetCount,isRetweet
RT @oak: {WORDS},NA,2022-03-14T12:01:00Z,NA,{RETWEET},NA,web,elm,1,TRUE
{WORDS},NA,2022-03-14T12:00:00Z,NA,{POST},NA,"<a href=""x"">Panel</a>",oak,1,FALSE
{ANSWER},oak,2022-03-14T12:02:00Z,{POST},{REPLY},71,web,fir,0,FALSE
""",
    "twint": f"""id,conversation_id,created_at,date,time,timezone,user_id,\
username,name,tweet,likes_count,retweet,\
user_rt_id,retweet_id,reply_to
{POST},{POST},2022-03-14 13:00:00 CET,2022-03-14,13:00:00,+0100,71,oak,Oak,{WORDS},1,False,,,[]
{RETWEET},{RETWEET},2022-03-14 13:01:00 CET,2022-03-14,13:01:00,+0100,72,elm,\
Elm,RT @oak: Owls,0,True,71,{POST},[]
{REPLY},{POST},2022-03-14 13:02:00 CET,2022-03-14,13:02:00,+0100,73,fir,Fir,\
{ANSWER},0,False,,,[{{'id': '71'}}]
""",
    "rtweet": f"""user_id,status_id,created_at,screen_name,text,\
reply_to_status_id,is_retweet,retweet_status_id,\
retweet_user_id,name,followers_count,account_created_at
x71,x{POST},2022-03-14 12:00:00,oak,{WORDS},NA,FALSE,NA,NA,Oak,5,2015-01-01 00:00:00
x72,x{RETWEET},2022-03-14 12:01:00,elm,{WORDS},NA,TRUE,x{POST},x71,Elm,5,2015-01-01 00:00:00
x73,x{REPLY},2022-03-14 12:02:00,fir,{ANSWER},x{POST},FALSE,NA,NA,Fir,5,2015-01-01 00:00:00
""",
    "academictwitteR": f"""tweet_id,user_username,text,author_id,created_at,conversation_id,user_name,\
user_followers_count,sourcetweet_type,sourcetweet_id,sourcetweet_author_id
{POST},oak,{WORDS},71,2022-03-14T12:00:00.000Z,{POST},Oak,5,NA,NA,NA
{RETWEET},elm,RT @oak: Owls,72,2022-03-14T12:01:00.000Z,{RETWEET},Elm,5,retweeted,{POST},71
{REPLY},fir,{ANSWER},73,2022-03-14T12:02:00.000Z,{POST},Fir,5,NA,NA,NA
""",
    "minet": f"""id,timestamp_utc,local_time,user_screen_name,text,\
retweet_count,to_userid,to_tweetid,user_id,\
user_name,user_followers,retweeted_id,retweeted_user_id
{POST},{T0},2022-03-14T13:00:00,oak,{WORDS},1,,,71,Oak,5,,
{RETWEET},{T1},2022-03-14T13:01:00,elm,RT @oak: Owls,1,,,72,Elm,5,{POST},71
{REPLY},{T2},2022-03-14T13:02:00,fir,{ANSWER},0,71,{POST},73,Fir,5,,
""",
    "NodeXL": f""",,Do Not Edit,Other Columns,,,,
Vertex 1,Vertex 2,ID,Relationship,Tweet,Tweet Date (UTC),Imported ID,In-Reply-To Tweet ID
oak,oak,,Tweet,{WORDS},14/03/2022 12:00,{POST},
elm,oak,,Mentions,RT @oak: {WORDS},14/03/2022 12:01,{RETWEET},
fir,oak,,Replies to,{ANSWER},14/03/2022 12:02,{REPLY},{POST}
fir,elm,,Mentions,{ANSWER},14/03/2022 12:02,{REPLY},{POST}
""",
    "tweet-harvest": f"""conversation_id_str,created_at,favorite_count,full_text,id_str,user_id_str,username
{POST},Mon Mar 14 12:00:00 +0000 2022,0,{WORDS},{POST},71,oak
{RETWEET},Mon Mar 14 12:01:00 +0000 2022,0,RT @Oak: {WORDS},{RETWEET},72,elm
{POST},Mon Mar 14 12:02:00 +0000 2022,0,{ANSWER},{REPLY},73,fir
""",
    "TCAT": f"""id,time,created_at,from_user_name,text,retweet_count,\
to_user_name,in_reply_to_status_id,source,\
from_user_id,from_user_realname,from_user_followercount
{POST},{T0},2022-03-14 12:00:00,oak,{WORDS},0,,,web,71,Oak,5
{RETWEET},{T1},2022-03-14 12:01:00,elm,RT @oak: {WORDS},0,,,web,72,Elm,5
{REPLY},{T2},2022-03-14 12:02:00,fir,{ANSWER},0,oak,{POST},web,73,Fir,5
""",
    "4CAT": f"""id,thread_id,timestamp,unix_timestamp,body,author,author_id,\
author_followers,is_retweet,retweeted_user
{POST},{POST},2022-03-14 13:00:00,{T0},{WORDS},oak,71,5,no,
{RETWEET},{RETWEET},2022-03-14 13:01:00,{T1},RT @oak: {WORDS},elm,72,5,yes,oak
{REPLY},{POST},2022-03-14 13:02:00,{T2},{ANSWER},fir,73,5,no,
""",
}
CONTAINERS = {
    "csv": lambda text: text,
    "excel": lambda text: as_workbook(
        s=pl.read_csv(text.encode(), has_header=False, infer_schema=False).rows()
    ),
}


def parquet(frame):
    frame.write_parquet(out := io.BytesIO())
    return out.getvalue()


def check_story(loaded, oak="71", elm="72", fir="73"):
    assert not loaded.rejected
    assert "Warning" not in loaded.notes
    assert set(loaded.rows("posts", "id", "author_id", "created_at", "text")) == {(POST, oak, NOON, WORDS)}
    assert loaded.rows("retweets", "user_id", "post_id", "at", "author_id") == [(elm, POST, LATER, oak)]
    assert loaded.rows("comments", "id", "user_id", "post_id", "at", "text") == [
        (REPLY, fir, POST, LAST, ANSWER)
    ]


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("tool", STORIES)
def test_each_tool_tells_the_same_story(tmp_path, tool, container):
    loaded = load(write(tmp_path, CONTAINERS[container](STORIES[tool]), "export"))
    if tool in ("twitteR", "NodeXL"):  # they have no account ids
        check_story(loaded, "oak", "elm", "fir")
        return
    check_story(loaded)
    assert loaded.rows("users", "id", "handle") == [("71", "oak"), ("72", "elm"), ("73", "fir")]
    assert loaded.column("users", "followers_count") == [5 if "follower" in STORIES[tool] else None] * 3


@pytest.mark.parametrize(
    ("tool", "options"),
    [("twint", {}), ("NodeXL", {"columns": {"author_id": "Vertex 1"}})],
)
def test_kind_posts_is_the_same_reader(tmp_path, tool, options):
    path = write(tmp_path, STORIES[tool])
    assert load(path, kind="posts", **options).graph == load(path).graph


def test_kind_users_keeps_the_authors_of_posts(tmp_path):
    loaded = load(write(tmp_path, STORIES["twint"]), kind="users")
    assert (list(loaded.tables), loaded.column("users", "id")) == (["users"], ["71", "72", "73"])
    assert "Only the users" in loaded.notes


def test_a_reply_to_a_reply_names_its_parent(tmp_path):
    content = "id,user_id,text,conversation_id,in_reply_to_status_id\n2,71,a &amp; b,1,1\n3,72,c,1,2\n"
    loaded = load(write(tmp_path, content))
    assert loaded.rows("comments", "post_id", "parent_id", "text") == [("1", None, "a & b"), ("2", "2", "c")]
    assert loaded.column("comments", "former_post_id") == ["2", "3"]


def test_the_client_loses_its_markup(tmp_path):
    assert load(write(tmp_path, STORIES["twitteR"])).column("posts", "client") == ["Panel"]


def test_twint_falls_back_on_its_offset(tmp_path):
    check_story(load(write(tmp_path, STORIES["twint"].replace("CET", "W. Central Africa Standard Time"))))


def scraped(id, number, handle, time, text, **more):
    user = {"id": number, "username": handle, "rawDescription": "it's " + "long " * 300, "followersCount": 5}
    blanks = {"links": [], "retweetedTweet": None, "inReplyToTweetId": None}
    tweet = {"id": int(id), "date": time.isoformat(), "rawContent": text, "user": user, "retweetCount": 0}
    return tweet | blanks | more


@pytest.mark.parametrize("saved", ["json lines", "parquet", "pandas"])
def test_snscrape_and_twscrape_however_they_are_saved(tmp_path, saved):
    link = {"url": "https://owls.example/a", "text": "owls.example/a", "tcourl": "https://t.co/a"}
    original = scraped(POST, 71, "oak", NOON, WORDS, links=[link])
    tweets = [
        scraped(RETWEET, 72, "elm", LATER, "RT @oak: Owls", retweetedTweet=original),
        scraped(REPLY, 73, "fir", LAST, ANSWER, inReplyToTweetId=int(POST)),
    ]
    printed = [{key: None if cell is None else str(cell) for key, cell in tweet.items()} for tweet in tweets]
    content = {
        "json lines": json_lines(tweets),
        "parquet": parquet(pl.DataFrame(tweets)),
        "pandas": pl.DataFrame(printed).write_csv(),
    }
    loaded = load(write(tmp_path, content[saved], "export"))
    assert set(loaded.rows("users", "id", "handle", "followers_count")) == {
        ("71", "oak", 5),
        ("72", "elm", 5),
        ("73", "fir", 5),
    }
    assert loaded.rows("retweets", "user_id", "post_id", "author_id") == [("72", POST, "71")]
    assert loaded.rows("comments", "user_id", "post_id", "at") == [("73", POST, LAST)]
    assert derived.from_posts(loaded.tables["posts"])["item"].to_list() == ["https://owls.example/a"]


def test_an_object_in_a_cell_is_parsed_and_never_run(tmp_path):
    made = tmp_path / "made"
    user = (
        f"{{'id': 71, 'username': open({str(made)!r}, 'w'), 'created': datetime.datetime(2015, 1, 2, 3, 4)}}"
    )
    loaded = load(write(tmp_path, f'id,content,user\n{POST},{WORDS},"{user}"\n'))
    assert loaded.rows("users", "id", "created_at") == [("71", utc(2015, 1, 2, 3, 4))]
    assert not made.exists()


def test_a_rounded_parent_leaves_the_thread(tmp_path):
    content = f"id,user_id,content,conversationId,inReplyToTweetId\n{REPLY},73,{ANSWER},{POST},1.5e+18\n"
    loaded = load(write(tmp_path, content))
    assert loaded.rows("comments", "id", "post_id") == [(REPLY, POST)]
    assert "Warning: ids in 'inReplyToTweetId' were rounded" in loaded.notes


def test_a_rounded_id_is_taken_from_the_address(tmp_path):
    content = f"id_str,username,full_text,tweet_url\n1.5E+18,oak,{WORDS},https://x.com/oak/status/{POST}\n"
    assert load(write(tmp_path, content)).column("posts", "id") == [POST]


def test_posts_without_ids_get_the_same_ones_each_time(tmp_path):
    header = ",created_at,user_id,screen_name,text,is_retweet,retweet_count\n"
    rows = [
        f"1,2022-03-14 12:00:00,71,oak,{WORDS},FALSE,1\n",
        "2,2022-03-14 12:05:00,71,oak,And bats too,FALSE,0\n",
        f"3,2022-03-14 12:01:00,72,elm,RT @oak: {WORDS},TRUE,1\n",
    ]
    loaded = load(write(tmp_path, header + "".join(rows)))
    first, second = loaded.column("posts", "id")
    assert loaded.rows("retweets", "user_id", "post_id") == [("72", first)]
    assert loaded.rows("users", "id", "created_at") == [("71", None), ("72", None)]
    assert load(write(tmp_path, header + rows[1])).column("posts", "id") == [second]


def test_retweets_find_their_original_by_its_text(tmp_path, monkeypatch):
    monkeypatch.setattr("shillscope_loaders.files.text._FIRST_BLOCK", 64)
    monkeypatch.setattr("shillscope_loaders.files.file._CHUNK", 256)
    long = "word " * 40
    rows = [
        ("a", f"RT @oak: {long}"[:139] + "…"),
        ("b", "RT @yew: not in the file"),
        ("c", "RT @yew: not in the file"),
        ("d", "RT @ash: not in the file"),
        ("e", "RT @oak: said twice"),
        ("oak", "said twice"),
        ("oak", "said twice"),
        ("oak", long[:115] + "… https://t.co/a"),
    ]
    content = "id,screen_name,text\n" + "".join(f"{n},{who},{text}\n" for n, (who, text) in enumerate(rows))
    loaded = load(write(tmp_path, content))
    cut, first, second, other, unclear = loaded.column("retweets", "post_id")
    assert loaded.batch_count > 1
    assert cut == "7"
    assert first == second != other
    assert unclear.startswith("original-of:")


def test_a_retweet_typed_by_hand_is_a_post_where_the_file_marks_its_retweets(tmp_path):
    content = "id,user_id,text,retweeted_status_id\n5,72,RT @oak: hi,4\n6,73,RT @oak: hi,0\n"
    loaded = load(write(tmp_path, content))
    assert (loaded.column("retweets", "user_id"), loaded.column("posts", "id")) == (["72"], ["6"])


@pytest.mark.parametrize(
    "references",
    [
        'list(type = c("quoted", "replied_to"), id = c("7", "8"))',
        "[{'type': 'quoted', 'id': '7'}, {'type': 'replied_to', 'id': '8'}]",
        "[<ReferencedTweet id=7 type=quoted, <ReferencedTweet id=8 type='replied_to'>]",
    ],
)
def test_references_as_r_and_python_print_them(tmp_path, references):
    rows = {"id": ["1", "2", "3"], "author_id": "71", "text": WORDS}
    rows["referenced_tweets"] = ["NULL", 'list(type = "quoted", id = "1")', references]
    loaded = load(write(tmp_path, pl.DataFrame(rows).write_csv()))
    assert loaded.source.format == "posts table (CSV)"
    assert loaded.rows("posts", "id", "quote_of") == [("1", None), ("2", "1")]
    assert (loaded.rows("comments", "id", "post_id"), loaded.rejected) == ([("3", "8")], [])


def test_minet_bluesky(tmp_path):
    post, reply = "at://did:plc:oak/app.bsky.feed.post/a", "at://did:plc:fir/app.bsky.feed.post/b"
    content = f"""cid,did,uri,timestamp_utc,indexed_at_utc,user_did,user_handle,\
text,original_text,like_count,\
to_post_uri,repost_by_user_did,repost_timestamp_utc
c1,a,{post},{T0},,did:plc:oak,oak.example,{WORDS} https://cdn.example/a,{WORDS},0,,did:plc:elm,{T1}
c2,b,{reply},{T2},,did:plc:fir,fir.example,{ANSWER},{ANSWER},0,{post},,
"""
    loaded = load(write(tmp_path, content))
    assert loaded.column("users", "id") == ["did:plc:oak", "did:plc:fir"]
    assert loaded.rows("posts", "id", "text", "created_at") == [(post, WORDS, NOON)]
    assert loaded.rows("retweets", "user_id", "post_id", "at") == [("did:plc:elm", post, LATER)]
    assert loaded.rows("comments", "id", "post_id", "at") == [(reply, post, LAST)]
    seen_later = content.replace(f"{T0},,", f"{T0},2022-03-14T12:01:00Z,")
    assert load(write(tmp_path, seen_later)).column("posts", "created_at") == [LATER]


CROWDTANGLE = """Page Name,User Name,Facebook Id,Followers at Posting,Post Created,Post Created Date,\
Post Created Time,URL,Message,Link,Final Link,Description
Oak News,oak,71,"1,200",2022-03-14 13:00:00 CET,2022-03-14,13:00:00,https://www.facebook.com/71/posts/41,\
Owls,https://short.example/a,https://owls.example/a,A page about owls
Elm News,,72,N/A,2022-03-14 13:01:00 CET,2022-03-14,13:01:00,https://www.facebook.com/72/posts/42,\
Look,https://www.facebook.com/elm/photos/a.1/2/,,
"""


def test_crowdtangle_keeps_real_links_and_no_photo(tmp_path):
    loaded = load(write(tmp_path, CROWDTANGLE))
    assert loaded.rows("posts", "id", "author_id", "created_at") == [
        ("71_41", "71", NOON),
        ("72_42", "72", LATER),
    ]
    assert loaded.rows("users", "name", "followers_count") == [("Oak News", 1200), ("Elm News", None)]
    assert derived.from_posts(loaded.tables["posts"])["item"].to_list() == ["https://owls.example/a"]


def test_a_zone_with_several_meanings_waits_for_timezone(tmp_path):
    path = write(tmp_path, CROWDTANGLE.replace("CET", "IST"))
    assert "give --timezone" in load(path).rejected[0].reason
    assert load(path, timezone="+01:00").column("posts", "created_at") == [NOON, LATER]


def test_meta_content_library(tmp_path):
    content = "id,creation_time,text,shared_post_id,post_owner.id,post_owner.name,surface.id\n" + "".join(
        f"{id},{NOON.isoformat()},{text},{shared},{owner},Page,9\n"
        for id, text, shared, owner in (("1", WORDS, "", "71"), ("2", "", "1", "72"), ("3", "See", "1", "73"))
    )
    loaded = load(write(tmp_path, content))
    assert loaded.rows("posts", "id", "author_id", "quote_of") == [("1", "71", None), ("3", "73", "1")]
    assert loaded.rows("retweets", "user_id", "post_id") == [("72", "1")]


def test_apify_tiktok_comments_are_on_the_videos_of_another_file(tmp_path):
    address = "https://www.tiktok.com/@oak/video/7000000000000000001"
    header = "authorMeta/id,authorMeta/name,authorMeta/fans,createTimeISO,text,webVideoUrl"
    loaded = load(write(tmp_path, f"{header}\n71,oak,5,{NOON},Owls,{address}\n"))
    assert loaded.rows("users", "id", "handle", "followers_count") == [("71", "oak", 5)]
    path = write(
        tmp_path,
        f"text,diggCount,createTimeISO,uniqueId,videoWebUrl,uid,cid\nNice,0,{LATER},elm,{address},72,c1\n",
    )
    comments = load(path)
    assert comments.rows("comments", "user_id", "post_id", "at") == [
        ("72", *loaded.column("posts", "id"), LATER)
    ]
    assert comments.rows("users", "id", "handle") == [("72", "elm")]
    assert load(path, columns={"post_id": "videoWebUrl"}).rows("comments", "post_id", "at") == [
        (address, LATER)
    ]


def test_an_instagram_short_code_is_its_posts_id(tmp_path):
    content = (
        f"id,ownerUsername,postUrl,text,timestamp\n9,elm,https://www.instagram.com/p/BAAAC/,Nice,{NOON}\n"
    )
    assert load(write(tmp_path, content)).column("comments", "post_id") == ["BAAAC"]


def test_tiktok_research_api(tmp_path):
    video = {
        "id": 7,
        "create_time": T0,
        "username": "oak",
        "video_description": WORDS,
        "hashtag_names": ["owl"],
    }
    page = {"data": {"videos": [video], "cursor": 1, "has_more": False}, "error": {"code": "ok"}}
    loaded = load(write(tmp_path, json_lines([page, page | {"data": {"videos": []}}])))
    assert (loaded.rows("posts", "id", "author_id", "created_at"), loaded.rejected) == (
        [("7", "oak", NOON)],
        [],
    )
    assert derived.from_posts(loaded.tables["posts"])["item"].to_list() == ["owl"]
    page["data"] = {"comments": [{"id": 8, "video_id": 7, "text": ANSWER, "create_time": T1}]}
    assert "needs user_id" in refusal(write(tmp_path, json.dumps(page)))  # it does not say who commented


@pytest.mark.parametrize(
    "options",
    [
        {"columns": {"user_id": "peer_id.channel_id"}},
        {"kind": "posts", "columns": {"author_id": "peer_id.channel_id"}},
    ],
)
def test_message_numbers_of_two_channels_never_merge(tmp_path, options):
    messages = [
        {
            "id": id,
            "peer_id": {"channel_id": channel},
            "date": NOON.isoformat(),
            "message": WORDS,
            "post": True,
        }
        for channel in (71, 72)
        for id in (1, 2)
    ]
    loaded = load(write(tmp_path, json.dumps(messages)), **options)
    assert loaded.column("posts", "id") == [f"channel{n}" for n in ("71/1", "71/2", "72/1", "72/2")]


def test_an_id_with_two_authors_is_a_warning_until_the_chat_is_named(tmp_path):
    path = write(tmp_path, "id,author_id,text,room\n1,71,one,a\n1,72,two,b\n")
    assert "Warning: some posts share an id" in load(path).notes
    assert load(path, columns={"chat": "room"}).column("posts", "id") == ["a/1", "b/1"]


def test_bluesky_views_with_a_map(tmp_path):
    view = {
        "uri": "at://a/1",
        "cid": "c",
        "author": {"did": "a"},
        "record": {"text": WORDS, "createdAt": str(NOON)},
    }
    loaded = load(write(tmp_path, json.dumps([view])), kind="posts", columns={"id": "uri"})
    assert loaded.rows("posts", "id", "author_id", "text", "created_at") == [("at://a/1", "a", WORDS, NOON)]
