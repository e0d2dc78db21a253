"""Linking: the paper's modularity search, real labels from Bitcoin OTC, and planted farms."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import polars as pl
from scipy import sparse, special
from sklearn.metrics import roc_auc_score

from benchmarks.common import AccuracyRow, data_folder, precision_recall_f1, real_follows
from shillscope.detectors.linking import PAPER, Settings, detect, mrf, walks
from shillscope.detectors.linking.labeling import most_modular_optimum
from shillscope.detectors.linking.metrics import best_threshold
from shillscope.detectors.linking.priors import Priors, degree_priors
from shillscope.detectors.network import Network
from shillscope.simulate.linking import LABEL, fans, follow_backers, known_labels, link_farm, tight_community
from shillscope.simulate.scenario import Scenario

PEER = "TrustRank on the paper's graphs and Bitcoin OTC; AntiTrustRank on farms"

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

FARMS = {
    "small": {"size": 60, "inside": 8, "camouflage": 4},
    "sparse": {"size": 300, "inside": 4, "camouflage": 4},
    "camouflaged": {"size": 200, "inside": 10, "camouflage": 30},
    "mutual": {"size": 150, "inside": 8, "camouflage": 15, "mutual": 1.0, "followed_back": 0.2},
    "large": {"size": 600, "inside": 20, "camouflage": 10},
}


def measure(seeds: Sequence[int]) -> list[AccuracyRow]:
    """The search is costly, so it runs with the first seed only."""
    return [*modularity_rows(seeds[0]), *otc_rows(seeds), *farm_rows(seeds), *false_alarm_rows(seeds)]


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


def otc(seed: int) -> tuple[Network, dict[str, bool]]:
    """Bitcoin OTC with half of each class of labels as priors, and whether each other one is a fraud."""
    folder = data_folder() / "bitcoin-otc"
    ratings = pl.read_csv(folder / "otc_network.csv", has_header=False, infer_schema=False)
    follows = ratings.select(follower_id="column_1", followee_id="column_2", weight="column_3")
    follows = follows.cast({"weight": float}).filter(pl.col("weight") > 0)
    labels = pl.read_csv(folder / "otc_gt.csv", has_header=False, infer_schema=False)
    labels = labels.select(user_id="column_1", prior=(pl.col("column_2") == "-1").cast(float))
    labels = labels[np.random.default_rng(seed).permutation(labels.height)]
    is_prior = pl.int_range(pl.len()).over("prior") % 2 == 0
    held_out = {user: prior == 1 for user, prior in labels.filter(~is_prior).rows()}
    return Network.from_tables(follows=follows, priors=labels.filter(is_prior)), held_out


def otc_rows(seeds: Sequence[int]) -> Iterator[AccuracyRow]:
    aucs = []
    for seed in seeds:
        network, held_out = otc(seed)
        distrusted = -walks.trust_rank(network.adjacency, _priors(network), Settings().attenuation)
        rankings = _judge(network, Settings())[0], _judge(network, PAPER)[0], distrusted
        aucs.append([_auc(network, ranking, held_out) for ranking in rankings])
    yield AccuracyRow("Bitcoin OTC", "AUC on held-out labels", *np.mean(aucs, axis=0).tolist(), at_least=0.94)


def farm_rows(seeds: Sequence[int]) -> Iterator[AccuracyRow]:
    for graph in ("epinions", "wiki-vote"):
        background = Scenario({"follows": real_follows(graph)})
        aucs, f1s, derived_f1s = [], [], []
        for seed in seeds:
            scenario = background + tight_community(background, seed)
            for number, (name, shape) in enumerate(FARMS.items()):
                scenario += link_farm(background, 10 * seed + number, prefix=name, **shape)
            network = Network.from_tables(**(scenario + known_labels(scenario, seed)).tables)
            priors = _priors(network)
            unknown = set(network.ids_of(np.flatnonzero(~priors.given)))
            truth = scenario.planted[LABEL] & unknown
            peer = walks.anti_trust_rank(network.adjacency, priors, Settings().attenuation)
            # The peer has no rule for flagging, so it is told how many to flag.
            peer_flags = set(network.ids_of(np.argsort(-peer)[: len(scenario.planted[LABEL])]))
            results = _judge(network, Settings()), _judge(network, PAPER), (peer, peer_flags)
            aucs.append([_auc(network, scores, {u: u in truth for u in unknown}) for scores, _ in results])
            f1s.append([precision_recall_f1(flags & unknown, truth)[2] for _, flags in results])

            rng = np.random.default_rng(seed)
            right = rng.permutation(sorted(scenario.planted[LABEL]))[: len(scenario.planted[LABEL]) // 10]
            network = _with_flags(scenario, [*right, *_wrongly_flagged(background, rng, 10)])
            truth = scenario.planted[LABEL] - set(right)
            derived_f1s.append(
                [precision_recall_f1(_judge(network, s)[1], truth)[2] for s in (Settings(), PAPER)]
            )
        case = f"five farms planted in {graph}"
        yield AccuracyRow(f"{case}, 5% of labels known", "AUC", *np.mean(aucs, 0).tolist(), at_least=0.98)
        yield AccuracyRow(f"{case}, 5% of labels known", "F1", *np.mean(f1s, 0).tolist(), at_least=0.8)
        yield AccuracyRow(
            f"{case}, only other detectors' flags (10% of members, 20 wrong)",
            "F1",
            *np.mean(derived_f1s, 0).tolist(),
        )


def false_alarm_rows(seeds: Sequence[int]) -> Iterator[AccuracyRow]:
    for graph in ("epinions", "wiki-vote"):
        background = Scenario({"follows": real_follows(graph)})
        untouched = _flagged_shares(Network.from_tables(**background.tables))
        yield AccuracyRow(f"{graph}, no priors", "share flagged", *untouched, at_most=0)
        shares = []
        for seed in seeds:
            wrong = _wrongly_flagged(background, np.random.default_rng(seed), 25)
            crowd = fans(background, seed, wrong, 3000, 0.3) + follow_backers(background, seed, wrong)
            shares.append(_flagged_shares(_with_flags(background + crowd, wrong)))
        case = f"{graph}, 50 honest accounts flagged by other detectors, with planted fans"
        yield AccuracyRow(case, "share flagged", *np.mean(shares, axis=0).tolist(), at_most=0.001)


def _wrongly_flagged(background: Scenario, rng: np.random.Generator, each: int) -> list[str]:
    """Some accounts drawn by popularity, and as many drawn by activity."""
    follows = background.tables["follows"]
    drawn = [follows[end].gather(rng.integers(follows.height, size=each)) for end in follows.columns]
    return pl.concat(drawn).to_list()


def _with_flags(scenario: Scenario, flagged: list[str]) -> Network:
    priors = {"user_id": flagged, "prior": [1.0] * len(flagged), "confidence": [0.9] * len(flagged)}
    network = Network.from_tables(**scenario.tables, priors=priors)
    return network.with_tables(priors=network.priors.with_columns(source=pl.lit("lockstep")))


def _priors(network: Network) -> Priors:
    value, confidence = np.zeros((2, network.n_users))
    value[network.priors["user"]], confidence[network.priors["user"]] = network.priors["prior"], 1
    return Priors(value, confidence)


def _judge(network: Network, settings: Settings) -> tuple[np.ndarray, set[str]]:
    detection = detect(network, settings)
    scores = np.zeros(network.n_users)
    scores[detection.scores["user"]] = detection.scores["score"]
    return scores, set(network.ids_of(detection.members("linker")))


def _flagged_shares(network: Network) -> list[float]:
    return [len(_judge(network, settings)[1]) / network.n_users for settings in (Settings(), PAPER)]


def _auc(network: Network, scores: np.ndarray, truth: dict[str, bool]) -> float:
    """Over the labelled accounts that are in the network."""
    labelled = network.user_ids.is_in(list(truth)).arg_true().to_numpy()
    return float(roc_auc_score([truth[user] for user in network.ids_of(labelled)], scores[labelled]))
