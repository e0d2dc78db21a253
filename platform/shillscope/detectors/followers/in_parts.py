"""Each account's followers are measured where they lie. The profiles are then judged in random batches."""

import numpy as np
import polars as pl

from shillscope.detectors.followers import DETECTOR
from shillscope.detectors.followers.paper import features, spikes
from shillscope.detectors.followers.paper.neighbourhood import REFERENCE_ACCOUNTS
from shillscope.detectors.followers.settings import Settings
from shillscope.detectors.network import Network
from shillscope.detectors.spread.data import Spread, weight
from shillscope.detectors.spread.follows import everyone_in
from shillscope.detectors.spread.judging import Judged, judge, judge_whole
from shillscope.detectors.spread.parts import Part, Tables, by, key, with_answers

_OWN_TABLES = {"profiles": "user", "snapshots": "user", "unfollows": "follower", "posts": "author"}


def judge_in_parts(data: Spread, settings: Settings) -> Judged:
    if data.parts_for(weight({name: data.rows[name] for name in DETECTOR.reads})) == 1:
        return judge_whole(data, DETECTOR, settings)
    profiles = data.by_account.map(
        lambda part: {"profiles": part["profiles"].select(key("user"), "bio", "lang", "created_at")}
    ).kept()
    audiences = profiles.beside(data.follows.lists.only("followed")).map(_audiences).kept()
    measured = with_answers(audiences, everyone_in, profiles, "profiles", "user").map(_measured)

    def batching(part: Part) -> Tables:
        measures = part["profiles"].select("user", key=key("user")).join(part["accounts"], on="key")
        own = {name: by(owner, part[name].drop_nulls(owner)) for name, owner in _OWN_TABLES.items()}
        return own | {"accounts": by("user", measures.drop("key"))}

    count = data.parts_for(weight({name: data.rows[name] for name in _OWN_TABLES}))
    count = min(count, data.rows["profiles"] // REFERENCE_ACCOUNTS or 1)  # fewer would estimate worse
    return judge(data.by_account.beside(measured).deal(batching, count), DETECTOR, settings)


def _audiences(part: Part) -> Tables:
    return {
        "follows": part["followed"].join(part["profiles"], left_on="followee", right_on="user", how="semi")
    }


def _measured(part: Part) -> Tables:
    network = Network.from_ids({name: part[name] for name in part})
    measures = features.overlaps(network) | spikes.of_follows(network) | {"batch": spikes.batches(network)}
    followed = np.unique(network.follows["followee"].to_numpy())
    return {"accounts": pl.DataFrame({"key": network.user_ids, **measures})[followed]}
