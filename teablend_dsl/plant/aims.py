"""What the planner asks of a plan: limits and objectives."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from teablend_dsl.diagnostics import Span
from teablend_dsl.plant.forms import OF_QUALITIES, OVER_SCENARIOS, Form, Measure, MeasureKind
from teablend_dsl.plant.qualities import Blending
from teablend_dsl.plant.stated import Series, Stated
from teablend_dsl.plant.units import Notation


class Limit(NamedTuple):
    """`numerator / denominator`, compared with a number. A chained limit is two of these."""

    label: str | None
    product: str | None
    overall: bool
    numerator: Form
    denominator: Form | None
    sense: str
    bound: Stated
    subject: str
    span: Span
    notation: Notation = Notation()
    to_written: float = 1.0
    """Times this, its numbers are as the planner wrote them: a total of 370 per cent of a kg is 3.7 kg."""
    blending: Blending | None = None
    """If the numerator is a quality that blends by an index."""
    confidence: Stated | None = None
    ratio_quality: str | None = None
    """If it has a tolerance, and is on a quality that is a ratio."""
    otherwise: str = ""
    """For one side of a `Disjunction`, the words that say when it need not hold."""
    place: str | None = None
    """If it is stated for one."""

    def with_measures(self, change: Callable[[Measure], Measure]) -> "Limit":
        below = self.denominator and self.denominator.with_measures(change)
        return self._replace(numerator=self.numerator.with_measures(change), denominator=below)

    def multiplied_out(self) -> Form:
        """The form that `sense` compares with zero."""
        values = tuple(map(self.blending.index, self.bound.values)) if self.blending else self.bound.values
        return self.numerator.minus(self.denominator.times(values) if self.denominator else Form({}, values))

    @property
    def sole_measure(self) -> Measure | None:
        """The measure, if the limit compares one plain measure with a number."""
        if self.denominator or len(self.numerator.terms) != 1 or any(self.numerator.constant):
            return None
        [(measure, weights)] = self.numerator.terms.items()
        return measure if set(weights) == {1.0} and not measure.arguments else None

    @property
    def varied(self) -> tuple[Measure, Series] | None:
        """The one quality that it is on, and its weight: 1, or 1 over the number of portions."""
        if self.denominator or len(self.numerator.terms) != 1 or any(self.numerator.constant):
            return None
        [(measure, weights)] = self.numerator.terms.items()
        is_plain = set(weights) == {1.0} or (measure.kind is MeasureKind.TOTAL and min(weights) > 0)
        return (measure, weights) if is_plain and measure.kind in OF_QUALITIES else None

    def measures(self) -> list[Measure]:
        return [*self.numerator.leaves(), *(self.denominator.leaves() if self.denominator else ())]

    @property
    def has_risks(self) -> bool:
        """Whether something in it ranges over the scenarios."""
        return any(each.kind in OVER_SCENARIOS for each in self.multiplied_out().terms)

    @property
    def averaged(self) -> str | None:
        """The blend whose averages it holds."""
        return self.product if any(measure.is_average for measure in self.measures()) else None

    @property
    def is_mixed(self) -> bool:
        """Whether an average meets an amount in it, which needs the amount made to be known."""
        has_amount = self.bound.tolerance is not None or not all(each.is_average for each in self.measures())
        return self.averaged is not None and has_amount


class Side(NamedTuple):
    """One way to meet a `Disjunction`: all of these limits hold."""

    text: str
    limits: tuple[Limit, ...]
    is_escape: bool = False
    """It is the condition being false."""


class Disjunction(NamedTuple):
    """A limit with `or` or `if`. At least one side holds, in each period or else overall."""

    label: str | None
    product: str | None
    overall: bool
    text: str
    has_if: bool
    sides: tuple[Side, ...]
    span: Span

    @property
    def limits(self) -> list[Limit]:
        return [limit for side in self.sides for limit in side.limits]


class Objective(NamedTuple):
    name: str
    maximize: bool
    form: Form
    best: Stated | None
    worst: Stated | None
    span: Span
    denominator: Form | None = None

    @property
    def sign(self) -> float:
        """Times the objective, this gives something to minimise."""
        return -1.0 if self.maximize else 1.0

    @property
    def no_worse(self) -> str:
        """The sign of a bound on it."""
        return ">=" if self.maximize else "<="

    @property
    def is_money(self) -> bool:
        money = (MeasureKind.COST, MeasureKind.REVENUE, MeasureKind.SPEND)
        risks = (each.arguments for each in self.form.terms if each.kind in OVER_SCENARIOS)
        inside = (measure for each in risks if each for measure in each.forms[0].terms)
        return any(measure.kind in money for measure in (*self.form.terms, *inside))

    @property
    def is_expected_value(self) -> bool:
        """With scenarios: whether it is the mean of a value that each of them has."""
        return all(measure.kind not in OVER_SCENARIOS for measure in self.form.terms)


def uses_in(form: Form, sense: str, span: Span) -> Iterator[tuple[Measure, bool, bool, Span]]:
    """Each measure in a form, and whether `form sense 0` gains from a higher value of it, or from a lower."""
    for measure, weights in form.terms.items():
        up = (sense != "<=" and max(weights) > 0) or (sense != ">=" and min(weights) < 0)
        down = (sense != ">=" and max(weights) > 0) or (sense != "<=" and min(weights) < 0)
        yield measure, up, down, form.spans.get(measure, span)
        for inner in measure.arguments.forms if measure.arguments else ():
            inner_sense = ">=" if measure.kind in (MeasureKind.LEAST, MeasureKind.LOWEST) else "<="
            if measure.kind is MeasureKind.EXPECTED:
                inner_sense = "==" if up and down else ">=" if up else "<="
            yield from uses_in(inner, inner_sense, span)


class Watched(NamedTuple):
    """A `let` that holds a ratio. It is shown, and asks nothing."""

    name: str
    ratio: Limit
