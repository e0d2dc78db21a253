"""Starter packs and orders, told apart by their times."""

from datetime import UTC, datetime

import polars as pl
import pytest

from benchmarks.accuracy.lockstep.trials import FOLLOWER
from shillscope.detectors.lockstep import Settings
from shillscope.simulate.lockstep import Ring, plant_rings, starter_pack
from shillscope.simulate.scenario import Scenario
from tests.detectors.lockstep.helpers import background, run

START = datetime(2025, 6, 1, tzinfo=UTC)
PACK = starter_pack(background(), 1, by_hand=0.2)
(TAKERS,) = PACK.lookalikes.values()


def retimed(scenario, at):
    return Scenario({"follows": scenario.tables["follows"].with_columns(at=at)}, scenario.planted)


def after(minutes):
    return pl.lit(START) + pl.duration(minutes=minutes)


@pytest.mark.parametrize("unit", ["1s", "1d"])
def test_a_pack_is_spared_and_an_order_is_not(unit):
    (ring,) = plant_rings(background(), [Ring(60, 20, timed=True)], 1)
    scenario = retimed(background() + PACK + ring, pl.col("at").dt.truncate(unit))
    detection, followers, _ = run(scenario)
    assert followers == ring.planted[FOLLOWER]
    assert "target by target" in detection.findings[0].summary
    assert "starter pack" in detection.notes[0]
    assert run(scenario, Settings(timing=False))[1] >= TAKERS


def test_without_times_a_pack_is_flagged_with_that_warning():
    detection, followers, _ = run(background() + Scenario({"follows": PACK.tables["follows"].drop("at")}))
    assert followers >= TAKERS
    assert "a starter pack would look the same" in detection.findings[0].summary


def test_a_script_that_goes_through_its_accounts_in_turn_is_no_pack():
    (ring,) = plant_rings(background(), [Ring(100, 20)], 1)
    detection, followers, _ = run(background() + retimed(ring, after(pl.col("follower_id").rank("dense"))))
    assert followers == ring.planted[FOLLOWER]
    assert detection.findings[0].details["timing"] == "at once"


@pytest.mark.parametrize(("minutes_apart", "flagged"), [(1, True), (3000, False)])
def test_accounts_created_in_a_batch_cannot_hide_as_a_pack(minutes_apart, flagged):
    users = pl.DataFrame({"id": sorted(TAKERS)}).with_columns(
        created_at=after(-minutes_apart * pl.int_range(pl.len()))
    )
    assert run(background() + PACK + Scenario({"users": users}))[1] == (TAKERS if flagged else set())


def test_an_order_for_a_packs_accounts_is_found_among_its_takers():
    pack = starter_pack(background(), 1, by_hand=0)
    listed = pack.tables["follows"].drop_nulls("at").select("followee_id").unique().sort("followee_id")
    bots = pl.DataFrame({"follower_id": [f"bot{i}" for i in range(40)]})
    order = bots.join(listed.with_columns(at=after(3000 * pl.int_range(pl.len()))), how="cross")
    assert run(background() + pack + Scenario({"follows": order}))[1] == set(bots["follower_id"])


def test_the_times_at_which_lists_were_collected_excuse_nobody():
    (ring,) = plant_rings(background(), [Ring(60, 20)], 1)
    scenario = retimed(background() + ring, after(pl.col("follower_id").hash(0) % 50_000))
    assert run(scenario)[1] == ring.planted[FOLLOWER]
