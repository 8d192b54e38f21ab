"""The firms of `firms.py` with scenarios. The judge ties copies of the second formulation together."""

import random
from copy import deepcopy
from types import SimpleNamespace as Thing

from firm_reference import Reference, verdict_on
from firms import firm_text, random_firm
from pyscipopt import Model, quicksum

from teablend_dsl import Session

_GOALS = {
    "expected": "{net}",
    "highest": "highest({net})",
    "tail": "{net} + highest({net}, 40%)",
    "spread": "-expected(-({net})) - 0.5 * lowest(-({net}), 70%)",
}


def random_futures(seed):
    draw, firm = random.Random(f"futures {seed}"), random_firm(seed)
    chances = draw.choice([(50, 50), (20, 50, 30), (10, 90), (25, 25, 40, 10), (0, 60, 40)])
    for number, chance in enumerate(chances):
        firm.scenarios[f"s{number}"] = Thing(
            chance=chance / 100,
            dear=draw.choice([0.7, 1, 1.4]),
            sales=draw.choice([0.8, 1, 1, 1.2]),
            bran=draw.choice([None, None, 0, 40]),
            protein=draw.choice([None, None, 7, 10]),
        )
    options = [f"bought({name})" for name in ("soy", "fish", "maize")]
    options += ["made(layer)", "load(milling)", "used(fish, layer)", "shipped(maize)", "shipped(layer)"]
    options += [f"stock({name})" for name, each in (firm.sources | firm.products).items() if each.stores]
    options += [f"open({place})" for place in firm.fixed]
    options += ["until p0"] * 2 * (len(firm.periods) > 1)
    firm.commitments = sorted({*draw.sample(options, draw.choice([1, 1, 2, 3]))})
    firm.goal = draw.choice(["expected", *_GOALS])
    if draw.random() < 0.6:  # so that more commitments can be kept
        for source in firm.sources.values():
            source.surplus = -1
        for each in firm.scenarios.values():
            each.sales = 1
    return firm


def futures_text(firm, commitments):
    *lines, goal = firm_text(firm).splitlines()
    lines += ["let dear = 1", "let sales = 1", *(f"commit {each}" for each in commitments)]
    for name, each in firm.scenarios.items():
        changes = {
            "dear": each.dear,
            "sales": each.sales,
            "bran.supply": each.bran,
            "maize.protein": each.protein,
        }
        stated = ", ".join(f"{key} = {value}" for key, value in changes.items() if value is not None)
        lines.append(f"scenario {name} {{ chance {each.chance}, {stated} }}")
    return "\n".join([*lines, "minimize net = " + _GOALS[firm.goal].format(net=goal.partition(" = ")[2]), ""])


def _as_in(firm, scenario):
    own = deepcopy(firm)
    for source in (own.sources["soy"], own.sources["fish"]):
        source.prices = {
            place: [each * scenario.dear for each in prices] for place, prices in source.prices.items()
        }
    for product in own.products.values():
        product.demands = {
            place: [each * scenario.sales for each in due] for place, due in product.demands.items()
        }
    if scenario.bran is not None:
        own.sources["bran"].total = scenario.bran or 1e-12
    own.sources["maize"].protein = scenario.protein or own.sources["maize"].protein
    return own


def _optimum(firm, commitments):
    scip, chances = Model(), [each.chance for each in firm.scenarios.values()]
    first, *others = copies = [Reference(_as_in(firm, each), scip) for each in firm.scenarios.values()]
    for key, parts in first.decided.items():
        is_decided = key[0] in commitments or (key[0].startswith("open") and "until p0" in commitments)
        for other in others if is_decided and parts else ():
            scip.addCons(quicksum(parts) == quicksum(other.decided[key]))
    nets = [quicksum(each.paid) for each in copies]
    mean = quicksum(chance * net for chance, net in zip(chances, nets, strict=True))

    def worst(part):
        threshold, excesses = scip.addVar(lb=-1e7), [scip.addVar(ub=1e7 if part else 0) for _ in nets]
        for net, excess in zip(nets, excesses, strict=True):
            scip.addCons(net <= threshold + excess)
        return threshold + quicksum(p * each for p, each in zip(chances, excesses, strict=True)) / (part or 1)

    goals = {
        "highest": lambda: worst(0),
        "tail": lambda: mean + worst(0.4),
        "spread": lambda: mean + 0.5 * worst(0.7),
    }
    return first.optimum(goals.get(firm.goal, lambda: mean)())


def futures_verdict(seed):
    firm = random_futures(seed)
    # What the plant has no way to decide is refused, and asks nothing of the judge either.
    found = Session("firm.tea", text=futures_text(firm, firm.commitments)).diagnostics
    idle = {each.span.text for each in found if each.code == "T318" and "to decide" in each.message}
    commitments = [each for each in firm.commitments if each not in idle]

    def check_knowing(plan):
        if firm.goal == "expected" and plan.value_of_knowing is not None:
            with_foresight = _optimum(firm, [])
            ours = plan.objectives["net"].value - plan.value_of_knowing
            assert with_foresight == "unproved" or abs(ours - with_foresight) <= 2e-5 * abs(ours) + 0.02

    return verdict_on(futures_text(firm, commitments), lambda: _optimum(firm, commitments), check_knowing)
