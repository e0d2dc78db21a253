"""Each step against a slow, obvious statement of it."""

import itertools
from collections import Counter

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from shillscope.detectors.coordination import acts, chance, networks, texts, traces
from shillscope.detectors.coordination.trials import Crew
from shillscope.detectors.network import Network

some_acts = st.lists(
    st.tuples(st.integers(0, 9), st.integers(0, 5), st.integers(0, 200)), min_size=1, max_size=80
)


def retweeting(rows):
    user, post, at = zip(*rows, strict=True)
    return Network.from_tables(retweets={"user_id": user, "post_id": post, "at": at})


def weights(network, trace, window=60, min_weight=1):
    pairs = networks.pairs(trace, network.n_users, window, min_weight, 10**6)
    return {(network.user_ids[a], network.user_ids[b]): weight for a, b, weight in pairs.iter_rows()}


def by_brute_force(rows, window, min_weight):
    met = {
        (str(a), str(b), thing)
        for (a, thing, at), (b, other, then) in itertools.permutations(rows, 2)
        if str(a) < str(b) and thing == other and abs(at - then) <= window
    }
    return {pair: n for pair, n in Counter((a, b) for a, b, _ in met).items() if n >= min_weight}


@settings(deadline=None, max_examples=40, derandomize=True)
@given(some_acts, st.sampled_from([0, 10, 60]), st.integers(1, 3))
def test_a_network_has_the_pairs_that_met_often_enough(rows, window, min_weight):
    network = retweeting(rows)
    assert weights(network, traces.retweets(network), window, min_weight) == by_brute_force(
        rows, window, min_weight
    )


@pytest.mark.parametrize("min_weight", [2, 3])
def test_a_crowded_post_is_looked_up_with_the_same_answer(min_weight):
    rng = np.random.default_rng(0)
    rows = [(user % 200, 0, int(rng.integers(150))) for user in range(260)]
    rows += [(user, 1 + user // 3 + 100 * n, int(rng.integers(90))) for user in range(200) for n in range(2)]
    network = retweeting(rows)
    assert (
        weights(network, traces.retweets(network), 60, min_weight)
        == by_brute_force(rows, 60, min_weight)
        != {}
    )


def test_too_many_pairs_are_refused_with_about_their_number():
    network = retweeting([(user, 0, 0) for user in range(1000)])
    with pytest.raises(networks.TooManyPairs) as refusal:
        networks.pairs(traces.retweets(network), 1000, 60, 1, most=1000)
    assert refusal.value.about == pytest.approx(499_500, rel=0.1)
    assert networks.pairs(traces.retweets(network), 1000, 60, 1, most=499_500).height == 499_500


def test_each_network_joins_its_own_kind_of_act():
    text = "The harbour tender was rigged from the very start, ask the mayor"
    network = Network.from_tables(
        retweets={"user_id": ["a", "b"], "post_id": ["p", "p"], "at": [0, 60]},
        likes={"user_id": list("acd"), "post_id": list("ppp"), "at": [0, 1, 1], "approximate": [0, 0, 1]},
        comments={
            "user_id": ["a", "d", "e"], "post_id": ["p"] * 3, "at": [0, 1, 2],
            "text": ["yes", "no", text + "!"], "parent_id": [None, None, "c1"],
        },
        posts={
            "id": ["1", "2", "3"], "author_id": ["a", "f", "g"], "created_at": [0, 1, 2],
            "text": [f"{text} #Tag https://a.example/x", "https://a.example/x?utm_source=y", "#tag"],
        },
    )  # fmt: skip
    found = {name: list(weights(network, trace(network))) for name, (trace, _) in traces.NETWORKS.items()}
    partners = {"retweet": "b", "like": "c", "reply": "d", "text": "e", "link": "f", "hashtag": "g"}
    assert found == {f"co-{name}": [("a", partner)] for name, partner in partners.items()}


@pytest.mark.parametrize(
    ("text", "near_copy", "other"),
    [
        (
            "The council hid the audit of the new tram line from every one of its residents",
            "@ann the council HID the audit of the new tram line from every one of its voters!! https://a.example/1",
            "The council will publish its plan for the old ferry before the winter comes",
        ),
        (
            "市议会向所有居民隐瞒了新电车线路的审计报告",
            "市议会向所有居民隐瞒了新电车线路的审计报告啊",
            "今天的天气非常好我们一起去公园散步吧",
        ),
    ],
)
def test_near_copies_are_one_thing_and_short_phrases_are_marked(text, near_copy, other):
    found = texts.families(
        pl.Series([text, near_copy, other, "Good morning all", "good morning, all!", "🔥"])
    )
    first, second, third, short, same, emoji = found["thing"]
    assert first == second and short == same and len({first, third, short, emoji} - {None}) == 4
    assert found["short"].to_list() == [False] * 3 + [True] * 3


@pytest.mark.parametrize("seed", range(5))
def test_surprise_never_overstates_how_rare_the_hits_are(seed):
    p = np.random.default_rng(seed).uniform(0.001, 0.33, 8)
    outcomes = np.array(list(itertools.product([False, True], repeat=8)))
    likelihood, weight = np.where(outcomes, p, 1 - p).prod(axis=1), outcomes @ -np.log(p)
    exact = np.array([likelihood[weight >= each - 1e-9].sum() for each in weight])
    bound = np.exp(-chance.surprise(np.repeat(np.arange(256), 8), np.tile(p, 256), outcomes.ravel(), 256))
    assert (bound >= exact * (1 - 1e-9)).all()
    assert bound[-1] == pytest.approx(p.prod(), rel=1e-3)


@pytest.mark.parametrize("seed", range(20))
def test_a_wave_fades_when_it_is_skewed_and_slower_than_a_machine(seed):
    rng = np.random.default_rng(seed)
    delays = np.sort(rng.exponential(rng.choice([5, 200]), rng.integers(3, 12)).astype(int))
    expected = np.ptp(delays) > 45 and stats.skew(delays, bias=False) > 0.6
    assert chance.fades(1_700_000_000 + delays, np.array([len(delays)])) == expected


def test_a_trial_can_be_checked_by_hand():
    """Four members within 3 s, an hour after the first retweet, among six outsiders."""
    members = [(name, "p", 3601 + n) for n, name in enumerate("abcd")]
    outsiders = [(f"x{n}", "p", at) for n, at in enumerate([1, 50, 900, 3606, 3640, 9000])]
    listed = acts.gather(retweeting(members + outsiders))
    crew = Crew(listed, chance.Ageing.of(listed), np.arange(4), radius=5, complete=True)
    trials = crew.trials(np.array([0]))
    assert (trials.hit.tolist(), trials.company.tolist()) == ([True], [3])
    assert acts.seconds(trials.middle) == 3603  # the median of the other three
    assert trials.chance == pytest.approx((1 + 6 / 10) / (6 + 1))  # one outsider is inside


@settings(deadline=None, max_examples=20, derandomize=True)
@given(some_acts, st.sets(st.integers(0, 5)))
def test_acts_are_found_by_account_and_thing(rows, wanted):
    listed = acts.gather(retweeting(rows))
    things = np.array(sorted(thing for thing in wanted if thing < listed.things.height), int)
    accounts = np.arange(len(listed.is_regular))[::2]
    expected = np.flatnonzero(np.isin(listed.thing, things) & np.isin(listed.user, accounts))
    assert sorted(listed.on(things, accounts)) == expected.tolist()
