"""Follows each draw through the plant, one number at a time. It shares no arithmetic with the LP rows."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from teablend_dsl.formulation.decisions import Decisions, Draw
from teablend_dsl.plant.forms import WHOLE_PLAN, Form, Measure
from teablend_dsl.plant.plant import Plant, Source

COST_PARTS = ("material", "semi_products", "regular", "overtime", "setup", "ordering", "storage")


@dataclass
class Part:
    """What one source gives to one product."""

    used: float = 0.0
    finished: float = 0.0


@dataclass
class Work:
    """What one process does for one product."""

    regular: float = 0.0
    overtime: float = 0.0
    output: float = 0.0
    cost: float = 0.0


@dataclass
class Account:
    """One source in one period."""

    bought: float = 0.0
    used: float = 0.0
    stock: float = 0.0
    spend: float = 0.0


class Sum(NamedTuple):
    """A value, with the size of the terms that made it: rounding is judged against that."""

    value: float
    size: float


class Ledger:
    def __init__(self, plant: Plant, decisions: Decisions) -> None:
        self.plant = plant
        self.recipes: dict[tuple[str, int], dict[str, Part]] = defaultdict(lambda: defaultdict(Part))
        self.work: dict[tuple[str, int], dict[str, Work]] = defaultdict(lambda: defaultdict(Work))
        self.accounts: dict[tuple[str, int], Account] = defaultdict(Account)
        self.costs = dict.fromkeys(COST_PARTS, 0.0)
        self._money_moved = 0.0
        for draw in decisions.draws:
            self._follow(draw)
        self.throughput = sum(draw.used for draw in decisions.draws) + sum(decisions.bought.values())
        for source in plant.sources.values():
            self._keep_account(source, decisions)
        for (name, period), work in self.work.items():
            if (setup := plant.processes[name].setup_cost) and work:
                self._charge("setup", setup.values[period], period)

    def _charge(self, part: str, money: float, period: int) -> None:
        self.costs[part] += money * self.plant.discount(period)
        self._money_moved += abs(money) * self.plant.discount(period)

    def _follow(self, draw: Draw) -> None:
        source, product, period = (
            self.plant.sources[draw.source],
            self.plant.products[draw.product],
            draw.period,
        )
        amount = draw.used * source.own_yield
        for process in self.plant.steps(source, product):
            work = self.work[process.name, period][product.name]
            late = amount * draw.overtime.get(process.name, 0.0)
            for part, intake in (("regular", amount - late), ("overtime", late)):
                money = intake * process.cost_of(source.name, product.name, period, part == "overtime")
                self._charge(part, money, period)
                work.cost += money
            work.regular += amount - late
            work.overtime += late
            amount *= process.yield_of(source.name, product.name)
            work.output += amount
        given, account = self.recipes[product.name, period][source.name], self.accounts[source.name, period]
        given.used += draw.used
        given.finished += amount
        account.used += draw.used
        if not source.storage:
            self._buy(source, draw.used, source.price_in(product.name, period), period)

    def _buy(self, source: Source, amount: float, price: float, period: int) -> None:
        self.accounts[source.name, period].bought += amount
        self.accounts[source.name, period].spend += amount * price
        self._charge("material" if source.enters_after is None else "semi_products", amount * price, period)

    def _keep_account(self, source: Source, decisions: Decisions) -> None:
        carried = source.storage.opening_stock if source.storage else 0.0
        for period in self.plant.periods:
            account = self.accounts[source.name, period]
            if storage := source.storage:
                self._buy(
                    source, decisions.bought[source.name, period], source.price_in(None, period), period
                )
                left = carried + account.bought - account.used
                account.stock = left if abs(left) > 1e-10 * (carried + account.bought) else 0.0
                carried = account.stock * (1 - storage.loss)
                self._charge(
                    "storage", account.stock * storage.cost.values[period] if storage.cost else 0, period
                )
            if source.order_cost and account.bought:
                self._charge("ordering", source.order_cost.values[period], period)

    def made(self, product: str, period: int) -> float:
        return sum(part.finished for part in self.recipes[product, period].values())

    def average(self, quality: str, product: str, period: int) -> float | None:
        """None if nothing is made, or a source in the recipe has no score."""
        total = 0.0
        for name, part in self.recipes[product, period].items():
            if not (score := self.plant.sources[name].score(quality, product)):
                return None
            total += part.finished * score[period]
        return total / made if (made := self.made(product, period)) else None

    def evaluate(self, form: Form, periods: Sequence[int], averaged: str | None = None) -> Sum | None:
        """`averaged` names the product whose averages the form holds. They have no value if none is made."""
        made = [
            self.made(averaged, period) if averaged else float(period == periods[0]) for period in periods
        ]
        if not (whole := sum(made)):
            return None
        terms = [
            (form.constant[period], Sum(part / whole, part / whole))
            for period, part in zip(periods, made, strict=True)
        ]
        for measure, weights in form.terms.items():
            if measure.kind in WHOLE_PLAN:
                terms.append((weights[0], self.whole_plan(measure.kind)))
            else:
                per = whole if measure.is_average else 1.0
                terms += [(weights[period] / per, self._in_period(measure, period)) for period in periods]
        return Sum(sum(w * term.value for w, term in terms), sum(abs(w) * term.size for w, term in terms))

    def whole_plan(self, kind: str) -> Sum:
        plant = self.plant
        if kind == "cost":
            return Sum(sum(self.costs.values()), self._money_moved)
        if kind == "revenue":
            sales = [
                self.made(name, period) * product.price.values[period] * plant.discount(period)
                for name, product in plant.products.items()
                if product.price
                for period in plant.periods
            ]
            return Sum(sum(sales), sum(map(abs, sales)))
        misses = self._misses
        value = (
            sum(miss.value for miss in misses)
            if kind == "deviation"
            else max(misses, default=Sum(0, 0)).value
        )
        return Sum(value, sum(miss.size for miss in misses))

    @cached_property
    def _misses(self) -> list[Sum]:
        misses = []
        for name, product in self.plant.products.items():
            for period in self.plant.periods:
                for target in product.targets if (made := self.made(name, period)) else ():
                    total = self._in_period(Measure("total", target.quality, name), period)
                    aim, weight = target.value.values[period], target.weight[period]
                    miss, size = abs(total.value / made - aim), total.size / made + abs(aim)
                    misses.append(Sum(weight * miss * (miss > 1e-12 * size), weight * size))
        return misses

    def _in_period(self, measure: Measure, period: int) -> Sum:
        plant, (kind, subject, _) = self.plant, measure
        products = [product.name for product in plant.covered(measure)]
        if kind in ("load", "overtime"):
            works = [work for name, work in self.work[str(subject), period].items() if name in products]
            return self.amount(sum(work.overtime + work.regular * (kind == "load") for work in works))
        if kind in ("bought", "stock"):
            return self.amount(
                sum(getattr(self.accounts[name, period], kind) for name in sorted(plant.members(subject)))
            )
        parts = [
            (source, name, part) for name in products for source, part in self.recipes[name, period].items()
        ]
        if kind in ("average", "total"):
            scored = [(part, plant.sources[source].score(str(subject), name)) for source, name, part in parts]
            pairs = [(part.finished, score[period]) for part, score in scored if score]
            slack = (
                1e-4 * sum(amount for amount, _ in pairs) * max((abs(score) for _, score in pairs), default=0)
            )
            return Sum(
                sum(a * score for a, score in pairs), slack + sum(abs(a * score) for a, score in pairs)
            )
        if subject is not None:
            members = plant.members(subject)
            parts = [entry for entry in parts if entry[0] in members]
        if kind == "count":
            count = len({source for source, _, _ in parts})
            return Sum(count, count)
        return self.amount(sum(part.used if kind == "used" else part.finished for _, _, part in parts))

    def amount(self, value: float) -> Sum:
        """Even an amount near 0 carries the rounding of the plan that it is part of."""
        return Sum(value, abs(value) + 1e-4 * self.throughput)
