import pytest
from helpers import tiers
from wrappings import wrapped_verdict


@pytest.mark.parametrize("first", tiers(1, 8))
def test_a_site_like_scenarios_and_an_idle_or_change_no_optimum(first):
    ends = [wrapped_verdict(seed) for seed in range(12 * first, 12 * first + 12)]
    assert ends.count("optimal") >= 4, ends
