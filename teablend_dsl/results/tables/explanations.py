"""The tables that explain a plan, or the lack of one."""

import math
from collections.abc import Callable, Iterable
from typing import Any

from teablend_dsl.plant.places import located
from teablend_dsl.plant.units import Notation
from teablend_dsl.results.contents import Contents
from teablend_dsl.results.explanation import Assumption, IdleLane, Marginal, PriceRange
from teablend_dsl.results.tables.materials import PERIOD, PLACE
from teablend_dsl.results.tables.table import Column, Kind, Table

NOT_KNOWN = "not known"
_ASSUMED = {
    Assumption.CHOICES: "same choices",
    Assumption.RECIPES: "same mixes",
    Assumption.UNROUNDED: "no steps",
}


def _explained(field: str) -> Callable[[Contents], Iterable[Any]]:
    return lambda plan: getattr(plan.explanation, field, ())


def _only_with(figure: Marginal | PriceRange | IdleLane) -> str:
    return ", ".join(_ASSUMED[each] for each in figure.assumes)


_ASSUMES = (
    Column("assumes", "Assumes", Kind.TEXT, lambda each: ", ".join(each.assumes) or None),
    Column("only_with", "Only with", Kind.TEXT, _only_with),
)


def _side(side: str, field: str) -> Callable[[Marginal], float | None]:
    return lambda marginal: getattr(getattr(marginal, side), field, None)


def _slope(side: str) -> Callable[[Marginal], float | str]:
    def read(marginal: Marginal) -> float | str:
        if slope := getattr(marginal, side):
            return float(slope.change)
        return "no plan" if getattr(marginal, f"{side}_known") else NOT_KNOWN

    return read


# A column that ends in `_or_why` has a word where there is no figure, so that no writer has to find one.
MARGINALS = Table(
    _explained("marginals"),
    Column("subject", "Binding", Kind.KEY),
    PERIOD,
    Column("kind", "", Kind.HIDDEN),
    Column("name", "", Kind.HIDDEN, lambda each: located(each.name, each.place)),
    Column("product", "", Kind.HIDDEN, "product_key"),
    Column("value", "Now", Kind.OWN),
    Column("step", "Step", Kind.NUMBER),
    Column("up_change", "One more, above", Kind.NUMBER, _side("up", "change")),
    Column("up_or_why", "One more, above", Kind.NUMBER, _slope("up")),
    Column("up_until", "Holds up to", Kind.OWN, _side("up", "until")),
    Column("up_known", "Known above", Kind.FLAG),
    Column("down_change", "One more, below", Kind.NUMBER, _side("down", "change")),
    Column("down_or_why", "One more, below", Kind.NUMBER, _slope("down")),
    Column("down_until", "Holds down to", Kind.OWN, _side("down", "until")),
    Column("down_known", "Known below", Kind.FLAG),
    Column("one_sided", "One-sided", Kind.FLAG),
    Column("curved", "Curved", Kind.FLAG),
    Column("unit", "Unit", Kind.TEXT),
    Column("trials", "", Kind.HIDDEN),
    Column("effect", "", Kind.HIDDEN),
    *_ASSUMES,
    Column("notation", "", Kind.HIDDEN, lambda each: Notation(each.unit, each.step != 1)),
)


def _end(side: str, is_used: bool, if_open: str) -> Callable[[PriceRange], float | str | None]:
    def read(price: PriceRange) -> float | str | None:
        if price.used is not is_used:
            return None
        if math.isfinite(end := float(getattr(price, side))):
            return end
        return if_open if getattr(price, f"{side}_known") else NOT_KNOWN

    return read


ANY_PRICE = "any"
PRICES = Table(
    _explained("prices"),
    Column("source", "Source", Kind.KEY, lambda each: located(each.source, each.place), has_place=True),
    PLACE,
    Column("product", "For product", Kind.KEY),
    PERIOD,
    Column("price", "Price", Kind.NUMBER),
    Column("used", "Bought", Kind.FLAG),
    Column("low", "Low", Kind.NUMBER),
    Column("high", "High", Kind.NUMBER),
    Column("low_or_why", "Plan stands from", Kind.NUMBER, _end("low", True, ANY_PRICE)),
    Column("high_or_why", "Plan stands to", Kind.NUMBER, _end("high", True, ANY_PRICE)),
    Column("entry_or_why", "Worth using below", Kind.NUMBER, _end("low", False, "never")),
    Column("known", "Known", Kind.FLAG),
    *_ASSUMES,
)


def _used_below(lane: IdleLane) -> float | str:
    if lane.used_below > 0:
        return lane.used_below
    return "not even if free" if lane.known else NOT_KNOWN


IDLE_LANES = Table(
    _explained("lanes"),
    Column("lane", "Lane", Kind.KEY, lambda each: f"{each.origin} -> {each.destination}"),
    Column("name", "For", Kind.KEY),
    PERIOD,
    Column("cost", "Rate", Kind.NUMBER),
    Column("used_below", "Used below", Kind.NUMBER),
    Column("used_or_why", "Used below", Kind.NUMBER, _used_below),
    Column("known", "Known", Kind.FLAG),
    *_ASSUMES,
)

SPREAD_COSTS = Table(
    _explained("spreads"),
    Column("source", "Source", Kind.KEY),
    Column("quality", "Quality", Kind.KEY),
    Column("cost", "Cost", Kind.NUMBER),
)

CONFLICT = Table(
    lambda conflict: conflict.statements,
    Column("message", "Statement", Kind.KEY),
    Column("place", "Where", Kind.KEY, "span.place"),
    Column("repair", "Repair", Kind.TEXT, lambda clash: clash.repair and clash.repair.message),
    Column("span", "", Kind.HIDDEN),
)
