"""
Files in the first release's formats, with all that is easy to lose: wrapped links, long texts, forged times.

tests/store/first_readings.json is what that release stored of them, so they must stay as they are.
"""

import json

from tests.loaders.platform_records import (
    EPOCH_1,
    EPOCH_2,
    ISO_1,
    ISO_2,
    OLD_1,
    OLD_2,
    URI,
    captured,
    event,
    graphql,
    toot,
    v1,
    v2,
    youtube,
)
from tests.loaders.reading import json_lines, write

COINS = "https://coins.example/join"
LINK = {"url": "https://t.co/aaa", "expanded_url": COINS}
PHOTO = {"url": "https://t.co/ppp", "expanded_url": "https://x.com/ann/status/9/photo/1"}
FORGED = "2019-01-01T00:00:00.000Z"


def status_link(id):
    return {"url": "https://t.co/sss", "expanded_url": f"https://twitter.com/i/web/status/{id}"}


def x_v1():
    quote = v1(
        *("111", "2", OLD_2, "so true https://t.co/aaa https://t.co/sss https://t.co/ppp"),
        quoted_status_id_str="110",
        source='<a href="https://panel.example">Panel</a>',
        entities={"urls": [LINK, status_link(110)], "media": [PHOTO]},
    )
    reply = v1("113", "3", OLD_1, "@ann see https://t.co/aaa", entities={"urls": [LINK]})
    reply |= {"in_reply_to_status_id_str": "110", "in_reply_to_user_id_str": "1"}
    return [quote, v1("114", "4", OLD_2, "RT @user3: @ann see…", retweeted_status=reply)]


def x_v2():
    def newer(post):
        return {key.replace("tweet", "post"): value for key, value in post.items()}

    reply = v2("202", "3", ISO_2, "#tea https://t.co/aaa https://t.co/ppp", replied_to="200")
    reply |= {"entities": {"urls": [LINK, PHOTO]}, "conversation_id": "199", "source": "Panel"}
    long = v2("203", "3", ISO_2, "cut #sh…") | {"note_tweet": {"text": "cut #short no longer"}}
    posts = [v2("201", "2", ISO_2, "RT @ann: first", retweeted="200"), reply, long]
    page = {"data": list(map(newer, posts)), "includes": {"posts": [v2("200", "1", ISO_1, "first")]}}
    photo = v2("204", "4", ISO_2, "https://t.co/ppp", replied_to="200") | {
        "attachments": {"media_keys": ["3_1"]}
    }
    return [page, photo]


def zeeschuimer():
    place = {"destination_objects": {"a": {"data": {"url_data": {"url": "https://shop.example/ad"}}}}}
    card = {"binding_values": [{"key": "unified_card", "value": {"string_value": json.dumps(place)}}]}
    note = {"text": "long, and https://t.co/aaa", "entity_set": {"urls": [LINK]}}
    post = graphql("301", "5", OLD_1, "long, a…") | {"note_tweet": {"note_tweet_results": {"result": note}}}
    post |= {"source": "<a>Panel</a>", "card": {"legacy": card}}
    post["core"]["user_results"]["result"] = {
        "rest_id": "5",
        "core": {"screen_name": "elm"},
        "avatar": {"image_url": "https://img.example/default_profile_images/a.png"},
        "profile_bio": {"description": "a bio"},
        "relationship_counts": {"followers": 12, "following": 3},
        "tweet_counts": {"tweets": 5},
        "action_counts": {"favorites_count": 7},
    }
    return [captured(post)]


def jetstream():
    def facet(start, end, uri):
        return {"index": {"byteStart": start, "byteEnd": end}, "features": [{"uri": uri}]}

    post = {"text": "thé: coins.example/jo... or here!", "createdAt": FORGED, "via": "Panel"}
    post["facets"] = [facet(6, 25, COINS), facet(29, 33, "https://b.example/x")]
    card = {"record": {"record": {"uri": URI}}, "media": {"external": {"uri": "https://card.example/a"}}}
    thread = {"parent": {"uri": f"{URI}2"}, "root": {"uri": URI}}
    gif = {"external": {"uri": "https://media.tenor.com/a/b.gif"}}
    return [
        event("ann", "feed.post", "p", post, EPOCH_1),
        event("bob", "feed.post", "q", {"text": "#tea", "createdAt": FORGED, "embed": card, "reply": thread}),
        event("bob", "feed.post", "g", {"text": "ha", "createdAt": ISO_1, "embed": gif}),
        event("bob", "feed.repost", "r", {"subject": {"uri": URI}, "createdAt": FORGED}),
        event("cy", "feed.repost", "r", {"subject": {"uri": URI}, "createdAt": "0001-01-01T00:00:00Z"}),
        event("cy", "feed.like", "l", {"subject": {"uri": URI}, "createdAt": FORGED}),
        event("bob", "graph.follow", "f", {"subject": "did:plc:ann", "createdAt": FORGED}),
        event("cy", "graph.follow", "f", {"subject": "did:plc:ann", "createdAt": FORGED}, EPOCH_1),
        event("cy", "graph.follow", "f"),
    ]


def mastodon():
    reply = toot(
        *("402", "42", ISO_1),
        '<p><a href="https://far.example/@ivy">@<span>ivy</span></a> claim it '
        f'<a href="{COINS}">here</a></p><ul><li>one</li><li>two</li></ul>',
        spoiler_text="FREE",
        in_reply_to_id="400",
        in_reply_to_account_id="40",
        mentions=[{"id": "40", "acct": "ivy@far.example"}],
        application={"name": "Panel"},
    )
    picture = "https://social.example/media/aB3"
    post = toot("401", "41", ISO_1, f'<p>#tea <a href="{picture}">{picture}</a></p>', media_attachments=[{}])
    return [post, toot("403", "43", ISO_2, "", reblog=reply), toot("404", "43", ISO_2, "", reblog=post)]


def reddit():
    def comment(id, body, **more):
        return {"id": id, "link_id": "t3_a", "author": id, "created_utc": EPOCH_2, "body": body, **more}

    def submission(id, url):
        return {
            "id": id,
            "title": "Look",
            "subreddit": "tea",
            "author": "ash",
            "created_utc": EPOCH_1,
            "url": url,
        }

    return [
        submission("a", COINS),
        submission("b", "https://i.redd.it/a.jpg"),
        submission("c", "https://www.reddit.com/r/tea/comments/c/look/"),
        comment("mod", "Read the rules", parent_id="t3_a", distinguished="moderator"),
        comment("op", "&gt; b.example/?a=1&amp;b=2 ![gif](giphy|x)", parent_id="t1_mod", is_submitter=True),
    ]


def youtube_api():
    markup = (
        f'<a href="https://www.youtube.com/watch?v=v&amp;t=1m">1:00</a> <a href="{COINS}">coins.exa...</a>'
    )
    top = {"videoId": "v", "channelId": "UC2", "topLevelComment": youtube("c", "UC1", textDisplay=markup)}
    reply = youtube("c.r", "UC2", textDisplay="<3 & thanks >", parentId="c")
    return [{"kind": "youtube#commentThread", "snippet": top, "replies": {"comments": [reply]}}]


def x_archive():
    def tweet(id, text, **entities):
        fields = {"id_str": id, "retweeted": False, "created_at": OLD_1, "full_text": text}
        return {"tweet": fields | {"entities": entities}}

    def note(id, text):
        core = {"text": text, "urls": [{"shortUrl": LINK["url"], "expandedUrl": COINS}] * ("t.co" in text)}
        return {"noteTweet": {"noteTweetId": id, "createdAt": ISO_1, "core": core}}

    parts = {
        "account": [{"account": {"accountId": "6", "username": "fir"}}],
        "note-tweet": [note("8", "Second of a thread"), note("9", "First & long https://t.co/aaa")],
        "tweets": [
            tweet("501", "First &amp; lo… https://t.co/sss", urls=[status_link(501)]),
            tweet("502", "Second of… https://t.co/sss", urls=[status_link(502)]),
            tweet("503", "so true https://t.co/sss", urls=[status_link(110)]),
        ],
    }
    return {
        f"archive/{name}.js": f"window.YTD.{name.replace('-', '_')}.part0 = {json.dumps(rows)}"
        for name, rows in parts.items()
    }


WRAPPED = "see https://t.co/aaa https://t.co/ppp"
FILES = {
    **{
        f"{records.__name__}.jsonl": json_lines(records())
        for records in (x_v1, x_v2, zeeschuimer, jetstream, mastodon, reddit, youtube_api)
    },
    **x_archive(),
    "twarc.csv": "id,author_id,created_at,text,referenced_tweets.retweeted.id,referenced_tweets.quoted.id,"
    "source,entities.urls\n"
    f'601,7,{ISO_1},{WRAPPED},,110,Panel,"[""{COINS}"", ""{PHOTO["expanded_url"]}""]"\n',
    "twarc_users.csv": "id,username,public_metrics.followers_count,__twarc.retrieved_at,__twarc.url\n"
    f"8,oak,10,{ISO_2},https://api.example/2/users/1/followers?max_results=9\n",
    "info_ops.csv": "tweetid,userid,user_screen_name,account_creation_date,tweet_time,tweet_text,"
    "quoted_tweet_tweetid,tweet_client_name,urls\n"
    f"701,9,9,{ISO_1},{ISO_1},{WRAPPED},110,Panel,['{COINS}']\n",
    "toolkit.csv": "message_id,user_id,username,repost_id,reply_id,message,timestamp,urls\n"
    f"801,7,,,110,{WRAPPED},{EPOCH_2},{COINS}\n",
    "videoinfo_aB3x_9Zq-1w_comments.csv": "id,publishedAt,authorName,text,authorChannelId,isReply,isReplyTo\n"
    f"d,{ISO_1},@ann,love it <3 b.example/?a=1&copy=2 >>> now,UC1,0,\n"
    f"d.r,{ISO_2},@bob,it&#39;s<br />old,UC2,1,d\n",
}


def written(folder):
    for name, content in FILES.items():
        write(folder, content, name)
    return folder
