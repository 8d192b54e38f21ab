"""A second formulation of the random plants. Its columns are amounts drawn; it enumerates whole numbers."""

import itertools
import math

import highspy
from helpers import quiet_highs
from random_plants import random_plant


def _at(fields, key, period, otherwise=None):
    return fields[key][period] if key in fields else otherwise


class Reference:
    def __init__(self, plant, holds=lambda key: True):
        """`holds` says which statements are in force."""
        self.plant, self.holds, self.highs = plant, holds, quiet_highs()
        self.highs.setOptionValue("presolve", "off")
        self.zero = 0 * self.highs.addVariable(0, 0)
        self.goals = dict.fromkeys(("cost", "deviation", "richness"), self.zero)
        # Each choice is a list of options: its columns' bounds, its fixed cost, and what it adds to a count.
        self.choices, self.most_counted = [], math.inf
        self.stock = {name: self.zero + source.get("opening", 0) for name, source in plant["sources"].items()}
        for period in range(plant["periods"]):
            self._period(period)

    def _rule(self, kind, name, key, period):
        fields = self.plant[kind][name]
        if key in fields and self.holds((kind, name, key)):
            return fields[key][period] if isinstance(fields[key], list) else fields[key]
        return None

    def _require(self, row):
        # addConstr raises on terms that cancel to 1e-16, where addRow drops them.
        columns, weights = row.unique_elements()
        self.highs.addRow(*row.bounds, len(columns), columns, weights)

    def _named(self, expression):
        column = self.highs.addVariable()
        self._require(column == expression)
        return column

    def _pay(self, money, period):
        self.goals["cost"] = self.goals["cost"] + money * (1 + self.plant["discount"]) ** -period

    def _period(self, period):
        plant = self.plant
        used = dict.fromkeys(plant["sources"], self.zero)
        loads = {(step, late): self.zero for step in plant["processes"] for late in (False, True)}
        for name, product in plant["products"].items():
            finished = {}
            for source, fields in plant["sources"].items():
                route = product["route"]
                if "enters" in fields and fields["enters"] not in route:
                    continue
                steps = route[route.index(fields["enters"]) + 1 :] if "enters" in fields else route
                drawn, finished[source] = self.zero, self.zero
                for late in (False, True)[: 1 + plant["whole_route"]]:
                    column = self.highs.addVariable()
                    drawn, amount = drawn + column, fields["yield"] * column
                    for step in steps:
                        loads[step, late] = loads[step, late] + amount
                        amount = amount * plant["processes"][step]["yield"]
                    finished[source] = finished[source] + amount
                used[source] = used[source] + drawn
                self._counted(name, drawn, period)
            self._product(name, finished, period)
        for name in plant["sources"]:
            self._source(name, used[name], period)
        for name in plant["processes"]:
            self._process(name, loads[name, False], loads[name, True], period)

    def _counted(self, name, drawn, period):
        least, most = (self._rule("products", name, key, period) for key in ("min_use", "count_max"))
        if least is not None or most is not None:
            self.choices.append((self._named(drawn), [(0, 0, 0, 0), (least or 0, math.inf, 0, 1)]))
            self.most_counted = math.inf if most is None else most

    def _product(self, name, finished, period):
        add, product = self._require, self.plant["products"][name]
        made = sum(finished.values(), self.zero)
        q, r = (
            sum((self.plant["sources"][s][key] * part for s, part in finished.items()), self.zero)
            for key in "qr"
        )
        rows = {
            "demand": lambda value: made == value,
            "q_min": lambda value: q >= value * made,
            "ratio_max": lambda value: q <= value * r,
            "share_max": lambda value: finished["s0"] <= value * made,
        }
        for key, row in rows.items():
            if (value := self._rule("products", name, key, period)) is not None:
                add(row(value))
        self.goals["richness"] = self.goals["richness"] - q
        if demand := product["demand"][period]:
            miss = self.highs.addVariable()
            add(miss >= r * (1 / demand) - product["aim"])
            add(miss >= product["aim"] - r * (1 / demand))
            self.goals["deviation"] = self.goals["deviation"] + product["weight"] * miss

    def _source(self, name, used, period):
        source = self.plant["sources"][name]
        least, most, room, closing, order, lot = (
            self._rule("sources", name, key, period)
            for key in ("least", "supply", "room", "closing", "min_order", "lot")
        )
        bought = self.highs.addVariable(least or 0, math.inf if most is None else most)
        is_last = period == self.plant["periods"] - 1
        stock = self.highs.addVariable(0, 0 if "room" not in source else math.inf if room is None else room)
        self._require(stock >= (closing or 0) * is_last)
        self._require(stock + used == self.stock[name] + bought)
        self.stock[name] = (1 - source.get("loss", 0)) * stock
        self._pay(source["price"][period] * bought + _at(source, "holding", period, 0) * stock, period)
        fee = _at(source, "order_cost", period, 0) * (1 + self.plant["discount"]) ** -period
        if order or fee:
            self.choices.append((self._named(1 * bought), [(0, 0, 0, 0), (order or 0, math.inf, fee, 0)]))
        if lot:
            counts = range(int((most or 900) / lot + 1e-9) + 1)
            self.choices.append((self._named(1 * bought), [(lot * n, lot * n, 0, 0) for n in counts]))

    def _process(self, name, regular, late, period):
        process = self.plant["processes"][name]
        if not self.plant["whole_route"]:
            late = 1 * self.highs.addVariable()
            regular = regular - late
            self._require(regular >= 0)
        for key, load in (("capacity", regular), ("overtime", late)):
            if (most := self._rule("processes", name, key, period)) is not None:
                self._require(load <= most)
        cost = process["cost"][period]
        self._pay(cost * regular + _at(process, "overtime_cost", period, cost) * late, period)
        if fee := _at(process, "setup_cost", period, 0) * (1 + self.plant["discount"]) ** -period:
            self.choices.append((self._named(regular + late), [(0, 0, 0, 0), (0, math.inf, fee, 0)]))

    def least(self, weights, caps=()):
        """The least weighted sum of the objectives, each to be minimised; None if there is no plan."""
        highs, best = self.highs, None
        fixed_costs = highs.addVariable()
        goals = self.goals | {"cost": self.goals["cost"] + fixed_costs}
        for name, cap in dict(caps).items():
            self._require(goals[name] <= cap)
        highs.setObjective(sum((weight * goals[name] for name, weight in weights.items()), self.zero))
        for chosen in itertools.product(*(options for _, options in self.choices)):
            if sum(option[3] for option in chosen) > self.most_counted:
                continue
            for (column, _), (low, high, _, _) in zip(self.choices, chosen, strict=True):
                highs.changeColBounds(column.index, low, high)
            highs.changeColBounds(fixed_costs.index, *[sum(option[2] for option in chosen)] * 2)
            highs.run()
            if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                value = highs.getInfo().objective_function_value
                best = value if best is None else min(best, value)
                if not weights:
                    break
        return best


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
