import numpy as np
import pytest
from statsmodels.stats.multitest import multipletests

from shillscope.measures import chance


@pytest.mark.parametrize("seed", range(5))
def test_discoveries_are_benjamini_and_hochbergs(seed):
    p = np.random.default_rng(seed).random(200) ** 4
    assert chance.discoveries(-np.log(p), 200, 0.05) == multipletests(p, 0.05, "fdr_bh")[0].sum()
    np.testing.assert_allclose(chance.chance_shares(-np.log(p), 200), multipletests(p, 0.05, "fdr_bh")[1])
