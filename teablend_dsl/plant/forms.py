"""Measures, and linear forms over them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from enum import StrEnum
from types import MappingProxyType
from typing import NamedTuple

from teablend_dsl.diagnostics import Span
from teablend_dsl.frozen import frozen_entity
from teablend_dsl.plant.stated import Series, times


class MeasureKind(StrEnum):
    AVERAGE = "average"
    SHARE = "share"
    CONTENT = "content"
    HELD = "held"  # a tank's contents; their total of a quality; or what they have from an `origin`
    TOTAL = "total"
    USED = "used"
    TAKEN = "taken"  # `used(x, j)`, whose `product` is the process
    MADE = "made"
    SOLD = "sold"
    COUNT = "count"
    ANY = "any"
    BOUGHT = "bought"
    SPEND = "spend"
    STOCK = "stock"
    GIVEN = "given"
    SURPLUS = "surplus"
    LOAD = "load"
    OVERTIME = "overtime"
    SHIPPED = "shipped"
    OPEN = "open"
    CHANGE = "change"
    SWAPPED = "swapped"  # the finished amount that `change` is the part of
    LEAST = "min"
    MOST = "max"
    EXPECTED = "expected"
    HIGHEST = "highest"
    LOWEST = "lowest"
    COST = "cost"
    REVENUE = "revenue"
    DEVIATION = "deviation"
    WORST_DEVIATION = "worst_deviation"
    STRETCH = "stretch"


DEVIATIONS = (MeasureKind.DEVIATION, MeasureKind.WORST_DEVIATION)
WHOLE_PLAN = (MeasureKind.COST, MeasureKind.REVENUE, *DEVIATIONS, MeasureKind.STRETCH)
OVER_SCENARIOS = (MeasureKind.EXPECTED, MeasureKind.HIGHEST, MeasureKind.LOWEST)
COUNTS = (MeasureKind.COUNT, MeasureKind.ANY)
OF_QUALITIES = (MeasureKind.AVERAGE, MeasureKind.TOTAL)
# Each has one value for the periods that it covers, which is not the sum of its values in each.
NOT_SUMMED = (*WHOLE_PLAN, *OVER_SCENARIOS, *map(MeasureKind, ("any", "open", "change", "min", "max")))


@frozen_entity
class Arguments:
    forms: tuple[Form, ...]
    tail: float | None = None
    """The part of the chance over which `highest` or `lowest` takes the mean."""


class Measure(NamedTuple):
    """`subject` is a material, group, quality or process; None means all of them, or all products."""

    kind: MeasureKind
    subject: str | None = None
    product: str | None = None
    arguments: Arguments | None = None
    """Those of a `min` or a `max`, or the one that is taken over the scenarios."""
    origin: str | None = None
    """For a total: it counts only what comes directly from this material or group."""
    place: str | None = None
    """Without it, it covers all places. For `shipped` it is where the lane starts."""
    destination: str | None = None

    @property
    def is_average(self) -> bool:
        if self.arguments:
            return any(measure.is_average for form in self.arguments.forms for measure in form.terms)
        return self.kind in (MeasureKind.AVERAGE, MeasureKind.SHARE, MeasureKind.CONTENT)


class Form(NamedTuple):
    """A weighted sum of measures, plus a constant."""

    terms: Mapping[Measure, Series]
    constant: Series
    spans: Mapping[Measure, Span] = MappingProxyType({})

    def leaves(self) -> Iterator[Measure]:
        """Its measures, with each `min` and `max` opened up."""
        for measure in self.terms:
            for form in measure.arguments.forms if measure.arguments else ():
                yield from form.leaves()
            if not measure.arguments:
                yield measure

    def with_measures(self, change: Callable[[Measure], Measure]) -> Form:
        """`change` is given each measure, those inside a `min` or a `max` too."""

        def changed(measure: Measure) -> Measure:
            if measure.arguments:
                forms = tuple(each.with_measures(change) for each in measure.arguments.forms)
                measure = measure._replace(arguments=Arguments(forms, measure.arguments.tail))
            return change(measure)

        new, nothing = {each: changed(each) for each in self.terms}, (0.0,) * len(self.constant)
        spans = {new[each]: span for each, span in self.spans.items() if each in new}
        terms = (Form({new[each]: weights}, nothing) for each, weights in self.terms.items())
        return total([Form({}, self.constant, spans), *terms])

    def times(self, factor: Series) -> Form:
        terms = {measure: times(weights, factor) for measure, weights in self.terms.items()}
        return Form(terms, times(self.constant, factor), self.spans)

    def negated(self) -> Form:
        return self.times((-1.0,) * len(self.constant))

    def minus(self, other: Form) -> Form:
        return total([self, other.negated()])


def total(forms: Iterable[Form]) -> Form:
    terms: dict[Measure, Series] = {}
    spans: dict[Measure, Span] = {}
    constant: Series = ()
    for form in forms:
        constant = _plus(constant, form.constant) if constant else form.constant
        spans.update(form.spans)
        for measure, weights in form.terms.items():
            terms[measure] = _plus(terms[measure], weights) if measure in terms else weights
    return Form(terms, constant, spans)


def _plus(left: Series, right: Series) -> Series:
    return tuple(a + b for a, b in zip(left, right, strict=True))
