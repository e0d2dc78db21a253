"""Measures of whoever wrote a message: its name, and what else it writes."""

import numpy as np
import polars as pl
from polars import col

from shillscope.detectors.comments.ramps import log_ramp, ramp
from shillscope.detectors.comments.things import Mentions
from shillscope.detectors.network import Network, Whole
from shillscope.measures.text import folded_words

_SERIAL = r"^@?([^\d]{3,}?)[_.-]?\d{6,}$"
_SHORTEST_NAME = 6  # letters; many people share a shorter one
_PAGES = 3  # of one site, each under its own words, make an outlet


def own_life(messages: pl.DataFrame, is_ordinary: pl.Series, whole: Whole) -> pl.Series:
    """For each message: how many of its writer's are ordinary, and how large a share."""
    user = messages["user"].to_numpy()
    seen = np.bincount(user, is_ordinary.to_numpy(), len(whole.accounts.get("ordinary", ())))
    counts = messages.select("written", ordinary=whole.total("ordinary", seen)[user])
    return counts.select(log_ramp(1 + col("ordinary"), 1, 3) * col("ordinary") / col("written")).to_series()


def serial_handles(messages: pl.DataFrame, network: Network) -> pl.DataFrame:
    """Copies by accounts whose handles are one stem and a long number, unless most handles here are."""
    ids = network.user_ids.cast(pl.String).to_frame("id").with_row_index("user").cast({"user": pl.Int32})
    names = (
        messages.select(col("user").unique()).join(ids, on="user").join(network.names, on="user", how="left")
    )
    stems = names.select("user", stem=pl.coalesce("handle", "id").str.extract(_SERIAL).str.to_lowercase())
    stems = stems.filter(2 * pl.len().over("stem") < pl.len()).drop_nulls()
    rows = (
        messages.filter("copied").select("message", "user", "group", "group_accounts").join(stems, on="user")
    )
    alike = col("user").n_unique().over("group", "stem")
    return rows.select("message", serial=ramp(alike, 2, 5) * alike / col("group_accounts"))


def imitators(messages: pl.DataFrame, network: Network) -> pl.DataFrame:
    """Messages by another account than the post's author, whose name or handle holds the author's."""
    names = network.names.unpivot(["handle", "name"], index="user", value_name="shown").drop_nulls()
    names = names.select(
        "user", name=folded_words(col("shown")).str.replace_many({" ": "", "0": "o", "1": "l", "i": "l"})
    )
    uploaders = messages.filter(role="uploader").select("post", author="user")
    hosts = pl.concat([network.posts.select("post", "author"), uploaders]).unique()
    hosts = hosts.join(
        names.filter(col("name").str.len_chars() >= _SHORTEST_NAME), left_on="author", right_on="user"
    )
    guests = messages.select("message", "user", "post").join(hosts, on="post").join(names, on="user")
    alike = guests.filter(
        col("user") != col("author"), col("name_right").str.contains(col("name"), literal=True)
    )
    # A fan page or a channel of clips holds the name too.
    return alike.select(
        "message", imitation=ramp(col("name").str.len_chars() / col("name_right").str.len_chars(), -1, 1)
    )


def outlets(mentions: Mentions, network: Network) -> pl.DataFrame:
    """Links whose writer posts many pages of the site, each in other words, or bears its name at home."""
    links = mentions.rows.filter(kind="link").join(network.names, on="user", how="left")
    pages = pl.min_horizontal(
        col("link").n_unique().over("user", "label"), col("group").n_unique().over("user", "label")
    )
    name, site = (folded_words(each).str.replace_all(" ", "") for each in (col("handle"), col("word")))
    signs = col("at_home") & (site.str.len_chars() >= _SHORTEST_NAME) & name.str.contains(site, literal=True)
    return links.filter((pages >= _PAGES) | signs).select("message", outlet=1.0)
