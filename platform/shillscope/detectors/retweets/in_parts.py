"""Authors are judged in random batches, each with all of its threads."""

import math

import polars as pl

from shillscope.detectors.retweets import DETECTOR
from shillscope.detectors.retweets.settings import Settings
from shillscope.detectors.spread.data import Spread
from shillscope.detectors.spread.judging import Judged, judge, judge_whole
from shillscope.detectors.spread.parts import Part, Tables, by, key

# Where a few authors fill a part, it borrows some threads of so many others to compare them with.
_LENT_AUTHORS = 200


def judge_in_parts(data: Spread, settings: Settings) -> Judged:
    count = data.parts_for(data.rows["retweets"])
    if count == 1:
        return judge_whole(data, DETECTOR, settings)
    room = data.part_rows // 4 // count

    def lending(part: Part) -> Tables:
        threads = part["retweets"].group_by("post").len().filter(pl.col("len") >= settings.min_retweets)
        threads = threads.join(part["posts"], on="post").sort(key("post"))
        threads = threads.filter(
            pl.len().over("author") >= settings.min_threads,
            pl.int_range(pl.len()).over("author") < 2 * settings.min_threads,
        ).sort(key("author"), maintain_order=True)
        threads = threads.filter(
            pl.col("author").rle_id() < math.ceil(_LENT_AUTHORS / count), pl.col("len").cum_sum() <= room
        )
        others = pl.DataFrame({"to": [other for other in range(count) if other != part.number]})
        lent = {name: part[name].join(threads, on="post", how="semi") for name in ("posts", "retweets")}
        return {f"lent {name}": rows.join(others, how="cross") for name, rows in lent.items()}

    by_post = data.by_post.beside(data.by_account.deal(_by_post, data.by_post.count))
    by_author = by_post.deal(_by_author, count)
    parts = by_author.beside(by_author.deal(lending, count)).map(_as_network)
    return judge(parts, DETECTOR, settings, vouches=lambda at_home: at_home["author"] == 1)


def _by_post(part: Part) -> Tables:
    timed = part["retweets"].filter(pl.col("at").is_finite())
    return {"retweets": by("post", timed.with_columns(retweeted=pl.col("post").n_unique().over("user")))}


def _by_author(part: Part) -> Tables:
    posts = by("author", part["posts"].drop_nulls("author").join(part["retweets"], on="post", how="semi"))
    return {"posts": posts, "retweets": part["retweets"].join(posts.select("post", "to"), on="post")}


def _as_network(part: Part) -> Tables:
    posts, retweets = (pl.concat([part[name], part[f"lent {name}"]]) for name in ("posts", "retweets"))
    return {
        "posts": posts,
        "retweets": retweets,
        "home": part["posts"].select(user="author").unique(),
        "accounts": retweets.select("user", "retweeted").unique("user"),
    }
