"""A second formulation of the random plants. Its columns are amounts drawn, and it has no big M."""

import itertools
import math

from judges import Program, Sum, by_enumeration, total
from random_plants import random_plant

# The most lots of a source that has no supply: more than any random plant can use.
MOST_BOUGHT = 900


def _at(fields, key, period, otherwise=None):
    return fields[key][period] if key in fields else otherwise


class Reference:
    def __init__(self, plant, holds=lambda key: True):
        """`holds` says which statements are in force."""
        self.plant, self.holds, self.program = plant, holds, Program()
        self.sums = dict.fromkeys(("cost", "revenue", "deviation", "q", "r", "made", "bought"), Sum())
        self.worst_miss = self.program.column()
        self.stock = {name: self._opening(name) for name in plant["sources"]}
        for period in range(plant["periods"]):
            self._period(period)
        self._overall_limits()

    @property
    def goals(self):
        """Each objective as something to minimise."""
        sums = self.sums
        return {
            "cost": sums["cost"],
            "profit": sums["cost"] - sums["revenue"],
            "revenue": -sums["revenue"],
            "deviation": sums["deviation"],
            "worst_deviation": self.worst_miss,
            "richness": -sums["q"],
            "carbon": sums["r"],
        }

    def _rule(self, kind, name, key, period):
        fields = self.plant[kind].get(name, {})
        if key in fields and self.holds((kind, name, key)):
            return fields[key][period] if isinstance(fields[key], list) else fields[key]
        return None

    def _require(self, kind, name, period, **rules):
        """Each rule is a function of its number, and is applied if the plant states it."""
        for key, rule in rules.items():
            if (value := self._rule(kind, name, key, period)) is not None:
                rule(value)

    def _count(self, name, amount, period=None):
        """Money has a period, and is discounted."""
        self.sums[name] += amount * (1 + self.plant["discount"]) ** -(period or 0)

    def _opening(self, name):
        opening = self.plant["sources"][name].get("opening", 0)
        return self.program.column(self._rule("sources", name, "opening", 0) or 0, opening)

    def _period(self, period):
        plant = self.plant
        used = dict.fromkeys(plant["sources"], Sum())
        loads = {(step, late): Sum() for step in plant["processes"] for late in (False, True)}
        for name in plant["products"]:
            drawn, finished = self._draws(name, loads)
            for source, amount in drawn.items():
                used[source] += amount
                self._own_terms(source, name, amount, period)
            self._product(name, drawn, finished, period)
        for name in plant["sources"]:
            self._source(name, used[name], period)
        for name in plant["processes"]:
            self._process(name, loads[name, False], loads[name, True], period)
        self._require("limits", "plant", period, used_max=lambda most: self.program.at_most(used["s0"], most))

    def _draws(self, name, loads):
        product, drawn, finished = self.plant["products"][name], {}, {}
        for source, fields in self.plant["sources"].items():
            route = product["route"]
            if source not in product.get("only", [source]):
                continue
            if "enters" in fields and fields["enters"] not in route:
                continue
            steps = route[route.index(fields["enters"]) + 1 :] if "enters" in fields else route
            drawn[source] = finished[source] = Sum()
            for late in (False, True)[: 1 + self.plant["whole_route"]]:
                column = self.program.column()
                amount = fields["yield"] * column
                for step in steps:
                    process = self.plant["processes"][step]
                    if source in process.get("only", [source]):
                        loads[step, late] += amount
                        amount *= process.get(f"yield_{source}", process["yield"])
                drawn[source] += column
                finished[source] += amount
        return drawn, finished

    def _own_terms(self, source, product, drawn, period):
        """What a source states for the product `blend` alone."""
        fields = self.plant["sources"][source]
        if product == "blend":
            self._require(
                "sources", source, period, supply_for=lambda most: self.program.at_most(drawn, most)
            )
            if "price_for" in fields:
                self._count("cost", (fields["price_for"][period] - fields["price"][period]) * drawn, period)

    def _product(self, name, drawn, finished, period):
        program, product = self.program, self.plant["products"][name]
        made = total(finished.values())
        q, r = (total(self.plant["sources"][s][key] * part for s, part in finished.items()) for key in "qr")
        self._require(
            "products",
            name,
            period,
            demand=lambda value: program.equal(made, value),
            floor=lambda value: program.at_least(made, value),
            ceiling=lambda value: program.at_most(made, value),
            q_min=lambda value: program.at_least(q, value * made),
            ratio_max=lambda value: program.at_most(q, value * r),
            share_max=lambda value: program.at_most(finished.get("s0", 0), value * made),
        )
        least, most = (self._rule("products", name, key, period) for key in ("min_use", "count_max"))
        if least is not None or most is not None:
            in_use = total(program.switch(amount, least or 0) for amount in drawn.values())
            program.at_most(in_use, len(drawn) if most is None else most)
        for key, amount in (("q", q), ("r", r), ("made", made)):
            self._count(key, amount)
        self._count("revenue", _at(product, "price", period, 0) * made, period)
        if "aim" in product and (demand := product["demand"][period]):
            miss = program.column()
            program.at_least(miss, r * (1 / demand) - product["aim"])
            program.at_least(miss, product["aim"] - r * (1 / demand))
            program.at_least(self.worst_miss, product["weight"] * miss)
            self._count("deviation", product["weight"] * miss)

    def _source(self, name, used, period):
        program, source = self.program, self.plant["sources"][name]
        least, most, room, closing, order, lot = (
            self._rule("sources", name, key, period)
            for key in ("least", "supply", "room", "closing", "min_order", "lot")
        )
        bought = program.column(least or 0, math.inf if most is None else most)
        stock = program.column(0, 0 if "room" not in source else math.inf if room is None else room)
        if closing and period == self.plant["periods"] - 1:
            program.at_least(stock, closing)
        program.equal(stock + used, self.stock[name] + bought)
        self.stock[name] = (1 - source.get("loss", 0)) * stock
        money = source["price"][period] * bought + _at(source, "holding", period, 0) * stock
        fee = _at(source, "order_cost", period, 0)
        if order or fee:
            money += fee * program.switch(bought, order or 0)
        if lot:
            program.equal(bought, lot * program.whole_number(int((most or MOST_BOUGHT) / lot + 1e-9)))
        self._count("cost", money, period)
        if name == "s1":
            self._count("bought", bought)

    def _process(self, name, regular, late, period):
        program, process = self.program, self.plant["processes"][name]
        if not self.plant["whole_route"]:
            late = program.column()
            regular -= late
            program.at_least(regular, 0)
        self._require(
            "processes",
            name,
            period,
            capacity=lambda most: program.at_most(regular, most),
            overtime=lambda most: program.at_most(late, most),
        )
        if "overtime" not in process and self._rule("processes", name, "capacity", period) is not None:
            program.at_most(late, 0)
        cost = process["cost"][period]
        money = cost * regular + _at(process, "overtime_cost", period, cost) * late
        if fee := _at(process, "setup_cost", period, 0):
            money += fee * program.switch(regular + late)
        self._count("cost", money, period)

    def _overall_limits(self):
        program, sums = self.program, self.sums
        self._require(
            "limits",
            "plant",
            0,
            made_min=lambda least: program.at_least(sums["made"], least),
            bought_min=lambda least: program.at_least(sums["bought"], least),
            budget=lambda most: program.at_most(sums["cost"], most),
            carbon_max=lambda most: program.at_most(sums["r"], most),
        )

    def least(self, weights, caps=(), judge=by_enumeration):
        """The least weighted sum of the objectives, each to be minimised; None if there is no plan."""
        goals = self.goals
        for name, cap in dict(caps).items():
            self.program.at_most(goals[name], cap)
        return judge(self.program, total(weight * goals[name] for name, weight in weights.items()))


def least_cost(plant, caps=()):
    return Reference(plant).least({"cost": 1}, caps)


def has_plan(plant, holds=lambda key: True):
    return Reference(plant, holds).least({}) is not None


def levels(plan):
    return {
        name: goal.value * (-1 if goal.sense == "maximize" else 1) for name, goal in plan.objectives.items()
    }


def is_beaten(plant, plan):
    """Whether some plan is as good in every objective, and clearly better in one."""
    ours = levels(plan)
    weights = {name: 1 / (abs(goal.worst - goal.best) or 1) for name, goal in plan.objectives.items()}
    best = Reference(plant).least(
        weights, {name: value + 1e-10 * (1 + abs(value)) for name, value in ours.items()}
    )
    return best < sum(weights[name] * value for name, value in ours.items()) - 1e-4


def solvable(count, **kind):
    """The first random plants of a kind that have a plan."""
    plants = (random_plant(seed, **kind) for seed in itertools.count())
    return list(itertools.islice(filter(has_plan, plants), count))
