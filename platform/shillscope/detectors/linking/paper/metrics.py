"""The paper's section 4: how well a split keeps links from going from normal to aberrant accounts."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse


@dataclass(frozen=True)
class Partition:
    """Accounts in each class and link weights between them; 0 is normal and 1 aberrant."""

    n0: int
    n1: int
    w00: float
    w01: float
    w10: float
    w11: float

    @classmethod
    def of(cls, links: sparse.csr_array, aberrant: np.ndarray) -> "Partition":
        sides = np.column_stack([~aberrant, aberrant]).astype(float)
        weights = sides.T @ (links @ sides)
        return cls(int((~aberrant).sum()), int(aberrant.sum()), *weights.ravel().tolist())

    def metrics(self) -> dict[str, float]:
        """Asymmetric modularity and the three ad-hoc metrics, leaving out any that would divide by zero."""
        total = self.w00 + self.w01 + self.w10 + self.w11
        degree = total / (self.n0 + self.n1)
        ratios = {
            "normal_to_aberrant_degree": (self.w01, self.n0 * degree),
            "aberrant_to_aberrant_degree": (self.w11, self.n1 * degree),
            "aberrant_weight_from_normal": (self.w01, self.w01 + self.w11),
        }
        modularity = float(_modularity(self.w00 / total, self.w01 / total, self.w11 / total))
        return {"modularity": modularity} | {name: a / b for name, (a, b) in ratios.items() if b > 0}


def best_threshold(links: sparse.csr_array, x: np.ndarray, thresholds: np.ndarray) -> tuple[float, float]:
    """The threshold t whose aberrant class, x >= t, has the highest modularity, and that modularity."""
    thresholds = np.unique(thresholds)
    passed = np.searchsorted(thresholds, x, side="right")
    follower, followee = np.repeat(passed, np.diff(links.indptr)), passed[links.indices]
    share = links.data / links.data.sum()

    def share_below(ends: np.ndarray) -> np.ndarray:
        return np.cumsum(np.bincount(ends, share, len(thresholds) + 1))[:-1]

    w00 = share_below(np.maximum(follower, followee))
    w11 = 1 - share_below(np.minimum(follower, followee))
    modularity = np.asarray(_modularity(w00, share_below(follower) - w00, w11))
    best = modularity.argmax()
    return float(thresholds[best]), float(modularity[best])


def _modularity(
    w00: float | np.ndarray, w01: float | np.ndarray, w11: float | np.ndarray
) -> float | np.ndarray:
    return 4 * (w00 * w11 - 0.75 * w01**2)
