import pytest
from feature_pairs import FEATURES, PAIRS, pair_verdict
from helpers import SEEDS
from network_verdicts import network_verdict


@pytest.mark.parametrize("first", range(0, 40 * SEEDS, 10))
def test_random_networks_have_the_optimum_of_scip(first):
    ends = [network_verdict(seed) for seed in range(first, first + 10)]
    assert ends.count("optimal") >= 5
    assert ends.count("optimal") + ends.count("infeasible") >= 9


REFUSED = [
    "product storage and batch",
    "product storage and tolerance",
    "product storage and current recipe",
    "recovery and fixed recipe",
    "tolerance and ratio objective",
]


@pytest.mark.parametrize("feature", list(FEATURES)[:-1])
def test_each_pair_of_features_agrees_with_scip_or_is_refused(feature):
    ends = {" and ".join(pair): pair_verdict(seed) for seed, pair in enumerate(PAIRS) if pair[0] == feature}
    refused = {names: end for names, end in ends.items() if names in REFUSED or end.startswith("refused")}
    assert refused == {names: f"refused: {names}" for names in REFUSED if names in ends}
    unsettled = [names for names, end in ends.items() if end in ("not judged", "not proved")]
    assert len(unsettled) <= len(ends) // 15
