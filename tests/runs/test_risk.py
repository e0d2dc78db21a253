import polars as pl
from hypothesis import given
from hypothesis import strategies as st

from shillscope.detectors import DETECTORS
from shillscope.detectors.network import Network
from shillscope.runs.matching import continuations
from shillscope.scoring import priors as shared
from shillscope.scoring import risk

each_score = st.lists(st.none() | st.floats(0, 1), min_size=len(DETECTORS), max_size=len(DETECTORS))


def risk_of(values, verdict=None, from_comments=None):
    values = [*values, *[None] * (len(DETECTORS) - len(values))]
    return risk.with_risk(pl.DataFrame([[*values, verdict, from_comments]], risk.INPUTS, orient="row"))[
        "risk"
    ].item()


@given(each_score)
def test_risk_is_a_flag_exactly_when_a_score_is_and_never_below_the_highest(values):
    known = [value for value in values if value is not None]
    combined = risk_of(values)
    if not known:
        assert combined is None
    else:
        assert (combined >= 0.5) == (max(known) >= 0.5)
        assert max(known) - 1e-4 <= combined <= 1


def test_two_flags_rank_above_one_and_a_cleared_account_has_no_risk():
    assert risk_of([0.8, 0.8]) > risk_of([0.8, 0]) == 0.8
    assert risk_of([0.8, 0.8], "cleared") == 0


@given(st.floats(0.5, 0.9), st.floats(0.5, 0.9))
def test_what_comments_also_saw_is_not_counted_twice(comments, coordination):
    values = [{"comments": comments, "coordination": coordination}.get(name) for name in DETECTORS]
    assert risk_of(values, from_comments=1.0) == risk_of([max(comments, coordination)])
    assert risk_of(values, from_comments=0.0) == risk_of([comments, coordination])
    assert (
        risk_of(values, from_comments=1.0)
        < risk_of(values, from_comments=0.5)
        < risk_of(values, from_comments=0.0)
    )


def test_derived_priors_are_confident_flags_of_other_detectors_and_yield_to_people():
    network = Network.from_tables(users={"id": list("abcd")}, priors={"user_id": ["b"], "prior": [0.0]})
    table = pl.DataFrame(
        {
            "user": [0, 1, 2, 3],
            "lockstep_score": [0.9, 0.9, 0.6, None],
            "linking_score": [None, None, None, 1.0],
        },
        schema_overrides={"user": pl.Int32},
    ).with_columns(
        pl.lit(None, pl.Float64).alias(f"{name}_score") for name in DETECTORS.keys() - {"lockstep", "linking"}
    )
    priors = shared.with_flags(network.priors, table, "linking")
    assert priors.rows() == [(0, 1, 0.9, "lockstep"), (1, 0, 1, "loaded")]


def test_when_a_finding_splits_the_larger_part_keeps_its_id():
    stored = {"ring": set("abcdefgh"), "other": set("xyz")}
    assert continuations([set("gh"), set("abcdef"), set("zpqrs")], stored) == {1: "ring"}
