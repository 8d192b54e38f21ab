"""Where a product is delivered and stored, and what all its demands come to."""

import math
from collections.abc import Collection, Mapping, Sequence

from teablend_dsl.checker.blocks.blends import check_demand, check_portions
from teablend_dsl.checker.blocks.fields import Fields
from teablend_dsl.checker.blocks.storage import check_storage
from teablend_dsl.checker.context import Context
from teablend_dsl.checker.places.items import PlacedItems
from teablend_dsl.diagnostics import Code
from teablend_dsl.diagnostics.phrases import quoted, ticked
from teablend_dsl.plant.blends import Demand, Within
from teablend_dsl.plant.places import Lane, Outlet, Place, PlaceKind
from teablend_dsl.plant.routes import of_use
from teablend_dsl.plant.stated import Range, Series
from teablend_dsl.syntax import nodes


class Sales:
    def __init__(self, product: PlacedItems, places: Mapping[str, Place], context: Context) -> None:
        self._name, self._context = product.name, context
        plain = self._fields([each for each in product.plain if each.key.text in ("demand", "portions")])
        self._portions = plain.portions = check_portions(product.name, plain)
        self.whole = Outlet(product.name, None, True, *check_demand(plain))
        self.outlets: dict[str, Outlet] = {}
        wanted, checked = set(product.places_with("demand")), dict[str | bool, Outlet]()
        for name, place in places.items():
            keys = ("demand", "price") if place.kind is PlaceKind.MARKET else ("demand", "price", "storage")
            # The places with no values of their own share one check.
            key = name if name in product.by_place else place.kind is PlaceKind.MARKET
            outlet = checked[key] = checked.get(key) or self._outlet(product.at(name, keys))
            delivers = name in wanted if wanted else place.kind is not PlaceKind.DEPOT
            self.outlets[name] = outlet._replace(place=name, delivers=delivers)
        for name in (each for each in product.places_with("price") if not self.outlets[each].delivers):
            if price := self.outlets[name].price:
                message = f"`{product.name}` is not delivered at `{name}`, so this price has no effect"
                hint = f"For any amount, add `demand 0.. at {quoted(name)}`."
                context.findings.warn(Code.NO_EFFECT, price.span, message, hint)

    def _fields(self, items: Sequence[nodes.Item]) -> Fields:
        return Fields(self._context, "product", f"product `{self._name}`", items)

    def _outlet(self, items: Sequence[nodes.Item]) -> Outlet:
        fields = self._fields(items)
        fields.portions = self._portions
        price = fields.number("price", signed=True)
        return Outlet(self._name, None, False, *check_demand(fields), price, check_storage(fields))

    def demand(self, sites: Collection[str], lanes: Sequence[Lane]) -> Demand:
        """`lanes` are those that may carry it."""
        ends, within = self._whole_demand()
        delivered = [name for name, each in self.outlets.items() if each.delivers]
        slow = next((each for each in of_use(lanes, sites, delivered) if each.lead), None)
        why_free = ""
        if len(sites) > 1:
            why_free = (
                f"It may be made at {ticked(sites, most=4)}. Name one site: `at {quoted(next(iter(sites)))}`."
            )
        elif slow:
            why_free = f"The lane `{slow.name}` has a `lead`, so it is not made when it is delivered."
        elif (past := self._context.continuation) and any(e.item == self._name for e in past.past.underway):
            why_free = "Some is on its way from the plan that is continued."
        if slow and ends and ends.exact and any(ends.low):
            # A target's miss is weighed by the demand, and it may be made in a period that has none.
            mean = math.fsum(ends.low) / sum(map(bool, ends.low))
            ends = ends._replace(low=(filled := tuple(each or mean for each in ends.low)), high=filled)
        return Demand(ends, within, why_free)

    def _whole_demand(self) -> tuple[Range | None, Within | None]:
        parts = [each for each in self.outlets.values() if each.demand]
        ranges = [each.demand for each in parts if each.demand]
        if not ranges or (
            self.whole.demand and (self.whole.demand.exact or not all(e.exact for e in ranges))
        ):
            return self.whole.demand, self.whole.within
        low, high = _sum([each.low for each in ranges]), _sum([each.high for each in ranges])
        ends = Range(low, high, ranges[0].span, any(each.listed for each in ranges))
        if not (misses := [each.within for each in parts if each.within]):
            return ends, None
        under, over = _sum([each.under for each in misses]), _sum([each.over for each in misses])
        return ends, misses[0]._replace(under=under, over=over)


def _sum(parts: Sequence[Series]) -> Series:
    return tuple(map(sum, zip(*parts, strict=True)))
