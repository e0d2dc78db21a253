from benchmarks.accuracy import together


def test_risk_ranks_a_mixed_scenario_as_well_as_each_accounts_highest_score():
    ranking = [row for row in together.measure([11]) if row.peer is not None]
    assert len(ranking) == 2
    assert all(row.ours >= max(row.at_least, 0.9) for row in ranking)
