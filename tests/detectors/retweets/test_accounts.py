from types import SimpleNamespace

import numpy as np
import pytest
from scipy.stats import chi2_contingency

from shillscope.detectors.retweets.accounts import kinds, standing


def stretch(before, inside, after):
    kind = np.array([letter == "x" for letter in "xx" + before + inside + after])
    first = np.array([[2 + len(before)]])
    return standing(kind, np.array([[2, len(kind)]]), first, first + len(inside) - 1)


def test_kinds_equal_brute_force():
    retweeter = np.concatenate([np.random.default_rng(i).permutation(60)[:10] for i in range(7)])
    starts = np.array([50, 0, 20, 10, 60, 30])  # the thread at 40 is not judged
    rows = np.column_stack([starts, starts + 10])
    found = kinds(
        SimpleNamespace(
            retweeter=retweeter, retweeted=np.bincount(retweeter), rows=rows, bounds=np.array([0, 3, 6])
        )
    )
    for own in (starts[:3, None] + np.arange(10), starts[3:, None] + np.arange(10)):
        for row in own.ravel():
            assert found.returning[row] == ((retweeter[own] == retweeter[row]).sum() > 1)
            assert found.stranger[row] == (retweeter[row] not in np.delete(retweeter, own.ravel()))


def test_the_evidence_is_half_the_g_statistic():
    found = stretch("...x" * 3, "xxxx." * 5, "..x" * 6)
    g = chi2_contingency([[20, 5], [9, 21]], correction=False, lambda_="log-likelihood").statistic
    assert found.apart.item() == pytest.approx(g / 2)
    assert found.late.item()


def test_fans_who_come_first_or_throughout_do_not_stand_apart():
    assert stretch("xxx", "x" * 30, "." * 50).apart.item() == 0
    assert stretch("x." * 9, "x." * 20, "x." * 9).apart.item() == 0
    assert not stretch("", "xxx." * 10, "." * 50).late.item()
