"""Random tank farms, as data and as text, and SCIP on a direct formulation of the data.

Here a tank has one column for each score, in the score's own unit, and amounts are those drawn.
"""

import random
from types import SimpleNamespace as Thing

from firm_reference import verdict_on
from pyscipopt import Model, quicksum


def random_farm(seed, tanks=None, qualities=None, periods=None):
    """With its sizes given, it has none of the extras."""
    draw, is_plain = random.Random(seed), tanks is not None
    farm = Thing(
        periods=range(periods or draw.randint(2, 3)),
        qualities=["S", "N", "V"][: qualities or draw.choice([1, 1, 2])],
    )

    def maybe(chance, value, otherwise=None):
        return value if draw.random() < chance and not is_plain else otherwise

    def series(low, high):
        return [draw.randint(low, high) for _ in farm.periods]

    def scores(low, high):
        return {
            quality: [round(draw.uniform(low, high), 2)] * len(farm.periods) for quality in farm.qualities
        }

    farm.sources = {
        "sweet": Thing(prices=series(580, 700), supply=None, scores=scores(0.1, 0.3)),
        "middle": Thing(prices=series(500, 620), supply=500, scores=scores(0.4, 1.2)),
        "sour": Thing(prices=series(420, 500), supply=maybe(0.3, 400), scores=scores(1.0, 1.8)),
    }
    if is_plain and len(farm.qualities) > 1:
        farm.sources |= {
            name: Thing(prices=series(450, 600), supply=400, scores=scores(0.2, 1.8)) for name in "abc"
        }
    farm.sources["middle"].scores["S"] = maybe(
        0.3, [each / 10 for each in series(5, 12)], farm.sources["middle"].scores["S"]
    )
    farm.tanks = {}
    for number in range(tanks or draw.choice([1, 1, 2])):
        farm.tanks[f"tank{number}"] = Thing(
            takes=[*farm.sources, *maybe(0.5, list(farm.tanks), [])],
            capacity=draw.randrange(700, 1400, 100),
            opening=maybe(0.2, 0, draw.randrange(250, 550, 50)),
            scores=scores(0.3, 0.9),
            floor=maybe(0.3, 0, 200),
            loss=maybe(0.25, 0.05, 0),
            ageing=maybe(0.3, 0.05, 0),
            kept=maybe(0.2, 0.95, 1),
            most=maybe(0.3, 1.1),
            most_sour=maybe(0.15, 0.3),
            takes_turns=maybe(0.15, True),
            is_stored=True,
        )
    if maybe(0.2, True):  # a premix that draws on a tank, and is shared
        farm.tanks["base"] = Thing(
            **vars(farm.tanks["tank0"]) | {"takes": ["tank0", "sweet"], "is_stored": False}
        )
        vars(farm.tanks["base"]).update(opening=0, floor=0, capacity=0, takes_turns=None, ageing=0, loss=0)
    farm.products = {
        name: Thing(
            takes=[*farm.tanks, *maybe(0.35, ["sweet"], [])],
            demands=series(250, 450),
            most={
                quality: [draw.choice([0.5, 0.6, 1.0, 1.2]) for _ in farm.periods]
                for quality in farm.qualities
            },
            kept=maybe(0.2, 0.9, 1),
            most_sour=maybe(0.15, 0.25),
        )
        for name in ["marine", "boiler"][
            : 2 if is_plain and tanks > 1 else 1 if is_plain else draw.randint(1, 2)
        ]
    }
    return farm


def farm_text(farm):
    def listed(found, first=None):
        return ", ".join(f"{name} {values if first is None else values[0]}" for name, values in found.items())

    lines = [
        f"model {{ periods {', '.join(f'w{each}' for each in farm.periods)} }}",
        f"quality {', '.join(farm.qualities)}",
    ]
    for name, each in farm.sources.items():
        supply = f", supply {each.supply}" if each.supply else ""
        lines.append(f"source {name} {{ price {each.prices}{supply}, scores {{ {listed(each.scores)} }} }}")
    for name, each in (farm.tanks | farm.products).items():
        fields = [f"only {', '.join(each.takes)}", *[f"route into_{name}"] * (each.kept != 1)]
        lines += [f"process into_{name} {{ yield {each.kept} }}"] * (each.kept != 1)
        fields += [f"limit content(sour) <= {each.most_sour}"] * bool(each.most_sour)
        if name in farm.products:
            fields += [
                f"demand {each.demands}",
                *(f"limit {quality} <= {most}" for quality, most in each.most.items()),
            ]
        else:
            fields += [f"limit S <= {each.most}"] * bool(each.most)
            store = f"capacity {each.capacity}, cost 2, loss {each.loss}, ageing {{ S {each.ageing} }}"
            store += f", opening {each.opening}, scores {{ {listed(each.scores, 0)} }}" * bool(each.opening)
            fields += [f"storage {{ {store} }}"] * each.is_stored
            lines += [f"limit stock({name}) >= {each.floor}"] * bool(each.floor)
            lines += [f"limit made({name}) <= 0 or used({name}) <= 0"] * bool(each.takes_turns)
        lines.append(f"{'product' if name in farm.products else 'mix'} {name} {{ {', '.join(fields)} }}")
    return "\n".join([*lines, "minimize net = cost", ""])


def direct_model(farm):
    scip, paid = Model(), []
    has_content = any(each.most_sour for each in (farm.tanks | farm.products).values())
    traits = [*farm.qualities, *["sour"] * has_content]
    stock = {name: each.opening for name, each in farm.tanks.items()}
    score = {
        name: {trait: each.scores[trait][0] if trait in each.scores else 0 for trait in traits}
        for name, each in farm.tanks.items()
    }
    for t in farm.periods:
        drawn = {
            (name, user): scip.addVar(ub=2_500)
            for user, each in (farm.tanks | farm.products).items()
            for name in each.takes
        }
        for name, each in farm.sources.items():
            score[name] = {
                trait: each.scores[trait][t] if trait in each.scores else name == "sour" for trait in traits
            }
            paid.append(
                each.prices[t]
                * (bought := quicksum(amount for key, amount in drawn.items() if key[0] == name))
            )
            scip.addCons(bought <= (each.supply or 10_000))
        for name, each in (farm.tanks | farm.products).items():
            added = each.kept * quicksum(drawn[source, name] for source in each.takes)
            totals = {
                trait: each.kept * quicksum(score[s][trait] * drawn[s, name] for s in each.takes)
                for trait in traits
            }
            if name in farm.products:
                scip.addCons(added == each.demands[t])
                for trait, most in (
                    *((q, most[t]) for q, most in each.most.items()),
                    ("sour", each.most_sour),
                ):
                    if most:
                        scip.addCons(totals[trait] <= most * each.demands[t])
                continue
            heel, out = (
                stock[name] * (1 - each.loss * bool(t)),
                quicksum(a for key, a in drawn.items() if key[0] == name),
            )
            stock[name] = scip.addVar(lb=each.floor, ub=each.capacity)
            scip.addCons(heel + added == out + stock[name])
            paid.append(2 * stock[name])
            for trait, most in (
                (trait, {"S": each.most, "sour": each.most_sour}.get(trait)) for trait in traits
            ):
                before, score[name][trait] = score[name][trait], scip.addVar(ub=2.5)
                held = heel * (before + each.ageing * bool(t) * (trait == "S")) + totals[trait]
                scip.addCons(score[name][trait] * (out + stock[name]) == held)
                if most:
                    scip.addCons(score[name][trait] <= most)
            if each.takes_turns:
                is_filled = scip.addVar(vtype="B")
                scip.addCons(added <= 2_500 * is_filled)
                scip.addCons(out <= 2_500 * (1 - is_filled))
    scip.hideOutput()
    scip.setObjective(quicksum(paid))
    return scip


def _optimum(farm):
    scip = direct_model(farm)
    scip.setParams({"limits/time": 5, "limits/gap": 5e-6})
    scip.optimize()
    return {"infeasible": None, "timelimit": "unproved"}.get(scip.getStatus(), scip.getPrimalbound())


def tank_verdict(seed):
    farm = random_farm(seed)
    return verdict_on(farm_text(farm), lambda: _optimum(farm), seconds=8)
