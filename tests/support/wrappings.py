"""Any plant, put at a site, into scenarios, or behind an `or`, in a way that must leave its optimum alone.

So every feature of the other generators meets places, scenarios and logic. SCIP judges the plain plants.
"""

import itertools
import re

from feature_pairs import crowd, network_with
from networks import network_text
from rations import Ration
from tank_farms import farm_text, random_farm

from teablend_dsl import ModelError, NoPlanError, loads


def _at_a_site(text):
    return f"{text}\nsite works\n"


def _in_scenarios(text):
    """Two scenarios that are alike lose nothing by a commitment."""
    source = re.search(r"^source (\w+)", text, re.M)[1]
    return f"{text}\nscenario one {{ chance 30% }}\nscenario two {{ chance 70% }}\ncommit bought({source})\n"


def _behind_an_or(text):
    """Its second side can never hold, and its first always does."""
    product = re.search(r"^product (\w+)", text, re.M)[1]
    return f"{text}\nlimit made({product}) <= 1e5 or made({product}) >= 2e5\n"


WRAPPINGS = [
    each
    for size in (1, 2, 3)
    for each in itertools.combinations((_at_a_site, _in_scenarios, _behind_an_or), size)
]
PLANTS = (
    lambda seed: network_text(network_with(crowd(seed)[:3], seed)),
    lambda seed: Ration(seed).text,
    lambda seed: network_text(network_with(crowd(seed)[-3:], seed)),
    lambda seed: Ration(seed).text,
    lambda seed: farm_text(random_farm(seed, tanks=1, qualities=1, periods=2)),
)


def _end(text):
    try:
        model = loads(text)
        # A compromise may differ, since it can then be one in expectation.
        plan = model.solve(objective=model.objectives[0], time_limit=6)
    except NoPlanError as failure:
        assert "T605" not in [each.code for each in failure.diagnostics], failure
        return "infeasible" if failure.status == "infeasible" else "not proved"
    except ModelError as error:
        reason = next(each for each in error.diagnostics if each.severity == "error")
        assert reason.span.line and reason.hint
        return f"refused: {re.sub('`.*?`', '…', reason.message)}"
    return next(iter(plan.objectives.values())).value if plan.status == "optimal" else "not proved"


def wrapped_verdict(seed):
    text = wrapped = PLANTS[seed % len(PLANTS)](seed)
    for wrap in WRAPPINGS[seed % len(WRAPPINGS)]:
        wrapped = wrap(wrapped)
    if isinstance(plain := _end(text), str) and plain != "infeasible":
        return "not judged"
    if isinstance(found := _end(wrapped), str):
        assert found != "infeasible" or plain == "infeasible", f"no plan, against {plain}"
        return found
    assert plain != "infeasible" and abs(found - plain) <= 1e-4 * abs(plain) + 1e-3, (
        f"{found}, against {plain}"
    )
    return "optimal"
