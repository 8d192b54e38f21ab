"""A random network as SCIP's model, written from the manual. It shares nothing with teablend's formulation.

Its columns are amounts drawn, kept apart by the period in which they came. A mix has a share for each of
those, and products of shares and draws, roots and ratios are left to SCIP as they stand.
"""

import math
from collections import defaultdict
from statistics import NormalDist

from pyscipopt import Model, quicksum

_MOST = 5_000


def scip_model():
    model = Model()
    model.hideOutput()
    model.setParam("limits/time", 10)
    model.setParam("limits/gap", 1e-7)
    model.setParam("numerics/feastol", 1e-8)
    return model


def scip_optimum(model):
    """The optimum, "infeasible", or None if SCIP cannot tell."""
    try:
        model.optimize()
    except Exception:  # SCIP's own LP solver has given up
        return None
    status = model.getStatus()
    return (
        model.getObjVal() if status in ("optimal", "gaplimit") else status if status == "infeasible" else None
    )


def _kept(blend):
    return 1 / sum(blend.recipe.values()) if blend.recipe else 0.9 if blend.is_cooked else 1


class Reference:
    def __init__(self, net):
        self.net, self.model = net, scip_model()
        self.materials = {each.name: each for each in (*net.sources, *net.streams)}
        self.costs, self.revenues = [], []
        self.drawn = defaultdict(list)
        self.bought, self.spend, self.made = {}, {}, {}
        self.given = defaultdict(list)
        for t in net.periods:
            self._convert(t)
            self._blend(t)
        for each in net.sources:
            self._buy(each)
        for each in self.materials.values():
            self._balance(each)
        for each in net.products:
            self._sell(each)
        self._aim()

    def _amount(self, most=_MOST, kind="C"):
        return self.model.addVar(ub=most, vtype=kind)

    def _hold(self, *rules):
        for rule in rules:
            self.model.addCons(rule)

    def _pay(self, amount, t):
        self.costs.append(amount * (1 + self.net.discount) ** -t)

    def _earn(self, amount, t):
        self.revenues.append(amount * (1 + self.net.discount) ** -t)

    def _usable(self, name, t):
        store = self.materials[name].storage
        return range(0 if store.life is None else max(0, t - store.life), t + 1) if store else [t]

    def _draw(self, name, t):
        """By the material and the period in which it came."""
        found = {(name, came): self._amount() for came in self._usable(name, t)}
        for (_, came), amount in found.items():
            self.drawn[name, came, t].append(amount)
        return found

    def _convert(self, t):
        taken = {name: quicksum(self._draw(name, t).values()) for name in self.net.gives}
        for name, streams in self.net.gives.items():
            for stream, part in streams.items():
                self.given[stream, t].append(part * taken[name])
        if taken:
            self._hold(quicksum(taken.values()) <= 150)
            self._pay(0.3 * quicksum(taken.values()), t)

    def _make(self, blend, t, mix_shares):
        """The finished amount, what each origin gives to it, and the amount drawn of each ingredient."""
        kept = _kept(blend)
        origins, draws = defaultdict(float), {}
        for name in blend.only:
            if name in self.materials:
                parts = self._draw(name, t)
                draws[name] = quicksum(parts.values())
            else:
                shares = mix_shares[name]
                draws[name], parts = self._amount(), {origin: self._amount() for origin in shares}
                self.drawn[name, t, t].append(draws[name])
                self._hold(*(parts[origin] == share * draws[name] for origin, share in shares.items()))
                self._hold(quicksum(parts.values()) == draws[name])
            for origin, amount in parts.items():
                origins[origin] += kept * amount
        made = self.made[blend.name, t] = self._amount(blend.capacity or _MOST)
        self._hold(made == kept * quicksum(draws.values()))
        self._hold(*(draws[name] == amount * made for name, amount in (blend.recipe or {}).items()))
        self._pay(
            blend.cost * made + quicksum(cost * draws[name] for name, cost in blend.cost_for.items()), t
        )
        self._pay(0.5 * quicksum(draws.values()) if blend.is_cooked else 0, t)
        return made, origins, draws

    def _blend(self, t):
        shares = {}
        for mix in reversed(self.net.mixes):  # a mix may use those after it
            made, origins, draws = self._make(mix, t, shares)
            self._weigh(mix, t, made, draws)
            own = shares[mix.name] = {origin: self._amount(1) for origin in origins}
            self._hold(quicksum(own.values()) == 1, *(origins[each] == own[each] * made for each in own))
        for product in self.net.products:
            made, origins, draws = self._make(product, t, shares)
            self._limit(product, t, made, origins)
            self._weigh(product, t, made, draws)
        for mix in self.net.mixes:
            self._hold(self.made[mix.name, t] == quicksum(self.drawn[mix.name, t, t]))

    def _limit(self, product, t, made, origins):
        net = self.net
        recovered = net.recovery / 0.9 if net.recovery and product.is_cooked else 1

        def index(value):
            return (
                value
                if net.blending is None
                else value**net.blending / net.blending
                if net.blending
                else math.log(value)
            )

        def score(quality, name, came):
            each = self.materials[name]
            q = (each.scores["q"] + (each.storage.ageing * (t - came) if each.storage else 0)) * recovered
            return {"q": q, "r": index(each.scores["r"]), "both": (q + 2 * each.scores["r"]) / 3}[quality]

        content = {
            name: quicksum(x for (each, _), x in origins.items() if each == name) for name, _ in origins
        }
        for name, amount in content.items():
            if most := self.materials[name].most_content:
                self._hold(amount <= most * made)
        for quality, sense, bound, tolerance, confidence in product.limits:
            total = quicksum(score(quality, *origin) * amount for origin, amount in origins.items())
            margin = (total - (index(bound) if quality == "r" else bound) * made) * (
                1 if sense == ">=" else -1
            )
            sd = self._amount()
            if confidence:
                parts = [self._amount() for _ in content]
                self._hold(
                    *(
                        part == self.materials[name].sd * recovered * content[name]
                        for part, name in zip(parts, content, strict=True)
                    )
                )
                self._hold(quicksum(part * part for part in parts) <= sd * sd)
            self._hold(margin + tolerance * made >= NormalDist().inv_cdf(confidence or 0.5) * sd)

    def _weigh(self, product, t, made, draws):
        batches = product.demand[t] / product.batch if product.batch and not product.storage else 1
        for name, amount in draws.items():
            if step := (name in self.materials and self.materials[name].step) or product.step:
                self._hold(amount == batches * step * self._amount(kind="I"))
        if product.current:
            kept, moves = _kept(product), []
            for name, amount in draws.items():
                moves.append(self._amount())
                apart = kept * amount - product.current.get(name, 0) * made
                self._hold(moves[-1] >= apart, moves[-1] >= -apart)
            self._hold(
                quicksum(moves) / 2 <= product.most_change * (made if product.storage else product.demand[t])
            )

    def _buy(self, source):
        is_open = [self._amount(1, "B") for _ in self.net.periods]
        for t in self.net.periods:
            bought = self.bought[source.name, t] = self._amount(source.supply)
            spend = source.price[t] * bought
            if source.price_step:
                word, threshold, price = source.price_step
                below, above, is_above = self._amount(), self._amount(), self._amount(1, "B")
                self._hold(below + above == bought, above <= source.supply * is_above)
                if word == "from":
                    # An order right at the threshold has the new price, which matters where that is higher.
                    most = threshold * (1 - 1e-5 if price > source.price[t] else 1)
                    self._hold(below <= most * (1 - is_above), above >= threshold * is_above)
                else:
                    self._hold(below <= threshold, below >= threshold * is_above)
                spend = source.price[t] * below + price * above
            self.spend[source.name, t] = spend
            self._hold(*(bought <= source.supply * each for each in is_open[: t + 1]))
            self._pay(spend + source.open_cost * is_open[t], t)

    def _balance(self, material):
        name, store, last = material.name, material.storage, self.net.periods[-1]
        for came in self.net.periods:
            held = self.bought[name, came] if material.price else quicksum(self.given[name, came])
            held = held + (store.opening if store and came == 0 else 0)
            for t in (t for t in self.net.periods if came in self._usable(name, t)):
                spare = self._amount(0 if material.surplus is None else _MOST)
                (self._earn if (material.surplus or 0) > 0 else self._pay)(
                    abs(material.surplus or 0) * spare, t
                )
                stock = self._amount(_MOST if store and came in self._usable(name, min(t + 1, last)) else 0)
                self._hold(stock == held - spare - quicksum(self.drawn[name, came, t]))
                self._pay(store.cost * stock if store else 0, t)
                held = stock * (1 - store.loss if store else 1)

    def _sell(self, product):
        held = product.storage.opening if product.storage else 0
        for t, demand in enumerate(product.demand):
            sold, stock = (
                self._amount(demand * (1 + product.within)),
                self._amount(_MOST if product.storage else 0),
            )
            self._hold(
                stock == held + self.made[product.name, t] - sold,
                sold >= (demand * (1 - product.within) if product.is_exact else 0),
            )
            self._earn(product.price * sold, t)
            self._pay(product.storage.cost * stock if product.storage else 0, t)
            held = stock

    def _aim(self):
        net, goal = self.net, self.model.addVar(lb=-1e6, ub=1e6)
        for t in net.periods:
            if net.most_spend:
                self._hold(self.spend["s1", t] + self.spend["s2", t] <= net.most_spend)
            if net.most_apart:
                apart = self.bought["s2", t] - self.bought["s3", t]
                self._hold(apart <= net.most_apart, -apart <= net.most_apart)
        cost = quicksum(self.costs)
        if net.goal == "ratio":
            made = self._amount(3 * _MOST)
            self._hold(
                made == quicksum(self.made[each.name, t] for each in net.products for t in net.periods),
                goal * made >= cost,
                goal >= 0,
                goal <= 500,
            )
        else:
            self._hold(goal <= quicksum(self.revenues) - cost)
        if net.goal == "least":
            self._hold(goal <= 9 * quicksum(self.made["a", t] for t in net.periods))
        self.model.setObjective(goal, "minimize" if net.goal == "ratio" else "maximize")
