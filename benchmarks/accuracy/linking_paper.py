"""The linking paper's search for modularity on its own graphs. It is slow, so it runs only when named."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import polars as pl
from scipy import sparse, special

from benchmarks.common import AccuracyRow, data_folder
from shillscope.detectors.linking import walks
from shillscope.detectors.linking.labeling import most_modular_optimum
from shillscope.detectors.linking.paper import mrf
from shillscope.detectors.linking.paper.metrics import best_threshold
from shillscope.detectors.linking.priors import Priors, degree_priors

PEER = "TrustRank"

TRIALS = 200

# Table 2 of Hochbaum, Spaen and Velednitsky 2019: the MRF's percentage of the best modularity, and that best.
TABLE_2 = {
    "bison": (82.4, 0.279),
    "cattle": (84.5, 0.294),
    "hens": (99.3, 0.233),
    "cora": (55.7, 0.517),
    "dblp": (100, 0.409),
    "company": (66.1, 0.405),
    "dnc": (100, 0.402),
    "university": (100, 0.342),
    "airports1": (100, 0.577),
    "airports2": (100, 0.591),
    "advogato": (100, 0.392),
    "dorm": (57.3, 0.615),
    "highschool": (89.2, 0.739),
    "physicians": (94.1, 0.931),
    "twitter": (92.7, 0.244),
    "fl-dry": (100, 0.581),
    "fl-wet": (100, 0.588),
}


def measure(seeds: Sequence[int]) -> list[AccuracyRow]:
    """The search is costly, so it runs with the first seed only."""
    return list(modularity_rows(seeds[0]))


def paper_graph(name: str) -> sparse.csr_array:
    folder = data_folder() / "linking-graphs"
    source, target, weight = pl.read_csv(folder / f"{name}.tsv", separator="\t", infer_schema_length=None)
    ids, ends = np.unique(np.concatenate([source, target]), return_inverse=True)
    isolated = folder / f"{name}.isolated-vertices.txt"
    n = len(ids) + (len(isolated.read_text().split()) if isolated.exists() else 0)
    return sparse.csr_array((weight.to_numpy().astype(float), tuple(ends.reshape(2, -1))), shape=(n, n))


def searched_modularity(links: sparse.csr_array, method: str, seed: int, trials: int = TRIALS) -> float:
    """The best modularity that TPE finds, from the paper's distributions of the hyperparameters."""
    import optuna

    def modularity(trial: optuna.Trial) -> float:
        def priors() -> Priors:
            return degree_priors(links, trial.suggest_float("share", 0.01, 0.5))

        if method in ("MRF", "lowest"):
            lognormal = np.exp(2 * special.ndtri(trial.suggest_float("quantile", 1e-6, 1 - 1e-6)))
            if method == "MRF":
                return most_modular_optimum(links, priors(), lognormal)[2]
            x = mrf.solve(links, priors(), lognormal)
            return best_threshold(links, x, x)[1]
        alpha = trial.suggest_float("attenuation", 0, 1)
        ranks: dict[str, Callable[[], np.ndarray]] = {
            "PageRank": lambda: -walks.page_rank(links, alpha),
            "TrustRank": lambda: -walks.trust_rank(links, priors(), alpha),
            "AntiTrustRank": lambda: walks.anti_trust_rank(links, priors(), alpha),
        }
        x = ranks[method]()
        return best_threshold(links, x, np.percentile(x, np.arange(0, 101, 5)))[1]

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(direction="maximize", sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(modularity, n_trials=trials)
    return study.best_value


def modularity_rows(seed: int) -> Iterator[AccuracyRow]:
    """Here `paper` is the figure that the paper prints."""
    methods = ("MRF", "lowest", "TrustRank", "AntiTrustRank", "PageRank")
    found = {}
    for name, (percentage, best) in TABLE_2.items():
        links = paper_graph(name)
        found[name] = [percentage * best / 100, *(searched_modularity(links, m, seed) for m in methods)]
    mean = np.mean(list(found.values()), axis=0).tolist()
    for case, (printed, ours, lowest, trust, anti_trust, page) in {
        "mean of 17 graphs": mean,
        **found,
    }.items():
        others = f"lowest optimum only {lowest:.3f}, AntiTrustRank {anti_trust:.3f}, PageRank {page:.3f}"
        measure = f"MRF modularity ({others})"
        yield AccuracyRow(case, measure, ours, printed, trust, at_least=None if case in found else printed)
