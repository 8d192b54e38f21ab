import pytest
from feature_pairs import FEATURES, PAIRS, pair_verdict
from helpers import tiers
from network_verdicts import network_verdict


@pytest.mark.parametrize("tens", tiers(1, 4))
def test_random_networks_have_the_optimum_of_scip(tens):
    ends = [network_verdict(10 * tens + each) for each in range(10)]
    assert ends.count("optimal") >= 5
    assert ends.count("optimal") + ends.count("infeasible") >= 9


REFUSED = [
    "product storage and tolerance",
    "recovery and fixed recipe",
    "tolerance and ratio objective",
]


def settled(seed):
    """Where either solver runs out of time, another plant with the same pair is drawn."""
    ends = (pair_verdict(seed + draw * len(PAIRS)) for draw in range(4))
    return next((end for end in ends if end not in ("not judged", "not proved")), "unsettled")


@pytest.mark.long
@pytest.mark.parametrize("feature", list(FEATURES)[:-1])
def test_each_pair_of_features_agrees_with_scip_or_is_refused(feature):
    ends = {" and ".join(pair): settled(seed) for seed, pair in enumerate(PAIRS) if pair[0] == feature}
    refused = {names: end for names, end in ends.items() if names in REFUSED or end.startswith("refused")}
    assert refused == {names: f"refused: {names}" for names in REFUSED if names in ends}
    assert [names for names, end in ends.items() if end == "unsettled"] == []
