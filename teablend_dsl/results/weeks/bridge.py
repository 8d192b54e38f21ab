"""Why the cost moved: by prices, by volume, and by planning again."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import TypeAlias

from teablend_dsl.diagnostics.phrases import with_unit
from teablend_dsl.plant.repricing import at_prices_of, matched_periods
from teablend_dsl.results.audit.ledger import Ledger
from teablend_dsl.results.carriage import legs
from teablend_dsl.results.costing import blend_costs
from teablend_dsl.results.logistics import deliveries
from teablend_dsl.results.weeks.difference import Bridge, Cause, Part

LABELS: dict[Part, str] = {"prices": "prices", "volume": "volume", "recipes": "planning again"}
# By scenario, or by None: its chance and its ledger.
Outcomes: TypeAlias = Mapping[str | None, tuple[float, Ledger]]
_NOISE = 1e-10  # of all the money that the two plans move


def bridged(olds: Outcomes, news: Outcomes, change: float) -> tuple[Bridge, tuple[Cause, ...]]:
    """A new scenario is set against the likeliest of the old."""
    likeliest, noise = max(olds.values(), key=lambda each: each[0]), 0.0
    sums = defaultdict[tuple[Part, str], float](float)
    shift = -math.fsum(chance * sum(old.costs.values()) for chance, old in olds.values())
    for name, (chance, new) in news.items():
        old = olds.get(name, likeliest)[1]
        between, shift = _CostBridge(old, new), shift + chance * sum(old.costs.values())
        noise = max(noise, between.noise)
        for key, money in between.sums.items():
            sums[key] += chance * money
    sums["prices", "the scenarios and their chances"] = shift
    sums["recipes", "stock, and costs of no one product"] = change - math.fsum(sums.values())
    causes = [Cause(*key, money) for key, money in sums.items() if abs(money) > noise]
    prices, volume = (
        math.fsum(each.amount for each in causes if each.part == part) for part in ("prices", "volume")
    )
    causes.sort(key=lambda each: -abs(each.amount))
    recipes = change - prices - volume
    return Bridge(prices, volume, recipes if abs(recipes) > noise else 0.0), tuple(causes)


class _CostBridge:
    def __init__(self, old: Ledger, new: Ledger) -> None:
        self._old, self._new, self._matched = old, new, matched_periods(old.plant, new.plant)
        self._repriced = Ledger(at_prices_of(old.plant, new.plant), old.decisions)
        self.noise = _NOISE * (old.money_moved + new.money_moved)
        self.sums = defaultdict[tuple[Part, str], float](float)
        for subject, money in self._by_prices():
            self.sums["prices", subject] += money
        has_places = old.plant.geography.places and new.plant.geography.places
        for part, product, money in self._by_deliveries() if has_places else self._by_products():
            self.sums[part, product] += money

    def _by_prices(self) -> Iterator[tuple[str, float]]:
        old, repriced = self._old, self._repriced
        for period, new_period in self._matched.items():
            weight = self._new.plant.timeline.weight(new_period)
            before, after = (dict(_payments(each, period)) for each in (old, repriced))
            yield from ((name, weight * (after[name] - money)) for name, money in before.items())
            yield "discounting", old.paid[period] * (weight - old.plant.timeline.weight(period))

    def _by_products(self) -> Iterator[tuple[Part, str, float]]:
        old, new = self._old, self._new
        as_it_was, repriced, now = map(blend_costs, (old, self._repriced, new))
        for period in (each for each in old.plant.periods if each not in self._matched):
            weight = old.plant.timeline.weight(period)
            yield from (("volume", name, -weight * as_it_was[name, period]) for name in old.plant.products)
        earlier = {new_period: period for period, new_period in self._matched.items()}
        for period in new.plant.periods:
            weight, then = new.plant.timeline.weight(period), earlier.get(period)
            for name in {**old.plant.products, **new.plant.products}:
                made, cost = (
                    (new.made(name, period), now[name, period]) if name in new.plant.products else (0, 0)
                )
                if then is None or name not in old.plant.products or not (before := old.made(name, then)):
                    yield "volume", name, weight * cost
                    continue
                unit_cost = repriced[name, then] / before
                yield "volume", name, weight * (made - before) * unit_cost
                yield "recipes", name, weight * (cost - made * unit_cost)

    def _by_deliveries(self) -> Iterator[tuple[Part, str, float]]:
        """With places, volume is what is delivered. Moving a product to another site is planning again."""
        as_it_was, repriced, now = (_delivered(each) for each in (self._old, self._repriced, self._new))
        for (name, period), (_, cost) in as_it_was.items():
            if period not in self._matched:
                yield "volume", name, -self._old.plant.timeline.weight(period) * cost
        before = {
            (name, self._matched[at]): each for (name, at), each in repriced.items() if at in self._matched
        }
        for key in before | now:
            (then, old_cost), (amount, cost) = (each.get(key, (0.0, 0.0)) for each in (before, now))
            weight, as_before = (
                self._new.plant.timeline.weight(key[1]),
                amount * old_cost / then if then else cost,
            )
            yield "volume", key[0], weight * (as_before - old_cost)
            yield "recipes", key[0], weight * (cost - as_before)


def _delivered(ledger: Ledger) -> dict[tuple[str, int], tuple[float, float]]:
    """By outlet and period: the amount, and its cost."""
    periods = {ledger.plant.period_name(each): each for each in ledger.plant.periods}
    found = deliveries(ledger, blend_costs(ledger))
    return {(each.key, periods[each.period]): (each.amount, each.cost) for each in found}


def _payments(ledger: Ledger, period: int) -> Iterator[tuple[str, float]]:
    """All that a period pays, by what it is for."""
    plant, paid = ledger.plant, defaultdict[str, float](float)
    for name in {**plant.materials, **plant.blends, **plant.geography.outlets}:
        account = ledger.accounts[name, period]
        paid[name] += account.spend + account.overheads + ledger.handling[name, period]
    for name in plant.processes:
        paid[name] += sum(work.cost for work in ledger.work[name, period].values())
    for leg in (each for each in legs(ledger) if each.period == period):
        paid[f"freight {leg.lane.name}"] += leg.freight
    for name, place in plant.geography.places.items():
        if place.fixed_cost and name not in ledger.decisions.closed:
            paid[f"keeping {name} open"] += place.fixed_cost.values[period]
    yield from paid.items()
    yield "setups and disposal", ledger.paid[period] - math.fsum(paid.values())


def rounded(bridge: Bridge) -> tuple[int, dict[str, float]]:
    """The decimals that show the largest part to four digits, and the parts, which then still add up."""
    exact = {label: float(getattr(bridge, part)) for part, label in LABELS.items()}
    largest = max(map(abs, exact.values()))
    places = min(6, max(0, 3 - math.floor(math.log10(largest)))) if largest else 0
    parts = {label: round(amount, places) for label, amount in exact.items()}
    short = round(round(sum(exact.values()), places) - sum(parts.values()), places)
    parts[max(parts, key=lambda label: short * (exact[label] - parts[label]))] += short
    return 0 if all(each.is_integer() for each in parts.values()) else places, parts


def money(amount: float, places: int, sign: str = "") -> str:
    return f"{amount:{sign},.{places}f}" if round(amount, places) else "0"


def sentence(bridge: Bridge, currency: str) -> str:
    places, parts = rounded(bridge)
    change = round(sum(parts.values()), places)
    listed = ", ".join(f"{label} {money(amount, places, '+')}" for label, amount in parts.items())
    if not change:
        return f"Cost did not change: {listed}." if any(parts.values()) else "Cost did not change."
    by = with_unit(money(abs(change), places), currency)
    return f"Cost {'rose' if change > 0 else 'fell'} by {by}: {listed}."
