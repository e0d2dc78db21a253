import numpy as np
import pytest
from sklearn.decomposition import PCA
from sklearn.tree import DecisionTreeClassifier

from shillscope.detectors.comments import Settings
from shillscope.detectors.comments.paper.profiles import normalised, principal_components, ratio_profiles
from shillscope.detectors.comments.paper.selection import information_gain, rank_motifs
from shillscope.detectors.network import Network
from shillscope.errors import NotEnoughData, UsageError
from shillscope.simulate.comments import campaign, honest_comments


def test_ratios_compare_an_ego_with_its_own_window():
    ratios = ratio_profiles(np.array([[0.0], [8], [100]]), np.array([0, 0, 1]), np.ones(3))
    np.testing.assert_allclose(ratios[:, 0], [-4 / (4 + 4), 4 / (12 + 4), 0])


def test_the_plane_equals_scikit_learns():
    ratios = np.random.default_rng(0).uniform(-1, 1, (50, 6))
    expected = PCA(2).fit_transform(normalised(ratios))
    np.testing.assert_allclose(np.abs(principal_components(ratios)), np.abs(expected), atol=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_information_gain_equals_a_decision_stumps(seed):
    rng = np.random.default_rng(seed)
    is_spam = rng.random(200) < 0.2
    values = (rng.normal(size=200) + 1.5 * is_spam).round(1)
    stump = DecisionTreeClassifier(criterion="entropy", max_depth=1, class_weight="balanced")
    tree = stump.fit(values[:, None], is_spam).tree_
    left = np.average(tree.impurity[1:], weights=tree.weighted_n_node_samples[1:])
    assert information_gain(values, is_spam) == pytest.approx(tree.impurity[0] - left)
    assert information_gain(-1.0 * is_spam, is_spam) == 0


def test_motifs_are_ranked_on_a_users_labels():
    honest = honest_comments(600, 300, 40, seed=0)
    network = Network.from_tables(**(honest + campaign(honest, "many_on_few", 0)).tables)
    planted = network.user_ids.str.starts_with("c").to_numpy()
    spam, others = np.flatnonzero(planted), np.flatnonzero(~planted)
    ranking = rank_motifs(network, spam, others, Settings())
    assert ranking.columns == ["motif", "shape", "information_gain"]
    assert ranking["information_gain"].is_sorted(descending=True)
    assert ranking["information_gain"][0] > 0.9
    assert ranking["shape"][0].startswith("similar text")
    with pytest.raises(NotEnoughData, match="labelled honest"):
        rank_motifs(network, spam, others[:0], Settings())
    with pytest.raises(UsageError, match="both"):
        rank_motifs(network, spam, spam, Settings())
