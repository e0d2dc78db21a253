"""Control of false discoveries. A surprise is the negative logarithm of a chance."""

import numpy as np


def chance_shares(surprise: np.ndarray, tests: float) -> np.ndarray:
    """
    For each result, the share of those at least as surprising that chance would explain, out of so many
    tests: the q-value of Benjamini and Hochberg's rule.
    """
    least_first = np.argsort(surprise, kind="stable")
    expected = np.exp(-surprise[least_first]) * tests / np.arange(len(surprise), 0, -1)
    shares = np.empty(len(surprise))
    shares[least_first] = np.minimum.accumulate(expected).clip(max=1)
    return shares


def discoveries(surprise: np.ndarray, tests: float, rate: float) -> int:
    return int((chance_shares(surprise, tests) <= rate).sum())
