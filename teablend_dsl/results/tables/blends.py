"""The tables of products and mixes: their amounts, recipes and qualities."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from teablend_dsl.diagnostics.phrases import percent
from teablend_dsl.plant.qualities import Blending
from teablend_dsl.plant.units import Notation
from teablend_dsl.results.contents import Contents, Ingredient, LimitValue, Production
from teablend_dsl.results.tables.limits import breach
from teablend_dsl.results.tables.materials import PERIOD, PLACE
from teablend_dsl.results.tables.table import Column, Kind, Mean, Table, Total, Whole

_SIDES = {">=": "min", "<=": "max", "==": "yes"}
_OF_BLEND = (
    Column("product", "Product", Kind.KEY, "blend.key", has_place=True),
    PERIOD._replace(read="blend.period"),
    PLACE._replace(read="blend.place"),
)


def _blends(plan: Contents) -> tuple[Production, ...]:
    return (*plan.products, *plan.mixes)


def _notation(plan: Contents, quality: str) -> Notation:
    unit = plan.quality_units.get(quality)
    return Notation(percent=True) if unit == "fraction" else Notation(unit)


class _Made(NamedTuple):
    blend: Production
    is_mix: bool


def _of_current(field: str) -> Callable[[_Made], Any]:
    return lambda made: getattr(made.blend.current, field, None)


def _broken(made: _Made) -> str | None:
    return "; ".join(map(breach, made.blend.current.broken)) if made.blend.current else None


BLENDS = Table(
    lambda plan: (_Made(each, index >= len(plan.products)) for index, each in enumerate(_blends(plan))),
    *_OF_BLEND,
    Column("amount", "Made", Kind.AMOUNT, "blend.amount"),
    Column("sold", "Sold", Kind.AMOUNT, "blend.sold"),
    Column("stock", "Closing stock", Kind.AMOUNT, "blend.stock", Total.CLOSING),
    Column("batches", "Batches", Kind.NUMBER, "blend.batches", Total.SUM),
    Column("portions", "Portions", Kind.NUMBER, "blend.portions", Total.SUM),
    Column("cost", "Cost", Kind.MONEY, "blend.cost"),
    Column("unit_cost", "Unit cost", Kind.MONEY, "blend.unit_cost", Mean("amount"), if_none="-"),
    Column("current_cost", "Current cost", Kind.MONEY, _of_current("cost")),
    Column("saving", "Saving", Kind.MONEY, _of_current("saving")),
    Column("change", "Change", Kind.PART, _of_current("change"), Mean("amount")),
    Column("broken", "Current recipe breaks", Kind.TEXT, _broken),
    Column("is_mix", "", Kind.HIDDEN),
)


class _Line(NamedTuple):
    blend: Production
    part: Ingredient
    current: float | None


def _lines(plan: Contents) -> Iterator[_Line]:
    for blend in _blends(plan):
        old = {part.source: part.share for part in blend.current.recipe} if blend.current else {}
        for part in blend.recipe:
            yield _Line(blend, part, old.pop(part.source, 0.0) if blend.current else None)
        yield from (_Line(blend, Ingredient(name, 0.0, 0.0), share) for name, share in old.items())


def _each_batch(line: _Line) -> float | None:
    return line.part.used / line.blend.batches if line.blend.batches and line.part.used else None


def _part_batch(line: _Line) -> float | None:
    return line.blend.part_batch.get(line.part.source, 0.0) if line.blend.part_batch else None


def _each_portion(line: _Line) -> float | None:
    return line.part.used / line.blend.portions if line.blend.portions and line.part.used else None


# A source of the current recipe has a row even if the plan uses none of it.
RECIPES = Table(
    _lines,
    *_OF_BLEND,
    Column("source", "Source", Kind.KEY, "part.source"),
    Column("used", "Used", Kind.AMOUNT, "part.used"),
    Column("share", "Share", Kind.SHARE, "part.share", Mean("made")),
    Column("finished", "Finished", Kind.AMOUNT, lambda line: line.part.share * line.blend.amount),
    Column("each_batch", "Each batch", Kind.NUMBER, _each_batch, digits=6),
    Column("part_batch", "Part batch", Kind.NUMBER, _part_batch, digits=6),
    Column("each_portion", "Each portion", Kind.NUMBER, _each_portion, Mean("portions")),
    Column("portions", "", Kind.HIDDEN, lambda line: line.blend.portions or 0.0, Whole(("product",))),
    Column("current", "Current", Kind.SHARE, total=Mean("made")),
    Column("made", "", Kind.HIDDEN, "blend.amount", Whole(("product",))),
)


class _Draw(NamedTuple):
    blend: Production
    material: str
    age: int
    drawn: float


USE_BY_AGE = Table(
    lambda plan: (
        _Draw(blend, part.source, int(age), drawn)
        for blend in _blends(plan)
        for part in blend.recipe
        for age, drawn in part.ages.items()
    ),
    *_OF_BLEND,
    Column("material", "Material", Kind.KEY),
    Column("age", "Age", Kind.KEY),
    Column("drawn", "Drawn", Kind.AMOUNT),
)


class _Average(NamedTuple):
    blend: Production
    quality: str
    value: float
    limits: Sequence[LimitValue]
    plan: Contents

    @property
    def label(self) -> str:
        basis = self.plan.quality_bases.get(self.quality)
        return f"{self.quality} of {basis}" if basis else self.quality

    @property
    def miss(self) -> float | None:
        if (aim := self.blend.targets.get(self.quality)) is None:
            return None
        return self.value - aim if abs(self.value - aim) > 1e-9 * abs(aim) else 0.0

    @property
    def min(self) -> float | None:
        return max((each.bound for each in self.limits if each.sense != "<="), default=None)

    @property
    def max(self) -> float | None:
        return min((each.bound for each in self.limits if each.sense != ">="), default=None)

    @property
    def binds(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(_SIDES[each.sense] for each in self.limits if each.binding))

    @property
    def chances(self) -> str:
        return " / ".join(percent(each.probability) for each in self.limits if each.probability is not None)

    @property
    def blending(self) -> Blending | None:
        power = self.plan.quality_powers.get(self.quality)
        return None if power is None else Blending(power)

    @property
    def weight(self) -> float:
        """A ratio averages by its denominator, such as the dry matter."""
        return self.blend.amount * self.blend.denominators.get(self.quality, 1.0)


def _averages(plan: Contents) -> Iterator[_Average]:
    limits: dict[tuple[str | None, str | None, str], list[LimitValue]] = {}
    for each in plan.limits:
        limits.setdefault((each.product_key, each.period, each.subject), []).append(each)
    for blend in _blends(plan):
        for quality, value in blend.quality.items():
            yield _Average(blend, quality, value, limits.get((blend.key, blend.period, quality), ()), plan)


# An average has a row only if all that is made has a score.
QUALITIES = Table(
    _averages,
    *_OF_BLEND,
    Column("quality", "Quality", Kind.KEY),
    Column("label", "Quality", Kind.TEXT),
    Column("value", "Achieved", Kind.OWN, total=Mean("weight", by_index=True), if_none="-"),
    Column("target", "Target", Kind.OWN, lambda each: each.blend.targets.get(each.quality), Mean("scored")),
    Column("miss", "Miss", Kind.MISS, total=Mean("scored")),
    Column("min", "Minimum", Kind.OWN),
    Column("max", "Maximum", Kind.OWN),
    Column("unit", "Unit", Kind.TEXT, lambda each: each.plan.quality_units.get(each.quality)),
    Column("binds", "Binds", Kind.TAGS),
    Column("chances", "Chance met", Kind.TEXT),
    Column("notation", "", Kind.HIDDEN, lambda each: _notation(each.plan, each.quality)),
    Column("blending", "", Kind.HIDDEN),
    Column("weight", "", Kind.HIDDEN, total=Total.SUM),
    Column("scored", "", Kind.HIDDEN, "blend.amount", Total.SUM),
)


class _Contribution(NamedTuple):
    blend: Production
    quality: str
    source: str
    gives: float
    part: float | None
    notation: Notation


def _contributions(plan: Contents) -> Iterator[_Contribution]:
    for blend in _blends(plan):
        for quality, total in blend.quality.items():
            notation = _notation(plan, quality)
            for each in blend.recipe:
                if (gives := each.gives.get(quality)) is not None:
                    part = gives / total if total else None
                    yield _Contribution(blend, quality, each.source, gives, part, notation)


CONTRIBUTIONS = Table(
    _contributions,
    *_OF_BLEND,
    Column("quality", "Quality", Kind.KEY),
    Column("source", "Source", Kind.KEY),
    Column("gives", "Gives", Kind.OWN, total=Mean("made")),
    Column("part", "Part of the total", Kind.PART),
    Column("notation", "", Kind.HIDDEN),
    Column("made", "", Kind.HIDDEN, "blend.amount", Whole(("product", "quality"))),
)

ALREADY_MADE = Table(
    lambda plan: plan.made,
    Column("product", "Product", Kind.KEY),
    Column("source", "Source", Kind.KEY),
    Column("used", "Used", Kind.AMOUNT),
    Column("finished", "Finished", Kind.AMOUNT),
)
