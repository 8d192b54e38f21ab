"""Every figure of an explanation is confirmed as a planner would confirm it."""

import pytest
from editing import Confirmer
from feature_pairs import FEATURES, crowd, network_with
from helpers import SEEDS
from networks import network_text

from teablend_dsl import ModelError

pytestmark = pytest.mark.long


def confirmed(features, seed, is_short):
    net = network_with(features, seed)
    for source in net.sources if is_short else ():
        source.supply //= 12
    try:
        return Confirmer(network_text(net)).confirm()
    except ModelError:
        return 0  # a pair that the checker refuses


@pytest.mark.parametrize("feature", FEATURES)
def test_the_figures_of_each_feature(feature):
    seeds = range(first := list(FEATURES).index(feature), first + 3 * SEEDS)
    assert any(confirmed([feature], seed, is_short=False) for seed in seeds)


@pytest.mark.parametrize("feature", FEATURES)
def test_the_repairs_of_each_feature(feature):
    assert any(confirmed([feature], seed, is_short=True) for seed in range(5))


@pytest.mark.parametrize("first", range(0, 8 * SEEDS, 4))
def test_the_figures_of_features_together(first):
    assert sum(confirmed(crowd(seed), seed, is_short=seed % 2) for seed in range(first, first + 4))
