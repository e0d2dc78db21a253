"""The static and posting features of the paper's Table 2, from whatever the data holds."""

import numpy as np
import polars as pl
from scipy import sparse

from shillscope.detectors.followers.history import DAY, Table, by_account, daily_gain
from shillscope.detectors.followers.needs import PREDICTORS
from shillscope.detectors.network import Network

Features = dict[str, np.ndarray]  # a value for each judged account, NaN where unknown

_VOCABULARY, _FEWEST_USES, _TOPICS = 300, 10, 4


def static_and_posting(network: Network, profiles: Table) -> Features:
    latest = pl.max_horizontal(pl.col("created_at").max(), pl.col("observed_at").max())
    age = (pl.col("observed_at").fill_null(latest) - pl.col("created_at")).clip(0) / DAY
    static = profiles.select(
        pl.col(PREDICTORS).log1p(),
        "has_avatar",
        "verified",
        "celebrity",
        has_bio=pl.col("bio").fill_null("").str.strip_chars() != "",
        age=(age + 30).log(),
    ).cast(pl.Float64)
    features = {name: static[name].to_numpy() for name in static.columns}

    users, (topics, language) = profiles["user"].to_numpy(), (_topics(network), _language(network))
    features |= {f"topic_{i}": topic[users].astype(float) for i, topic in enumerate(topics.T)}
    spoken = language[users]
    features["language"] = np.where(spoken > 0, np.log(np.bincount(spoken)[spoken] / len(users)), np.nan)
    collected = overlaps(network, (topics, language)) | {"post_gain": _post_gain(network)}
    # What was collected for only a few accounts says more about who was suspected than about their size.
    return features | {
        name: values[users] for name, values in collected.items() if np.isnan(values[users]).mean() <= 0.5
    }


def _topics(network: Network) -> np.ndarray:
    """A unit vector for each account, by latent semantic analysis of its bio; zero without one."""
    word = pl.col("bio").str.to_lowercase().str.extract_all(r"\w{4,}").list.unique()
    words = network.profiles.drop_nulls("bio").select("user", word=word).explode("word", empty_as_null=False)
    common = words["word"].value_counts().filter(pl.col("count") >= _FEWEST_USES)
    common = common.sort("count", "word", descending=True).head(_VOCABULARY).with_row_index("column")
    if len(common) <= _TOPICS:
        return np.zeros((network.n_users, 0), np.float32)
    uses = words.join(common, on="word")
    rarity = np.log1p(words["user"].n_unique() / uses["count"].to_numpy())
    bios = sparse.csr_array(
        (rarity, (uses["user"].to_numpy(), uses["column"].to_numpy())), (network.n_users, len(common))
    )
    topics = bios @ np.linalg.eigh((bios.T @ bios).toarray())[1][:, -_TOPICS:]
    return (topics / np.maximum(np.linalg.norm(topics, axis=1, keepdims=True), 1e-9)).astype(np.float32)


def _language(network: Network) -> np.ndarray:
    """A number for the language of most of each account's posts, else of its profile; 0 if unknown."""
    posted = network.posts.drop_nulls(["author", "lang"]).group_by("lang", user="author").len()
    stated = network.profiles.select("user", "lang").drop_nulls()
    spoken = pl.concat([stated, posted.sort("len", "lang").select("user", "lang")])
    spoken = spoken.unique("user", keep="last").with_columns(pl.col("lang").str.to_lowercase().rank("dense"))
    return np.nan_to_num(by_account(network, spoken, "lang")).astype(np.int32)


def overlaps(network: Network, known: tuple[np.ndarray, np.ndarray] | None = None) -> Features:
    """How far each account's followers share its topics and language, which may be `known` already."""
    if "topic_overlap" in network.whole.accounts:
        return {name: network.whole.accounts[name] for name in ("topic_overlap", "language_overlap")}
    topics, language = known or (_topics(network), _language(network))
    arcs = network.follows.filter(pl.col("follower") != pl.col("followee"))
    follower, followee = arcs["follower"].to_numpy(), arcs["followee"].to_numpy()

    def mean_over_followers(agreement: np.ndarray, known: np.ndarray) -> np.ndarray:
        both = known[follower] & known[followee]
        seen = np.bincount(followee[both], minlength=network.n_users)
        return np.bincount(followee[both], agreement[both], network.n_users) / np.where(seen, seen, np.nan)

    cosine = np.zeros(len(arcs), np.float32)
    for topic in np.ascontiguousarray(topics.T):
        cosine += topic[follower] * topic[followee]
    return {
        "topic_overlap": mean_over_followers(cosine, np.abs(topics).sum(axis=1) > 0),
        "language_overlap": mean_over_followers(language[follower] == language[followee], language > 0),
    }


def _post_gain(network: Network) -> np.ndarray:
    """Posts a day, from snapshots or else from the posts loaded."""
    days = ((pl.col("created_at").max() - pl.col("created_at").min()) / DAY).clip(1)
    seen = (
        network.posts.drop_nulls(["author", "created_at"]).group_by(user="author").agg(rate=pl.len() / days)
    )
    counted = daily_gain(network, "posts_count")
    return np.arcsinh(np.where(np.isnan(counted), by_account(network, seen, "rate"), counted))
