import pytest
from helpers import SEEDS
from network_verdicts import network_verdict


@pytest.mark.parametrize("first", range(0, 40 * SEEDS, 10))
def test_random_networks_have_the_optimum_of_scip(first):
    ends = [network_verdict(seed) for seed in range(first, first + 10)]
    assert ends.count("optimal") >= 5
