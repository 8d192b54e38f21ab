"""The tables of tanks: their levels, and their scores beside the limits that bear on them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from teablend_dsl.plant.places import located
from teablend_dsl.plant.units import Notation
from teablend_dsl.results.contents import Contents, LimitValue, TankLevel
from teablend_dsl.results.tables.materials import PERIOD, PLACE
from teablend_dsl.results.tables.table import Column, Kind, Table, Total

TANKS = Table(
    lambda plan: plan.tanks,
    Column("tank", "Tank", Kind.KEY, "key", has_place=True),
    PLACE,
    PERIOD,
    Column("carried", "Heel", Kind.AMOUNT),
    Column("added", "Added", Kind.AMOUNT),
    Column("drawn", "Drawn", Kind.AMOUNT),
    Column("stock", "Closing level", Kind.AMOUNT, total=Total.CLOSING),
    Column("capacity", "Capacity", Kind.CEILING, total=Total.SAME),
)


class _Score(NamedTuple):
    tank: TankLevel
    quality: str
    value: float
    least: float | None
    most: float | None
    notation: Notation


def _scores(plan: Contents) -> Iterator[_Score]:
    """A product's limits bear on a tank in a period in which it is drawn from that tank alone."""
    ends = defaultdict[tuple[str | None, str | None, str], list[LimitValue]](list)
    sole = {
        (made.key, made.period): made.recipe[0].source
        for made in (*plan.products, *plan.mixes)
        if len(made.recipe) == 1
    }
    for limit in plan.limits if plan.tanks else ():
        for name in (limit.product, sole.get((str(limit.product_key), limit.period))):
            ends[name and located(name, limit.place), limit.period, limit.subject].append(limit)
    for tank in plan.tanks:
        for quality, value in tank.quality.items():
            limits, unit = ends[tank.key, tank.period, quality], plan.quality_units.get(quality)
            least = max((each.bound for each in limits if each.sense != "<="), default=None)
            most = min((each.bound for each in limits if each.sense != ">="), default=None)
            notation = Notation(percent=True) if unit == "fraction" else Notation(unit)
            yield _Score(tank, quality, value, least, most, notation)


TANK_SCORES = Table(
    _scores,
    Column("tank", "Tank", Kind.KEY, "tank.key", has_place=True),
    PLACE._replace(read="tank.place"),
    PERIOD._replace(read="tank.period"),
    Column("quality", "Quality", Kind.KEY),
    Column("heel", "Of the heel", Kind.OWN, lambda each: each.tank.heel.get(each.quality)),
    Column("value", "Of the contents", Kind.OWN),
    Column("least", "Min", Kind.OWN),
    Column("most", "Max", Kind.OWN),
    Column("notation", "", Kind.HIDDEN),
)
