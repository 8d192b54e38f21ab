"""Follows each draw through the plant, one number at a time. It shares no arithmetic with the LP rows."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from teablend_dsl.formulation.decisions import Decisions, Draw
from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.materials import Material, MaterialKind, Storage
from teablend_dsl.plant.places import Outlet, located
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.processes import Process
from teablend_dsl.plant.stated import value_of
from teablend_dsl.results.audit.routes import passed, present_value

COST_PARTS = (
    *("material", "semi_products", "regular", "overtime", "setup", "ordering", "storage"),
    *("handling", "open", "disposal", "change", "freight", "places"),
)


@dataclass
class Part:
    """What one material gives directly to one blend."""

    used: float = 0.0
    finished: float = 0.0
    ages: Mapping[int, float] = field(default_factory=dict)


@dataclass
class Work:
    """What one process does for one blend, or with one material that it takes."""

    regular: float = 0.0
    overtime: float = 0.0
    output: float = 0.0
    cost: float = 0.0


@dataclass
class Account:
    """One material, or one stored product, in one period."""

    came: float = 0.0
    """Bought, given or made."""
    used: float = 0.0
    """Drawn, or for a product sold."""
    surplus: float = 0.0
    stock: float = 0.0
    spend: float = 0.0
    overheads: float = 0.0
    """What is paid for ordering, staying open and storing."""
    turnover: float = 0.0
    """All that has come in so far, against which the rounding of the stock is judged."""
    arrived: float = 0.0
    sent: float = 0.0


@dataclass
class Traffic:
    """One lane in one period."""

    amounts: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    loads: int | None = None
    overheads: float = 0.0
    """What is paid for its loads and its setup."""


class Sum(NamedTuple):
    """A value, with the size of the terms that made it: rounding is judged against that."""

    value: float
    size: float


class Ledger:
    def __init__(self, plant: Plant, decisions: Decisions) -> None:
        self.plant, self.decisions = plant, decisions
        self.recipes: dict[tuple[str, int], dict[str, Part]] = defaultdict(lambda: defaultdict(Part))
        self.work: dict[tuple[str, int], dict[str, Work]] = defaultdict(lambda: defaultdict(Work))
        self.takes: dict[tuple[str, int], dict[str, float]] = defaultdict(dict)
        self.gifts: dict[tuple[str, int], dict[str, float]] = defaultdict(lambda: defaultdict(float))
        self.handling: dict[tuple[str, int], float] = defaultdict(float)
        self.accounts: dict[tuple[str, int], Account] = defaultdict(Account)
        self.traffic: dict[tuple[str, int], Traffic] = defaultdict(Traffic)
        self.moved: dict[tuple[str, int], dict[int, float]] = defaultdict(lambda: defaultdict(float))
        """By material and period: what lanes bring of each age, less what they take."""
        self.costs = dict.fromkeys(COST_PARTS, 0.0)
        self.cost_at: dict[str | None, float] = defaultdict(float)
        self.revenue_at: dict[str | None, float] = defaultdict(float)
        self.money_moved, self.revenue = 0.0, Sum(0.0, 0.0)
        # By period, before discounting.
        self.paid, self.earned = [0.0] * len(plant.periods), [0.0] * len(plant.periods)
        for draw in decisions.draws:
            self._follow(draw)
        for take in decisions.takes:
            self._convert(take)
        self.throughput = sum(each.used for each in (*decisions.draws, *decisions.takes)) + sum(
            decisions.bought.values()
        )
        self._settle()

    def _settle(self) -> None:
        plant = self.plant
        self._ship()
        for blend in plant.blends.values():
            self._deliver(blend)
        for outlet in plant.geography.outlets.values():
            self._pass_on(outlet)
        for material in plant.materials.values():
            self._find_what_is_bought(material)
        for material in plant.materials.values():
            self._keep_account(material)
        for (name, period), work in self.work.items():
            if (setup := plant.processes[name].setup_cost) and work:
                self._charge("setup", setup.values[period], period, name)
        for place in plant.geography.places.values():
            for period in (
                plant.periods if place.fixed_cost and place.name not in self.decisions.closed else ()
            ):
                self._charge_at("places", value_of(place.fixed_cost, period), period, place.name)

    def _charge(self, part: str, money: float, period: int, owner: str) -> float:
        return self._charge_at(part, money, period, self.plant.place_of(owner))

    def _charge_at(self, part: str, money: float, period: int, place: str | None) -> float:
        discounted = present_value(self.plant, money, period)
        self.costs[part] += discounted
        self.cost_at[place] += discounted
        self.paid[period] += money
        self.money_moved += abs(discounted)
        return money

    def _earn(self, money: float, period: int, owner: str) -> None:
        self.earned[period] += money
        money = present_value(self.plant, money, period)
        self.revenue_at[self.plant.place_of(owner)] += money
        self.revenue = Sum(self.revenue.value + money, self.revenue.size + abs(money))

    def _ship(self) -> None:
        plant = self.plant
        for name, item, period, age, amount in self.decisions.consignments:
            lane = plant.geography.lanes[name]
            self.traffic[name, period].amounts[item] += amount
            self._charge_at("freight", amount * lane.rate(item, period), period, lane.origin)
            start, end = located(item, lane.origin), located(item, lane.destination)
            self.accounts[start, period].sent += amount
            self.moved[start, period][age] -= amount
            for arrival in plant.timeline.later(period, lane.lead):
                self.accounts[end, arrival].arrived += amount
                self.moved[end, arrival][age + lane.lead] += amount
        for cargo in plant.underway:
            if cargo.due <= len(plant.periods):
                self.accounts[cargo.end, cargo.due - 1].arrived += cargo.amount
                self.moved[cargo.end, cargo.due - 1][cargo.age] += cargo.amount
        for (name, period), traffic in self.traffic.items():
            lane, money = plant.geography.lanes[name], 0.0
            if lane.load:
                # A truck may be over by the solver's rounding.
                traffic.loads = math.ceil(
                    sum(traffic.amounts.values()) / lane.load.values[period] * (1 - 1e-7) - 1e-6
                )
                money = traffic.loads * value_of(lane.load_cost, period)
            money += value_of(lane.setup_cost, period)
            traffic.overheads = self._charge_at("freight", money, period, lane.origin)

    def _pass_on(self, outlet: Outlet) -> None:
        """Without a store, what is neither sent on nor drawn is delivered."""
        name, plant = outlet.name, self.plant
        mix = next(iter(plant.members(outlet.item).intersection(plant.mixes)), None) if plant.mixes else None
        for period in plant.periods:
            account = self.accounts[name, period]
            if mix:
                recipes = (
                    self.recipes[each, period] for each in plant.blends if plant.is_at(each, outlet.place)
                )
                account.used = sum(each[mix].used for each in recipes if mix in each)
            elif outlet.delivers:
                there = account.came + account.arrived
                left = there - account.sent if abs(there - account.sent) > 1e-10 * there else 0.0
                account.used = self.decisions.sold.get((name, period), left)
                self._earn(account.used * value_of(outlet.price, period), period, name)
        if outlet.storage:
            self._carry(name, outlet.storage)

    def _run(self, process: Process, draw: Draw, amount: float) -> Work:
        work = self.work[process.name, draw.period][draw.source if process.gives else draw.product]
        late, blend = amount * draw.overtime.get(process.name, 0.0), "" if process.gives else draw.product
        for part, intake in (("regular", amount - late), ("overtime", late)):
            work.cost += self._charge(
                part,
                intake * process.cost_of(draw.source, blend, draw.period, part == "overtime"),
                draw.period,
                process.name,
            )
        work.regular += amount - late
        work.overtime += late
        return work

    def _follow(self, draw: Draw) -> None:
        material, blend, period = (
            self.plant.materials[draw.source],
            self.plant.blends[draw.product],
            draw.period,
        )
        amount = draw.used / sum(blend.recipe.values()) if blend.recipe else draw.used * material.own_yield
        for process in passed(self.plant, material, blend):
            work = self._run(process, draw, amount)
            amount *= process.yield_of(material.name, blend.name)
            work.output += amount
        part = self.recipes[blend.name, period][material.name]
        part.used, part.finished, part.ages = part.used + draw.used, part.finished + amount, draw.ages
        self.accounts[material.name, period].used += draw.used
        if blend.cost or blend.cost_for:
            money = amount * value_of(blend.cost, period) + draw.used * value_of(
                blend.cost_for.get(material.name), period
            )
            self.handling[blend.name, period] += self._charge("handling", money, period, blend.name)

    def _convert(self, take: Draw) -> None:
        process, period = self.plant.processes[take.product], take.period
        amount = take.used * self.plant.materials[take.source].own_yield
        work = self._run(process, take, amount)
        self.takes[process.name, period][take.source] = take.used
        self.accounts[take.source, period].used += take.used
        for stream, parts in process.gives[take.source].items():
            work.output += amount * parts[period]
            self.gifts[process.name, period][stream] += amount * parts[period]
            self.accounts[stream, period].came += amount * parts[period]

    def _deliver(self, blend: Blend) -> None:
        for period in self.plant.periods:
            account = self.accounts[blend.name, period]
            account.came = self.made(blend.name, period)
            if not (blend.is_mix or self.plant.geography.places):
                account.used = self.decisions.sold.get((blend.name, period), account.came)
                self._earn(account.used * value_of(blend.price, period), period, blend.name)
            if (cost := blend.cost_of_a_change(period)) and self._has_changed(blend, period):
                account.overheads += self._charge("change", cost, period, blend.name)
        if blend.storage:
            self._carry(blend.name, blend.storage)

    def _has_changed(self, product: Blend, period: int) -> bool:
        """A millionth may be the solver's rounding. Less than that counts only if the solver meant it."""
        least = 1e-9 if (product.name, period) in self.decisions.changed else 1e-6
        return self.swapped(product, period) > least * self.made(product.name, period)

    def _find_what_is_bought(self, material: Material) -> None:
        for key in ((material.name, period) for period in self.plant.periods):
            account = self.accounts[key]
            account.surplus = self.decisions.surplus.get(key, 0.0) if material.surplus else 0.0
            if material.kind is MaterialKind.SOURCE and material.is_sold_here:
                account.came = self.decisions.bought.get(key, account.used + account.surplus)

    def _keep_account(self, material: Material) -> None:
        name = material.name
        for period in self.plant.periods:
            account = self.accounts[name, period]
            if material.surplus:
                value = material.surplus.values[period]
                self._earn(account.surplus * max(value, 0.0), period, name)
                self._charge("disposal", account.surplus * max(-value, 0.0), period, name)
            if material.kind is MaterialKind.SOURCE and (account.came or material.price_for):
                part = "material" if material.enters_after is None else "semi_products"
                account.spend = self._charge(part, self._spend(material, account.came, period), period, name)
                fee = value_of(material.order_cost, period) if account.came else 0.0
                account.overheads += self._charge("ordering", fee, period, name)
        for period in self._open_periods(material):
            cost = self._charge("open", value_of(material.open_cost, period), period, name)
            self.accounts[name, period].overheads += cost
        if material.storage:
            self._carry(name, material.storage)

    def _open_periods(self, source: Material) -> list[int]:
        """Those in which it is bought, or after which it may still be."""
        found: set[int] = set()
        for period in reversed(self.plant.periods) if source.open_cost else ():
            if self.accounts[source.name, period].came or found & {*self.plant.timeline.children(period)}:
                found.add(period)
        return sorted(found)

    def _spend(self, source: Material, bought: float, period: int) -> float:
        price = source.price_in(None, period)
        if not source.price_steps:
            parts = ((self.recipes[name, period].get(source.name), name) for name in source.price_for)
            return bought * price + sum(
                part.used * (source.price_in(name, period) - price) for part, name in parts if part
            )
        # The steps count all places together, and each pays the mean price.
        everywhere = self.plant.members(self.plant.stated_name(source.name))
        own, bought = bought, sum(self.accounts[each, period].came for each in sorted(everywhere))
        money = bought * price
        for threshold, new in ((a.values[period], b.values[period]) for a, b in source.price_steps.steps):
            if not source.price_steps.is_for_all_units:
                money += max(0.0, bought - threshold) * (new - price)
            elif bought > threshold or math.isclose(bought, threshold, rel_tol=1e-7):
                money = bought * new
            price = new
        return money * (own / bought)

    def _carry(self, name: str, storage: Storage) -> None:
        for period in self.plant.periods:
            account, carried = self.accounts[name, period], self.carried_in(name, storage, period)
            came, parent = account.came + account.arrived, self.plant.timeline.parent(period)
            account.turnover = came + (carried if parent is None else self.accounts[name, parent].turnover)
            # All draws of a tank count as used, wherever a lane takes them.
            left = (
                carried
                + came
                - account.used
                - account.surplus
                - account.sent * (name not in self.plant.tanks)
            )
            account.stock = left if abs(left) > 1e-10 * (carried + came) else 0.0
            cost = account.stock * value_of(storage.cost, period)
            account.overheads += self._charge("storage", cost, period, name)

    def carried_in(self, name: str, storage: Storage, period: int) -> float:
        parent = self.plant.timeline.parent(period)
        return (
            storage.opening_stock
            if parent is None
            else self.accounts[name, parent].stock * (1 - storage.loss)
        )

    def made(self, blend: str, period: int) -> float:
        return sum(part.finished for part in self.recipes[blend, period].values())

    def swapped(self, product: Blend, period: int) -> float:
        """The finished amount that comes from other sources than in the current recipe."""
        assert product.current
        made, recipe = self.made(product.name, period), self.recipes[product.name, period]
        old = {name: shares[period] * made for name, shares in product.current.shares.items()}
        new = {name: part.finished for name, part in recipe.items()}
        if not any(old.values()):
            return 0.0
        return sum(abs(old.get(name, 0.0) - new.get(name, 0.0)) for name in old | new) / 2

    def price_paid(self, source: Material, blend: str, period: int) -> float:
        """For one unit drawn into a blend. With price steps, it is the period's average."""
        account = self.accounts[source.name, period]
        return (
            account.spend / account.came
            if source.price_steps and account.came
            else source.price_in(blend, period)
        )

    def stock_by_age(self, material: Material) -> list[list[float]]:
        """For each period, the closing stock at each age. Where no quality ages, the oldest goes first."""
        storage, found = material.storage, list[list[float]]()
        assert storage
        if storage.is_by_age:
            return [self.decisions.held[material.name, period] for period in self.plant.periods]
        for period in self.plant.periods:
            account, kept = self.accounts[material.name, period], list[float]()
            left = account.stock
            for amount in self.available_by_age(material, period, found):
                if left <= 1e-10 * account.turnover:
                    break
                kept.append(min(amount, left))
                left -= kept[-1]
            found.append(kept)
        return found

    def available_by_age(self, material: Material, period: int, held: list[list[float]]) -> list[float]:
        """What is there to be drawn in a period. `held` has the closing stocks of the earlier ones."""
        assert material.storage
        came, parent = self.accounts[material.name, period].came, self.plant.timeline.parent(period)
        if parent is None:
            newest, *older = material.storage.opening_by_age
            there = [came + newest, *older]
        else:
            there = [came, *(each * (1 - material.storage.loss) for each in held[parent])]
        for age, amount in self.moved.get((material.name, period), {}).items():
            there += [0.0] * (age + 1 - len(there))
            there[age] += amount
        return there

    def amount(self, value: float) -> Sum:
        """Even an amount near 0 carries the rounding of the plan that it is part of."""
        return Sum(value, abs(value) + 1e-4 * self.throughput)


class RecipeLedger(Ledger):
    """Only what goes into the blends that are drawn for. It is quick, however large the plant."""

    def _settle(self) -> None:
        for blend, period in self.recipes:
            self.accounts[blend, period].came = self.made(blend, period)
